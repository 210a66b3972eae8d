//! Size under churn, and records too large for one value.

use std::net::Ipv6Addr;

use ldp_state::{AddressesRecord, Quarantine, Record, Time};
use ldp_wire::Label;
use tempfile::tempdir;

use crate::support::*;
use crate::workload::{Model, PEER, churn, head, log, pages};

fn bytes_on_disk(dir: &std::path::Path) -> usize {
    read_files(dir).values().map(Vec::len).sum()
}

#[test]
fn churn_leaves_the_store_within_twice_a_fresh_one() {
    const TABLE: u32 = 782;
    let (dir, mut model) = (tempdir().unwrap(), Model::default());
    let (mut store, _) = open(dir.path());
    let table = put((0..TABLE).flat_map(|page| pages(page, 0)));
    store.commit(&table).unwrap();
    model.apply(&table);
    let fresh = bytes_on_disk(dir.path());
    for step in 1..=600 {
        let commit = churn(TABLE, step);
        store.commit(&commit).unwrap();
        model.apply(&commit);
        if step % 50 == 0 {
            let size = bytes_on_disk(dir.path());
            assert!(size <= 2 * fresh, "{size} bytes at step {step}, from {fresh}");
        }
    }
    assert!((1..100).contains(&store.stats().compactions), "{:?}", store.stats());
    drop(store);
    assert!(model.matches(&open(dir.path()).1));
}

#[test]
fn heartbeats_bypass_the_database_and_are_still_read_back() {
    let dir = tempdir().unwrap();
    let (mut store, _) = open(dir.path());
    (0..100).for_each(|step| store.commit(&put([head(step)])).unwrap());
    assert_eq!(store.stats().commits, 1);
    drop(store);
    let (mut store, records) = open(dir.path());
    assert_eq!(records, [head(99)]);
    // The note says nothing about a later commit.
    store.commit(&tiny(5)).unwrap();
    drop(store);
    assert_eq!(open(dir.path()).1[0], head(5));
}

fn tiny(step: u64) -> ldp_state::Commit {
    put([head(step), log(0, 8)])
}

#[test]
fn tiny_commits_do_not_pile_up_for_the_next_start() {
    let dir = tempdir().unwrap();
    let (mut store, _) = open(dir.path());
    (0..1100).for_each(|step| store.commit(&tiny(step)).unwrap());
    assert_eq!(store.stats().compactions, 1);
}

#[test]
fn a_deferred_compaction_waits_for_a_pause_but_not_for_ever() {
    let dir = tempdir().unwrap();
    let (mut store, _) = open(dir.path());
    store.defer_compaction();
    (0..1100).for_each(|step| store.commit(&tiny(step)).unwrap());
    assert_eq!(store.stats().compactions, 0);
    store.tidy();
    assert_eq!(store.stats().compactions, 1);
    (0..5200).for_each(|step| store.commit(&tiny(step)).unwrap());
    assert_eq!(store.stats().compactions, 2);
}

#[test]
fn the_store_shrinks_when_its_records_go() {
    let dir = tempdir().unwrap();
    let (mut store, _) = open(dir.path());
    bloat(&mut store);
    assert!(bytes_on_disk(dir.path()) < 1 << 20);
}

#[test]
fn large_records_stay_out_of_blob_files() {
    let addresses: Vec<_> = (0..16_384).map(|number| Ipv6Addr::from_bits(number).into()).collect();
    let labels = (16..=Label::MAX.value()).map(Label::from_low_bits).collect();
    let mut records = vec![
        Record::Quarantine(Quarantine { labels, until: Time(1) }),
        Record::Addresses(AddressesRecord { peer: PEER, received: addresses.clone(), sent: addresses }),
    ];
    records.extend((0..40).map(|page| log(page, 32 << 10)));
    let dir = tempdir().unwrap();
    let (mut store, _) = open(dir.path());
    store.commit(&put(records.clone())).unwrap();
    assert!(read_files(dir.path()).keys().all(|path| !path.to_string_lossy().contains("blobs")));
    drop(store);
    assert!(open(dir.path()).1 == records);
}
