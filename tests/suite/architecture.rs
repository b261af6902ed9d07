//! The imports under `src/` form no cycle: between its folders, or between the files and subfolders of
//! any one folder. A name that is re-exported counts as an import of the file that defines it, unless
//! it is re-exported by `*`: it then counts as defined where the `*` is.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The segments of a path. That of a module counts from the crate's root.
type Segments = Vec<String>;

/// The paths that each module's file names.
struct Sources(BTreeMap<Segments, Vec<Mention>>);

struct Mention {
    path: Segments,
    /// The name that a `use` brings into scope, or `*`.
    binds: Option<String>,
}

/// The words and punctuation of Rust text, without its comments, literals and inline test module.
fn tokens(text: &str) -> Vec<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut rest, mut tokens) = (text.split("#[cfg(test)]\nmod tests {").next().unwrap(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let past =
            |start: usize, end: &str| rest[start..].find(end).map_or(rest.len(), |at| start + at + end.len());
        let (length, is_token) = match first {
            '/' if rest.starts_with("//") => (past(0, "\n"), false),
            'r' if rest.starts_with("r#\"") => (past(3, "\"#"), false),
            'r' if rest.starts_with("r\"") => (past(2, "\""), false),
            '\'' if rest.starts_with("'\\") => (past(3, "'"), false),
            '\'' if rest.chars().nth(2) == Some('\'') => (past(1, "'"), false),
            '"' => {
                let mut escaped = true;
                let closes = |letter| {
                    let was_escaped = escaped;
                    escaped = letter == '\\' && !was_escaped;
                    letter == '"' && !was_escaped
                };
                (rest.find(closes).unwrap() + 1, false)
            }
            ':' if rest.starts_with("::") => (2, true),
            _ if is_word(first) => (rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_token.then(|| &rest[..length]));
        rest = &rest[length..];
    }
    tokens
}

/// Reads one path from the front of `rest`, or each path of a brace group.
fn read_path(rest: &mut &[&str], mut path: Segments, is_use: bool, found: &mut Vec<Mention>) {
    while let Some(&token) = rest.split_off_first() {
        if token == "{" {
            while rest[0] != "}" {
                read_path(rest, path.clone(), is_use, found);
                *rest = rest.strip_prefix(&[","]).unwrap_or(rest);
            }
            *rest = &rest[1..];
            return;
        }
        path.extend((token != "self").then(|| token.into()));
        let Some(after) = rest.strip_prefix(&["::"]) else { break };
        *rest = after;
    }
    let binds = if let ["as", name, ..] = **rest {
        *rest = &rest[2..];
        Some(name.into())
    } else {
        path.last().cloned()
    };
    found.push(Mention { path, binds: binds.filter(|_| is_use) });
}

fn mentions(text: &str) -> Vec<Mention> {
    let (tokens, mut found) = (tokens(text), Vec::new());
    let mut rest = &tokens[..];
    loop {
        match rest {
            [] => return found,
            ["pub", "(", "in", ..] => rest = &rest[rest.iter().position(|&token| token == ")").unwrap()..],
            ["use", next, ..] if *next != "<" => {
                rest = &rest[1..];
                read_path(&mut rest, Vec::new(), true, &mut found);
            }
            [_, "::", ..] => read_path(&mut rest, Vec::new(), false, &mut found),
            _ => rest = &rest[1..],
        }
    }
}

impl Sources {
    /// Takes each file's path below `src/`, and its text.
    fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let module = |file: &str| {
            let parts = file.trim_end_matches(".rs").split('/');
            parts.filter(|part| !["mod", "lib"].contains(part)).map(String::from).collect()
        };
        Self(files.into_iter().map(|(file, text)| (module(file), mentions(text))).collect())
    }

    /// The module that defines what `path` names in the module `from`.
    fn resolve(&self, from: &[String], path: &[String]) -> Segments {
        let Some((name, rest)) = path.split_first() else { return from.into() };
        let child = [from, &path[..1]].concat();
        let binding = |name: &str| self.0[from].iter().find(|mention| mention.binds.as_deref() == Some(name));
        match (name.as_str(), binding(name)) {
            ("crate", _) => self.resolve(&[], rest),
            ("super", _) => self.resolve(&from[..from.len() - 1], rest),
            _ if self.0.contains_key(&child) => self.resolve(&child, rest),
            (_, Some(Mention { path, .. })) if path[0] != *name && name != "*" => {
                self.resolve(from, &[path, rest].concat())
            }
            _ => from.into(),
        }
    }

    /// For each folder, the members that each of its members imports. Its `mod.rs` is one of them.
    fn imports(&self) -> BTreeMap<Segments, BTreeMap<String, BTreeSet<String>>> {
        let mut folders = BTreeMap::<_, BTreeMap<_, BTreeSet<_>>>::new();
        for (from, mentions) in &self.0 {
            for to in mentions.iter().map(|mention| self.resolve(from, &mention.path)).filter(|to| to != from)
            {
                let depth = from.iter().zip(&to).take_while(|(one, other)| one == other).count();
                let member = |module: &Segments| module.get(depth).cloned().unwrap_or("mod.rs".into());
                folders
                    .entry(from[..depth].into())
                    .or_default()
                    .entry(member(from))
                    .or_default()
                    .insert(member(&to));
            }
        }
        folders
    }

    /// One cycle of each folder that has any, in words.
    fn cycles(&self) -> Vec<String> {
        let mut cycles = Vec::new();
        for (folder, mut imports) in self.imports() {
            // Drop members that import nothing that is left. All who remain lead into a cycle.
            while let Some(leaf) =
                imports.iter().find(|(_, to)| !to.iter().any(|to| imports.contains_key(to)))
            {
                imports.remove(&leaf.0.clone());
            }
            let Some(mut member) = imports.keys().next() else { continue };
            let mut trail = Vec::new();
            while !trail.contains(member) {
                trail.push(member.clone());
                member = imports[member].iter().find(|to| imports.contains_key(*to)).unwrap();
            }
            let cycle = &trail[trail.iter().position(|earlier| earlier == member).unwrap()..];
            cycles.push(format!("src/{}: {} -> {member}", folder.join("/"), cycle.join(" -> ")));
        }
        cycles
    }
}

/// Adds the Rust files below `folder`, without the unit tests. Their names start with `prefix`.
fn read_folder(folder: &Path, prefix: &str, files: &mut Vec<(String, String)>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        match entry.file_name().to_str().unwrap() {
            "tests" | "tests.rs" => {}
            name if entry.path().is_dir() => read_folder(&entry.path(), &format!("{prefix}{name}/"), files),
            name if name.ends_with(".rs") => {
                let text = fs::read_to_string(entry.path()).unwrap().replace('\r', "");
                files.push((format!("{prefix}{name}"), text));
            }
            _ => {}
        }
    }
}

#[test]
fn imports_form_no_cycle() {
    let mut files = Vec::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut files);
    let cycles = Sources::new(files.iter().map(|(file, text)| (file.as_str(), text.as_str()))).cycles();
    assert!(cycles.is_empty(), "these import each other:\n{}", cycles.join("\n"));
}

#[test]
fn a_cycle_is_found_however_it_is_written() {
    let cycles = |text| {
        let files = [
            ("lib.rs", ""),
            ("solver.rs", "use crate::mesh::Node;"),
            ("mesh/mod.rs", "pub use {cell::Cell as Element, node::Node}; pub struct Mesh;"),
            ("mesh/cell.rs", "use super::Node;"),
            ("mesh/node.rs", text),
        ];
        Sources::new(files).cycles()
    };
    assert_eq!(cycles("use super::{cell::{self, Cell}};"), ["src/mesh: cell -> node -> cell"]);
    assert_eq!(cycles("use crate::mesh::Element;"), ["src/mesh: cell -> node -> cell"]);
    assert_eq!(cycles("use super::Mesh;"), ["src/mesh: cell -> node -> mod.rs -> cell"]);
    assert_eq!(cycles("fn f() { g('\"', crate::solver::step()) }"), ["src/: mesh -> solver -> mesh"]);
    assert!(
        cycles("// super::Mesh\nconst A: &str = \"\\\" super::Mesh\"; pub(in crate::mesh) struct B;")
            .is_empty()
    );
    assert!(cycles("#[cfg(test)]\nmod tests { use super::super::Mesh; }").is_empty());
}
