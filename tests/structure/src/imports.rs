//! Which module of a crate imports which.

use std::collections::{BTreeMap, BTreeSet};
use std::{fmt, fs};

use crate::tokens::{File, Path};

/// Both are modules with a file of their own. The crate's root is the empty path.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Import {
    pub from: Path,
    pub to: Path,
}

impl fmt::Display for Import {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} imports {}", name(&self.from), name(&self.to))
    }
}

pub(crate) fn name(module: &[String]) -> String {
    if module.is_empty() { "the root".to_owned() } else { module.join("::") }
}

pub(crate) struct Crate {
    modules: BTreeMap<Path, File>,
}

impl Crate {
    pub(crate) fn read(source: &std::path::Path) -> Crate {
        let mut modules = BTreeMap::new();
        let mut unread = vec![Path::new()];
        while let Some(module) = unread.pop() {
            let file = File::parse(&read_module(source, &module));
            unread.extend(
                file.children.iter().map(|child| [&module[..], std::slice::from_ref(child)].concat()),
            );
            modules.insert(module, file);
        }
        Crate { modules }
    }

    pub(crate) fn top_modules(&self) -> &[String] {
        &self.modules[&Path::new()].children
    }

    pub(crate) fn imports(&self) -> BTreeSet<Import> {
        let mut imports = BTreeSet::new();
        for (from, file) in &self.modules {
            for (depth, path) in &file.paths {
                let target = absolute(from, file, *depth, path).map(|path| self.module_of(path));
                if let Some(to) = target.filter(|to| to != from) {
                    imports.insert(Import { from: from.clone(), to });
                }
            }
        }
        imports
    }

    /// The modules that name another crate.
    pub(crate) fn users_of(&self, library: &str) -> impl Iterator<Item = &Path> {
        let uses = move |file: &File| file.paths.iter().any(|(_, path)| path[0] == library);
        self.modules.iter().filter(move |(_, file)| uses(file)).map(|(module, _)| module)
    }

    fn module_of(&self, mut path: Path) -> Path {
        while !self.modules.contains_key(&path) {
            path.pop();
        }
        path
    }
}

fn read_module(source: &std::path::Path, module: &[String]) -> String {
    let stem = module.join("/");
    let names = match module {
        [] => ["lib.rs".to_owned(), "main.rs".to_owned()],
        _ => [format!("{stem}.rs"), format!("{stem}/mod.rs")],
    };
    let text = names.iter().find_map(|name| fs::read_to_string(source.join(name)).ok());
    text.unwrap_or_else(|| panic!("{} has neither of {names:?}", source.display()))
}

/// The path from the crate's root, or `None` if it leads out of the crate.
fn absolute(module: &[String], file: &File, depth: usize, path: &[String]) -> Option<Path> {
    let path = match file.aliases.get(&path[0]) {
        Some(alias) => [alias, &path[1..]].concat(),
        None => path.to_vec(),
    };
    let supers = path.iter().take_while(|word| *word == "super").count();
    match path[0].as_str() {
        "crate" => Some(path[1..].to_vec()),
        "self" => Some([module, &path[1..]].concat()),
        "super" => {
            let ancestor = &module[..module.len().checked_sub(supers.saturating_sub(depth))?];
            Some([ancestor, &path[supers..]].concat())
        }
        _ => file.children.contains(&path[0]).then(|| [module, &path].concat()),
    }
}
