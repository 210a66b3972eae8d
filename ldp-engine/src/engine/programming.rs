//! Batches for the forwarding plane.

use ipnet::IpNet;
use ldp_wire::Label;

use super::state::Engine;
use crate::io::{Action, Update};
use crate::time::Time;

impl Engine {
    /// Changes to make in this order. The next batch comes after [`Engine::handle_programmed`].
    pub fn poll_forwarding(&mut self) -> Option<Vec<Update>> {
        if !self.shared.config.forwarding || !self.is_active() {
            return None;
        }
        if self.shared.forwarding.is_idle() {
            self.stage_batch();
        }
        self.shared.forwarding.release(&self.shared.commits, self.shared.now)
    }

    fn stage_batch(&mut self) {
        let had_updates = self.any_kind(|kind| kind.has_updates());
        let Some(updates) = self.fecs.next_batch(&mut self.shared.lend()) else { return };
        // Even an empty batch may end what something waits for.
        self.needs_advance |= had_updates;
        let ends_round = self.is_programmed();
        self.shared.forwarding.stage(updates, ends_round, &self.shared.commits, self.shared.now);
    }

    /// The last batch is in the forwarding plane, but for the incoming labels in `refused`.
    pub fn handle_programmed(&mut self, now: Time, refused: &[Label]) {
        self.tick(now);
        self.shared.forwarding.finish(!refused.is_empty(), now);
        let mut refused = refused.to_vec();
        refused.sort_unstable();
        self.for_each_kind(|kind| kind.programmed(&refused));
    }

    /// The forwarding plane refuses the entries of exactly these steered prefixes, and keeps trying.
    pub fn handle_refused_steering(&mut self, now: Time, prefixes: &[IpNet]) {
        self.tick(now);
        self.fecs.lsps_mut(self.shared.lend()).set_refused_steering(prefixes);
    }

    /// Whether the forwarding plane holds everything that is wanted now.
    pub(super) fn is_ready(&self) -> bool {
        self.is_active()
            && self.shared.forwarding.has_caught_up()
            && self.is_programmed()
            && !self.any_kind(|kind| kind.has_refusals())
    }

    pub(super) fn advance_forwarding(&mut self) {
        if !self.shared.config.forwarding {
            // Nobody would take them.
            drop(self.shared.pool.take_removals(usize::MAX));
        }
        if self.shared.forwarding.retry_is_due(self.shared.now) {
            self.for_each_kind(|kind| kind.retry_refused());
        }
        let programmed = self.is_programmed();
        if self.shared.forwarding.sweep_is_due(programmed, self.shared.now) {
            self.shared.out.act(Action::Sweep);
        }
    }
}
