//! A full disk and other refusals of the machine cost nothing that was stored.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use nix::mount::{MsFlags, mount};
use nix::sys::resource::{Resource, setrlimit};
use nix::unistd::{Uid, setuid};
use state_store::{Error, Store};

use crate::support::*;
use crate::workload::{Model, Random, churn, head};

const TABLE: u32 = 100;
const PAGE: u64 = 4096;
const NOBODY: u32 = 65534;

/// Runs the test `name` again in a process of its own, and gives that process a directory.
fn in_child(launcher: &[&str], name: &str) -> Option<PathBuf> {
    child_dir().or_else(|| {
        let dir = tempfile::tempdir().unwrap();
        let output = child(launcher, &format!("environment::{name}"), dir.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"));
        None
    })
}

/// The same, with a small file system on the directory that only the child sees.
fn on_tmpfs(name: &str) -> Option<PathBuf> {
    if !Command::new("unshare").args(["--mount", "true"]).output().is_ok_and(|it| it.status.success()) {
        skip(&format!("{name} needs root, for a mount namespace"));
        return None;
    }
    let dir = in_child(&["unshare", "--mount"], name)?;
    mount(Some("tmpfs"), &dir, Some("tmpfs"), MsFlags::empty(), Some("size=12m")).unwrap();
    Some(dir)
}

/// Takes all space but `spare` bytes, until it is dropped.
fn fill(dir: &Path, spare: u64) -> File {
    let mut filler = tempfile::tempfile_in(dir).unwrap();
    while filler.write_all(&[1; 1 << 16]).is_ok() {}
    filler.set_len(filler.metadata().unwrap().len().saturating_sub(spare)).unwrap();
    filler
}

#[track_caller]
fn expect_refusal(error: &Error, dir: &Path, cause: &str) {
    let message = error.to_string();
    assert!(matches!(error, Error::Io { .. }) && error.is_transient(), "{message}");
    assert!(message.contains(cause) && message.contains(dir.to_str().unwrap()), "{message}");
    assert!(!message.contains("Os {") && !dir.join("damaged-1").exists(), "{message}");
}

#[test]
fn commits_fail_on_a_full_disk_and_succeed_when_space_returns() {
    let Some(dir) = on_tmpfs("commits_fail_on_a_full_disk_and_succeed_when_space_returns") else { return };
    let (mut store, mut random, mut step) = (open(&dir).0, Random(4), 1);
    for _ in 0..rounds(15) {
        let filler = fill(&dir, random.below(40) as u64 * PAGE);
        let start = step;
        // sled may find room in its own file for a while.
        while step < start + 300 && store.commit(&churn(TABLE, step)).is_ok() {
            step += 1;
        }
        for _ in 0..2 {
            if let Err(error) = store.commit(&churn(TABLE, step)) {
                expect_refusal(&error, &dir, "No space left on device");
            }
        }
        drop(filler);
        store.commit(&churn(TABLE, step)).unwrap();
        step += 1;
    }
    assert!(store.stats().failed_commits > 0);
    drop(store);
    assert!(Model::after_churn(TABLE, step - 1).matches(&open(&dir).1));
}

#[test]
fn a_compaction_that_fails_is_put_off() {
    let dir = tempfile::tempdir().unwrap();
    let (mut store, _) = open(dir.path());
    // A new generation cannot be made while the store goes by another name.
    let (store_dir, moved) = (dir.path().join("store"), dir.path().join("moved"));
    fs::rename(&store_dir, &moved).unwrap();
    fs::write(&store_dir, "").unwrap();
    store.commit(&put([head(1)])).unwrap();
    bloat(&mut store);
    assert_eq!(store.stats().compactions, 0);
    fs::remove_file(&store_dir).and_then(|()| fs::rename(&moved, &store_dir)).unwrap();
    assert!((0..5).any(|_| {
        bloat(&mut store);
        store.stats().compactions > 0
    }));
    drop(store);
    assert_eq!(open(dir.path()).1, [head(1)]);
}

#[test]
fn a_start_on_a_full_disk_keeps_the_store() {
    let Some(dir) = on_tmpfs("a_start_on_a_full_disk_keeps_the_store") else { return };
    let (mut step, mut refusals) = (0, 0);
    for spare in [0, 1, 2, 3, 4, 6, 8, 0, 16, 0, 64, 1, 128, 0, 256] {
        let filler = fill(&dir, spare * PAGE);
        match Store::open(&dir) {
            Ok(opened) => assert!(Model::after_churn(TABLE, step).matches(&opened.records)),
            Err(error) => {
                expect_refusal(&error, &dir, "No space left on device");
                refusals += 1;
            }
        }
        drop(filler);
        run_churn(&dir, TABLE, step + 1..=step + 10);
        step += 10;
    }
    assert!(refusals > 1 && Model::after_churn(TABLE, step).matches(&open(&dir).1));
}

#[test]
fn secured_commits_that_vanish_under_a_running_store_are_reported() {
    let Some(dir) = on_tmpfs("secured_commits_that_vanish_under_a_running_store_are_reported") else {
        return;
    };
    let (mut store, _) = open(&dir);
    store.commit(&put([head(1)])).unwrap();
    let earlier = read_files(&dir.join("store"));
    store.commit(&put([head(2)])).unwrap();
    let filler = fill(&dir, 0);
    assert!((3..500).any(|step| store.commit(&churn(TABLE, step)).is_err()));
    drop(filler);
    fs::remove_dir_all(dir.join("store")).unwrap();
    write_files(&dir.join("store"), &earlier);
    let error = store.commit(&put([head(3)])).unwrap_err();
    assert!(matches!(error, Error::Damaged { .. }) && !error.is_transient(), "{error}");
    drop(store);
    assert!(Store::open(&dir).unwrap().set_aside.is_some());
}

#[test]
fn a_lack_of_file_descriptors_keeps_the_store() {
    let Some(dir) = in_child(&[], "a_lack_of_file_descriptors_keeps_the_store") else { return };
    run_churn(&dir, TABLE, 1..=10);
    setrlimit(Resource::RLIMIT_NOFILE, 64, 64).unwrap();
    let mut taken: Vec<File> = std::iter::from_fn(|| File::open("/dev/null").ok()).collect();
    let opened = loop {
        match Store::open(&dir) {
            Ok(opened) => break opened,
            Err(error) => expect_refusal(&error, &dir, "Too many open files"),
        }
        taken.pop().unwrap();
    };
    assert!(Model::after_churn(TABLE, 10).matches(&opened.records));
}

#[test]
fn a_lack_of_permission_keeps_the_store() {
    let Some(dir) = in_child(&[], "a_lack_of_permission_keeps_the_store") else { return };
    if Uid::effective().is_root() {
        std::os::unix::fs::chown(&dir, Some(NOBODY), None).unwrap();
        setuid(Uid::from_raw(NOBODY)).unwrap();
    }
    run_churn(&dir, TABLE, 1..=10);
    for name in ["lock", "store", "store/generation-1", "store/generation-1/db", "store/generation-1/conf"] {
        let (path, usual) = (dir.join(name), fs::metadata(dir.join(name)).unwrap().permissions());
        fs::set_permissions(&path, Permissions::from_mode(0o0)).unwrap();
        expect_refusal(&Store::open(&dir).unwrap_err(), &dir, "Permission denied");
        fs::set_permissions(&path, usual).unwrap();
    }
    assert!(Model::after_churn(TABLE, 10).matches(&open(&dir).1));
}
