//! The labels of segments that have ended. Like a FEC's, each is switched a moment longer for the
//! packets under way, and then rests for as long as a peer may still hold it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use ldp_state::{Commit, Key, Record, RestingLabel};
use ldp_wire::{Label, LdpId};

use crate::labels::{LINGER, Lib};
use crate::{Time, earliest};

#[derive(Default)]
pub(super) struct Rests {
    resting: BTreeMap<(Time, Label), LdpId>,
    by_peer: BTreeMap<LdpId, usize>,
    lingering: VecDeque<(Time, Label)>,
    unsaved: BTreeSet<(Time, Label)>,
}

impl Rests {
    pub fn len(&self) -> usize {
        self.resting.len()
    }

    /// They count against the peer's limit, or it could use up the range by asking and releasing.
    pub fn owed_to(&self, peer: LdpId) -> usize {
        self.by_peer.get(&peer).copied().unwrap_or(0)
    }

    pub fn deadline(&self) -> Option<Time> {
        earliest([self.resting.keys().next(), self.lingering.front()].map(|first| first.map(|(at, _)| *at)))
    }

    pub fn start(&mut self, label: Label, peer: LdpId, now: Time, lib: &Lib) {
        self.add(RestingLabel { label, until: now + lib.rest.duration(), peer });
        self.lingering.push_back((now + LINGER, label));
    }

    pub fn add(&mut self, rest: RestingLabel) {
        self.resting.insert((rest.until, rest.label), rest.peer);
        self.unsaved.insert((rest.until, rest.label));
        *self.by_peer.entry(rest.peer).or_default() += 1;
    }

    pub fn tend(&mut self, now: Time, lib: &mut Lib) {
        let lingered = self.lingering.partition_point(|(at, _)| *at <= now);
        lib.unswitched.extend(self.lingering.drain(..lingered).map(|(_, label)| label));
        while let Some(first) = self.resting.first_entry().filter(|first| first.key().0 <= now) {
            let (key, peer) = first.remove_entry();
            lib.space.free(key.1);
            self.unsaved.insert(key);
            match self.owed_to(peer) {
                0 | 1 => self.by_peer.remove(&peer),
                count => self.by_peer.insert(peer, count - 1),
            };
        }
    }

    pub fn has_unsaved(&self) -> bool {
        !self.unsaved.is_empty()
    }

    pub fn save(&mut self, commit: &mut Commit) {
        for (until, label) in std::mem::take(&mut self.unsaved) {
            match self.resting.get(&(until, label)) {
                Some(peer) => {
                    commit.put.push(Record::RestingLabel(RestingLabel { label, until, peer: *peer }))
                }
                None => commit.delete.push(Key::RestingLabel(label)),
            }
        }
    }
}
