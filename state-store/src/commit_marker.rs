//! The count of secured commits, noted outside sled.
//!
//! sled takes damage near the end of its log for a torn write, and goes back to an earlier commit without
//! a word. That commit is whole, but peers have been told of later ones. The marker is written after the
//! flush, so it can lag behind but never run ahead, and losing it costs only this check.

use std::path::Path;

use crate::number_file::NumberFile;

const NAME: &str = "secured";

pub(crate) struct CommitMarker(NumberFile);

impl CommitMarker {
    pub(crate) fn open(store: &Path) -> CommitMarker {
        CommitMarker(NumberFile::open(&store.join(NAME)))
    }

    pub(crate) fn write(&self, commits: u64) {
        self.0.write(&[commits]);
    }

    /// Zero if there is no sound marker.
    pub(crate) fn read(store: &Path) -> u64 {
        NumberFile::read(&store.join(NAME)).map_or(0, |[commits]| commits)
    }
}
