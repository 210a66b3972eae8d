//! Files for what an operator created, which unlike the store are synced to the disk.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Whole or not at all, and proof against a power cut. It blocks.
pub fn write(path: &Path, text: &str) -> io::Result<()> {
    let unfinished = path.with_extension("new");
    let mut file = File::create(&unfinished)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    fs::rename(&unfinished, path)?;
    // The state directory itself may be new.
    for directory in path.ancestors().skip(1).take(2).filter_map(|it| File::open(it).ok()) {
        directory.sync_all()?;
    }
    Ok(())
}
