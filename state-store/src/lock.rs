//! One user of a state directory at a time.

use std::fs::{DirBuilder, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::fcntl::{Flock, FlockArg};

use crate::error::{At, Error, Result};

/// A killed process keeps its locks until the kernel has torn it down.
const TIMEOUT: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(1);

/// Proof that no other process uses a state directory, for as long as this value lives.
#[derive(Debug)]
pub struct Lock {
    dir: PathBuf,
    _file: Flock<File>,
}

impl Lock {
    /// Creates `dir` if it is missing. Waits up to 2 s for a holder to exit.
    pub fn acquire(dir: &Path) -> Result<Lock> {
        let dir = std::path::absolute(dir).at(dir)?;
        DirBuilder::new().recursive(true).mode(0o700).create(&dir).at(&dir)?;
        let path = dir.join("lock");
        let file = File::options().write(true).create(true).truncate(false).mode(0o600).open(&path);
        match file.and_then(wait_for).at(&path)? {
            Some(file) => Ok(Lock { dir, _file: file }),
            None => Err(Error::InUse { path: dir }),
        }
    }

    pub(crate) fn dir(&self) -> &Path {
        &self.dir
    }
}

/// Locks `file`, or gives `None` if its holder does not let go in time.
pub(crate) fn wait_for(mut file: File) -> io::Result<Option<Flock<File>>> {
    let deadline = Instant::now() + TIMEOUT;
    loop {
        match Flock::lock(file, FlockArg::LockExclusiveNonblock) {
            Ok(locked) => return Ok(Some(locked)),
            Err((_, Errno::EWOULDBLOCK)) if Instant::now() >= deadline => return Ok(None),
            Err((back, Errno::EWOULDBLOCK | Errno::EINTR)) => file = back,
            Err((_, errno)) => return Err(errno.into()),
        }
        std::thread::sleep(POLL);
    }
}
