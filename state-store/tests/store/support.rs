//! What the tests share: child processes, and access to a store's files.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ldp_state::{Commit, Record};
use state_store::Store;

use crate::workload::{churn, log};

const CHILD_DIR: &str = "STORE_TEST_DIR";

pub fn put(records: impl IntoIterator<Item = Record>) -> Commit {
    Commit { delete: Vec::new(), put: records.into_iter().collect() }
}

/// Opens a store that must not be damaged.
#[track_caller]
pub fn open(dir: &Path) -> (Store, Vec<Record>) {
    let opened = Store::open(dir).unwrap();
    assert_eq!(opened.set_aside, None);
    (opened.store, opened.records)
}

pub fn run_churn(dir: &Path, table: u32, steps: std::ops::RangeInclusive<u64>) {
    let (mut store, _) = open(dir);
    steps.for_each(|step| store.commit(&churn(table, step)).unwrap());
}

/// Writes 3 MiB of log and deletes it, which calls for a compaction.
pub fn bloat(store: &mut Store) {
    let pages = put((1000..1096).map(|page| log(page, 32 << 10)));
    store.commit(&pages).unwrap();
    store.commit(&Commit { delete: pages.put.iter().map(Record::key).collect(), put: Vec::new() }).unwrap();
}

/// A command that runs the test `name` alone, in a process where [`child_dir`] gives `dir`.
pub fn child(launcher: &[&str], name: &str, dir: &Path) -> Command {
    let mut command = Command::new("env");
    command.args(launcher).arg(std::env::current_exe().unwrap());
    command.args(["--exact", name, "--nocapture", "--quiet"]).env(CHILD_DIR, dir);
    command
}

pub fn child_dir() -> Option<PathBuf> {
    std::env::var_os(CHILD_DIR).map(PathBuf::from)
}

/// Says why a test cannot run, which in CI is a failure.
pub fn skip(why: &str) {
    assert!(std::env::var_os("CI").is_none(), "{why}");
    // Straight to the stream, as the harness hides what `eprintln!` writes.
    std::io::Write::write_all(&mut std::io::stderr(), format!("NOT RUN: {why}\n").as_bytes()).unwrap();
}

pub type Files = BTreeMap<PathBuf, Vec<u8>>;

/// Every file under `dir`, by relative path.
pub fn read_files(dir: &Path) -> Files {
    let mut files = Files::new();
    for entry in fs::read_dir(dir).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(read_files(&entry.path()).into_iter().map(|(path, bytes)| (name.join(path), bytes)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

pub fn write_files(dir: &Path, files: &Files) {
    for (path, bytes) in files {
        fs::create_dir_all(dir.join(path).parent().unwrap()).unwrap();
        fs::write(dir.join(path), bytes).unwrap();
    }
}

pub fn generations(dir: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(dir.join("store")).into_iter().flatten().flatten();
    entries
        .filter(|it| it.file_name().to_string_lossy().starts_with("generation-"))
        .map(|it| it.path())
        .collect()
}

/// Hands `edit` the sled tree of a closed store.
pub fn with_tree<T>(dir: &Path, edit: impl FnOnce(&sled::Tree) -> T) -> T {
    let [generation] = &generations(dir)[..] else { panic!("not one generation") };
    // sled's threads can hold its lock for a moment after the store is closed.
    let log = fs::File::open(generation.join("db")).unwrap();
    drop(nix::fcntl::Flock::lock(log, nix::fcntl::FlockArg::LockExclusive).unwrap());
    let db = sled::Config::new().path(generation).flush_every_ms(None).open().unwrap();
    let result = edit(&db.open_tree("records").unwrap());
    db.flush().unwrap();
    result
}

/// Writes the seal that `docs/store-format.md` prescribes for what `tree` holds.
pub fn reseal(tree: &sled::Tree, format: u8) {
    let mut records = BTreeMap::<Vec<u8>, Vec<u8>>::new();
    for (key, chunk) in tree.iter().skip(1).map(Result::unwrap) {
        records.entry(key[..key.len() - 4].to_vec()).or_default().extend_from_slice(&chunk);
    }
    let checksum = records.iter().fold(0u64, |sum, (key, value)| {
        let crc = u64::from(crc32fast::hash(&[&key[..], value].concat())) + 1;
        sum.wrapping_add(crc.wrapping_mul(crc)).wrapping_add(value.len() as u64)
    });
    tree.insert([0], [&[0x08, format, 0x10, 127, 0x19][..], &checksum.to_le_bytes()].concat()).unwrap();
}

/// `STORE_TEST_SCALE` multiplies the rounds, for a long run.
pub fn rounds(usual: usize) -> usize {
    usual * std::env::var("STORE_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}
