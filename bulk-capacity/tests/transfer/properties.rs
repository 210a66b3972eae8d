//! What must hold on any path, and against any peer.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use bulk_capacity::trace::Kind;
use bulk_capacity::wire::{Ack, MAX_DATAGRAM, MIN_REQUEST, Message, Refusal, Totals};
use bulk_capacity::{Initiator, Opening, Packet, Sender, Terms, Verdict};
use proptest::prelude::*;

use crate::path::{PASS, Path, flow, gate, ms};

fn message() -> impl Strategy<Value = Message> {
    let number = || prop_oneof![8 => 0..12u64, 1 => 0..1u64 << 48];
    let ack = (number(), number(), any::<u64>(), number(), number(), number());
    prop_oneof![
        8 => ack.prop_map(|(transmission, highest, map, cumulative, serial, micros)| {
            Message::Ack(Ack { transmission, highest, map, cumulative, serial, micros })
        }),
        4 => (number(), number()).prop_map(|(transmission, segment)| Message::Data { transmission, segment }),
        2 => (0..3u16, 0..1600u16).prop_map(|(round, size)| Message::Challenge { round, size, cookie: [0; 16] }),
        1 => number().prop_map(|arrived| Message::Totals(Totals { arrived, busy: Some(1), ..Totals::default() })),
        1 => proptest::sample::select(vec![
            Message::Hello { round: 1 },
            Message::Start { seconds: 1, cookie: [3; 16] },
            Message::Accept,
            Message::Refuse(Refusal::TooLong { most_seconds: 9 }),
            Message::Finish,
        ]),
    ]
}

/// Feeds it the messages, and then silence. Returns when it ended.
fn endure(end: &mut impl Initiator, messages: &[(u64, Message)]) -> Duration {
    let (mut now, mut messages) = (Duration::ZERO, messages.iter());
    while let Some(deadline) = end.poll_timeout() {
        while end.poll_transmit(now).is_some() {}
        let next = messages.next();
        now = next.map_or(deadline.max(now), |(gap, _)| now + ms(*gap));
        next.into_iter().for_each(|(_, message)| end.handle_packet(now, &Packet::new(flow().id, *message)));
        end.handle_timeout(now);
    }
    now
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn the_books_balance_on_any_path(seed: u64, loss in 0.0..0.2, late in 0.0..0.2, queue in 3..100u64) {
        let (mut random, dropped) = (fastrand::Rng::with_seed(seed), Rc::new(Cell::new([0, 0])));
        let counts = dropped.clone();
        let mut path = Path::new(move |_, packet| {
            let is_ack = match packet.message {
                Message::Data { .. } => false,
                Message::Ack(_) => true,
                _ => return PASS.into(),
            };
            if random.f64() < loss {
                counts.set([counts.get()[0] + u64::from(!is_ack), counts.get()[1] + u64::from(is_ack)]);
                return vec![];
            }
            let delay = ms(if random.f64() < late { random.u64(1..50) } else { 0 });
            vec![delay; if random.f64() < 0.02 { 2 } else { 1 }]
        });
        path.queue = ms(queue);
        let (report, trace) = path.transfer(4);
        let [data, acks] = dropped.get();
        prop_assert_eq!((report.lost_data(), report.lost_acks()), (Some(data + path.overflows), Some(acks)));

        let totals = report.totals.unwrap();
        let acked = trace.iter().filter(|it| it.kind == Kind::Ack && it.time < ms(4000));
        let acked: BTreeSet<_> = acked.map(|event| event.segment).collect();
        prop_assert!((acked.len() as u64..=totals.arrived - totals.needless).contains(&(report.whole.bytes / 1448)));
        prop_assert!(report.reordering.by_distance.iter().sum::<u64>() <= totals.reordered);
        for pair in trace.windows(2).filter(|pair| matches!(pair[1].kind, Kind::Send | Kind::Resend)) {
            prop_assert!(pair[1].in_flight <= pair[1].cwnd || pair[0].kind == Kind::Lost, "{pair:?}");
        }
    }

    #[test]
    fn no_responder_can_upset_or_hold_the_sender(messages in prop::collection::vec((0..100u64, message()), 0..200)) {
        let terms = Terms { id: flow().id, seconds: 5, datagram: 1472, retried: false };
        let mut sender = Sender::new(Duration::ZERO, terms, true);
        prop_assert!(endure(&mut sender, &messages) < ms(60_000));
        let report = sender.report();
        prop_assert!(report.whole.bytes <= (report.transmissions - report.recovery.retransmissions) * 1448);
        prop_assert!(endure(&mut Opening::new(Duration::ZERO, flow().id, 5, 1472), &messages) < ms(30_000));
    }

    #[test]
    fn no_answer_is_longer_than_its_request(messages in prop::collection::vec(message(), 0..200)) {
        let mut gate = gate();
        let mut ask = |message| gate.handle_packet(ms(0), flow(), &Packet::new(flow().id, message));
        let Verdict::Answer(_, Message::Challenge { cookie, .. }) = ask(Message::Hello { round: 0 }) else { panic!() };
        let Verdict::Admit(mut receiver) = ask(Message::Start { seconds: 1, cookie }) else { panic!() };
        for packet in messages.into_iter().map(|message| Packet::new(flow().id, message)) {
            prop_assert!(packet.size <= MIN_REQUEST);
            prop_assert!(receiver.handle_packet(ms(1), &packet).is_none_or(|answer| answer.size <= packet.size));
        }
    }

    #[test]
    fn a_packet_decodes_only_when_whole(message in message()) {
        let (packet, mut buffer) = (Packet::new(9, message), [0xa5; MAX_DATAGRAM]);
        let bytes = packet.encode(&mut buffer);
        prop_assert_eq!(Packet::decode(bytes), Some(packet));
        prop_assert!((0..bytes.len()).all(|length| Packet::decode(&bytes[..length]).is_none()));
    }
}
