//! The ancillary metrics of RFC 3148, section 3, against exactly what was injected.

use bulk_capacity::report::{Ending, Reordering, Timeouts};
use bulk_capacity::wire::Message;

use crate::path::{PASS, Path, ms, near};

#[test]
fn what_was_not_observed_is_absent() {
    let (report, _) = Path::for_data(|_| vec![]).transfer(2);
    assert_eq!((report.whole.bps(), report.ending), (Some(0), Ending::Stalled));
    assert_eq!((report.avoidance.bps(), report.avoidance_cwnd, report.round_trip), (None, None, None));
    assert_eq!((report.forward_delay_range, report.lost_data()), (None, Some(4)));
}

#[test]
fn an_outage_is_a_lost_window_and_is_left_out_of_the_avoidance_capacity() {
    let outage = ms(2000)..ms(2300);
    let (report, _) =
        Path::new(move |now, _| if outage.contains(&now) { vec![] } else { PASS.into() }).transfer(5);
    assert_eq!(report.timeouts, Timeouts { lost_windows: 1, ..Timeouts::default() });
    assert!(near(report.avoidance.bps().unwrap(), 9.65e6, 0.02), "{report:?}");
    assert!(near(report.whole.bps().unwrap(), 9.65e6 * 0.77, 0.04), "{report:?}");
    assert_eq!(report.ending, Ending::Complete);
}

#[test]
fn acks_that_let_nothing_out_are_a_lost_opportunity() {
    // A few ACKs follow the fast retransmit, but too few to bring the flight below the halved window.
    let (report, _) =
        Path::for_data(|n| if n == 30 || (36..=65).contains(&n) { vec![] } else { PASS.into() }).transfer(2);
    assert_eq!(report.timeouts, Timeouts { lost_opportunities: 1, ..Timeouts::default() });
}

#[test]
fn a_pause_without_loss_is_a_false_timeout() {
    let mut path = Path::new(|now, packet| match packet.message {
        Message::Ack(_) if (ms(1000)..ms(2500)).contains(&now) => vec![ms(2500) - now],
        _ => PASS.into(),
    });
    let (report, _) = path.transfer(4);
    assert_eq!(report.timeouts, Timeouts { false_ones: 1, ..Timeouts::default() });
    assert!(report.totals.unwrap().needless > 0);
    assert!(report.reverse_delay_range.unwrap() > ms(1490) && report.forward_delay_range.unwrap() < ms(50));
}

#[test]
fn each_late_packet_has_its_class_and_distance() {
    // With the bottleneck full, packets are 1.2 ms apart.
    let mut path = Path::for_data(|number| match number {
        20 => vec![],
        300 => vec![ms(2)],
        400 => vec![ms(3)],
        500 => vec![ms(7)],
        900 => vec![ms(1500)],
        _ => PASS.into(),
    });
    path.delay = ms(2);
    let (report, _) = path.transfer(3);
    let Reordering { slight, fast_retransmit, far, by_distance, max_distance } = report.reordering;
    assert_eq!(([slight, fast_retransmit, far], by_distance), ([2, 1, 1], [1, 1, 1, 0, 0, 0, 0, 1]));
    assert!(near(max_distance, 1250.0, 0.01), "{max_distance}");
    let totals = report.totals.unwrap();
    assert_eq!((totals.reordered, totals.needless, report.recovery.total()), (4, 2, 3));
    assert_eq!((report.lost_data(), report.reordered_acks), (Some(1), 0));
}

#[test]
fn trouble_on_the_way_back_is_not_blamed_on_the_way_there() {
    let mut path = Path::new(|_, packet| match packet.message {
        Message::Ack(ack) if ack.serial < 1000 && ack.serial % 10 == 5 => vec![],
        Message::Ack(ack) if ack.serial == 500 => vec![ms(20)],
        Message::Ack(ack) if ack.serial == 600 => vec![ms(0), ms(1)],
        Message::Data { transmission: 700, .. } => vec![ms(0), ms(5)],
        _ => PASS.into(),
    });
    path.queue = ms(100_000);
    let (report, _) = path.transfer(2);
    assert_eq!((report.lost_acks(), report.reordered_acks, report.duplicated_acks), (Some(100), 1, 1));
    assert_eq!((report.lost_data(), report.recovery.retransmissions), (Some(0), 0));
    assert_eq!((report.reordering, report.totals.unwrap().duplicated), (Reordering::default(), 1));
}

#[test]
fn windows_and_round_trips_show_the_pipe_and_its_queue() {
    let (report, _) = Path::clean().transfer(10);
    let round_trip = report.round_trip.unwrap();
    assert_eq!((round_trip.min.as_micros(), round_trip.max.as_millis() / 2), (21_200, 30));
    // 60 ms at 10 Mbit/s are 50 packets, and slow start learns of its loss a window too late.
    assert!(near(report.avoidance_cwnd.unwrap(), 52.0 * 1448.0, 0.05), "{report:?}");
    assert!(near(report.slow_start_cwnd, 102.0 * 1448.0, 0.05), "{report:?}");
    assert!(report.tcp_needs().window_scaling && !report.tcp_needs().timestamps);

    let mut slow = Path::clean();
    slow.bps = 1_000_000;
    assert!(!slow.transfer(10).0.tcp_needs().window_scaling);
}

#[test]
fn the_receivers_window_is_reported_when_it_is_the_limit() {
    let mut path = Path::for_data(|_| PASS.into());
    (path.bps, path.delay) = (100_000_000_000, ms(28));
    let (report, _) = path.transfer(1);
    assert!(report.window_limited && report.tcp_needs().timestamps);
    assert_eq!(report.lost_data(), Some(0));
}
