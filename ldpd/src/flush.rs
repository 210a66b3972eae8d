//! Taking a stopped daemon's entries out of the kernel: at once, or when its peers are about to give it up.

use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use fwd_programmer::Options;
use ldp_engine::Time;
use nix::unistd::{Gid, Uid, setegid, seteuid};
use state_store::Lock;

use crate::lease::{Lease, LeaseFile};
use crate::{clock, kernel, store};

/// How often to look while the daemon is down. While it runs, the watcher sleeps on its lock.
const POLL: Duration = Duration::from_millis(100);
const IDLE_POLL: Duration = Duration::from_secs(1);
/// The most by which the flush comes before the peers' timeout.
const MARGIN: Duration = Duration::from_secs(2);

pub async fn now(state_dir: &Path, options: &Options) -> Result<()> {
    let lock = as_owner_of(state_dir, || Ok(Lock::acquire(state_dir)?))?;
    // The kernel comes first: its entries do harm whatever state the store is in.
    kernel::flush(options).await?;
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
pub async fn when_down(state_dir: &Path) -> Result<()> {
    let file = LeaseFile::new(state_dir);
    let mut announced = None;
    loop {
        let lease = await_death(&file).with_context(|| format!("cannot watch {}", state_dir.display()))?;
        let Some((lease, due)) =
            lease.filter(|lease| lease.programmed).map(|lease| (lease, deadline(&lease)))
        else {
            std::thread::sleep(IDLE_POLL);
            continue;
        };
        let left = due - clock::now();
        if announced.replace(lease.run) != Some(lease.run) {
            tracing::info!("the daemon is down; unless it returns, its kernel entries go in {left:?}");
        }
        if left.is_zero() {
            flush(state_dir, &file, lease).await?;
        }
        std::thread::sleep(if left.is_zero() { POLL } else { left.min(POLL) });
    }
}

/// The moment is noted in the file, so that a watcher that is itself restarted keeps the deadline.
fn await_death(file: &LeaseFile) -> std::io::Result<Option<Lease>> {
    let held = match file.hold() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        held => held?,
    };
    let (Some(mut lease), now) = (file.read(), clock::now().0) else { return Ok(None) };
    // A later time is from before a reboot.
    if lease.down_since.is_none_or(|since| since > now) {
        lease.down_since = Some(now);
        held.write(&lease)?;
    }
    Ok(Some(lease))
}

fn deadline(lease: &Lease) -> Time {
    let allowance = Duration::from_millis(lease.allowance_ms);
    Time(lease.down_since.unwrap_or(0)) + (allowance - MARGIN.min(allowance / 10))
}

/// Holding the state directory keeps a daemon from starting halfway through.
async fn flush(state_dir: &Path, file: &LeaseFile, lease: Lease) -> Result<()> {
    let lock = match Lock::acquire(state_dir) {
        // A daemon is starting. If it gets no further, the deadline stands.
        Err(state_store::Error::InUse { .. }) => return Ok(()),
        lock => lock?,
    };
    if file.read() != Some(lease) {
        return Ok(());
    }
    tracing::warn!("the daemon has stayed down, and its peers are about to drop its labels");
    kernel::flush(&Options { table: lease.table, protocol: lease.protocol, ..Options::default() }).await?;
    file.hold()?.write(&Lease { programmed: false, ..lease })?;
    if let Err(error) = store::forget_sessions(lock) {
        tracing::warn!("the kernel is clean, but the stored sessions could not be dropped: {error:#}");
    }
    Ok(())
}
