//! The `goaf` command.

fn main() -> std::process::ExitCode {
    goaf::command(std::env::args_os()).into()
}
