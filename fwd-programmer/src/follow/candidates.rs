//! The routes to one prefix, kept in the kernel's order by repeating what the kernel did.

use std::ops::Range;

use smallvec::SmallVec;

use crate::model::{Candidate, Edit, Path, Via};

/// Best first: by metric, and then in the order of insertion that the family uses. Routes with a
/// condition come last.
pub(super) type Candidates = SmallVec<[Candidate; 2]>;

/// The kernel keeps routes learned from router advertisements out of multipath routes.
const RTPROT_RA: u8 = 9;

pub(super) fn edit(list: &mut Candidates, ipv6: bool, edit: Edit, route: Candidate) {
    let rank = |route: &Candidate| (route.condition, route.metric);
    let start = list.partition_point(|other| rank(other) < rank(&route));
    let equals = start..list.partition_point(|other| rank(other) <= rank(&route));
    // A known route is announced again when its nexthop object or its offload state changes, and
    // when the notification overlaps a dump.
    match (edit, find(list, &equals, |other| same(other, &route))) {
        (Edit::Delete, Some(at)) => _ = list.remove(at),
        (_, Some(at)) => list[at] = route,
        (_, None) if ipv6 => edit_ipv6(list, equals, edit, route),
        (_, None) => edit_ipv4(list, equals, edit, route),
    }
}

fn edit_ipv4(list: &mut Candidates, equals: Range<usize>, edit: Edit, route: Candidate) {
    match edit {
        Edit::Delete => {}
        Edit::Replace if !equals.is_empty() => list[equals.start] = route,
        Edit::Create | Edit::Replace => {
            list.drain(equals.clone());
            list.insert(equals.start, route);
        }
        Edit::Prepend => list.insert(equals.start, route),
        Edit::Append => list.insert(equals.end, route),
    }
}

/// IPv6 has a route for each path. Those with a gateway and the same metric form one multipath route.
fn edit_ipv6(list: &mut Candidates, equals: Range<usize>, edit: Edit, route: Candidate) {
    let alike = find(list, &equals, |other| joins(other) == joins(&route));
    match (edit, alike) {
        (Edit::Delete, _) => delete_ipv6(list, equals, &route),
        (Edit::Replace, _) if !equals.is_empty() => list[alike.unwrap_or(equals.start)] = route,
        (_, Some(at)) if joins(&route) => merge(&mut list[at], route.paths()),
        _ => match find(list, &equals, |other| shares_a_path(other, &route)) {
            Some(at) => list[at] = route,
            None => list.insert(equals.end, route),
        },
    }
}

fn delete_ipv6(list: &mut Candidates, equals: Range<usize>, route: &Candidate) {
    let Some(at) = find(list, &equals, |other| shares_a_path(other, route)) else { return };
    if let Via::Paths(paths) = &mut list[at].via {
        paths.retain(|path| !route.paths().iter().any(|gone| gone.leads_like(path)));
    }
    if list[at].paths().is_empty() {
        list.remove(at);
    }
}

fn merge(route: &mut Candidate, added: &[Path]) {
    if let Via::Paths(paths) = &mut route.via {
        paths.retain(|path| !added.iter().any(|new| new.leads_like(path)));
        paths.extend_from_slice(added);
        paths.sort_unstable();
    }
}

fn find(list: &[Candidate], range: &Range<usize>, test: impl Fn(&Candidate) -> bool) -> Option<usize> {
    range.clone().find(|at| test(&list[*at]))
}

fn joins(route: &Candidate) -> bool {
    route.protocol != RTPROT_RA && route.paths().iter().any(|path| path.hop.gateway.is_some())
}

fn shares_a_path(a: &Candidate, b: &Candidate) -> bool {
    let shared = a.via == b.via || a.paths().iter().any(|x| b.paths().iter().any(|y| x.leads_like(y)));
    shared && a.kind == b.kind
}

/// Equal but for the `dead` flags, which change without notice.
fn same(a: &Candidate, b: &Candidate) -> bool {
    let alive = |path: &Path| Path { dead: false, ..*path };
    let same_way = match (&a.via, &b.via) {
        (Via::Paths(a), Via::Paths(b)) => a.iter().map(alive).eq(b.iter().map(alive)),
        (a, b) => a == b,
    };
    same_way && (a.kind, a.protocol, a.scope, &a.attributes) == (b.kind, b.protocol, b.scope, &b.attributes)
}
