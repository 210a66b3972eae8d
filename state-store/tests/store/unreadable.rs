//! A record that is sealed, but holds what format 1 does not allow, is never taken for less than it says.

use state_store::Store;
use tempfile::tempdir;

use crate::support::*;
use crate::workload::head;

const BINDINGS: &[u8] = &[0x30, 0, 1, 0, 0, 0, 7];
const FECS: &[u8] = &[0x40, 0, 0, 0, 7];
const ADDRESSES: &[u8] = &[0x50, 0, 1];
const SEGMENT: &[u8] = &[0x64, 0, 0, 0, 0, 0, 0, 0, 1];

/// A field of Protocol Buffers that has a length.
fn field(tag: u8, value: &[u8]) -> Vec<u8> {
    assert!(tag < 16 && value.len() < 128);
    [&[tag << 3 | 2, value.len() as u8], value].concat()
}

/// A segment whose active leg has a gateway, and these fields.
fn leg(fields: &[u8]) -> Vec<u8> {
    field(6, &[&field(4, &[10, 0, 1, 2]), fields].concat())
}

fn opens(key: &[u8], value: &[u8]) -> bool {
    let dir = tempdir().unwrap();
    open(dir.path()).0.commit(&put([head(1)])).unwrap();
    with_tree(dir.path(), |tree| {
        tree.insert([key, &[0; 4]].concat(), value).unwrap();
        reseal(tree, 1);
    });
    let opened = Store::open(dir.path()).unwrap();
    match &opened.set_aside {
        Some(aside) => assert!(aside.reason.contains("decoded") && opened.records.is_empty(), "{aside:?}"),
        None => assert_eq!(opened.records.len(), 2, "the record was dropped"),
    }
    opened.set_aside.is_none()
}

/// The sound value shows that the others fail for what sets them apart.
#[track_caller]
fn assert_only_the_first_opens(key: &[u8], values: &[Vec<u8>]) {
    for (index, value) in values.iter().enumerate() {
        assert_eq!(opens(key, value), index == 0, "{value:02x?}");
    }
}

#[test]
fn a_key_with_more_or_fewer_bytes() {
    assert!(opens(FECS, &[]));
    assert!(!opens(&[FECS, &[0]].concat(), &[]));
    assert!(!opens(&FECS[..4], &[]));
}

#[test]
fn a_fec_with_trailing_bytes_the_reserved_flag_or_a_number_out_of_range() {
    let entries: [&[u8]; 5] = [
        &[0, 0x10, 0, 17, 24, 192, 0, 2, 0],
        &[0, 0x10, 0, 17, 24, 192, 0, 2, 0, 0],
        &[0, 0x90, 0, 17, 24, 192, 0, 2, 0],
        &[128, 0x10, 0, 17, 24, 192, 0, 2, 0],
        &[0, 0x10, 0, 17, 33, 192, 0, 2, 0],
    ];
    assert_only_the_first_opens(FECS, &entries.map(|entry| field(1, entry)));
}

#[test]
fn a_binding_page_with_a_broken_word_or_a_detail_beyond_its_end() {
    let values = [field(1, &[3, 0, 0x10, 0]), field(1, &[3, 0, 0x10]), field(2, &[0x08, 0x80, 1])];
    assert_only_the_first_opens(BINDINGS, &values);
}

#[test]
fn an_address_of_another_length_or_bytes_after_the_last_field() {
    let sound = field(1, &[192, 0, 2, 2]);
    let trailing = [&sound[..], &[0x0a]].concat();
    assert_only_the_first_opens(ADDRESSES, &[sound, trailing, field(1, &[192, 0, 2, 2, 0])]);
}

#[test]
fn a_segment_with_an_unknown_stage_or_a_label_of_more_than_20_bits() {
    let values = [field(4, &[0x28, 2]), field(4, &[0x28, 3]), leg(&[0x58, 0x80, 0x80, 0x40])];
    assert_only_the_first_opens(SEGMENT, &values);
}

#[test]
fn traffic_parameters_of_more_or_fewer_than_six_words() {
    let values = [24, 20, 28].map(|length| leg(&field(7, &vec![0; length])));
    assert_only_the_first_opens(SEGMENT, &values);
}

#[test]
fn priorities_of_more_or_fewer_than_two_bytes() {
    let values = [2, 1, 3].map(|length| leg(&field(10, &vec![4; length])));
    assert_only_the_first_opens(SEGMENT, &values);
}

#[test]
fn a_grant_without_its_label() {
    let traffic = field(12, &[0; 24]);
    let path = field(13, &[0x08, 1]);
    let sound = [&[0x58, 16][..], &traffic, &path].concat();
    assert_only_the_first_opens(SEGMENT, &[leg(&sound), leg(&traffic), leg(&path)]);
}

#[test]
fn a_fec_with_a_label_but_not_its_flag() {
    let values = [0, 17].map(|label| field(1, &[0, 0, 0, label, 24, 192, 0, 2, 0]));
    assert_only_the_first_opens(FECS, &values);
}
