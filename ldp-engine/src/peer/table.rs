//! All neighbors, by the slot under which their records are filed.

use std::collections::BTreeMap;

use ldp_state::PeerSlot;
use ldp_wire::LdpId;

use super::neighbor::Peer;
use super::session::Session;

#[derive(Default)]
pub(crate) struct Peers {
    by_slot: BTreeMap<PeerSlot, Peer>,
    by_id: BTreeMap<LdpId, PeerSlot>,
}

impl Peers {
    pub fn len(&self) -> usize {
        self.by_slot.len()
    }

    pub fn get(&self, slot: PeerSlot) -> Option<&Peer> {
        self.by_slot.get(&slot)
    }

    pub fn get_mut(&mut self, slot: PeerSlot) -> Option<&mut Peer> {
        self.by_slot.get_mut(&slot)
    }

    pub fn find(&self, id: LdpId) -> Option<&Peer> {
        self.get(*self.by_id.get(&id)?)
    }

    pub fn session(&self, slot: PeerSlot) -> Option<&Session> {
        self.get(slot)?.session.as_deref()
    }

    pub fn session_mut(&mut self, slot: PeerSlot) -> Option<&mut Session> {
        self.get_mut(slot)?.session.as_deref_mut()
    }

    /// New operations start only while less than a window waits to be sent, so a peer that does not read
    /// costs one bit a FEC. Each window is a wait for the disk, so a few sessions get large ones.
    pub fn window(&self) -> usize {
        ((1 << 20) / self.len().max(1)).max(64 * 1024)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Peer> {
        self.by_slot.values()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Peer> {
        self.by_slot.values_mut()
    }

    pub fn sessions(&self) -> impl Iterator<Item = &Session> {
        self.iter().filter_map(|peer| peer.session.as_deref())
    }

    pub fn sessions_mut(&mut self) -> impl Iterator<Item = &mut Session> {
        self.iter_mut().filter_map(|peer| peer.session.as_deref_mut())
    }

    /// The slots of the peers that pass `test`, so that the engine is free to change meanwhile.
    pub fn slots(&self, test: impl Fn(&Peer) -> bool) -> Vec<PeerSlot> {
        self.iter().filter(|peer| test(peer)).map(|peer| peer.slot).collect()
    }

    pub fn find_or_insert(&mut self, id: LdpId) -> Option<&mut Peer> {
        if let Some(slot) = self.by_id.get(&id) {
            return self.by_slot.get_mut(slot);
        }
        let slot = (0..=u16::MAX).map(PeerSlot).find(|slot| !self.by_slot.contains_key(slot))?;
        self.insert(slot, id)
    }

    /// `None` if the slot or the identifier is taken.
    pub fn insert(&mut self, slot: PeerSlot, id: LdpId) -> Option<&mut Peer> {
        if self.by_slot.contains_key(&slot) || self.by_id.contains_key(&id) {
            return None;
        }
        self.by_id.insert(id, slot);
        Some(self.by_slot.entry(slot).or_insert(Peer::new(slot, id)))
    }

    pub fn check_invariants(&self) {
        let by_id: BTreeMap<LdpId, PeerSlot> = self.iter().map(|peer| (peer.id, peer.slot)).collect();
        assert!(self.by_id == by_id && by_id.len() == self.len(), "the index of peers");
        for session in self.sessions() {
            session.channel.check_invariants();
        }
    }

    pub fn remove(&mut self, slot: PeerSlot) -> Option<Peer> {
        let peer = self.by_slot.remove(&slot)?;
        self.by_id.remove(&peer.id);
        Some(peer)
    }
}
