//! The count of secured commits, noted outside sled.
//!
//! sled takes damage near the end of its log for a torn write, and goes back to an earlier commit without
//! a word. That commit is whole, but peers have been told of later ones. The note is written after the
//! flush, so it can lag behind but never run ahead, and losing it costs only this check.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;

const NAME: &str = "secured";

pub(crate) struct Witness(Option<File>);

impl Witness {
    pub fn open(store: &Path) -> Witness {
        Witness(File::options().write(true).create(true).truncate(false).open(store.join(NAME)).ok())
    }

    pub fn note(&self, commits: u64) {
        if let Some(file) = &self.0 {
            let _ = file.write_all_at(&encode(commits), 0);
        }
    }

    /// Zero if there is no sound note.
    pub fn read(store: &Path) -> u64 {
        let bytes = fs::read(store.join(NAME)).unwrap_or_default();
        let commits = bytes.first_chunk().map_or(0, |count| u64::from_be_bytes(*count));
        if bytes.starts_with(&encode(commits)) { commits } else { 0 }
    }
}

fn encode(commits: u64) -> Vec<u8> {
    let count = commits.to_be_bytes();
    [&count[..], &crc32fast::hash(&count).to_be_bytes()].concat()
}
