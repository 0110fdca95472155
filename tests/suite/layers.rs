//! Imports point down the layers, and the modules of one folder form no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// From the top.
const LAYERS: [&str; 27] = [
    "api",
    "text",
    "jobs",
    "plan",
    "factor",
    "domain",
    "groebner",
    "gcd",
    "reconstruct",
    "check",
    "runtime",
    "store",
    "bounds",
    "formula",
    "matrix",
    "poly",
    "upoly",
    "field",
    "integer",
    "kernel",
    "sys",
    "error",
    "random",
    "rates",
    "slices",
    "tuning",
    "units",
];

type ModulePath = Vec<String>;

/// Each module's text without comments and tests.
fn modules(folder: &Path, path: &[String], found: &mut BTreeMap<ModulePath, String>) {
    for entry in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = entry.file_stem().unwrap().to_str().unwrap().to_owned();
        let own = if name == "mod" { path.to_vec() } else { [path, &[name]].concat() };
        if entry.is_dir() {
            modules(&entry, &own, found);
        } else if entry.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&entry).unwrap();
            let code = text
                .split("#[cfg(test)]\nmod tests")
                .next()
                .unwrap()
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"));
            found.insert(own, code.collect::<Vec<_>>().join(" "));
        }
    }
}

fn all_modules() -> BTreeMap<ModulePath, String> {
    let mut found = BTreeMap::new();
    modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut found);
    found
}

/// The paths that start with `root::`, with one level of braces multiplied out.
fn paths_from(root: &str, code: &str) -> Vec<ModulePath> {
    let segments = |path: &str| {
        path.split("::").map(str::trim).filter(|part| !part.is_empty()).map(String::from).collect::<Vec<_>>()
    };
    let mut paths = Vec::new();
    for rest in code.split(&format!("{root}::")).skip(1) {
        let (head, tail) =
            rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).unwrap_or(rest.len()));
        let group = tail
            .strip_prefix('{')
            .filter(|_| head.is_empty() || head.ends_with("::"))
            .map_or("", |group| group.split(';').next().unwrap());
        let items = group.split([',', '{', '}']).filter(|item| group.is_empty() || !item.trim().is_empty());
        paths.extend(items.map(|item| [segments(head), segments(item)].concat()));
    }
    paths
}

/// The modules that a module uses. A name that a folder exports again is traced to the module that defines it.
fn imports(module: &ModulePath, all: &BTreeMap<ModulePath, String>) -> BTreeSet<ModulePath> {
    let siblings =
        paths_from("super", &all[module]).into_iter().map(|path| [&module[..module.len() - 1], &path].concat());
    let resolve = |path: ModulePath| {
        let len = (1..=path.len()).take_while(|&len| all.contains_key(&path[..len])).last()?;
        let (owner, name) = (path[..len].to_vec(), path.get(len));
        let exports =
            all[&owner].split("pub use ").skip(1).filter_map(|export| export.split(';').next()?.split_once("::"));
        let is_named = |names: &str| {
            names.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| name.is_some_and(|name| name == word))
        };
        let definer = exports.into_iter().find(|export| is_named(export.1)).map(|export| export.0.to_owned());
        Some([owner, Vec::from_iter(definer)].concat())
    };
    paths_from("crate", &all[module]).into_iter().chain(siblings).filter_map(resolve).collect()
}

#[test]
fn imports_point_down_and_form_no_circle() {
    let all = all_modules();
    let depth = |module: &ModulePath| LAYERS.iter().position(|layer| *layer == module[0]);
    let mut edges: BTreeSet<(ModulePath, ModulePath)> = BTreeSet::new();
    for module in all.keys().filter(|module| !["cli", "lib", "main", "build"].contains(&module[0].as_str())) {
        assert!(depth(module).is_some(), "{module:?} is in no layer");
        for used in imports(module, &all) {
            assert!(depth(&used) >= depth(module), "{module:?} imports {used:?} from a higher layer");
            // The edge joins the two where their paths part. A module and its own parts may use each other.
            if let Some(fork) = module.iter().zip(&used).position(|(a, b)| a != b) {
                edges.insert((module[..=fork].to_vec(), used[..=fork].to_vec()));
            }
        }
    }
    assert!(edges.len() > 200);
    // An edge that nothing leads into, or that leads nowhere, is on no circle.
    loop {
        let (sources, targets): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let count = edges.len();
        edges.retain(|(from, to)| targets.contains(from) && sources.contains(to));
        if edges.len() == count {
            break;
        }
    }
    assert!(edges.is_empty(), "{edges:?}");
}

#[test]
fn the_program_uses_the_public_api_alone() {
    for (module, code) in all_modules().iter().filter(|(module, _)| module[0] == "cli") {
        assert!(paths_from("polydet", code).iter().all(|path| path[0] != "internal"), "{module:?}");
    }
    let hidden = all_modules().values().map(|code| code.matches("#[doc(hidden)] pub mod").count()).sum::<usize>();
    assert_eq!(hidden, 1);
}
