//! What "right everywhere" means, worked out from the kernels' routes rather than asked of the daemons.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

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
    /// - each has a label for exactly its routes and addresses;
    /// - neighbors have a session with no backlog, and hold exactly each other's labels;
    /// - each forwards by its routes with its next hops' labels, in the kernel too if the lab has MPLS.
    ///
    /// It expects the default label policy, and that no next hop has labels without running ldpd.
    #[track_caller]
    pub fn converge(&self) {
        let routers = self.routers.borrow();
        wait_ok("the network converges", || {
            let running = routers.iter().filter(|router| router.is_running());
            let all: Vec<_> =
                running.map(|router| Speaker { router, labels: router.local_labels() }).collect();
            all.iter()
                .try_for_each(|each| each.check(&all).map_err(|why| format!("{}: {why}", each.router.name())))
        });
    }
}

impl Speaker<'_> {
    fn check(&self, all: &[Speaker<'_>]) -> Check {
        for peer in all.iter().filter(|peer| peer.router.is_adjacent(self.router)) {
            self.check_session(peer).map_err(|why| format!("with {}: {why}", peer.router.name()))?;
        }
        let routes = self.router.routes();
        self.check_local_labels(&routes)?;
        let wanted = with_labels(routes, all);
        self.check_forwarding(&wanted)?;
        if self.router.0.site.mpls {
            self.check_kernel(&wanted)?;
        }
        same("ready", &self.router.status().ready, &true)
    }

    fn check_session(&self, peer: &Speaker<'_>) -> Check {
        let neighbor = self.router.neighbor(peer.router).ok_or("not discovered")?;
        same("session", &neighbor.session_state(), &SessionState::Operational)?;
        same("backlog", &neighbor.backlog.unwrap_or_default(), &Default::default())?;
        same("stale labels", &neighbor.labels.unwrap_or_default().stale, &0)?;
        same("labels held", &self.router.labels_from(peer.router), &peer.labels)
    }

    fn check_local_labels(&self, routes: &Table<String>) -> Check {
        let mut is_egress: BTreeMap<_, _> =
            routes.iter().map(|(to, hops)| (to.clone(), hops.is_empty())).collect();
        is_egress.extend(self.router.addresses().into_iter().map(|address| (address, true)));
        let is_null = self.labels.iter().map(|(to, &label)| (to.clone(), label == IMPLICIT_NULL)).collect();
        same("FECs, and whether their label is implicit null", &is_null, &is_egress)?;
        let real: Vec<_> = self.labels.values().filter(|&&label| label != IMPLICIT_NULL).collect();
        same("distinct labels", &real.iter().collect::<BTreeSet<_>>().len(), &real.len())
    }

    fn check_forwarding(&self, wanted: &Table<String>) -> Check {
        let mut shown = Table::new();
        for entry in self.router.forwarding() {
            same("incoming label", &entry.in_label, &self.labels.get(&entry.prefix).copied())?;
            let hops = entry.next_hops.into_iter().map(|hop| on_the_wire(hop.address, hop.out_label));
            shown.insert(entry.prefix, hops.collect());
        }
        same("forwarding table", &shown, wanted)
    }

    fn check_kernel(&self, wanted: &Table<String>) -> Check {
        let switched = wanted.iter().map(|(to, hops)| (self.labels[to], hops.clone())).collect();
        same("kernel label routes", &self.router.label_routes(), &switched)?;
        let mut pushed = wanted.clone();
        pushed.retain(|_, hops| hops.iter().any(|hop| hop.label.is_some()));
        same("kernel push routes", &self.router.push_routes(), &pushed)
    }
}

/// The routes that have a gateway, each hop with the label of the router that owns it.
fn with_labels(routes: Table<String>, all: &[Speaker<'_>]) -> Table<String> {
    let label = |to: &str, via: &str| all.iter().find(|each| each.router.owns(via))?.labels.get(to).copied();
    let labelled = |(to, hops): (String, BTreeSet<Hop>)| {
        let hops = hops.iter().map(|hop| on_the_wire(hop.via.clone(), label(&to, &hop.via))).collect();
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
