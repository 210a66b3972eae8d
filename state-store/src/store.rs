//! The life of a store: opening, commits, recovery from a failed write, and compaction.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use ldp_state::{Commit, Record};
use prost::Message;
use sled::Batch;

use crate::database::{Database, catching};
use crate::error::{At, Error, Result};
use crate::ledger::{Ledger, SEAL_KEY};
use crate::load::{Loaded, load};
use crate::{Lock, codec, layout};

/// The log may grow to this many times the live bytes, plus [`SLACK`]. A fresh one takes 3 to 4 times.
const GROWTH: u64 = 5;
const SLACK: u64 = 2 << 20;

/// The state that survives a restart.
pub struct Store {
    path: PathBuf,
    generation: u32,
    /// `None` after a failed write, which poisons sled until it is opened again.
    database: Option<Database>,
    ledger: Ledger,
    /// The ledger's count of commits when one last succeeded.
    secured: u64,
    /// Keeps a compaction that failed, or gained little, from being repeated at every commit.
    compact_above: u64,
    stats: Stats,
    /// Last, so that it is released after the database is closed.
    _lock: Lock,
}

/// A store and what it held.
#[derive(Debug)]
pub struct Opened {
    pub store: Store,
    /// In the order of their [`ldp_state::Key`]s.
    pub records: Vec<Record>,
    /// Set if the store was damaged, and is now a new and empty one.
    pub set_aside: Option<SetAside>,
}

/// Where a damaged store went, and what was wrong with it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetAside {
    pub path: PathBuf,
    pub reason: String,
}

/// Counts since the store was opened, and its present size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    pub commits: u64,
    pub failed_commits: u64,
    pub compactions: u64,
    /// The encoded records of all commits, before sled's overhead.
    pub bytes_written: u64,
    /// The encoded records that the store holds.
    pub live_bytes: u64,
    pub disk_bytes: u64,
}

impl Store {
    /// Locks the state directory `dir`, which is created if it is missing, and reads the store in it.
    pub fn open(dir: &Path) -> Result<Opened> {
        Store::open_locked(Lock::acquire(dir)?)
    }

    /// Reads the store in a directory that is locked already.
    pub fn open_locked(lock: Lock) -> Result<Opened> {
        let path = lock.dir().join(layout::STORE);
        if !layout::exists(&path)? {
            install(&build_empty(lock.dir())?, &path)?;
        }
        let (found, set_aside) = match read_current(&path) {
            Err(Error::Damaged { reason, .. }) => {
                // Building first shows that the machine works, and so that the fault is in the files.
                let empty = build_empty(lock.dir())?;
                let aside = SetAside { path: layout::set_aside(lock.dir())?, reason };
                install(&empty, &path)?;
                (read_current(&path)?, Some(aside))
            }
            other => (other?, None),
        };
        let (generation, Loaded { database, ledger, records }) = found;
        let mut store = Store {
            path,
            generation,
            database: Some(database),
            secured: ledger.commits,
            ledger,
            compact_above: 0,
            stats: Stats::default(),
            _lock: lock,
        };
        store.remove_other_generations();
        store.measure();
        Ok(Opened { store, records, set_aside })
    }

    /// Applies all of `commit` or none of it. On success it survives the death of the process.
    ///
    /// After an error it is not known which of the two happened, so repeat the same commit for as long
    /// as [`Error::is_transient`] holds.
    pub fn commit(&mut self, commit: &Commit) -> Result<()> {
        self.write(commit).inspect_err(|_| self.stats.failed_commits += 1)?;
        self.stats.commits += 1;
        self.measure();
        if self.stats.disk_bytes > self.compact_above.max(GROWTH * self.stats.live_bytes + SLACK) {
            self.compact_or_postpone();
        }
        Ok(())
    }

    pub fn stats(&self) -> Stats {
        self.stats
    }

    fn write(&mut self, commit: &Commit) -> Result<()> {
        let database = match self.database.take() {
            Some(database) => database,
            None => self.reopen()?,
        };
        let path = database.path().to_owned();
        // On any error the database is dropped, and the ledger is read again with it.
        let written = catching(&path, || {
            let (batch, bytes) = self.batch(commit)?;
            database.apply(batch)?;
            self.database = Some(database);
            Ok(bytes)
        });
        self.stats.bytes_written += written.map_err(|error| match error {
            // Only reading the files again can tell whether they are damaged.
            Error::Damaged { path, reason } => Error::Io { path, cause: std::io::Error::other(reason) },
            other => other,
        })?;
        self.secured = self.ledger.commits;
        Ok(())
    }

    /// The batch for `commit`, and the length of its records.
    fn batch(&mut self, commit: &Commit) -> Result<(Batch, u64)> {
        let (mut batch, mut bytes) = (Batch::default(), 0);
        for key in &commit.delete {
            self.ledger.delete(&codec::encode_key(*key)?, &mut batch);
        }
        for record in &commit.put {
            let (key, value) = (codec::encode_key(record.key())?, codec::encode(record)?);
            self.ledger.put(&key, &value, &mut batch);
            bytes += (key.len() + value.len()) as u64;
        }
        self.ledger.close(&mut batch);
        Ok((batch, bytes))
    }

    fn reopen(&mut self) -> Result<Database> {
        let path = layout::generation(&self.path, self.generation);
        let Loaded { database, ledger, .. } = load(&path)?;
        if ledger.commits < self.secured {
            // It is whole in itself, so the next start would take it for good.
            layout::condemn(&path)?;
            return Err(Error::damaged(&path, "it has lost commits that were secured"));
        }
        self.ledger = ledger;
        Ok(database)
    }

    fn compact_or_postpone(&mut self) {
        let next = layout::generation(&self.path, self.generation + 1);
        let compacted = catching(&next, || self.compact(&next));
        self.remove_other_generations();
        self.measure();
        let limit = GROWTH * self.stats.live_bytes + SLACK;
        let disk = self.stats.disk_bytes;
        self.compact_above = if disk > limit - limit / 8 { disk + disk / 4 } else { 0 };
        if let Err(error) = compacted {
            tracing::warn!(%error, "cannot compact the store; will try again when it has grown");
        }
    }

    /// sled never shrinks its log for long, so the records are copied to a new database.
    fn compact(&mut self, next: &Path) -> Result<()> {
        let Some(old) = &self.database else { return Ok(()) };
        layout::remove(next)?;
        let new = Database::open(next)?;
        new.fill(old.scan())?;
        layout::mark_complete(next)?;
        self.generation += 1;
        self.stats.compactions += 1;
        let _old = self.database.replace(new);
        Ok(())
    }

    fn remove_other_generations(&self) {
        if let Err(error) = layout::remove_other_generations(&self.path, self.generation) {
            tracing::warn!(%error, "cannot remove an unused generation of the store");
        }
    }

    fn measure(&mut self) {
        self.stats.live_bytes = self.ledger.live_bytes;
        self.stats.disk_bytes = self.database.as_ref().map_or(0, Database::disk_bytes);
    }
}

impl Drop for Store {
    /// sled panics if its last `fsync` fails.
    fn drop(&mut self) {
        let database = self.database.take();
        let _ = catching(&self.path, || {
            drop(database);
            Ok(())
        });
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").field("path", &self.path).field("stats", &self.stats).finish_non_exhaustive()
    }
}

fn read_current(store: &Path) -> Result<(u32, Loaded)> {
    layout::check_format(store)?;
    let generation = layout::current_generation(store)?;
    Ok((generation, load(&layout::generation(store, generation))?))
}

/// Builds an empty store in `dir` under a name that no reader looks at, and returns its path.
fn build_empty(dir: &Path) -> Result<PathBuf> {
    let store = dir.join(layout::UNFINISHED_STORE);
    let first = layout::generation(&store, 1);
    let seal = (SEAL_KEY.into(), Ledger::default().seal().encode_to_vec().into());
    layout::begin_store(&store)?;
    catching(&first, || Database::open(&first)?.fill([Ok(seal)].into_iter()))?;
    layout::mark_complete(&first)?;
    Ok(store)
}

fn install(built: &Path, store: &Path) -> Result<()> {
    fs::rename(built, store).at(store)
}
