//! Sections 2.1 to 2.3.

use std::ops::RangeInclusive;
use std::time::Duration;

use address_guard::*;

use crate::rig::*;

/// Over many seeds, each delay stays in its range and comes near both of its ends.
fn check_profile(timing: Timing, expected: &[RangeInclusive<u64>]) {
    let delays = |seed| {
        let mut host = Host::new(Config { timing, ..DEFAULT }, seed);
        host.probe(KEY).unwrap();
        host.run_to(3_600_000);
        assert_eq!((host.outcomes(), host.guard.poll_timeout()), (vec![Outcome::Free], None));
        assert!(host.sent.iter().all(|(_, it)| it.packet == Packet::probe(OURS, KEY.address)));
        let times = [vec![0], host.times(Purpose::Probe), vec![host.events[0].0]].concat();
        times.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()
    };
    let runs: Vec<_> = (0..500).map(delays).collect();
    assert!(runs.iter().all(|run| run.len() == expected.len()));
    for (step, range) in expected.iter().enumerate() {
        let (seen, slack) = (runs.iter().map(|run| run[step]), (range.end() - range.start()) / 20);
        let (least, most) = (seen.clone().min().unwrap(), seen.max().unwrap());
        assert!((*range.start()..=range.start() + slack).contains(&least), "step {step}: {least}");
        assert!((range.end() - slack..=*range.end()).contains(&most), "step {step}: {most}");
    }
}

#[test]
fn the_rfc_sends_three_probes_one_to_two_seconds_apart_and_waits_two() {
    check_profile(Timing::RFC_5227, &[0..=1000, 1000..=2000, 1000..=2000, 2000..=2000]);
}

#[test]
fn the_draft_sends_four_probes_two_seconds_apart() {
    check_profile(Timing::DRAFT, &[0..=2000, 2000..=2000, 2000..=2000, 2000..=2000, 2000..=2000]);
}

#[test]
fn the_short_profile_sends_four_probes_200_ms_apart() {
    check_profile(Timing::DRAFT_SHORT, &[0..=200, 200..=200, 200..=200, 200..=200, 200..=200]);
}

#[test]
fn every_profile_announces_twice_two_seconds_apart_and_then_is_silent() {
    for timing in [Timing::RFC_5227, Timing::DRAFT, Timing::DRAFT_SHORT] {
        let mut host = Host::new(Config { timing, ..DEFAULT }, 1);
        host.guard.watch(host.now, KEY, Response::AlwaysDefend, Start::Announcing);
        host.run_to(86_400_000);
        assert_eq!((host.times(Purpose::Announcement), host.sent.len()), (vec![0, 2000], 2));
        assert_eq!(host.sent[0].1.packet, Packet::announcement(OURS, KEY.address));
    }
}

#[test]
fn probes_and_announcements_have_the_fields_that_the_rfc_gives() {
    let bytes =
        |sender: [u8; 4]| [&[0, 1, 8, 0, 6, 4, 0, 1][..], &OURS.0, &sender, &[0; 6], &[10, 0, 0, 1]].concat();
    assert_eq!(Packet::probe(OURS, KEY.address).encode(), bytes([0; 4]));
    assert_eq!(Packet::announcement(OURS, KEY.address).encode(), bytes([10, 0, 0, 1]));
    assert_eq!(THEIRS.to_string(), "02:00:00:00:ab:09");
}

#[test]
fn a_request_or_reply_from_the_address_ends_probing_from_its_start_to_its_last_moment() {
    let mut undisturbed = Host::probing();
    undisturbed.run_to(10_000);
    let reply = Packet::probe(OURS, KEY.address).reply(THEIRS);
    for packet in [reply, request(KEY.address, key(7).address)] {
        for at in [0, 1500, undisturbed.events[0].0 - 1] {
            let mut host = Host::probing();
            host.run_to(at);
            host.hear(packet);
            host.run_to(60_000);
            assert_eq!(host.outcomes(), [Outcome::InUse(THEIRS)]);
            assert!(host.sent.iter().all(|(ms, _)| *ms <= at));
        }
    }
}

#[test]
fn a_simultaneous_probe_is_a_conflict() {
    let mut host = Host::probing();
    host.hear(Packet::probe(THEIRS, KEY.address));
    assert_eq!(host.outcomes(), [Outcome::Contested(THEIRS)]);
}

#[test]
fn echoes_our_other_interface_other_links_and_mere_questions_are_no_conflict() {
    let mut host = Host::probing();
    for mac in [OURS, OUR_OTHER] {
        host.hear(Packet::probe(mac, KEY.address));
        host.hear(Packet::announcement(mac, KEY.address));
    }
    host.hear(request(key(7).address, KEY.address));
    host.hear(Packet::probe(THEIRS, key(7).address));
    host.guard.handle_packet(host.now, 2, true, &Packet::announcement(THEIRS, KEY.address).encode());
    host.run_to(7000);
    assert_eq!(host.outcomes(), [Outcome::Free]);
}

#[test]
fn silence_proves_nothing_if_the_link_changed_or_a_probe_was_not_sent() {
    for link in [None, Some(DOWN), Some(Link { mac: Mac([2; 6]), up: true })] {
        let mut host = Host::probing();
        host.link(link);
        assert_eq!(host.outcomes(), [Outcome::Interrupted]);
    }
    let mut host = Host::probing();
    host.run_to(1000);
    host.guard.handle_send_failure(&host.sent[0].1);
    host.drain();
    assert_eq!((host.outcomes(), host.guard.poll_timeout()), (vec![Outcome::Interrupted], None));
}

#[test]
fn a_late_caller_squeezes_no_gap() {
    let mut host = Host::probing();
    host.now += Duration::from_secs(100);
    host.run_to(200_000);
    let times = host.times(Purpose::Probe);
    assert!(times[0] == 100_000 && times[1] >= 101_000 && times[2] >= times[1] + 1000, "{times:?}");
}

#[test]
fn probes_are_bounded_and_can_be_cancelled() {
    let mut host = Host::probing();
    assert_eq!(host.probe(KEY), Err(Refusal::AlreadyProbing));
    (2..=MAX_PROBES as u8).for_each(|n| host.probe(key(n)).unwrap());
    assert_eq!(host.probe(key(200)), Err(Refusal::TooMany));
    (1..=MAX_PROBES as u8).for_each(|n| host.guard.cancel_probe(key(n)));
    host.link(Some(DOWN));
    assert_eq!((host.probe(KEY), host.outcomes()), (Err(Refusal::LinkDown), vec![]));
}

#[test]
fn after_ten_conflicts_an_interface_probes_one_new_address_a_minute() {
    let mut host = Host::new(DEFAULT, 1);
    let attempt = |host: &mut Host, ms, n| {
        host.run_to(ms);
        host.probe(key(n)).map(|()| host.hear(Packet::announcement(THEIRS, key(n).address)))
    };
    (1..=10).for_each(|n| attempt(&mut host, 0, n).unwrap());
    assert_eq!(attempt(&mut host, 59_999, 11), Err(Refusal::RateLimited(Duration::from_millis(1))));
    assert_eq!(host.probe(Key { interface: 2, ..KEY }), Ok(()));
    assert_eq!(attempt(&mut host, 60_000, 11), Ok(()));
    host.link(Some(DOWN));
    host.link(Some(UP));
    assert_eq!(attempt(&mut host, 60_000, 12), Err(Refusal::RateLimited(Duration::from_secs(60))));
    host.guard.watch(host.now, key(50), Response::AlwaysDefend, Start::Probing);
    assert_eq!(host.guard.standing(key(50)).unwrap().activity, Activity::Listening);
    // Ten quiet minutes end it.
    (12..=21).for_each(|n| attempt(&mut host, 660_000, n).unwrap());
}

#[test]
fn later_conflicts_count_towards_the_limit_which_spares_an_address_in_use() {
    let mut host = Host::holding(Response::AlwaysDefend);
    (0..10).for_each(|n| host.conflict_at(n * 10_000));
    assert_eq!(host.probe(key(2)), Ok(()));
    assert!(matches!(host.probe(key(3)), Err(Refusal::RateLimited(_))));
    assert_eq!(host.probe(KEY), Ok(()));
}

#[test]
fn an_address_in_use_is_probed_and_announced_when_its_link_comes_up_and_never_periodically() {
    let mut host = Host::holding(Response::AlwaysDefend);
    host.link(Some(UP));
    host.run_to(86_400_000);
    host.link(Some(DOWN));
    assert_eq!((host.sent.len(), host.guard.poll_timeout()), (0, None));
    host.link(Some(UP));
    host.run_to(2 * 86_400_000);
    let probes = host.times(Purpose::Probe);
    assert_eq!((probes.len(), host.sent.len()), (3, 5));
    assert_eq!(host.times(Purpose::Announcement), [probes[2] + 2000, probes[2] + 4000]);
}

#[test]
fn addresses_that_came_while_the_link_was_down_meet_the_limit_when_it_is_up() {
    let mut host = Host::holding(Response::AlwaysDefend);
    (0..10).for_each(|n| host.conflict_at(n * 10_000));
    host.link(Some(DOWN));
    (2..50).for_each(|n| host.guard.watch(host.now, key(n), Response::AlwaysDefend, Start::Probing));
    host.link(Some(UP));
    host.run_to(120_000);
    assert_eq!(host.times(Purpose::Probe).len(), 2 * 3, "the old address and one new one");
}
