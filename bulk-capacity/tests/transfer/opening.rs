//! Finding the segment size, and being refused.

use bulk_capacity::Failure;
use bulk_capacity::wire::{Message, Refusal};

use crate::path::{PASS, Path, ms};

#[test]
fn the_path_mtu_is_found_to_the_byte_without_a_timer() {
    for mtu in [1500, 1499, 1496, 1280, 576] {
        let mut path = Path::clean();
        path.mtu = mtu;
        let terms = path.open(1).unwrap();
        assert_eq!((terms.datagram + 28, terms.retried), (mtu, false));
    }
}

#[test]
fn a_probe_that_is_lost_or_late_does_not_shrink_the_segment() {
    for (lost, delay) in [(4, 0), (0, 150)] {
        let mut path = Path::new(move |_, packet| match packet.message {
            Message::Hello { round } if packet.size == 1472 && round < lost => vec![],
            Message::Hello { .. } if packet.size == 1472 => vec![ms(delay)],
            _ => PASS.into(),
        });
        assert_eq!(path.open(1).unwrap().datagram, 1472);
    }
}

#[test]
fn each_failure_is_told_apart() {
    assert_eq!(Path::new(|_, _| vec![]).open(1), Err(Failure::NoAnswer));
    assert_eq!(
        Path::new(|now, _| if now > ms(15) { vec![] } else { PASS.into() }).open(1),
        Err(Failure::FellSilent)
    );
    assert_eq!(Path::clean().open(61), Err(Failure::Refused(Refusal::TooLong { most_seconds: 60 })));
    let mut narrow = Path::clean();
    narrow.mtu = 128;
    assert_eq!(narrow.open(1), Err(Failure::TooNarrow(100)));
}

#[test]
fn a_lost_accept_and_lost_totals_are_asked_for_again() {
    let mut dropped = Vec::new();
    let mut path = Path::new(move |_, packet| {
        let kind = std::mem::discriminant(&packet.message);
        if matches!(packet.message, Message::Accept | Message::Totals(_)) && !dropped.contains(&kind) {
            dropped.push(kind);
            return vec![];
        }
        PASS.into()
    });
    assert_eq!(path.transfer(1).0.lost_acks(), Some(0));
}
