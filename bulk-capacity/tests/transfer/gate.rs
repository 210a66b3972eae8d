//! The responder's guards.

use std::time::Duration;

use bulk_capacity::wire::{Cookie, Message, Totals};
use bulk_capacity::{Fate, Flow, Gate, Packet, Verdict};

use crate::path::{flow, gate, ms};

const NOW: Duration = ms(100_000);

fn ask(gate: &mut Gate, now: Duration, flow: Flow, message: Message) -> Verdict {
    gate.handle_packet(now, flow, &Packet::new(flow.id, message))
}

fn cookie(gate: &mut Gate, flow: Flow) -> Cookie {
    match ask(gate, NOW, flow, Message::Hello { round: 0 }) {
        Verdict::Answer(_, Message::Challenge { cookie, .. }) => cookie,
        other => panic!("{:?}", other.fate()),
    }
}

fn start(gate: &mut Gate, flow: Flow) -> Verdict {
    let cookie = cookie(gate, flow);
    ask(gate, NOW, flow, Message::Start { seconds: 30, cookie })
}

#[test]
fn a_cookie_is_good_for_one_flow_and_a_short_time() {
    let mut gate = gate();
    let start = Message::Start { seconds: 1, cookie: cookie(&mut gate, flow()) };
    let others = [
        Flow { peer: "192.0.2.9:40000".parse().unwrap(), ..flow() },
        Flow { peer: "192.0.2.1:40001".parse().unwrap(), ..flow() },
        Flow { local: "192.0.2.9:6460".parse().unwrap(), ..flow() },
        Flow { id: 8, ..flow() },
    ];
    for (now, flow) in others.map(|other| (NOW, other)).into_iter().chain([(NOW + ms(30_000), flow())]) {
        assert!(matches!(ask(&mut gate, now, flow, start), Verdict::Drop(Fate::BadCookie)));
    }
    assert_eq!(ask(&mut gate, NOW + ms(15_000), flow(), start).fate(), Fate::Accepted);
    gate.handle_ended(flow(), Totals::default());
    assert_eq!(ask(&mut gate, NOW + ms(15_000), flow(), start).fate(), Fate::Answered);
}

#[test]
fn strangers_stray_data_and_answers_get_nothing() {
    let stranger = Flow { peer: "192.0.2.200:40000".parse().unwrap(), ..flow() };
    assert!(matches!(
        ask(&mut gate(), NOW, stranger, Message::Hello { round: 0 }),
        Verdict::Drop(Fate::Denied)
    ));
    for message in [Message::Data { transmission: 0, segment: 0 }, Message::Finish, Message::Accept] {
        assert!(matches!(ask(&mut gate(), NOW, flow(), message), Verdict::Drop(Fate::Ignored)));
    }
}

#[test]
fn answers_are_limited_in_rate() {
    let mut gate = gate();
    let mut flood = |now| {
        let verdicts = (0..2000).map(|_| ask(&mut gate, now, flow(), Message::Hello { round: 0 }));
        verdicts.filter(|verdict| matches!(verdict, Verdict::Answer(..))).count()
    };
    assert_eq!([0, 999, 1000].map(|later| flood(NOW + ms(later))), [500, 0, 500]);
}

#[test]
fn a_place_is_taken_until_its_transfer_ends() {
    let mut gate = gate();
    let second = Flow { id: 8, ..flow() };
    assert_eq!([flow(), second].map(|flow| start(&mut gate, flow).fate()), [Fate::Accepted, Fate::Busy]);
    gate.handle_ended(flow(), Totals::default());
    assert_eq!(start(&mut gate, second).fate(), Fate::Accepted);
}

#[test]
fn a_sender_that_goes_on_or_falls_silent_is_cut_off() {
    let Verdict::Admit(mut receiver) = start(&mut gate(), flow()) else { panic!("not admitted") };
    assert_eq!(receiver.poll_timeout(), NOW + ms(20_000));
    let mut send = |second: u64| {
        let data = Packet::new(flow().id, Message::Data { transmission: second, segment: second });
        receiver.handle_packet(NOW + ms(1000 * second), &data)
    };
    assert_eq!((0..100).filter_map(&mut send).count(), 35);
}
