//! Tests that imports point one way, as `docs/architecture.md` says, by reading the source.

use std::path::{Path, PathBuf};

/// Each top-level module may import only those before it.
const ORDER: [&str; 19] = [
    "error",
    "timestep",
    "trigonometry",
    "random",
    "scene",
    "trajectories",
    "gpu",
    "world",
    "sim",
    "import",
    "edit",
    "measure",
    "render",
    "viewer",
    "record",
    "animation",
    "study",
    "app",
    "cli",
];

/// The crate's public names, which may be imported from its root, and the module that each comes from.
const RE_EXPORTS: [(&str, &str); 7] = [
    ("Error", "error"),
    ("Source", "scene"),
    ("World", "world"),
    ("Backend", "sim"),
    ("Counts", "sim"),
    ("Pedestrian", "sim"),
    ("Simulation", "sim"),
];

/// The models of motion within `sim`. They may not import each other, and what they share may import neither.
const MODELS: [&str; 2] = ["cpd", "velocity"];
const SHARED_BY_MODELS: [&str; 8] =
    ["behaviour", "lanes", "bodies", "tables", "person", "population", "near_collision", "grid"];

/// A path from the crate's root, such as `["sim", "cpd", "Phase"]`.
type ItemPath = Vec<String>;

/// Words, `::` and single signs, up to where the file's tests begin. Comments are left out.
fn tokens(source: &str) -> Vec<String> {
    let ends = ["\n#[cfg(test)]\nmod tests {", "\n#[test]"].map(|start| source.find(start).unwrap_or(source.len()));
    let lines = source[..ends[0].min(ends[1])].lines().filter(|line| !line.trim_start().starts_with("//"));
    let is_in_word = |sign: char| sign.is_alphanumeric() || sign == '_';
    let mut tokens: Vec<String> = Vec::new();
    let mut previous = ' ';
    for sign in lines.flat_map(|line| line.chars().chain([' '])) {
        let continues = (is_in_word(previous) && is_in_word(sign)) || (previous == ':' && sign == ':');
        match tokens.last_mut() {
            Some(last) if continues => last.push(sign),
            _ if sign.is_whitespace() => {}
            _ => tokens.push(sign.into()),
        }
        previous = sign;
    }
    tokens
}

/// Reads one path, or one tree of them as in `use`, that goes on from `path`. Gives the tokens after it.
fn read_tree<'tokens>(mut rest: &'tokens [String], mut path: ItemPath, found: &mut Vec<ItemPath>) -> &'tokens [String] {
    while let [token, after @ ..] = rest {
        rest = after;
        match token.as_str() {
            "crate" => path.clear(),
            "super" => _ = path.pop(),
            "{" => {
                while rest[0] != "}" {
                    rest = if rest[0] == "," { &rest[1..] } else { read_tree(rest, path.clone(), found) };
                    rest = if rest[0] == "as" { &rest[2..] } else { rest };
                }
                return &rest[1..];
            }
            _ => path.push(token.clone()),
        }
        match rest {
            [separator, after @ ..] if separator == "::" => rest = after,
            _ => break,
        }
    }
    found.push(path);
    rest
}

/// All that a module's source names through `crate::` or `super::`.
fn imports(module: &[String], source: &str) -> Vec<ItemPath> {
    let tokens = tokens(source);
    let mut rest = &tokens[..];
    let mut found = Vec::new();
    while let [first, second, ..] = rest {
        let starts_path = (first == "crate" || first == "super") && second == "::";
        rest = if starts_path { read_tree(rest, module.to_vec(), &mut found) } else { &rest[1..] };
    }
    found
}

fn rank(name: &str) -> usize {
    let module = RE_EXPORTS.iter().find(|(item, _)| *item == name).map_or(name, |(_, module)| module);
    ORDER.iter().position(|other| *other == module).unwrap_or_else(|| panic!("`{name}` has no place in the order"))
}

fn is_allowed(module: &[String], import: &[String]) -> bool {
    match (module, import) {
        ([top, part, ..], [other_top, other_part, ..]) if top == "sim" && other_top == "sim" => {
            let is_restricted = MODELS.contains(&part.as_str()) || SHARED_BY_MODELS.contains(&part.as_str());
            !(is_restricted && part != other_part && MODELS.contains(&other_part.as_str()))
        }
        _ => rank(&import[0]) <= rank(&module[0]),
    }
}

fn source_files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { source_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

#[test]
fn imports_point_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut checked = 0;
    for file in source_files(&root) {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let module: ItemPath =
            relative.iter().map(|part| part.to_string_lossy().into_owned()).filter(|part| part != "mod").collect();
        let is_test = module.iter().any(|part| part.ends_with("tests") || part == "testing" || part == "import_order");
        if is_test || module == ["lib"] || module == ["main"] {
            continue;
        }
        for import in imports(&module, &std::fs::read_to_string(&file).unwrap().replace('\r', "")) {
            assert!(is_allowed(&module, &import), "{} imports {}", module.join("::"), import.join("::"));
            checked += 1;
        }
    }
    assert!(checked > 1000, "only {checked} imports were found");
}

#[test]
fn an_import_the_wrong_way_is_found_however_it_is_written() {
    let offends = |module: &str, source: &str| {
        let module: ItemPath = module.split("::").map(String::from).collect();
        imports(&module, source).iter().any(|import| !is_allowed(&module, import))
    };
    assert!(offends("world::replay", "use crate::{scene::{self, Fault as F}, sim::STEP};"));
    assert!(offends("world::replay", "fn f() { super::super::sim::seconds(1); }"));
    assert!(offends("world", "use crate::Simulation;"));
    assert!(offends("sim::velocity::agent", "use crate::sim::{Person, cpd::{cpu::*}};"));
    assert!(offends("sim::behaviour", "use super::velocity;"));
    assert!(!offends("sim::velocity::agent", "// crate::app\nuse super::{contact, super::behaviour};"));
}
