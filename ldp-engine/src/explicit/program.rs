//! The kernel entries of explicitly routed LSPs: labels in transit, and steered prefixes at the ingress.

use std::collections::{BTreeMap, BTreeSet};

use ipnet::IpNet;
use ldp_state::Leg;
use ldp_wire::{Label, RouteHop};

use super::{Key, LspSpec, Lsps};
use crate::routing::is_link_local;
use crate::{Engine, Hop, Time, Update};

#[derive(Default)]
pub(super) struct Kernel {
    unprogrammed: BTreeSet<Key>,
    /// In the batch that the forwarding plane is working on.
    switching: BTreeMap<Key, Label>,
    refused: BTreeSet<Key>,
    pub steering_changed: bool,
    steered: BTreeMap<IpNet, Hop>,
    pub refused_steering: BTreeSet<IpNet>,
}

impl Kernel {
    pub fn touch(&mut self, key: Key) {
        self.unprogrammed.insert(key);
        self.steering_changed = true;
    }

    pub fn forget(&mut self, key: Key) {
        self.unprogrammed.remove(&key);
        self.refused.remove(&key);
        self.steering_changed = true;
    }

    pub fn is_done(&self, key: Key) -> bool {
        !self.unprogrammed.contains(&key)
            && !self.refused.contains(&key)
            && !self.switching.contains_key(&key)
    }
}

fn hop_of(leg: &Leg) -> Option<Hop> {
    let label = Some(leg.grant.as_ref()?.label).filter(|label| *label != Label::IMPLICIT_NULL);
    Some(Hop { interface: leg.interface, gateway: leg.gateway, label })
}

impl Lsps {
    pub fn is_programmed(&self) -> bool {
        self.kernel.unprogrammed.is_empty() && !self.kernel.steering_changed
    }

    pub fn has_refusals(&self) -> bool {
        !self.kernel.refused.is_empty()
    }

    pub fn retry_refused(&mut self) {
        self.kernel.unprogrammed.append(&mut self.kernel.refused);
    }
}

impl Engine {
    pub(crate) fn program_lsps(&mut self, updates: &mut Vec<Update>) {
        for key in std::mem::take(&mut self.lsps.kernel.unprogrammed) {
            let Some(segment) = self.lsps.segments.get(key) else { continue };
            updates.extend(segment.label.map(|label| match segment.active.as_ref().and_then(hop_of) {
                Some(hop) => Update::LspLabel { label, lsp: key.0, hop },
                // Withdrawn. Sent on as IP, its packets might be routed back to the ingress.
                None => Update::RemoveLabel { label },
            }));
            // An ingress waits for its steering, and no label of its can be refused.
            self.lsps.kernel.switching.insert(key, segment.label.unwrap_or(Label::IMPLICIT_NULL));
        }
        if std::mem::take(&mut self.lsps.kernel.steering_changed) {
            let (wanted, old) = (self.steering(), &self.lsps.kernel.steered);
            let changed = wanted.iter().filter(|(prefix, hop)| old.get(prefix) != Some(hop));
            updates.extend(changed.map(|(prefix, hop)| Update::Steer { prefix: *prefix, hop: *hop }));
            updates.extend(
                old.keys()
                    .filter(|it| !wanted.contains_key(it))
                    .map(|it| Update::RemoveSteer { prefix: *it }),
            );
            self.lsps.kernel.steered = wanted;
        }
        if updates.is_empty() {
            self.lsps.kernel.switching.clear();
        }
    }

    /// Where each steered prefix goes, while its LSP is up.
    pub fn steering(&self) -> BTreeMap<IpNet, Hop> {
        let mut steering = BTreeMap::new();
        for (name, spec) in &self.config.lsps {
            let Some(leg) = self.own_segment(name).and_then(|(_, segment)| segment.active.as_ref()) else {
                continue;
            };
            steering.extend(
                spec.steer.iter().filter_map(|prefix| Some((*prefix, self.steer(*prefix, spec, leg).ok()?))),
            );
        }
        steering
    }

    /// The error says why a prefix stays out of an LSP that is up.
    pub(super) fn steer(&self, prefix: IpNet, spec: &LspSpec, leg: &Leg) -> Result<Hop, &'static str> {
        let ends_right = matches!(leg.constraints.route.last(), Some(RouteHop::Prefix { node, .. }) if node.addr() == spec.to);
        let hop = hop_of(leg)
            .filter(|_| ends_right || self.lsps.kernel.steered.contains_key(&prefix))
            .ok_or("the LSP has yet to reach its new egress")?;
        if prefix.addr().is_ipv4() || hop.gateway.is_ipv6() {
            return Ok(hop);
        }
        // Linux has no IPv6 routes by way of an IPv4 address.
        let sources = self.peers.session(leg.peer).into_iter().flat_map(|session| &session.hello_sources);
        let mut here = sources.filter(|(interface, address)| {
            *interface == hop.interface && address.is_ipv6() && is_link_local(*address)
        });
        let gateway = here.next().ok_or("the next hop sends no IPv6 hellos on that link")?.1;
        Ok(Hop { gateway, ..hop })
    }

    /// The forwarding plane refuses the entries of exactly these steered prefixes, and keeps trying.
    pub fn handle_refused_steering(&mut self, now: Time, prefixes: &[IpNet]) {
        self.tick(now);
        self.lsps.kernel.refused_steering = prefixes.iter().copied().collect();
    }

    /// `refused` is sorted.
    pub(crate) fn lsps_are_programmed(&mut self, refused: &[Label]) {
        for (key, label) in std::mem::take(&mut self.lsps.kernel.switching) {
            if refused.binary_search(&label).is_err() {
                self.lsps.kernel.refused.remove(&key);
                self.answer_transit(key);
            } else if self.lsps.segments.get(key).is_some() {
                self.lsps.kernel.refused.insert(key);
            }
        }
    }
}
