//! The file by which `ldpd --flush-when-down` knows that a daemon runs, and how long its peers would wait.
//!
//! A daemon locks it from its first commit, which follows its reading of the kernel, until it dies.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use nix::fcntl::{Flock, FlockArg};
use serde::{Deserialize, Serialize};

use crate::log::Throttle;

/// Padded to this length, so that it can be rewritten in place on a full disk.
const LENGTH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lease {
    /// When the daemon started, on the boot clock. It tells one run from the next.
    pub run: u64,
    /// How long its least patient peer keeps its labels.
    pub allowance_ms: u64,
    /// Whether the kernel may hold entries of that run, and under which numbers.
    pub programmed: bool,
    pub table: u32,
    pub protocol: u8,
    /// When the watcher found the daemon gone.
    pub down_since: Option<u64>,
}

pub struct LeaseFile(PathBuf);

impl LeaseFile {
    pub fn new(state_dir: &Path) -> LeaseFile {
        LeaseFile(state_dir.join("lease"))
    }

    /// Waits until nobody else holds the file.
    pub fn hold(&self) -> io::Result<Held> {
        let file = File::options().write(true).create(true).truncate(false).mode(0o600).open(&self.0)?;
        Flock::lock(file, FlockArg::LockExclusive).map(Held).map_err(|(_, errno)| errno.into())
    }

    pub fn read(&self) -> Option<Lease> {
        toml::from_str(&fs::read_to_string(&self.0).ok()?).ok()
    }
}

pub struct Held(Flock<File>);

impl Held {
    pub fn write(&self, lease: &Lease) -> io::Result<()> {
        let text = toml::to_string(lease).map_err(io::Error::other)?;
        self.0.write_all_at(format!("{text:LENGTH$}").as_bytes(), 0)
    }
}

/// The daemon's side.
pub struct Holder<'a> {
    file: &'a LeaseFile,
    held: Option<Held>,
    written: Option<Lease>,
}

impl Holder<'_> {
    pub fn new(file: &LeaseFile) -> Holder<'_> {
        Holder { file, held: None, written: None }
    }

    pub fn renew(&mut self, lease: Lease) {
        static FAILURES: Throttle = Throttle::new();
        if self.written == Some(lease) {
            return;
        }
        let held = self.held.take().map_or_else(|| self.file.hold(), Ok);
        match held.and_then(|held| self.held.insert(held).write(&lease)) {
            Ok(()) => self.written = Some(lease),
            Err(error) => FAILURES.warn(format_args!("cannot write {}: {error}", self.file.0.display())),
        }
    }
}
