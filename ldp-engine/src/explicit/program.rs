//! The kernel entries of explicitly routed LSPs: labels in transit, and steered prefixes at the ingress.

use std::collections::{BTreeMap, BTreeSet};

use ipnet::IpNet;
use ldp_state::Segment;
use ldp_wire::Label;

use super::{Key, Lsps};
use crate::{Engine, Hop, Update};

#[derive(Default)]
pub(super) struct Kernel {
    unprogrammed: BTreeSet<Key>,
    /// In the batch that the forwarding plane is working on.
    switching: Vec<(Key, Label)>,
    refused: BTreeSet<Key>,
    pub steering_changed: bool,
    steered: BTreeMap<IpNet, Hop>,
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
            && self.switching.iter().all(|(other, _)| *other != key)
    }
}

/// Where a segment's packets go.
pub(super) fn hop_of(segment: &Segment) -> Option<Hop> {
    let leg = segment.active.as_ref()?;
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
            let Some(segment) = self.lsps.segments.get(&key) else { continue };
            updates.extend(segment.label.map(|label| Update::LspLabel {
                label,
                lsp: key.0,
                hop: hop_of(segment),
            }));
            // An ingress waits for its steering, and no label of its can be refused.
            self.lsps.kernel.switching.push((key, segment.label.unwrap_or(Label::IMPLICIT_NULL)));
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
        let up =
            self.config.lsps.iter().filter_map(|(name, spec)| {
                Some((spec, hop_of(&self.lsps.segments[&self.own_segment(name)?])?))
            });
        up.flat_map(|(spec, hop)| spec.steer.iter().map(move |prefix| (*prefix, hop))).collect()
    }

    /// `refused` is sorted.
    pub(crate) fn lsps_are_programmed(&mut self, refused: &[Label]) {
        for (key, label) in std::mem::take(&mut self.lsps.kernel.switching) {
            if refused.binary_search(&label).is_err() {
                self.lsps.kernel.refused.remove(&key);
                self.answer_transit(key);
            } else if self.lsps.segments.contains_key(&key) {
                self.lsps.kernel.refused.insert(key);
            }
        }
    }
}
