//! Sections 2.4 and 2.6.

use address_guard::*;

use crate::rig::*;

#[test]
fn giving_up_is_at_once_and_ends_the_announcements() {
    let mut host = Host::new(DEFAULT, 1);
    host.guard.watch(host.now, KEY, Response::GiveUp, Start::Announcing);
    [500, 501].into_iter().for_each(|ms| host.conflict_at(ms));
    host.run_to(9000);
    assert_eq!((host.gave_up(), host.sent.len()), (vec![500], 1));
    // The caller has failed to remove it.
    host.conflict_at(10_500);
    assert_eq!(host.gave_up(), [500, 10_500]);
}

#[test]
fn defending_once_gives_up_only_at_a_second_conflict_within_ten_seconds() {
    let mut host = Host::holding(Response::DefendOnce);
    [0, 10_000, 19_999].into_iter().for_each(|ms| host.conflict_at(ms));
    assert_eq!((host.times(Purpose::Defence), host.gave_up()), (vec![0, 10_000], vec![19_999]));
    assert_eq!(host.sent[0].1.packet, Packet::announcement(OURS, KEY.address));
}

#[test]
fn always_defending_answers_and_reports_a_flood_once_in_ten_seconds() {
    let mut host = Host::holding(Response::AlwaysDefend);
    (0..35_000).for_each(|ms| host.conflict_at(ms));
    assert_eq!(host.times(Purpose::Defence), [0, 10_000, 20_000, 30_000]);
    assert_eq!((host.sent.len(), host.events.len(), host.gave_up()), (4, 4, vec![]));
    assert!(matches!(
        host.events[1].1,
        Event::Defended(KEY, Conflict { station: THEIRS, packets: 10_001, .. })
    ));
    assert_eq!(host.guard.conflicting_packets(), 35_000);
}

#[test]
fn two_guards_never_loop_whatever_their_responses() {
    use Response::*;
    // The packets that each sends after hearing the second's announcement, and whether it gives up.
    for (responses, expected) in [
        ([AlwaysDefend, AlwaysDefend], [(1, false), (1, false)]),
        ([DefendOnce, DefendOnce], [(1, true), (1, false)]),
        ([AlwaysDefend, GiveUp], [(1, false), (0, true)]),
    ] {
        let mut hosts = responses.map(Host::holding);
        let mut heard = Some(Packet::announcement(THEIRS, KEY.address));
        for turn in 0..100 {
            let (Some(packet), host) = (heard, &mut hosts[turn % 2]) else { break };
            let before = host.sent.len();
            host.hear(Packet { sender_mac: THEIRS, ..packet });
            heard = host.sent.get(before).map(|(_, it)| it.packet);
        }
        assert_eq!(hosts.map(|host| (host.sent.len(), !host.gave_up().is_empty())), expected);
    }
}

#[test]
fn our_own_interfaces_probes_and_questions_cost_no_address() {
    let mut host = Host::holding(Response::GiveUp);
    host.hear(Packet::announcement(OUR_OTHER, KEY.address));
    host.hear(Packet::probe(THEIRS, KEY.address));
    host.hear(request(key(7).address, KEY.address));
    assert_eq!((host.events.len(), host.sent.len()), (0, 0));
    // An interface that has left this host is another station.
    host.guard.handle_link(host.now, 2, None);
    host.hear(Packet::announcement(OUR_OTHER, KEY.address));
    assert_eq!(host.gave_up(), [0]);
}

#[test]
fn a_conflict_is_remembered_until_probing_finds_it_gone() {
    let mut host = Host::holding(Response::AlwaysDefend);
    host.probe(KEY).unwrap();
    host.conflict_at(0);
    host.run_to(3_600_000);
    assert_eq!(host.conflict().unwrap().station, THEIRS);
    host.probe(KEY).unwrap();
    host.run_to(3_607_000);
    assert_eq!((host.outcomes(), host.conflict()), (vec![Outcome::InUse(THEIRS), Outcome::Free], None));
}

#[test]
fn broadcast_replies_are_optional_and_only_for_broadcast_requests() {
    let (mut host, question) = (Host::holding(Response::AlwaysDefend), request(key(7).address, KEY.address));
    host.hear(question);
    host.guard.reconfigure(Config { broadcast_replies: true, ..DEFAULT });
    host.guard.handle_packet(host.now, 1, false, &question.encode());
    host.hear(Packet { operation: Operation::Reply, ..question });
    assert_eq!(host.sent, []);
    for ms in 0..2500 {
        host.run_to(ms);
        host.hear(question);
    }
    assert_eq!(host.times(Purpose::Reply), [0, 1000, 2000]);
    let Packet { operation, sender_mac, sender, target_mac, target } = host.sent[0].1.packet;
    assert_eq!((operation, sender_mac, sender), (Operation::Reply, OURS, KEY.address));
    assert_eq!((target_mac, target), (THEIRS, key(7).address));
}
