//! Taking a stopped daemon's entries out of the kernel: at once, or when its peers are about to give it up.

use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use fwd_programmer::Options;
use ldp_engine::Time;
use nix::unistd::{Gid, Uid, setegid, seteuid};
use state_store::Lock;

use crate::lease::{Lease, LeaseFile};
use crate::{clock, config, kernel, store};

/// How often to look while the daemon is down. While it runs, the watcher sleeps on its lock.
const POLL: Duration = Duration::from_millis(100);
const IDLE_POLL: Duration = Duration::from_secs(1);
/// The most by which the flush comes before the peers' timeout.
const MARGIN: Duration = Duration::from_secs(2);

pub async fn now(state_dir: &Path, options: &Options) -> Result<()> {
    let lock = as_owner_of(state_dir, || Ok(Lock::acquire(state_dir)?))?;
    // The kernel comes first: its entries do harm whatever state the store is in.
    kernel::flush(options).await?;
    let file = LeaseFile::new(state_dir);
    let differs = |lease: &Lease| (lease.table, lease.protocol) != (options.table, options.protocol);
    if let Some(last_run) = file.read().filter(|lease| lease.programmed && differs(lease)) {
        kernel::flush(&last_run.options()).await?;
    }
    file.note_flush();
    as_owner_of(state_dir, || store::forget_sessions(lock))
        .context("the kernel is clean, but the stored sessions could not be dropped")
}

/// Files made by root would lock a service that runs as another user out of its store.
fn as_owner_of<T>(directory: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (user, group) = (Uid::effective(), Gid::effective());
    let Some(owner) = directory.metadata().ok().filter(|it| user.is_root() && it.uid() != 0) else {
        return work();
    };
    setegid(owner.gid().into())
        .and_then(|()| seteuid(owner.uid().into()))
        .context("cannot act as the store's owner")?;
    let result = work();
    seteuid(user).and_then(|()| setegid(group))?;
    result
}

/// Runs for ever. It is alone in its process, so it may block.
pub async fn when_down(mut state_dir: PathBuf, config: &Path) -> Result<()> {
    let mut known: Option<Lease> = None;
    loop {
        let file = LeaseFile::new(&state_dir);
        let earlier = known;
        known = await_death(&file, known).with_context(|| format!("cannot watch {}", state_dir.display()))?;
        let lease = known.filter(|lease| lease.programmed);
        let left = lease.map_or(Duration::ZERO, |lease| deadline(&lease) - clock::now());
        if lease.is_some() && known != earlier {
            tracing::info!("the daemon is down; unless it returns, its kernel entries go in {left:?}");
        }
        if let Some(moved) = successor(config, &state_dir) {
            tracing::info!("the daemon now runs on {}", moved.display());
            (state_dir, known) = (moved, None);
        } else if !left.is_zero() {
            std::thread::sleep(left.min(POLL));
        } else if let Some(lease) = lease {
            let programmed = !flush(&state_dir, &file, lease).await?;
            known = Some(Lease { programmed, ..lease });
            std::thread::sleep(POLL);
        } else {
            std::thread::sleep(IDLE_POLL);
        }
    }
}

/// The state directory of a daemon that was restarted with another one.
fn successor(config: &Path, state_dir: &Path) -> Option<PathBuf> {
    config::salvage_state_dir(config).filter(|new| new != state_dir && LeaseFile::new(new).is_held())
}

/// The moment is noted in the file, so that a watcher that is itself restarted keeps the deadline. What is
/// `known` of the same run counts for more, as the disk may have refused that.
fn await_death(file: &LeaseFile, known: Option<Lease>) -> std::io::Result<Option<Lease>> {
    let _held = match file.hold() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        held => held?,
    };
    let (Some(mut lease), now) = (file.read(), clock::now().0) else { return Ok(None) };
    if let Some(known) = known.filter(|known| known.run == lease.run) {
        return Ok(Some(Lease { programmed: known.programmed && lease.programmed, ..known }));
    }
    // A later time is from before a reboot.
    if lease.down_since.is_none_or(|since| since > now) {
        lease.down_since = Some(now);
        file.write(&lease);
    }
    Ok(Some(lease))
}

fn deadline(lease: &Lease) -> Time {
    let allowance = Duration::from_millis(lease.allowance_ms);
    Time(lease.down_since.unwrap_or(0)) + (allowance - MARGIN.min(allowance / 10))
}

/// Returns whether it was done. Holding the state directory keeps a daemon from starting halfway through.
async fn flush(state_dir: &Path, file: &LeaseFile, lease: Lease) -> Result<bool> {
    let lock = match Lock::acquire(state_dir) {
        // A daemon is starting. If it gets no further, the deadline stands.
        Err(state_store::Error::InUse { .. }) => return Ok(false),
        // No daemon can start on a directory that cannot be locked.
        lock => lock,
    };
    if file.read().is_some_and(|now| now.run != lease.run) {
        return Ok(false);
    }
    tracing::warn!("the daemon has stayed down, and its peers are about to drop its labels");
    kernel::flush(&lease.options()).await?;
    file.note_flush();
    if let Err(error) = lock.map_err(Into::into).and_then(store::forget_sessions) {
        tracing::warn!("the kernel is clean, but the stored sessions could not be dropped: {error:#}");
    }
    Ok(true)
}
