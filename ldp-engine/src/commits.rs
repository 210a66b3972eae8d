//! Group commit: whatever changed while one commit was being written goes into the next.

use ldp_state::{Commit, Key, Record};

use crate::time::Time;

/// Commits are numbered from 1, and one is in flight at a time.
pub(crate) struct CommitTracker {
    pub boot_id: u128,
    started: u64,
    done: u64,
    /// The next commit is needed even if no record changed.
    forced: bool,
    deleted: Vec<Key>,
    /// The commit that holds the latest release of an FT session.
    last_release: u64,
    /// The commit that holds the latest of what peers said.
    last_input: u64,
    /// When the store's claim that we are alive runs out.
    heartbeat_at: Option<Time>,
}

impl CommitTracker {
    pub fn new(boot_id: u128) -> CommitTracker {
        CommitTracker {
            boot_id,
            started: 0,
            done: 0,
            forced: false,
            deleted: Vec::new(),
            last_release: 0,
            last_input: 0,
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

    pub fn is_writing(&self) -> bool {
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

    pub fn note_input(&mut self) {
        self.last_input = self.barrier();
    }

    pub fn last_input(&self) -> u64 {
        self.last_input
    }

    pub fn deadline(&self) -> Option<Time> {
        self.heartbeat_at.filter(|_| !self.is_writing())
    }

    /// Whether a commit is needed even if no record changed.
    pub fn is_due(&self, now: Time) -> bool {
        self.forced || self.heartbeat_at.is_some_and(|at| at <= now)
    }

    /// Begins the next commit, with the deletions that have gathered.
    pub fn begin(&mut self, heartbeat_at: Option<Time>) -> Commit {
        self.started += 1;
        self.forced = false;
        self.heartbeat_at = heartbeat_at;
        Commit { delete: std::mem::take(&mut self.deleted), put: Vec::new() }
    }

    /// The commit that was in flight is in the store.
    pub fn finish(&mut self) {
        self.done = self.started;
    }
}

/// A record that has become `empty` is not kept.
pub(crate) fn put_or_delete(commit: &mut Commit, empty: bool, record: Record) {
    if empty { commit.delete.push(record.key()) } else { commit.put.push(record) }
}
