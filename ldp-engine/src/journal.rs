//! Group commit: whatever changed while one commit was being written goes into the next.

use std::time::Duration;

use ldp_state::{Commit, Head, Key, PeerRecord, Record};

use crate::peer::Peer;
use crate::{Engine, Phase, Time};

/// Commits are numbered from 1, and one is in flight at a time.
pub(crate) struct Journal {
    pub boot_id: u128,
    started: u64,
    done: u64,
    /// The next commit is needed even if no record changed.
    forced: bool,
    deleted: Vec<Key>,
    /// The commit that holds the latest release of an FT session.
    last_release: u64,
    /// When the store's claim that we are alive runs out.
    heartbeat_at: Option<Time>,
}

impl Journal {
    pub fn new(boot_id: u128) -> Journal {
        Journal {
            boot_id,
            started: 0,
            done: 0,
            forced: false,
            deleted: Vec::new(),
            last_release: 0,
            heartbeat_at: None,
        }
    }

    /// The number of a commit that will hold everything up to now.
    pub fn barrier(&mut self) -> u64 {
        self.forced = true;
        self.started + 1
    }

    pub fn is_done(&self, commit: u64) -> bool {
        self.done >= commit
    }

    /// Whether no commit is in flight or called for.
    pub fn is_idle(&self) -> bool {
        !self.is_writing() && !self.forced
    }

    fn is_writing(&self) -> bool {
        self.done != self.started
    }

    pub fn delete(&mut self, keys: impl IntoIterator<Item = Key>) {
        self.deleted.extend(keys);
        self.forced = true;
        // Sessions may come and go for as long as the store is stuck.
        if self.is_writing() {
            self.deleted.sort_unstable();
            self.deleted.dedup();
        }
    }

    pub fn note_release(&mut self) {
        self.last_release = self.barrier();
    }

    pub fn last_release(&self) -> u64 {
        self.last_release
    }

    pub fn deadline(&self) -> Option<Time> {
        self.heartbeat_at.filter(|_| !self.is_writing())
    }
}

impl Engine {
    /// What to write to the store. The next commit comes after [`Engine::handle_committed`]; if
    /// writing fails, keep trying the same one.
    pub fn poll_commit(&mut self) -> Option<Commit> {
        if self.journal.is_writing()
            || matches!(self.phase, Phase::Reading | Phase::Stopped)
            || !self.needs_commit()
        {
            return None;
        }
        self.journal.started += 1;
        self.journal.forced = false;
        self.journal.heartbeat_at = self.heartbeat().map(|interval| self.now + interval);
        let head = Head {
            router_id: self.config.router_id,
            boot_id: self.journal.boot_id,
            alive_until: self.journal.heartbeat_at.unwrap_or(self.now),
            next_label: self.lib.space.next(),
        };
        let mut commit =
            Commit { delete: std::mem::take(&mut self.journal.deleted), put: vec![Record::Head(head)] };
        if let Some(quarantine) = self.lib.rest.take_unsaved() {
            save(&mut commit, quarantine.labels.is_empty(), Record::Quarantine(quarantine));
        }
        while let Some(page) = self.lib.fecs.take_unsaved() {
            save(&mut commit, page.fecs.is_empty(), Record::Fecs(page));
        }
        self.lsps.save(&mut commit);
        self.peers.iter_mut().for_each(|peer| save_peer(&mut commit, peer));
        Some(commit)
    }

    /// The last commit is in the store.
    pub fn handle_committed(&mut self, now: Time) {
        self.tick(now);
        self.journal.done = self.journal.started;
        self.peers.sessions_mut().for_each(|session| session.channel.secure());
    }

    fn needs_commit(&self) -> bool {
        self.journal.forced
            || self.journal.heartbeat_at.is_some_and(|at| at <= self.now)
            || self.lib.fecs.has_unsaved()
            || self.lib.rest.has_unsaved()
            || self.lsps.has_unsaved()
            || self.peers.iter().any(|peer| {
                peer.unsaved || peer.session.as_ref().is_some_and(|session| session.needs_commit())
            })
    }

    /// After a crash, the last commit dates it, and so tells whether peers are still waiting. That
    /// is needed to a twentieth of their patience, and only while one is connected.
    fn heartbeat(&self) -> Option<Duration> {
        let allowance = self
            .peers
            .sessions()
            .filter(|session| session.is_present())
            .map(|session| session.restart_allowance())
            .min()?;
        Some((allowance / 20).clamp(Duration::from_millis(100), Duration::from_secs(30)))
    }
}

fn save(commit: &mut Commit, empty: bool, record: Record) {
    if empty { commit.delete.push(record.key()) } else { commit.put.push(record) }
}

fn save_peer(commit: &mut Commit, peer: &mut Peer) {
    let slot = peer.slot;
    let mut changed = std::mem::take(&mut peer.unsaved);
    if let Some(session) = &mut peer.session {
        changed |= session.unsaved
            || session.channel.needs_commit()
            || session.saved_ack != session.channel.acknowledged();
        (session.unsaved, session.saved_ack) = (false, session.channel.acknowledged());
        session.channel.seal(slot, commit);
        commit.put.extend(session.addresses.take_unsaved(slot).map(Record::Addresses));
        while let Some(page) = session.bindings.take_unsaved(slot) {
            save(commit, page.bindings.is_empty() && page.details.is_empty(), Record::Bindings(page));
        }
    }
    if changed {
        let session = peer.session.as_ref().map(|session| session.record());
        peer.stored = session.is_some() || peer.learned_form.is_some();
        let record = PeerRecord { slot, id: peer.id, learned_form: peer.learned_form, session };
        save(commit, !peer.stored, Record::Peer(Box::new(record)));
    }
}
