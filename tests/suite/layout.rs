//! A module imports only from those above it, and no files or sibling folders import each other in a circle.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use petgraph::graphmap::DiGraphMap;
use syn::{Item, UseTree};

const LAYERS: &[&str] = &[
    "base",
    "syntax",
    "model",
    "logs",
    "frontends",
    "sets",
    "explore",
    "checker",
    "scheduler",
    "techniques",
    "methods",
    "analysis",
    "report",
    "convert",
    "cli",
];

type Module = Vec<String>;

/// Per module of the library, the full path of each name that it imports.
fn imports() -> BTreeMap<Module, Vec<Module>> {
    let files = walkdir::WalkDir::new("src").into_iter().map(|entry| entry.unwrap().into_path());
    let is_library =
        |path: &PathBuf| path.extension().is_some_and(|own| own == "rs") && !path.ends_with("main.rs");
    let mut imports = BTreeMap::new();
    for path in files.filter(is_library) {
        let (module, mut names) = (module_of(&path), Vec::new());
        for item in syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap().items {
            if let Item::Use(own) = item {
                collect(&own.tree, module.clone(), &mut names);
            }
        }
        imports.insert(module, names);
    }
    imports
}

fn module_of(path: &Path) -> Module {
    let path = path.with_extension("");
    let parts = path.iter().skip(1).map(|part| part.to_str().unwrap().to_owned());
    parts.filter(|part| part != "mod" && part != "lib").collect()
}

fn collect(tree: &UseTree, mut prefix: Module, names: &mut Vec<Module>) {
    let mut enter = |name: &syn::Ident| match name.to_string().as_str() {
        "crate" => prefix.clear(),
        "super" => _ = prefix.pop(),
        "self" => {}
        other => prefix.push(other.to_owned()),
    };
    match tree {
        UseTree::Path(path) => {
            enter(&path.ident);
            collect(&path.tree, prefix, names);
        }
        UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { ident, .. }) => {
            enter(ident);
            names.push(prefix);
        }
        UseTree::Group(group) => group.items.iter().for_each(|item| collect(item, prefix.clone(), names)),
        UseTree::Glob(_) => names.push(prefix),
    }
}

/// The module that defines a name, through any re-exports.
fn origin<'a>(name: &Module, imports: &'a BTreeMap<Module, Vec<Module>>) -> &'a Module {
    let (module, passed_on) =
        (0..=name.len()).rev().find_map(|end| imports.get_key_value(&name[..end])).unwrap();
    let is_source = |other: &&Module| *other != name && other.last() == name.get(module.len());
    passed_on.iter().find(is_source).map_or(module, |other| origin(other, imports))
}

#[test]
fn imports_go_one_way() {
    let imports = imports();
    let layer = |module: &Module| LAYERS.iter().position(|own| *own == module[0]).unwrap();
    let mut edges = Vec::new();
    for (module, names) in imports.iter().filter(|(module, _)| !module.is_empty()) {
        // A module's own file may hold what its parts share.
        for source in
            names.iter().map(|name| origin(name, &imports)).filter(|source| !module.starts_with(source))
        {
            assert!(layer(source) <= layer(module), "{module:?} imports from {source:?}");
            edges.push((&module[..], &source[..]));
        }
    }
    assert!(edges.len() > 1000);
    assert_eq!(circles(&edges), Vec::<Vec<String>>::new());
}

/// The groups of files, or of files and folders side by side, that import each other.
fn circles(imports: &[(&[String], &[String])]) -> Vec<Vec<String>> {
    let (mut files, mut siblings) = (DiGraphMap::<_, ()>::new(), DiGraphMap::<_, ()>::new());
    for &(module, source) in imports {
        files.add_edge(module, source, ());
        // An import counts for the two entries of the innermost folder that has both ends.
        if let Some(depth) = module.iter().zip(source).position(|(here, there)| here != there) {
            siblings.add_edge(&module[..=depth], &source[..=depth], ());
        }
    }
    let components = [files, siblings].into_iter().flat_map(|graph| petgraph::algo::tarjan_scc(&graph));
    let names = |members: Vec<&[String]>| members.iter().map(|member| member.join("/")).collect();
    components.filter(|members| members.len() > 1).map(names).collect()
}

#[test]
fn folders_that_import_each_other_through_different_files_are_a_circle() {
    let [first, second, inner] = ["top/first", "top/second", "top/first/inner"]
        .map(|path| path.split('/').map(String::from).collect::<Module>());
    assert!(circles(&[(&first, &second), (&first, &inner)]).is_empty());
    let mut found = circles(&[(&first, &second), (&second, &inner)]).concat();
    found.sort();
    assert_eq!(found, ["top/first", "top/second"]);
}

/// Full paths in expressions count too, so this reads the text and not only the imports.
#[test]
fn the_engine_and_the_reports_know_no_particular_front_end() {
    let layers = LAYERS.iter().skip_while(|layer| **layer != "sets").take_while(|layer| **layer != "convert");
    let front_ends = ["pnml", "ddsa", "text"];
    let imports = imports();
    for layer in layers {
        for file in walkdir::WalkDir::new(Path::new("src").join(layer)) {
            let path = file.unwrap().into_path();
            let Some(names) = imports.get(&module_of(&path)).filter(|_| path.is_file()) else { continue };
            let code = std::fs::read_to_string(&path).unwrap();
            let sources = names.iter().flat_map(|name| [name, origin(name, &imports)]);
            let sources: Vec<String> = sources.map(|source| source.join("::")).collect();
            for front_end in front_ends.map(|name| format!("frontends::{name}")) {
                let uses_it =
                    code.contains(&front_end) || sources.iter().any(|source| source.starts_with(&front_end));
                assert!(!uses_it, "{} uses {front_end}", path.display());
            }
        }
    }
}
