//! The count of secured commits, noted outside sled.
//!
//! sled takes damage near the end of its log for a torn write, and goes back to an earlier commit without
//! a word. That commit is whole, but peers have been told of later ones. The note is written after the
//! flush, so it can lag behind but never run ahead, and losing it costs only this check.

use std::path::Path;

use crate::note::Note;

const NAME: &str = "secured";

pub(crate) struct Witness(Note);

impl Witness {
    pub fn open(store: &Path) -> Witness {
        Witness(Note::open(&store.join(NAME)))
    }

    pub fn note(&self, commits: u64) {
        self.0.write(&[commits]);
    }

    /// Zero if there is no sound note.
    pub fn read(store: &Path) -> u64 {
        Note::read(&store.join(NAME)).map_or(0, |[commits]| commits)
    }
}
