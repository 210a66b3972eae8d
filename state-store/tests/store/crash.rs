//! `kill -9` of a real process, at any moment.

use std::io::{BufRead, BufReader, Lines};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};
use std::time::{Duration, Instant};

use tempfile::tempdir;

use crate::support::*;
use crate::workload::{Model, Random, churn, step_of};

const TABLE: u32 = 200;

/// The process that the other tests kill. It goes on from what it finds, and prints each secured step.
#[test]
fn writer() {
    let Some(dir) = child_dir() else { return };
    println!("step 0");
    let (mut store, records) = open(&dir);
    for step in step_of(&records) + 1.. {
        store.commit(&churn(TABLE, step)).unwrap();
        println!("step {step}");
    }
}

struct Writer {
    process: Child,
    lines: Lines<BufReader<ChildStdout>>,
    secured: u64,
}

impl Writer {
    /// Returns when the process is about to open the store.
    fn start(dir: &Path) -> Writer {
        let mut process = child(&[], "crash::writer", dir).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let mut writer = Writer { process, lines, secured: 0 };
        writer.next_step().unwrap();
        writer
    }

    fn next_step(&mut self) -> Option<u64> {
        let step = self.lines.find_map(|line| line.unwrap().strip_prefix("step ")?.parse().ok())?;
        self.secured = step;
        Some(step)
    }

    fn wait_until(&mut self, condition: impl Fn() -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !condition() {
            assert!(self.process.try_wait().unwrap().is_none() && Instant::now() < deadline);
            std::thread::sleep(Duration::from_micros(200));
        }
    }

    /// Returns the last step that the process reported, or 0.
    fn kill_after(mut self, micros: usize) -> u64 {
        std::thread::sleep(Duration::from_micros(micros as u64));
        assert!(self.process.try_wait().unwrap().is_none(), "the writer failed");
        self.process.kill().unwrap();
        while self.next_step().is_some() {}
        self.secured
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Follows one store through its crashes.
#[derive(Default)]
struct Checker {
    model: Model,
    step: u64,
}

impl Checker {
    /// It reads a copy, so that the next writer meets the files as the crash left them.
    fn check(&mut self, dir: &Path, secured: u64) {
        let copy = tempdir().unwrap();
        write_files(copy.path(), &read_files(dir));
        let (_store, records) = open(copy.path());
        let (found, secured) = (step_of(&records), secured.max(self.step));
        assert!(found == secured || found == secured + 1, "step {secured} was secured, but found {found}");
        (self.step + 1..=found).for_each(|step| self.model.apply(&churn(TABLE, step)));
        self.step = found;
        assert!(self.model.matches(&records), "step {found} is not whole");
        assert_eq!(generations(copy.path()).len(), 1);
    }
}

#[test]
fn a_kill_during_commits_or_recovery_loses_nothing() {
    let (dir, mut checker, mut random) = (tempdir().unwrap(), Checker::default(), Random(1));
    for round in 0..rounds(30) {
        let mut writer = Writer::start(dir.path());
        if round % 3 != 0 {
            (0..=random.below(20)).for_each(|_| assert!(writer.next_step().is_some()));
        }
        checker.check(dir.path(), writer.kill_after(random.below(20_000)));
    }
}

#[test]
fn a_kill_during_compaction_loses_nothing() {
    let (dir, mut checker, mut random) = (tempdir().unwrap(), Checker::default(), Random(2));
    for _ in 0..rounds(10) {
        let mut writer = Writer::start(dir.path());
        writer.next_step().unwrap();
        let before = generations(dir.path());
        writer.wait_until(|| generations(dir.path()) != before);
        let bound = 100 << random.below(10);
        checker.check(dir.path(), writer.kill_after(random.below(bound)));
    }
}

#[test]
fn a_kill_during_creation_is_not_taken_for_damage() {
    let mut random = Random(3);
    for _ in 0..rounds(20) {
        let dir = tempdir().unwrap();
        let mut writer = Writer::start(dir.path());
        writer.wait_until(|| ["store.new", "store"].iter().any(|name| dir.path().join(name).exists()));
        let bound = 100 << random.below(9);
        Checker::default().check(dir.path(), writer.kill_after(random.below(bound)));
    }
}
