//! One dump of the main table. It is taken in slices, and the view follows notifications between them.

use std::io;

use hashbrown::HashSet;

use super::dumped::{Completeness, Dumped};
use super::table::Change;
use super::view::View;
use crate::api::Options;
use crate::model::{Edit, LOCAL_TABLE, MAIN_TABLE, Notice};
use crate::netlink::{Dump, Dumping, Requests};

/// Datagrams in one slice: some 4,000 routes, and a few milliseconds.
const SLICE: usize = 8;
/// With this many changes to repeat on the dump, the rest of it is taken at once.
const MOST_DURING_DUMP: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Everything,
    Ipv6Routes,
}

#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// The kernel said that a list changed under its dump, or an urgent prefix changed in an ambiguous way.
    pub inconsistent: bool,
    /// An IPv6 dump resumes by counting routes, so a deletion makes it skip others, and it does not say so.
    pub may_have_skipped: bool,
}

pub(super) struct Reading {
    /// A socket can have one dump under way, and the writer makes dumps of its own.
    requests: Requests,
    /// The last is next.
    remaining: Vec<Dump>,
    dumping: Option<Dumping>,
    fresh: Dumped,
    topology_is_whole: bool,
    routes_are_whole: bool,
}

impl Reading {
    pub(super) fn begin(options: &Options, scope: Scope, view: &mut View) -> io::Result<Self> {
        let mut requests = Requests::open(options)?;
        let everything = scope == Scope::Everything;
        let families: Vec<bool> =
            [options.ipv6.then_some(true), everything.then_some(false)].into_iter().flatten().collect();
        let topology_is_whole = !everything || read_topology(&mut requests, &families, view)?;
        let tables = |ipv6| [MAIN_TABLE, LOCAL_TABLE].map(|table| Dump::Routes { ipv6, table });
        view.during_dump = Some(Vec::new());
        Ok(Self {
            requests,
            remaining: families.into_iter().flat_map(tables).collect(),
            dumping: None,
            fresh: Dumped::new(everything),
            topology_is_whole,
            routes_are_whole: true,
        })
    }

    /// Takes the next slice. Returns whether the dump is over.
    pub(super) fn advance(&mut self, view: &mut View) -> io::Result<bool> {
        let hurried = view.during_dump.as_ref().is_some_and(|changes| changes.len() > MOST_DURING_DUMP);
        for _ in 0..if hurried { usize::MAX } else { SLICE } {
            let mut dumping = match self.dumping.take() {
                Some(dumping) => dumping,
                None => match self.remaining.pop() {
                    Some(what) => self.requests.begin_dump(what)?,
                    None => return Ok(true),
                },
            };
            let ended = self.requests.continue_dump(&mut dumping, |notice| {
                if let Notice::Route { table: MAIN_TABLE, prefix, route, .. } = notice {
                    view.load_route(&mut self.fresh, prefix, route);
                }
            })?;
            match ended {
                Some(whole) => self.routes_are_whole &= whole,
                None => self.dumping = Some(dumping),
            }
        }
        Ok(false)
    }

    /// Hands the view what was read. `behind` says that it has not heard of all that happened meanwhile.
    pub(super) fn finish(self, view: &mut View, behind: bool) -> Outcome {
        let during_dump = view.during_dump.take().unwrap_or_default();
        let may_have_skipped = behind || during_dump.iter().any(may_delete_ipv6);
        let inconsistent =
            !self.topology_is_whole || !self.routes_are_whole || is_ambiguous(&during_dump, view);
        let completeness =
            Completeness { ipv4: self.routes_are_whole, ipv6: self.routes_are_whole && !may_have_skipped };
        view.replace_routes(self.fresh, during_dump, completeness);
        Outcome { inconsistent, may_have_skipped }
    }
}

/// Returns whether the dumps were consistent.
fn read_topology(requests: &mut Requests, families: &[bool], view: &mut View) -> io::Result<bool> {
    // Links go first. Their dump takes the lock under which the kernel announces a removal and
    // then drops the routes, so the later dumps see the end of that.
    let addresses = families.iter().map(|ipv6| Dump::Addresses { ipv6: *ipv6 });
    let mut dumped = Vec::new();
    let mut whole = true;
    for what in [Dump::Links, Dump::Objects].into_iter().chain(addresses) {
        whole &= requests.dump(what, |notice| dumped.push(notice))?;
    }
    view.replace_topology(dumped, whole);
    Ok(whole)
}

fn may_delete_ipv6(change: &Change) -> bool {
    match change {
        Change::Announced { prefix, edit, .. } => *edit == Edit::Delete && prefix.addr().is_ipv6(),
        Change::Silent(change) => change.removes_routes(),
    }
}

/// A replacement does not name its victim. Repeated on a dump that already shows a later addition or
/// deletion for the prefix, it can hit the wrong route.
fn is_ambiguous(changes: &[Change], view: &View) -> bool {
    let mut replaced = HashSet::new();
    changes.iter().any(|change| match change {
        Change::Announced { prefix, edit: Edit::Replace, .. } => {
            replaced.insert(*prefix);
            false
        }
        Change::Announced { prefix, route, .. } => {
            replaced.contains(prefix) && view.pending.is_urgent(*prefix, route.protocol)
        }
        Change::Silent(_) => false,
    })
}
