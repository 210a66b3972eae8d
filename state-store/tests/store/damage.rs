//! A damaged store opens to its last commit or is set aside.

use std::fs;
use std::path::{Path, PathBuf};

use ldp_state::Commit;
use state_store::{SetAside, Store};
use tempfile::{TempDir, tempdir};

use crate::support::*;
use crate::workload::{Model, Random, churn, head, log, step_of};

const TABLE: u32 = 60;
const HEAD_KEY: [u8; 5] = [0x10, 0, 0, 0, 0];
const FIRST_FEC_KEY: [u8; 1] = [0x40];

fn small_store() -> TempDir {
    let dir = tempdir().unwrap();
    run_churn(dir.path(), TABLE, 1..=5);
    dir
}

/// Checks that the store is set aside, and that the one in its place is empty and works.
#[track_caller]
fn expect_set_aside(dir: &Path) -> SetAside {
    let mut opened = Store::open(dir).unwrap();
    let aside = opened.set_aside.expect("the damage went unseen");
    assert!(opened.records.is_empty() && aside.path.exists());
    opened.store.commit(&put([head(9)])).unwrap();
    drop(opened.store);
    assert_eq!(open(dir).1, [head(9)]);
    aside
}

fn corrupt(files: &mut Files, random: &mut Random) {
    let pick_log = random.below(4) != 0;
    let paths: Vec<&PathBuf> = files.keys().filter(|path| path.ends_with("db") == pick_log).collect();
    let path = paths[random.below(paths.len())].clone();
    let bytes = files.get_mut(&path).unwrap();
    let (at, span) = (random.below(bytes.len().max(1)), 1 << random.below(19));
    let range = at..bytes.len().min(at + span);
    match random.below(12) {
        0 => drop(files.remove(&path)),
        1 => bytes.truncate(at),
        2 => bytes.extend((0..span).map(|_| random.below(256) as u8)),
        3 | 4 => bytes[range].fill(0),
        5 | 6 => bytes[range].fill_with(|| random.below(256) as u8),
        7 => {
            let to = random.below(bytes.len() - range.len() + 1);
            bytes.copy_within(range, to);
        }
        _ => bytes[range].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.below(8)),
    }
}

/// Churn, with enough lasting log to spread over several of sled's segments.
fn history() -> Vec<Commit> {
    let mut commits: Vec<_> = (1..=100).map(|step| churn(TABLE, step)).collect();
    (1000..).zip(&mut commits).for_each(|(page, commit)| commit.put.push(log(page, 8000)));
    commits
}

/// The files after `commits`. sled reads the first through a snapshot, and replays the last from its log.
fn files_after(commits: &[Commit]) -> Files {
    let dir = tempdir().unwrap();
    for part in commits.chunks(commits.len() * 2 / 3) {
        let (mut store, _) = open(dir.path());
        part.iter().for_each(|commit| store.commit(commit).unwrap());
    }
    read_files(dir.path())
}

/// Returns whether the store was set aside.
fn open_corrupted(mut files: Files, history: &[Commit], seed: usize) -> bool {
    let dir = tempdir().unwrap();
    corrupt(&mut files, &mut Random((seed as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    write_files(dir.path(), &files);
    let mut opened = Store::open(dir.path()).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    let (step, mut model) = (step_of(&opened.records), Model::default());
    assert!(opened.set_aside.is_some() || step == history.len() as u64, "seed {seed}: commits were lost");
    history[..step as usize].iter().for_each(|commit| model.apply(commit));
    assert!(model.matches(&opened.records), "seed {seed}: a mix");
    assert!(opened.set_aside.as_ref().is_none_or(|aside| step == 0 && aside.path.is_dir()), "seed {seed}");
    opened.store.commit(&put([head(step)])).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    opened.set_aside.is_some()
}

#[test]
fn any_corruption_gives_the_last_commit_or_is_set_aside() {
    let (history, mut random, mut outcomes) = (history(), Random(5), Vec::new());
    for _ in 0..rounds(5) {
        let history = &history[..20 + random.below(80)];
        let intact = files_after(history);
        for _ in 0..20 {
            outcomes.push(open_corrupted(intact.clone(), history, outcomes.len()));
        }
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
fn a_missing_file_is_damage() {
    for name in ["format-1", "generation-1/complete", "generation-1/db"] {
        let dir = small_store();
        fs::remove_file(dir.path().join("store").join(name)).unwrap();
        expect_set_aside(dir.path());
    }
}

#[test]
fn a_missing_record_is_damage() {
    let dir = small_store();
    with_tree(dir.path(), |tree| tree.remove(tree.get_gt(FIRST_FEC_KEY).unwrap().unwrap().0).unwrap());
    assert!(expect_set_aside(dir.path()).reason.contains("checksum"));
}

#[test]
fn a_stale_record_is_damage() {
    let dir = small_store();
    let stale = with_tree(dir.path(), |tree| tree.get(HEAD_KEY).unwrap().unwrap());
    run_churn(dir.path(), TABLE, 6..=6);
    with_tree(dir.path(), |tree| tree.insert(HEAD_KEY, stale).unwrap());
    assert!(expect_set_aside(dir.path()).reason.contains("checksum"));
}

#[test]
fn a_log_that_went_back_to_an_earlier_commit_is_damage() {
    let dir = small_store();
    let generation = dir.path().join("store/generation-1");
    let earlier = read_files(&generation);
    run_churn(dir.path(), TABLE, 6..=6);
    fs::remove_dir_all(&generation).unwrap();
    write_files(&generation, &earlier);
    assert!(expect_set_aside(dir.path()).reason.contains("lost commits"));
}

#[test]
fn an_undecodable_record_is_damage() {
    let dir = small_store();
    with_tree(dir.path(), |tree| {
        tree.insert(HEAD_KEY, &[0xff; 3]).unwrap();
        reseal(tree, 1);
    });
    assert!(expect_set_aside(dir.path()).reason.contains("decoded"));
}

#[test]
fn a_panic_in_sled_is_damage() {
    let dir = small_store();
    // Two segments with one sequence number trip an assertion, if no snapshot covers them.
    let mut files = read_files(&dir.path().join("store"));
    files.retain(|path, _| !path.to_string_lossy().contains("snap."));
    let log = files.get_mut(Path::new("generation-1/db")).unwrap();
    log.resize(512 << 10, 0);
    log.extend_from_within(..);
    fs::remove_dir_all(dir.path().join("store")).unwrap();
    write_files(&dir.path().join("store"), &files);
    assert!(expect_set_aside(dir.path()).reason.contains("panicked"));
}

#[test]
fn each_damaged_store_is_kept() {
    let dir = tempdir().unwrap();
    for text in ["first", "second"] {
        let _ = fs::remove_dir_all(dir.path().join("store"));
        fs::write(dir.path().join("store"), text).unwrap();
        expect_set_aside(dir.path());
    }
    let kept = ["damaged-1", "damaged-2"].map(|name| fs::read_to_string(dir.path().join(name)).unwrap());
    assert_eq!(kept, ["first", "second"]);
}
