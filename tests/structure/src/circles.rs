//! Circles among the parts of each module. Its parts are its own file, and each child with all inside it.

use std::collections::{BTreeMap, BTreeSet};

use crate::imports::Import;

/// A child's name, or `None` for the module's own file.
type Part<'a> = Option<&'a String>;
/// For each part, the parts that it imports, with one of the imports.
type Graph<'a> = BTreeMap<Part<'a>, BTreeMap<Part<'a>, &'a Import>>;

/// One circle of each module that has any.
pub(crate) fn find(imports: &BTreeSet<Import>) -> Vec<Vec<&Import>> {
    let mut graphs: BTreeMap<&[String], Graph<'_>> = BTreeMap::new();
    for import in imports {
        let common = import.from.iter().zip(&import.to).take_while(|(from, to)| from == to).count();
        let graph = graphs.entry(&import.from[..common]).or_default();
        graph.entry(import.from.get(common)).or_default().entry(import.to.get(common)).or_insert(import);
    }
    let first_circle =
        |graph| Graph::keys(graph).find_map(|start| way(graph, *start, *start, &mut BTreeSet::new()));
    graphs.values().filter_map(first_circle).collect()
}

/// The imports that lead from one part to another.
fn way<'a>(
    graph: &Graph<'a>,
    from: Part<'a>,
    to: Part<'a>,
    seen: &mut BTreeSet<Part<'a>>,
) -> Option<Vec<&'a Import>> {
    let next = graph.get(&from)?;
    if let Some(import) = next.get(&to) {
        return Some(vec![import]);
    }
    for (part, import) in next {
        if seen.insert(*part)
            && let Some(mut rest) = way(graph, *part, to, seen)
        {
            rest.insert(0, import);
            return Some(rest);
        }
    }
    None
}
