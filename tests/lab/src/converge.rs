//! What "right everywhere" means, worked out from the kernels' routes rather than asked of the daemons.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use ipnet::IpNet;
use ldp_proto::v1::SessionState;

use crate::{Hop, IMPLICIT_NULL, Lab, Router, Table, wait_ok};

type Check = Result<(), String>;

/// A running daemon, and the labels that it had when this round of checks began.
struct Speaker<'a> {
    router: &'a Router,
    labels: BTreeMap<String, u32>,
}

impl Lab {
    /// Waits until, among the routers that run ldpd:
    /// - each has a label for exactly its routes and addresses, which is implicit null where the LSP ends;
    /// - neighbors have a session with no backlog, and hold exactly each other's labels;
    /// - each forwards by its routes with its next hops' labels, in the kernel too if the lab has MPLS.
    ///
    /// It expects the default label policy, and that no next hop has labels without running ldpd.
    #[track_caller]
    pub fn converge(&self) {
        self.wait_for_all("the network converges", &self.running(), |each, all| each.check(all));
    }

    /// Waits only until those that run ldpd hold each other's labels and have programmed them, whatever
    /// those are.
    #[track_caller]
    pub fn settle(&self) {
        self.wait_for_all("the labels settle", &self.running(), |each, all| each.check_settled(all));
    }

    fn running(&self) -> Vec<Router> {
        self.routers.borrow().iter().filter(|router| router.is_running()).cloned().collect()
    }

    #[track_caller]
    fn wait_for_all(
        &self,
        what: &str,
        routers: &[Router],
        check: impl Fn(&Speaker<'_>, &[Speaker<'_>]) -> Check,
    ) {
        wait_ok(what, || {
            let all: Vec<_> =
                routers.iter().map(|router| Speaker { router, labels: router.local_labels() }).collect();
            all.iter().try_for_each(|each| {
                check(each, &all).map_err(|why| format!("{}: {why}", each.router.name()))
            })
        });
    }
}

impl Speaker<'_> {
    fn check_settled(&self, all: &[Speaker<'_>]) -> Check {
        for peer in all.iter().filter(|peer| peer.router.is_adjacent(self.router)) {
            self.check_session(peer).map_err(|why| format!("with {}: {why}", peer.router.name()))?;
        }
        same("ready", &self.router.status().ready, &true)
    }

    fn check(&self, all: &[Speaker<'_>]) -> Check {
        let routes = self.router.routes();
        self.check_local_labels(&routes, all)?;
        let wanted = with_labels(routes, all);
        self.check_forwarding(&wanted)?;
        if self.router.0.site.mpls {
            self.check_kernel(&wanted)?;
        }
        self.check_settled(all)
    }

    fn check_session(&self, peer: &Speaker<'_>) -> Check {
        let neighbor = self.router.neighbor(peer.router).ok_or("not discovered")?;
        same("session", &neighbor.session_state(), &SessionState::Operational)?;
        same("backlog", &neighbor.backlog.unwrap_or_default(), &Default::default())?;
        same("stale labels", &neighbor.labels.unwrap_or_default().stale, &0)?;
        same("labels held", &self.router.labels_from(peer.router), &peer.labels)
    }

    fn check_local_labels(&self, routes: &Table<String>, all: &[Speaker<'_>]) -> Check {
        let addresses = self.router.addresses();
        let known: Vec<IpNet> = routes.keys().chain(&addresses).map(|text| text.parse().unwrap()).collect();
        let ends_here = |to: &String, hops: &BTreeSet<Hop>| {
            let outer: IpNet = to.parse().unwrap();
            let is_host = outer.prefix_len() == outer.max_prefix_len();
            hops.is_empty()
                || (!is_host && known.iter().any(|inner| *inner != outer && outer.contains(inner)))
                || (self.router.0.site.mpls && hops.iter().any(|hop| label_of(all, to, &hop.via).is_none()))
        };
        let mut is_egress: BTreeMap<_, _> =
            routes.iter().map(|(to, hops)| (to.clone(), ends_here(to, hops))).collect();
        is_egress.extend(addresses.into_iter().map(|address| (address, true)));
        let is_null = self.labels.iter().map(|(to, &label)| (to.clone(), label == IMPLICIT_NULL)).collect();
        same("FECs, and whether their label is implicit null", &is_null, &is_egress)?;
        let real: Vec<_> = self.labels.values().filter(|&&label| label != IMPLICIT_NULL).collect();
        same("distinct labels", &real.iter().collect::<BTreeSet<_>>().len(), &real.len())
    }

    fn own_label(&self, prefix: &str) -> Option<u32> {
        self.labels.get(prefix).copied().filter(|label| *label != IMPLICIT_NULL)
    }

    fn check_forwarding(&self, wanted: &Table<String>) -> Check {
        let mut shown = Table::new();
        for entry in self.router.forwarding() {
            same("incoming label", &entry.in_label, &self.own_label(&entry.prefix))?;
            let hops = entry.next_hops.into_iter().map(|hop| on_the_wire(hop.address, hop.out_label));
            shown.insert(entry.prefix, hops.collect());
        }
        let mut wanted = wanted.clone();
        wanted.retain(|to, hops| self.own_label(to).is_some() || pushes(hops));
        same("forwarding table", &shown, &wanted)
    }

    fn check_kernel(&self, wanted: &Table<String>) -> Check {
        let switched =
            wanted.iter().filter_map(|(to, hops)| Some((self.own_label(to)?, hops.clone()))).collect();
        same("kernel label routes", &self.router.label_routes(), &switched)?;
        let mut pushed = wanted.clone();
        pushed.retain(|_, hops| pushes(hops));
        same("kernel push routes", &self.router.push_routes(), &pushed)
    }
}

fn pushes(hops: &BTreeSet<Hop>) -> bool {
    hops.iter().any(|hop| hop.label.is_some())
}

/// The label that the owner of the address `via` has for a prefix.
fn label_of(all: &[Speaker<'_>], prefix: &str, via: &str) -> Option<u32> {
    all.iter().find(|each| each.router.owns(via))?.labels.get(prefix).copied()
}

/// The routes that have a gateway, each hop with the label of the router that owns it.
fn with_labels(routes: Table<String>, all: &[Speaker<'_>]) -> Table<String> {
    let labelled = |(to, hops): (String, BTreeSet<Hop>)| {
        let hops =
            hops.iter().map(|hop| on_the_wire(hop.via.clone(), label_of(all, &to, &hop.via))).collect();
        (to, hops)
    };
    routes.into_iter().filter(|(_, hops)| !hops.is_empty()).map(labelled).collect()
}

fn on_the_wire(via: String, label: Option<u32>) -> Hop {
    Hop { via, label: label.filter(|&label| label != IMPLICIT_NULL) }
}

fn same<T: PartialEq + Debug>(what: &str, found: &T, wanted: &T) -> Check {
    if found == wanted { Ok(()) } else { Err(format!("{what}\n   found {found:?}\n  wanted {wanted:?}")) }
}
