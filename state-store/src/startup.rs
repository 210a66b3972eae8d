//! Finds the store in a state directory, creating one where there is none or a damaged one.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use prost::Message;

use crate::checksums::{RecordChecksums, SEAL_KEY};
use crate::commit_marker::CommitMarker;
use crate::database::{Database, catching};
use crate::error::{At, Error, Result};
use crate::load::{LOST_COMMITS, Loaded, TIMEOUT, load};
use crate::{SetAside, layout};

pub(crate) struct Found {
    pub generation: u32,
    pub loaded: Loaded,
    pub set_aside: Option<SetAside>,
}

/// `timeout` is how long sled may take over a store that was there before.
pub(crate) fn find(dir: &Path, timeout: Duration) -> Result<Found> {
    let store = dir.join(layout::STORE);
    if !layout::exists(&store)? {
        return install(&build_empty(dir, 1)?, &store);
    }
    let reason = match read(&store, timeout) {
        Err(Error::Damaged { reason, .. }) => reason,
        other => return other,
    };
    // Building first shows that the machine works, and so that the fault is in the files.
    // The generation is a new one because a sled that hung may yet wake, and write to its old path.
    let empty = build_empty(dir, layout::unused_generation(&store))?;
    let set_aside = SetAside { path: layout::set_aside(dir)?, reason };
    let found = install(&empty, &store).inspect_err(|_| {
        tracing::warn!(path = %set_aside.path.display(), set_aside.reason, "set a damaged store aside");
    })?;
    Ok(Found { set_aside: Some(set_aside), ..found })
}

fn read(store: &Path, timeout: Duration) -> Result<Found> {
    layout::check_format(store)?;
    let generation = layout::current_generation(store)?;
    let loaded = load(&layout::generation(store, generation), timeout)?;
    if loaded.checksums.commits < CommitMarker::read(store) {
        return Err(Error::damaged(store, LOST_COMMITS));
    }
    Ok(Found { generation, loaded, set_aside: None })
}

/// Builds an empty store in `dir` under a name that no reader looks at, and returns its path.
fn build_empty(dir: &Path, generation: u32) -> Result<PathBuf> {
    let store = dir.join(layout::UNFINISHED_STORE);
    let first = layout::generation(&store, generation);
    let seal = (SEAL_KEY.into(), RecordChecksums::default().seal().encode_to_vec().into());
    layout::begin_store(&store)?;
    catching(&first, || Database::open(&first)?.fill([Ok(seal)].into_iter()))?;
    layout::mark_complete(&first)?;
    Ok(store)
}

fn install(built: &Path, store: &Path) -> Result<Found> {
    fs::rename(built, store).at(store)?;
    read(store, TIMEOUT)
}

#[cfg(test)]
mod tests {
    use nix::sys::stat::Mode;

    use super::*;

    #[test]
    fn a_store_that_hangs_sled_is_set_aside() {
        let dir = tempfile::tempdir().unwrap();
        drop(find(dir.path(), TIMEOUT).unwrap());
        // Opening a pipe that nobody writes to never ends.
        let snapshot = dir.path().join("store/generation-1/snap.FFFFFFFFFFFFFFFF");
        nix::unistd::mkfifo(&snapshot, Mode::S_IRWXU).unwrap();
        let found = find(dir.path(), Duration::from_millis(200)).unwrap();
        assert!(found.set_aside.unwrap().reason.contains("did not open"));
        found.loaded.database.apply(sled::Batch::default()).unwrap();
    }
}
