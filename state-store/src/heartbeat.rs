//! A commit that says only "still alive" goes into a small file, so that an idle daemon leaves sled asleep.
//!
//! The file counts only beside the commit that it follows. Without it the store seems older than it is,
//! which is safe.

use std::path::Path;

use ldp_state::{Commit, Head, Record, Time};

use crate::number_file::NumberFile;

const NAME: &str = "alive";

pub(crate) struct Heartbeat {
    file: NumberFile,
    /// The head in the database, once this process has written one.
    stored: Option<Head>,
}

impl Heartbeat {
    pub(crate) fn open(store: &Path) -> Heartbeat {
        Heartbeat { file: NumberFile::open(&store.join(NAME)), stored: None }
    }

    /// Returns whether `commit` is only a heartbeat, and is now noted beside the commit numbered `after`.
    pub(crate) fn absorb(&self, commit: &Commit, after: u64) -> bool {
        let [Record::Head(new)] = &commit.put[..] else { return false };
        let Some(old) = &self.stored else { return false };
        commit.delete.is_empty()
            && *old == Head { alive_until: old.alive_until, ..*new }
            && self.file.write(&[after, new.alive_until.0])
    }

    /// `None` while it is not known what the database holds.
    pub(crate) fn follow(&mut self, written: Option<&Commit>) {
        let head = |record: &Record| if let Record::Head(head) = record { Some(head.clone()) } else { None };
        self.stored = written.and_then(|commit| commit.put.iter().rev().find_map(head));
    }

    /// Brings the head among `records`, which are those of the commit numbered `commit`, up to date.
    pub(crate) fn apply(store: &Path, commit: u64, records: &mut [Record]) {
        if let Some([after, time]) = NumberFile::read(&store.join(NAME))
            && let Some(Record::Head(head)) = records.first_mut()
            && after == commit
        {
            head.alive_until = Time(time);
        }
    }
}
