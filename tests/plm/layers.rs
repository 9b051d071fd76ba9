//! Checks that each layer of `src/` uses only what `docs/internals/architecture.md` allows it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::harness::project_path;

/// A layer may use only those before it.
const LAYERS: [&str; 9] =
    ["base", "model", "formats", "query", "store", "client", "service", "server", "cli"];

/// Paths that only some folders may name, whatever the order of the layers allows.
const RESERVED: [(&str, &[&str]); 12] = [
    (
        "crate::store",
        &["store", "service/accounts", "service/import", "service/operations", "service/settings"],
    ),
    ("crate::formats", &["formats", "query", "client", "service", "server", "cli"]),
    ("crate::query", &["query", "client", "service", "server", "cli"]),
    ("std::fs", &["base", "store", "client", "service", "server", "cli"]),
    ("sled", &["store"]),
    ("tokio_postgres", &["store"]),
    ("quick_xml", &["formats"]),
    ("toml", &["service/accounts", "service/settings"]),
    ("actix_web", &["server"]),
    ("yaserde", &["server"]),
    ("utoipa", &["server/api"]),
    ("clap", &["cli"]),
];

/// The files of a module and its submodules, each with its code. Test modules are left out.
fn sources(file: PathBuf) -> Vec<(PathBuf, String)> {
    let text = fs::read_to_string(&file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let folder =
        if file.ends_with("mod.rs") { file.parent().unwrap().into() } else { file.with_extension("") };
    let mut all = vec![(file, code.to_owned())];
    for (before, line) in [""].into_iter().chain(code.lines()).zip(code.lines()) {
        if let [.., "mod", name] = Vec::from_iter(line.split(' '))[..]
            && let Some(name) = name.strip_suffix(';')
            && before != "#[cfg(test)]"
        {
            let single = folder.join(format!("{name}.rs"));
            all.extend(sources(if single.exists() { single } else { folder.join(name).join("mod.rs") }));
        }
    }
    all
}

/// The paths in `code` that the file, such as `model/graph/uid.rs`, must not name.
fn forbidden<'a>(file: &Path, code: &'a str) -> Vec<&'a str> {
    let layer = LAYERS.iter().position(|layer| file.starts_with(layer)).unwrap();
    let depth = file.components().count() - usize::from(file.ends_with("mod.rs"));
    let is_forbidden = |path: &&str| {
        let is_below = |prefix: &str| path.strip_prefix(prefix).is_some_and(|rest| rest.starts_with("::"));
        let is_in = |prefix: &str| is_below(prefix) || *path == prefix && prefix.contains("::");
        // `crate::{a, b}` and a chain of `super` up to the root would hide the layer that they name.
        let hides_layer = *path == "crate::" || path.matches("super::").count() >= depth;
        let is_later = LAYERS[layer + 1..].iter().any(|later| is_in(&format!("crate::{later}")));
        let is_reserved = RESERVED
            .iter()
            .any(|(prefix, users)| is_in(prefix) && !users.iter().any(|user| file.starts_with(user)));
        hides_layer || is_later || is_reserved
    };
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let paths = lines.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':'));
    paths.filter(is_forbidden).collect()
}

#[test]
fn no_layer_uses_what_it_must_not_know() {
    let root = PathBuf::from(project_path("src"));
    let files = Vec::from_iter(LAYERS.iter().flat_map(|layer| sources(root.join(layer).join("mod.rs"))));
    assert!(files.len() > 300, "only {} files were found", files.len());
    let mut faults = Vec::new();
    for (file, code) in &files {
        let file = file.strip_prefix(&root).unwrap();
        faults.extend(forbidden(file, code).iter().map(|path| format!("src/{} uses {path}", file.display())));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_library_is_the_nine_layers_in_their_order() {
    let library = fs::read_to_string(project_path("src/lib.rs")).unwrap();
    let modules = library.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    assert_eq!(Vec::from_iter(modules), [&LAYERS[..], &["testing"]].concat());
}

#[test]
fn a_wrong_import_is_found_in_each_spelling() {
    for (file, code, expected) in [
        ("model/mod.rs", "use crate::query::Query;", vec!["crate::query::Query"]),
        ("model/mod.rs", "use crate::query;", vec!["crate::query"]),
        ("model/mod.rs", "use crate::{base, query};", vec!["crate::"]),
        ("model/graph/uid.rs", "use super::super::super::cli;", vec!["super::super::super::cli"]),
        ("model/graph/uid.rs", "use super::super::schema; use crate::base::text;", vec![]),
        ("service/access/mod.rs", "let store = crate::store::open();", vec!["crate::store::open"]),
        ("service/mod.rs", "#[derive(clap::ValueEnum)]", vec!["clap::ValueEnum"]),
        ("server/mod.rs", "use actix_web::App;\n// use crate::cli;", vec![]),
    ] {
        assert_eq!(forbidden(Path::new(file), code), expected, "{file}: {code}");
    }
}
