//! One sled database, with sled's traps fenced off.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nix::sys::prctl::set_timerslack;
use sled::{Batch, IVec};

use crate::error::{At, Error, Result};
use crate::{layout, lock};

/// sled keeps a leaf in each of its 256 cache shards whatever this says.
const CACHE_BYTES: u64 = 256 * 1024;
/// A batch goes in unordered, which splits fewer leaves than keys in their order do.
const FILL_BATCH: usize = 512;
const TREE: &str = "records";
const LOG_FILE: &str = "db";
const WAKE_AFTER: Duration = Duration::from_secs(1);

pub(crate) struct Database {
    path: PathBuf,
    log: File,
    flush_waker: FlushWaker,
    tree: sled::Tree,
}

impl Database {
    /// Opens the database in the directory `path`, or creates it.
    pub(crate) fn open(path: &Path) -> Result<Database> {
        prepare(path)?;
        let config = sled::Config::new().path(path).cache_capacity(CACHE_BYTES).flush_every_ms(None);
        let tree = with_lazy_timers(|| config.open().and_then(|db| db.open_tree(TREE))).at(path)?;
        let log = File::open(path.join(LOG_FILE)).at(path)?;
        let flush_waker = FlushWaker::start(tree.clone()).at(path)?;
        Ok(Database { path: path.into(), log, flush_waker, tree })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Every key and value, in the order of the keys.
    pub(crate) fn scan(&self) -> impl Iterator<Item = Result<(IVec, IVec)>> {
        self.tree.iter().map(|pair| pair.at(&self.path))
    }

    /// Applies `batch` atomically and flushes it. After an error the database is of no more use.
    pub(crate) fn apply(&self, batch: Batch) -> Result<()> {
        self.tree.apply_batch(batch).at(&self.path)?;
        self.flush()
    }

    /// Fills a database that nobody relies on yet, and makes it proof against a power cut.
    pub(crate) fn fill(&self, pairs: impl Iterator<Item = Result<(IVec, IVec)>>) -> Result<()> {
        let mut pairs = pairs.peekable();
        while pairs.peek().is_some() {
            let mut batch = Batch::default();
            for pair in pairs.by_ref().take(FILL_BATCH) {
                let (key, value) = pair?;
                batch.insert(key, value);
            }
            self.apply(batch)?;
        }
        self.log.sync_all().at(&self.path)
    }

    pub(crate) fn disk_bytes(&self) -> u64 {
        self.log.metadata().map_or(0, |metadata| metadata.len())
    }

    fn flush(&self) -> Result<()> {
        self.flush_waker.watch(|| self.tree.flush()).map(drop).at(&self.path)
    }
}

/// sled starts seven threads when it first opens a database, and each then wakes every second for
/// nothing. Threads inherit their timer slack, and with this much the kernel lets them sleep on.
/// Work still wakes them at once.
fn with_lazy_timers<T>(open: impl FnOnce() -> T) -> T {
    const SLACK: Duration = Duration::from_secs(60);
    const DEFAULT: u32 = 0;
    let _ = set_timerslack(SLACK.as_nanos().try_into().unwrap_or(u32::MAX.into()));
    let opened = open();
    let _ = set_timerslack(DEFAULT.into());
    opened
}

/// Waits out the last user of the database, and clears what it left half done.
fn prepare(path: &Path) -> Result<()> {
    let log = path.join(LOG_FILE);
    if !layout::exists(&log)? {
        return Ok(());
    }
    // sled's threads hold the lock until their last write is over, also after the handle is dropped.
    if File::open(&log).and_then(lock::wait_for).at(&log)?.is_none() {
        return Err(Error::InUse { path: path.into() });
    }
    // sled takes a snapshot that it did not finish for its newest, and calls the database corrupt.
    for name in layout::names(path)?.into_iter().filter(|name| name.ends_with(".generating")) {
        layout::remove(&path.join(name))?;
    }
    Ok(())
}

/// Runs `work`, and reports a panic inside sled as damage at `path`.
pub(crate) fn catching<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::damaged(path, format!("sled panicked: {}", text.lines().next().unwrap_or(text))))
    })
}

/// If only the write of a batch's header fails, sled forgets to wake the flush that waits for it.
/// A second flush sees the error and wakes the first, so this thread starts one when a flush is slow.
struct FlushWaker {
    flushing: Option<Sender<bool>>,
    thread: Option<JoinHandle<()>>,
}

impl FlushWaker {
    fn start(tree: sled::Tree) -> std::io::Result<FlushWaker> {
        let (sender, changes) = mpsc::channel();
        let thread = thread::Builder::new().name("store-waker".into()).spawn(move || {
            let mut flushing = false;
            loop {
                match changes.recv_timeout(if flushing { WAKE_AFTER } else { Duration::MAX }) {
                    Ok(now) => flushing = now,
                    Err(RecvTimeoutError::Timeout) => drop(tree.flush()),
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        })?;
        Ok(FlushWaker { flushing: Some(sender), thread: Some(thread) })
    }

    fn watch<T>(&self, flush: impl FnOnce() -> T) -> T {
        let tell = |flushing| {
            if let Some(sender) = &self.flushing {
                let _ = sender.send(flushing);
            }
        };
        tell(true);
        let result = flush();
        tell(false);
        result
    }
}

impl Drop for FlushWaker {
    /// The thread's handle on sled must be gone before the database can be opened again.
    fn drop(&mut self) {
        self.flushing = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
