//! FECs whose next message waits for the Release that answers a Withdraw. Some routers never send it.

use std::mem::take;
use std::time::Duration;

use super::fec_table::FecId;
use crate::id_set::IdSet;
use crate::time::{Time, fires};

/// A FEC waits at least this long, and at most twice as long.
const RELEASE_WAIT: Duration = Duration::from_secs(30);

#[derive(Default)]
pub(super) struct Blocked {
    /// Those since the timer last fired, and those from before.
    young: IdSet<FecId>,
    old: IdSet<FecId>,
    timer: Option<Time>,
}

impl Blocked {
    pub fn insert(&mut self, id: FecId, now: Time) {
        if !self.old.contains(id) {
            self.young.insert(id);
            self.timer.get_or_insert(now + RELEASE_WAIT);
        }
    }

    pub fn remove(&mut self, id: FecId) {
        self.young.remove(id);
        self.old.remove(id);
    }

    pub fn deadline(&self) -> Option<Time> {
        self.timer
    }

    /// Those that have waited long enough.
    pub fn take_overdue(&mut self, now: Time) -> IdSet<FecId> {
        if !fires(&mut self.timer, now) {
            return IdSet::default();
        }
        let overdue = std::mem::replace(&mut self.old, take(&mut self.young));
        self.timer = (!self.old.is_empty()).then(|| now + RELEASE_WAIT);
        overdue
    }
}
