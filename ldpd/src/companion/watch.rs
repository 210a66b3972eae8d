//! Waiting for the daemon to die, and cleaning the kernel when its peers are about to give it up.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use ldp_engine::Time;
use state_store::Lock;

use crate::config;
use crate::io::run_file::{RunFile, RunRecord};
use crate::io::{clock, kernel, store};

/// How often to look while the daemon is down. While it runs, the companion sleeps on its lock.
const POLL: Duration = Duration::from_millis(100);
const IDLE_POLL: Duration = Duration::from_secs(1);
/// The most by which the flush comes before the peers' timeout.
const MARGIN: Duration = Duration::from_secs(2);

/// Runs for ever. It is alone in its process, so it may block.
pub async fn run(mut state_dir: PathBuf, config: &Path) -> Result<()> {
    let mut known: Option<RunRecord> = None;
    loop {
        let file = RunFile::new(&state_dir);
        let earlier = known;
        known = wait_for_daemon_exit(&file, known)
            .with_context(|| format!("cannot watch {}", state_dir.display()))?;
        let record = known.filter(|record| record.programmed);
        let left = record.map_or(Duration::ZERO, |record| deadline(&record) - clock::now());
        if record.is_some() && known != earlier {
            tracing::info!("the daemon is down; unless it returns, its kernel entries go in {left:?}");
        }
        if let Some(moved) = successor(config, &state_dir) {
            tracing::info!("the daemon now runs on {}", moved.display());
            state_dir = moved;
            known = None;
        } else if !left.is_zero() {
            std::thread::sleep(left.min(POLL));
        } else if let Some(record) = record {
            let programmed = !flush(&state_dir, &file, record).await?;
            known = Some(RunRecord { programmed, ..record });
            std::thread::sleep(POLL);
        } else {
            std::thread::sleep(IDLE_POLL);
        }
    }
}

/// The state directory of a daemon that was restarted with another one.
fn successor(config: &Path, state_dir: &Path) -> Option<PathBuf> {
    config::salvage_state_dir(config).filter(|new| new != state_dir && RunFile::new(new).is_held())
}

/// The moment is noted in the file, so that a companion that is itself restarted keeps the deadline. What is
/// `known` of the same run counts for more, as the disk may have refused that.
fn wait_for_daemon_exit(file: &RunFile, known: Option<RunRecord>) -> std::io::Result<Option<RunRecord>> {
    let _held = match file.hold() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        held => held?,
    };
    let Some(mut record) = file.read() else { return Ok(None) };
    let now = clock::now().0;
    if let Some(known) = known.filter(|known| known.run == record.run) {
        return Ok(Some(RunRecord { programmed: known.programmed && record.programmed, ..known }));
    }
    // A later time is from before a reboot.
    if record.down_since.is_none_or(|since| since > now) {
        record.down_since = Some(now);
        file.write(&record);
    }
    Ok(Some(record))
}

fn deadline(record: &RunRecord) -> Time {
    let allowance = Duration::from_millis(record.allowance_ms);
    Time(record.down_since.unwrap_or(0)) + (allowance - MARGIN.min(allowance / 10))
}

/// Returns whether it was done. Holding the state directory keeps a daemon from starting halfway through.
async fn flush(state_dir: &Path, file: &RunFile, record: RunRecord) -> Result<bool> {
    let lock = match Lock::acquire(state_dir) {
        // A daemon is starting. If it gets no further, the deadline stands.
        Err(state_store::Error::InUse { .. }) => return Ok(false),
        // No daemon can start on a directory that cannot be locked.
        lock => lock,
    };
    if file.read().is_some_and(|now| now.run != record.run) {
        return Ok(false);
    }
    tracing::warn!("the daemon has stayed down, and its peers are about to drop its labels");
    kernel::flush(&record.options()).await?;
    file.note_flush();
    if let Err(error) = lock.map_err(Into::into).and_then(store::forget_sessions) {
        tracing::warn!("the kernel is clean, but the stored sessions could not be dropped: {error:#}");
    }
    Ok(true)
}
