"""Checks the links of the README and the manual, and runs their commands as they are written.

Usage: python tools/check_manual.py GOAF [PAGE ...]

Each page runs in a scratch folder of its own, with GOAF as `goaf` and this interpreter as `python`. Its Python blocks
share one session. A block is saved as a file, and not run, if the prose before it ends in "as `name`:".
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import unquote

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class StandIn:
    """What runs in place of a command that CI cannot run as it is written."""

    command: str  # A regular expression for the whole line, without its comment.
    instead: str  # With \g<0> for the line, and \1 for its first group. Empty if nothing runs here.
    why: str


BRIEFLY = r"\g<0> --max-steps 200"
# Of elements so large, and at such a pace, that the mine caves within seconds.
COARSE_MINE = "--set mesh.size=8 --set parameters.pace=0.05 --set output.frames=2"
COARSE_STUDY = (
    "import caving_study as study; study.CASES = {'coarse': (8, 0.05, [])}; study.SEEDS = (1, 2); study.main()"
)
STAND_INS = [
    # Building and installing.
    StandIn(r"cargo test", "", ".ci/run runs it"),
    StandIn(r"cargo install --locked --path \.", "", ".ci/run builds the same binary"),
    StandIn(r"pip install \.", "", ".ci/run runs it"),
    StandIn(r"cargo install --locked --path \. --features mpi", "", ".ci/run builds it for tests/ranks.rs"),
    StandIn(r"cargo run --release -- (run block-caving)", r"goaf \1 --max-steps 200", "minutes"),
    # Long runs.
    StandIn(r"goaf run block-caving", rf"\g<0> {COARSE_MINE}", "minutes"),
    StandIn(r"goaf run block-caving-draw", BRIEFLY, "minutes"),
    StandIn(r"goaf run block-caving-quick\.toml", BRIEFLY, "tests/suite/tutorials.rs runs this mine to its end"),
    StandIn(r"goaf resume results/block-caving-quick", r"\g<0> --max-steps 400", "likewise"),
    StandIn(r"goaf verify( --quick)?", "", ".ci/run solves the quick cases; all take half an hour"),
    StandIn(r"python tools/caving_study\.py (.*)", rf'PYTHONPATH=tools python -c "{COARSE_STUDY}" \1', "hours"),
    # Benchmarks, whose times would mean nothing in CI.
    StandIn(r"python tools/benchmark\.py( block)?", r"\g<0> --help", "over an hour, and it builds goaf"),
    StandIn(r"cargo bench", "", ".ci/run compiles the benchmarks with clippy, and does not run them"),
    # Other programs.
    StandIn(r"gmsh -2 tunnel\.geo", "test -f tunnel.geo", "CI has no Gmsh; the mesh that it made is checked in"),
    StandIn(r"mpirun --host .* (goaf run .*)", r"\1 --max-steps 100", "tests/ranks.rs runs on ranks"),
    StandIn(r"mpirun --host .* (goaf resume .*)", r"\1 --max-steps 200", "likewise"),
    StandIn(r"mpirun --bind-to none (goaf \$command .*)", r"\1 --max-steps 100", "likewise"),
    StandIn(r"sbatch (mine\.sh)", r"export SLURM_CPUS_PER_TASK=1; sh -e \1; sh -e \1", ".ci/slurm has a real Slurm"),
]
# These would build, install or submit something, so they never run without a row above.
NEEDS_A_STAND_IN = re.compile(r"(sudo|apt|apt-get|cargo|curl|git|maturin|mpirun|pip3?|pipx|sbatch|uv|python -m pip) ")

# What the pages take from the repository's folder.
COPIED = ["docs/tunnel/*.*", "examples/*.*", "tools/*.py"]
# The tests that follow pages run their `sh` blocks, and leave `shell` blocks to this script.
TESTS = ROOT / "tests/suite/tutorials.rs"
SHELL = {"sh", "shell"}
NOT_COMMANDS = {"csv", "json", "rust", "text", "toml"}
SECONDS_A_PAGE = 300
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    text: str
    file: str | None


def read(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def name(page: Path) -> str:
    return page.relative_to(ROOT).as_posix()


def prose(page: Path) -> str:
    return FENCE.sub("", read(page))


def blocks(page: Path) -> Iterator[Block]:
    text = read(page)
    for fence in FENCE.finditer(text):
        before = text[: fence.start()]
        saved = re.search(r"\sas `([^`]+)`:\s*\Z", before)
        yield Block(before.count("\n") + 1, fence[1], fence[2], saved[1] if saved else None)


def anchors(page: Path) -> set[str]:
    """As GitHub makes them of the headings."""
    found: set[str] = set()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        words = re.sub(r"\]\(.*?\)", "", heading)
        anchor = stem = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{stem}-{repeats}"
        found.add(anchor)
    return found


def links(page: Path) -> Iterator[tuple[Path, str]]:
    """The file and the anchor of each relative link."""
    for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not re.match(r"[a-z]+:", link):
            path, _, anchor = unquote(link).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def link_faults(page: Path) -> Iterator[str]:
    for target, anchor in links(page):
        shown = os.path.relpath(target, ROOT)
        if not target.exists():
            yield f"{name(page)}: there is no {shown}"
        elif anchor and target.suffix == ".md" and anchor not in anchors(target):
            yield f"{name(page)}: {shown} has no heading #{anchor}"


@cache
def flags_of(goaf: Path, command: str) -> set[str] | None:
    usage = subprocess.run([goaf, command, "--help"], capture_output=True, text=True)
    return set(re.findall(r"--[a-z-]+", usage.stdout)) if usage.returncode == 0 else None


def mention_faults(goaf: Path, page: Path) -> Iterator[str]:
    """A command within a sentence has placeholders, so only its name and its flags are checked."""
    for span in re.findall(r"`([^`]+)`", prose(page)):
        for command, rest in re.findall(r"(?:^|\()goaf ([a-z]+)(.*)", span):
            flags = flags_of(goaf, command)
            if flags is None or not flags.issuperset(re.findall(r"--[a-z-]+", rest)):
                yield f"{name(page)}: goaf has no such command or flag: {span}"


def commands(script: str) -> list[str]:
    """Its lines, joined where they are continued, and without their comments."""
    lines = re.sub(r" *\\\n\s*", " ", script).splitlines()
    return [re.sub(r"\s+# [^'\"]*$|\s{2,}# .*", "", line) for line in lines]


def stand_in(command: str) -> StandIn | None:
    return next((row for row in STAND_INS if re.fullmatch(row.command, command.strip())), None)


def shortened(script: str) -> str:
    lines = []
    for command in commands(script):
        if row := stand_in(command):
            lines.append(re.sub(rf"^{row.command}$", row.instead, command.strip()) or ":")
        elif NEEDS_A_STAND_IN.match(command.strip()):
            lines.append(f"echo {shlex.quote(f'this needs a row in STAND_INS: {command}')}; exit 1")
        else:
            lines.append(command)
    return "\n".join(lines) + "\n"


def blocks_to_run(page: Path) -> list[Block]:
    is_followed = f'follow(include_str!("../../{name(page)}")' in read(TESTS)
    taken = [block for block in blocks(page) if not (is_followed and block.language == "sh")]
    is_run = [block.language in {*SHELL, "python"} and not block.file for block in taken]
    return [block for block, runs in zip(taken, is_run, strict=True) if runs or block.file] if any(is_run) else []


def program(page: Path) -> str:
    """Python that does what a reader of the page would."""
    lines = ["import pathlib as _pathlib, subprocess as _subprocess, sys as _sys"]
    for block in blocks_to_run(page):
        text = shortened(block.text) if block.language in SHELL else block.text
        lines.append(f"print('--- the block at line {block.line}', flush=True)")
        if block.file:
            lines.append(f"_pathlib.Path({block.file!r}).write_text({text!r}, encoding='utf-8')")
        elif block.language in SHELL:
            lines.append(f"if _subprocess.call(['sh', '-exc', {text!r}]): _sys.exit(1)")
        else:
            # Blank lines make a traceback point into the page.
            padded = "\n" * block.line + text
            lines.append(f"exec(compile({padded!r}, {str(page)!r}, 'exec'))")
    return "\n".join(lines)


def prepare(scratch: Path, goaf: Path) -> tuple[Path, dict[str, str]]:
    """Returns a folder to work in, and the environment."""
    binaries, work = scratch / "bin", scratch / "work"
    binaries.mkdir()
    # Not links, through which Python would lose its virtual environment.
    for command, target in {"goaf": str(goaf), "python": sys.executable}.items():
        (binaries / command).write_text(f'#!/bin/sh\nexec {shlex.quote(target)} "$@"\n')
        (binaries / command).chmod(0o755)
    for source in (path for pattern in COPIED for path in ROOT.glob(pattern)):
        copy = work / name(source)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
    return work, {**os.environ, "PATH": f"{binaries}{os.pathsep}{os.environ['PATH']}", "MPLBACKEND": "Agg"}


def run_faults(goaf: Path, page: Path) -> list[str]:
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        work, environment = prepare(Path(scratch), goaf)
        with subprocess.Popen(
            [sys.executable, "-u", "-c", program(page)],
            cwd=work,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        ) as reader:
            try:
                output = reader.communicate(timeout=SECONDS_A_PAGE)[0]
            except subprocess.TimeoutExpired:
                os.killpg(reader.pid, signal.SIGKILL)
                output = f"{reader.communicate()[0]}stopped after {SECONDS_A_PAGE} s"
    print(f"{time.monotonic() - started:5.1f} s  {name(page)}", flush=True)
    if reader.returncode == 0:
        return []
    heading, *lines = output[max(output.rfind("--- the block"), 0) :].splitlines() or [""]
    return ["\n    ".join([f"{name(page)}: {heading.removeprefix('--- ')} failed", *lines[-25:]])]


def table_faults(pages: list[Path]) -> Iterator[str]:
    """What would let a page or a command slip past, and rows that are no longer needed."""
    listed = {target for target, _ in links(ROOT / "docs/README.md")}
    used = set()
    for page in pages:
        if page.name != "README.md" and page not in listed:
            yield f"docs/README.md: {name(page)} is not listed"
        for block in blocks(page):
            if block.language not in {*SHELL, *NOT_COMMANDS, "python"} and not block.file:
                yield f"{name(page)}: the block at line {block.line} has an unknown language, `{block.language}`"
        scripts = [block.text for block in blocks_to_run(page) if block.language in SHELL]
        used |= {stand_in(command) for script in scripts for command in commands(script)}
    yield from (f"STAND_INS: no page has `{row.command}`" for row in STAND_INS if row not in used)


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    goaf = Path(shutil.which(sys.argv[1]) or sys.argv[1]).resolve()
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    faults = list(table_faults(pages))
    for page in pages:
        faults += [*link_faults(page), *mention_faults(goaf, page)]
    chosen = [Path(page).resolve() for page in sys.argv[2:]] or pages
    to_run = [page for page in chosen if blocks_to_run(page)]
    with ThreadPoolExecutor(2) as pool:
        faults += [fault for found in pool.map(lambda page: run_faults(goaf, page), to_run) for fault in found]
    print(*faults, f"manual: {len(pages)} pages, {len(to_run)} run here, {len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
