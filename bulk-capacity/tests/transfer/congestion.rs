//! The choices of RFC 3148, section 2, as the trace shows them.

use std::time::Duration;

use bulk_capacity::report::{Ending, Timeouts};
use bulk_capacity::trace::{Event, Kind};
use bulk_capacity::wire::Message;

use crate::path::{PASS, Path, ms, near};

fn first(trace: &[Event], kind: Kind) -> usize {
    trace.iter().position(|event| event.kind == kind).unwrap()
}

#[test]
fn a_bottleneck_is_filled_and_only_unique_data_counts() {
    for bps in [1_000_000, 10_000_000, 50_000_000] {
        let mut path = Path::clean();
        (path.bps, path.queue) = (bps, ms(60));
        let (report, _) = path.transfer(10);
        let payload = bps as f64 * 1448.0 / 1500.0;
        assert!(near(report.whole.bps().unwrap(), payload * 0.985, 0.015), "{report:?}");
        assert!(near(report.avoidance.bps().unwrap(), payload, 0.005), "{report:?}");
        assert!(report.avoidance.time < report.whole.time && report.whole.time == ms(10_000));
        assert_eq!((report.lost_data(), report.timeouts.total()), (Some(path.overflows), 0));
        assert!(report.recovery.retransmissions > 0);
    }
}

#[test]
fn random_loss_gives_the_rate_of_the_square_root_law() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut path = Path::for_data(move |_| if random.f64() < 0.005 { vec![] } else { PASS.into() });
    path.bps = 1_000_000_000;
    let (report, _) = path.transfer(60);
    let law = 1448.0 * 8.0 / 0.02 * (1.5f64 / 0.005).sqrt();
    assert!(near(report.whole.bps().unwrap(), law, 0.15), "{law} {report:?}");
}

#[test]
fn slow_start_adds_a_segment_an_ack_and_avoidance_one_a_window() {
    let (_, trace) = Path::losing(&[30]).transfer(1);
    assert_eq!(first(&trace, Kind::Ack), 3);
    let (before, after) = trace.split_at(first(&trace, Kind::Lost));
    let acks = |events: &[Event]| events.iter().filter(|it| it.kind == Kind::Ack).map(|it| it.cwnd).collect();
    let growth: Vec<u64> = acks(before);
    assert_eq!(growth, (4..=33).chain([33; 3]).collect::<Vec<_>>());
    // The retransmission goes at once, though more than the new window is in flight.
    assert_eq!(
        (after[0].cwnd, after[0].ssthresh, after[1].kind, after[1].segment),
        (16, 16, Kind::Resend, Some(30))
    );
    let growth: Vec<u64> = acks(after);
    for cwnd in 17..25 {
        assert_eq!(growth.iter().filter(|it| **it == cwnd).count() as u64, cwnd);
    }
}

#[test]
fn losses_in_one_window_halve_it_once_and_a_lost_retransmission_again() {
    let halvings = |trace: &[Event]| trace.windows(2).filter(|pair| pair[1].cwnd < pair[0].cwnd).count();
    let (report, trace) = Path::losing(&[30, 32, 40]).transfer(1);
    assert_eq!((halvings(&trace), report.recovery.by_losses), (1, [0, 0, 1, 0, 0, 0, 0, 0]));
    assert_eq!((report.recovery.retransmissions, report.recovery.limited_transmits), (3, 2));
    assert!(report.tcp_needs().selective_acks);

    let (report, trace) = Path::losing(&[30]).transfer(1);
    assert!(!report.tcp_needs().selective_acks);
    assert_eq!(trace[first(&trace, Kind::Resend)].transmission, Some(65));
    let (report, trace) = Path::losing(&[30, 65]).transfer(1);
    assert_eq!((halvings(&trace), report.recovery.lost_retransmissions, report.timeouts.total()), (2, 1, 0));
}

#[test]
fn the_timer_backs_off_with_ssthresh_held_until_the_transfer_is_given_up() {
    let mut path = Path::new(|now, _| if now > ms(500) { vec![] } else { PASS.into() });
    let (report, trace) = path.transfer(60);
    let timeouts: Vec<&Event> = trace.iter().filter(|event| event.kind == Kind::Timeout).collect();
    let gaps: Vec<Duration> = timeouts.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    assert_eq!(gaps, [2000, 4000, 8000].map(ms));
    assert!(timeouts.iter().all(|it| (it.cwnd, it.ssthresh) == (1, timeouts[0].ssthresh)));
    assert_eq!((report.ending, report.whole.time.as_secs()), (Ending::Stalled, 16));
    assert_eq!(report.timeouts, Timeouts { lost_windows: 1, repeated: 3, ..Timeouts::default() });
    assert_eq!((report.lost_data(), report.lost_acks()), (None, None));
}

#[test]
fn a_lost_start_leaves_one_segment_and_three_seconds() {
    let mut path = Path::new(|now, packet| match packet.message {
        Message::Start { .. } if now < ms(500) => vec![],
        Message::Data { transmission: 0, .. } => vec![],
        _ => PASS.into(),
    });
    let (_, trace) = path.transfer(5);
    assert_eq!((trace[1].kind, trace[1].time), (Kind::Timeout, ms(3000)));
}

#[test]
fn the_timer_runs_while_only_needless_retransmissions_fill_the_window() {
    let fate = |transmission| match transmission {
        0 | 1 => vec![ms(45)],
        5 | 6 => vec![],
        _ => PASS.into(),
    };
    let (report, _) = Path::for_data(fate).transfer(3);
    assert!(report.timeouts.total() == 1 && report.whole.bytes > 100_000, "{report:?}");
}

#[test]
fn packets_that_come_after_their_timeout_are_far_late() {
    let (report, _) = Path::for_data(|it| if it < 3 { vec![ms(1002)] } else { PASS.into() }).transfer(3);
    assert_eq!((report.timeouts.total(), report.reordering.slight), (1, 0));
    assert!(report.reordering.far > 0);
}
