//! What the forwarding plane should hold, handed over in batches, one at a time.

use std::time::Duration;

use ldp_state::PeerSlot;
use ldp_wire::Label;

use crate::table::{FecId, Flags, HopSet, IdSet};
use crate::view::LspEnd;
use crate::{Action, Engine, Hop, Hops, Time, Update, earliest, fires};

const BATCH: usize = 4096;
/// How long a batch waits for the store. Past that, following the routes matters more.
const STORE_WAIT: Duration = Duration::from_millis(250);
const RETRY: Duration = Duration::from_secs(1);

#[derive(Default)]
enum Stage {
    #[default]
    Idle,
    /// The batch uses labels that are not stored yet. Were it programmed first, a crash would have
    /// the restart take them out again.
    Held {
        updates: Vec<Update>,
        commit: u64,
        until: Time,
    },
    InFlight,
}

#[derive(Default)]
pub(crate) struct Forwarding {
    stage: Stage,
    /// The FECs in the current batch, and the labels that it switches.
    changing: IdSet<FecId>,
    switching: Vec<(FecId, Label)>,
    /// The commit that holds the latest of what peers said.
    commit: u64,
    /// A round ends with a batch after which nothing was left to hand over.
    rounds_taken: u64,
    rounds_done: u64,
    refused: IdSet<FecId>,
    retry_at: Option<Time>,
    /// The whole table has been handed over at least once.
    caught_up: bool,
    /// When inherited entries may go, once that is so.
    pub sweep_at: Option<Time>,
}

impl Forwarding {
    pub fn wait_for(&mut self, commit: u64) {
        self.commit = commit;
    }

    pub fn next_round(&self) -> u64 {
        self.rounds_taken + 1
    }

    pub fn rounds_done(&self) -> u64 {
        self.rounds_done
    }

    pub fn is_changing(&self, id: FecId) -> bool {
        self.changing.contains(id)
    }

    pub fn deadline(&self) -> Option<Time> {
        let held = if let Stage::Held { until, .. } = self.stage { Some(until) } else { None };
        earliest([held, self.retry_at, self.sweep_at.filter(|_| self.caught_up)])
    }
}

impl Engine {
    /// Changes to make in this order. The next batch comes after [`Engine::handle_programmed`].
    pub fn poll_forwarding(&mut self) -> Option<Vec<Update>> {
        if !self.config.forwarding || !self.is_active() {
            return None;
        }
        if matches!(self.forwarding.stage, Stage::Idle) && !self.lib.unresolved {
            let updates = self.next_batch();
            self.forwarding.rounds_taken += u64::from(self.is_programmed());
            if updates.is_empty() {
                self.forwarding.rounds_done = self.forwarding.rounds_taken;
            } else {
                self.forwarding.stage =
                    Stage::Held { updates, commit: self.forwarding.commit, until: self.now + STORE_WAIT };
            }
        }
        let Stage::Held { updates, commit, until } = &mut self.forwarding.stage else { return None };
        let updates =
            (self.journal.is_done(*commit) || *until <= self.now).then(|| std::mem::take(updates))?;
        self.forwarding.stage = Stage::InFlight;
        Some(updates)
    }

    fn next_batch(&mut self) -> Vec<Update> {
        // Removals go first, because a label may be switched again by the time that its removal is taken.
        let removed = self.lib.unswitched.len().saturating_sub(BATCH);
        let mut updates: Vec<Update> =
            self.lib.unswitched.drain(removed..).map(|label| Update::RemoveLabel { label }).collect();
        while updates.len() < BATCH
            && let Some(id) = self.lib.unprogrammed.pop()
        {
            self.stirred = true;
            if self.lib.fecs.contains(id) {
                let before = updates.len();
                self.program(id, &mut updates);
                self.forwarding.changing.set(id, updates.len() > before);
            }
        }
        if self.lib.unswitched.is_empty() {
            self.program_lsps(&mut updates);
        }
        updates
    }

    fn program(&mut self, id: FecId, updates: &mut Vec<Update>) {
        let hops: Hops = self.hops(id).map(|(hop, _)| hop).collect();
        let switched = self.switched_hops(id);
        let entry = &mut self.lib.fecs[id];
        let (prefix, pushes) = (entry.prefix, hops.iter().any(|hop| hop.label.is_some()));
        if let Some(label) = entry.live_label().or(entry.label().filter(|_| entry.has(Flags::SWITCHED))) {
            entry.set(Flags::SWITCHED, true);
            self.forwarding.switching.push((id, label));
            updates.push(Update::Label { label, prefix, hops: switched });
        }
        let pushed = entry.set(Flags::PUSHED, pushes);
        if pushes {
            updates.push(Update::Push { prefix, hops });
        } else if pushed {
            updates.push(Update::RemovePush { prefix });
            self.lib.unsettled.insert(id);
        }
    }

    /// Where a FEC's packets go, with the peer there. None if it is ours, is attached or has no route.
    pub(crate) fn hops(&self, id: FecId) -> impl Iterator<Item = (Hop, Option<PeerSlot>)> + '_ {
        let (route, family) = (self.onward_route(id), self.lib.fecs[id].family());
        let special = route.is_some_and(|route| route.details.special);
        route.into_iter().flat_map(HopSet::hops).filter_map(move |(hop, resolved)| {
            let label =
                self.label_from(resolved.peer, id).filter(|it| *it != Label::IMPLICIT_NULL && !special);
            let gateway = resolved.gateway(*hop, family)?;
            Some((Hop { interface: hop.interface, gateway, label }, resolved.peer))
        })
    }

    /// Where the FEC's own label leads. With no hops, the packet follows whatever IP does with it. No
    /// packet goes straight to a next hop that gave no label.
    fn switched_hops(&self, id: FecId) -> Hops {
        // While a label is being withdrawn for want of another, the hops that have one still serve.
        let end = self.onward_route(id).and_then(|route| self.lsp_end(id, route));
        if end.is_some_and(LspEnd::needs_lookup) {
            return Hops::new();
        }
        self.hops(id).filter(|(_, peer)| self.label_from(*peer, id).is_some()).map(|(hop, _)| hop).collect()
    }

    pub(crate) fn label_from(&self, peer: Option<PeerSlot>, id: FecId) -> Option<Label> {
        self.peers.session(peer?)?.usable_label(id, self.lib.fecs[id].prefix)
    }

    /// The last batch is in the forwarding plane, but for the incoming labels in `refused`.
    pub fn handle_programmed(&mut self, now: Time, refused: &[Label]) {
        self.tick(now);
        self.forwarding.stage = Stage::Idle;
        self.forwarding.rounds_done = self.forwarding.rounds_taken;
        self.forwarding.changing.drain().for_each(drop);
        let mut refused = refused.to_vec();
        refused.sort_unstable();
        for (id, label) in std::mem::take(&mut self.forwarding.switching) {
            let entry = &mut self.lib.fecs[id];
            if entry.label() != Some(label) || !entry.has(Flags::SWITCHED) {
                continue;
            }
            let installed = refused.binary_search(&label).is_err();
            self.forwarding.refused.set(id, !installed);
            if !entry.set(Flags::INSTALLED, installed) && installed {
                self.peers.sessions_mut().for_each(|session| session.pending.insert(id));
            }
        }
        self.lsps_are_programmed(&refused);
        if !refused.is_empty() {
            self.forwarding.retry_at.get_or_insert(now + RETRY);
        }
    }

    /// Whether the forwarding plane has been given everything that is wanted now.
    pub(crate) fn is_programmed(&self) -> bool {
        let idle = matches!(self.forwarding.stage, Stage::Idle)
            && self.lib.unprogrammed.is_empty()
            && self.lib.unswitched.is_empty()
            && self.lsps.is_programmed();
        !self.lib.has_work() && (idle || !self.config.forwarding)
    }

    /// Whether it also holds all of that.
    pub(crate) fn is_ready(&self) -> bool {
        self.is_active()
            && self.forwarding.caught_up
            && self.is_programmed()
            && self.forwarding.refused.is_empty()
            && !self.lsps.has_refusals()
    }

    pub(crate) fn tend_forwarding(&mut self) {
        if !self.config.forwarding {
            self.lib.unswitched.clear();
        }
        if fires(&mut self.forwarding.retry_at, self.now) {
            self.lib.unprogrammed.extend(self.forwarding.refused.take());
            self.lsps.retry_refused();
        }
        self.forwarding.caught_up |= self.is_programmed();
        if self.forwarding.caught_up && fires(&mut self.forwarding.sweep_at, self.now) {
            self.out.act(Action::Sweep);
        }
    }
}
