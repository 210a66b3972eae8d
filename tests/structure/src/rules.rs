//! What a crate must keep to.

use std::path::Path;

use crate::circles;
use crate::imports::{Crate, Import, name};

pub struct Rules {
    /// Every top-level module, highest layer first. A module may import from its own layer and those below.
    /// The crate's root is above them all.
    pub layers: &'static [&'static [&'static str]],
    /// Other crates, each with the only top-level modules that may name it.
    pub libraries: &'static [(&'static str, &'static [&'static str])],
}

impl Rules {
    /// What the crate in the directory `source` does against these rules, and its import circles.
    pub fn violations(&self, source: &Path) -> Vec<String> {
        let code = Crate::read(source);
        let mut found = self.misplaced_modules(&code);
        let imports = code.imports();
        for import in imports.iter().filter(|import| self.goes_up(import)) {
            found.push(format!("against the layers: {import}"));
        }
        for circle in circles::find(&imports) {
            let steps: Vec<String> = circle.iter().map(ToString::to_string).collect();
            found.push(format!("a circle: {}", steps.join(", ")));
        }
        for (library, allowed) in self.libraries {
            let is_allowed =
                |module: &[String]| module.first().is_some_and(|top| allowed.contains(&top.as_str()));
            for module in code.users_of(library).filter(|module| !is_allowed(module)) {
                found.push(format!("{} must not use {library}", name(module)));
            }
        }
        found
    }

    fn misplaced_modules(&self, code: &Crate) -> Vec<String> {
        let listed = self.layers.concat();
        let unlisted = code.top_modules().iter().filter(|module| !listed.contains(&module.as_str()));
        let missing = listed.iter().filter(|module| !code.top_modules().iter().any(|it| it == *module));
        let unlisted = unlisted.map(|module| format!("{module} is in no layer"));
        unlisted.chain(missing.map(|module| format!("{module} is in a layer, but does not exist"))).collect()
    }

    fn goes_up(&self, import: &Import) -> bool {
        self.depth(&import.from).zip(self.depth(&import.to)).is_some_and(|(from, to)| to < from)
    }

    /// Zero for the root, and `None` for a module that is in no layer.
    fn depth(&self, module: &[String]) -> Option<usize> {
        let Some(top) = module.first() else { return Some(0) };
        self.layers.iter().position(|layer| layer.contains(&top.as_str())).map(|at| at + 1)
    }
}
