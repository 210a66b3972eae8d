//! A few numbers and their checksum, in a file that is overwritten in place and never flushed.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;

pub(crate) struct NumberFile(Option<File>);

impl NumberFile {
    pub(crate) fn open(path: &Path) -> NumberFile {
        NumberFile(File::options().write(true).create(true).truncate(false).open(path).ok())
    }

    /// Returns whether it is written.
    pub(crate) fn write(&self, numbers: &[u64]) -> bool {
        self.0.as_ref().is_some_and(|file| file.write_all_at(&encode(numbers), 0).is_ok())
    }

    /// `None` if the file is missing or unsound.
    pub(crate) fn read<const N: usize>(path: &Path) -> Option<[u64; N]> {
        let bytes = fs::read(path).ok()?;
        let numbers = bytes.as_chunks().0.first_chunk::<N>()?.map(u64::from_be_bytes);
        bytes.starts_with(&encode(&numbers)).then_some(numbers)
    }
}

fn encode(numbers: &[u64]) -> Vec<u8> {
    let mut bytes: Vec<u8> = numbers.iter().flat_map(|number| number.to_be_bytes()).collect();
    bytes.extend(crc32fast::hash(&bytes).to_be_bytes());
    bytes
}
