//! Links and nexthop objects, and which route they make the best.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashSet;

use crate::model::{Attributes, Candidate, Link, Object, Path, Paths, Via};
use crate::{NextHop, Route};

/// The route in use for a prefix.
#[derive(Debug, PartialEq, Eq)]
pub struct Best {
    pub route: Route,
    /// The live paths, one for each of `route.next_hops`.
    pub paths: Paths,
    pub attributes: Attributes,
}

#[derive(Debug, Default)]
pub struct Topology {
    pub links: BTreeMap<u32, Link>,
    pub objects: BTreeMap<u32, Object>,
}

impl Topology {
    pub fn is_up(&self, interface: u32) -> bool {
        self.links.get(&interface).is_some_and(Link::is_up)
    }

    /// The first route with a live path, unless one that discards packets comes before it.
    pub fn best(&self, candidates: &[Candidate], hop_sets: &mut HashSet<Arc<[NextHop]>>) -> Option<Best> {
        for candidate in candidates {
            let mut paths = self.paths(&candidate.via).filter(|_| candidate.kind == libc::RTN_UNICAST)?;
            paths.retain(|path| !path.dead && self.is_up(path.hop.interface));
            paths.sort_unstable();
            paths.dedup_by_key(|path| path.hop);
            if !paths.is_empty() {
                let next_hops = hop_sets.get_or_insert(paths.iter().map(|path| path.hop).collect()).clone();
                let route = Route { next_hops, protocol: candidate.protocol };
                return Some(Best { route, paths, attributes: candidate.attributes.clone() });
            }
        }
        None
    }

    /// `None` for a blackhole.
    fn paths(&self, via: &Via) -> Option<Paths> {
        let members = match via {
            Via::Paths(paths) => return Some(paths.clone()),
            Via::Object(id) => match self.objects.get(id) {
                Some(Object::Group(members)) => members.as_slice(),
                _ => &[(*id, 1)],
            },
        };
        let mut paths = Paths::new();
        for &(id, weight) in members {
            match self.objects.get(&id) {
                Some(Object::Path(path)) => paths.push(Path { weight, ..*path }),
                Some(Object::Blackhole) => return None,
                Some(Object::Group(_)) | None => {}
            }
        }
        Some(paths)
    }
}
