//! RFC 3212 section 4.8.1: choosing the next hop.

use super::*;

#[test]
fn each_step_of_next_hop_selection_gives_its_message() {
    let refusal = |status: &str| ["up", &format!("Refusal 1 ({status}) at 5")].map(str::to_owned);
    let sent = |to: &str, text: &str| [to, text].map(str::to_owned);
    for (route, expected) in [
        ("", refusal("Bad Explicit Routing TLV Error")),
        ("9 20", refusal("Bad Initial ER-Hop Error")),
        ("loose:20 21", sent("down", "Request 1 via loose:20 21")),
        ("5", sent("up", "Mapping 1 label 3")),
        ("10.0.1.5 5 10.0.0.0/16", sent("up", "Mapping 1 label 3")),
        ("5 9 20", sent("down", "Request 1 via 9 20")),
        ("10.0.1.5 10.0.3.7", sent("side", "Request 1 via 10.0.3.7")),
        ("5 loose:7", sent("side", "Request 1 via loose:7")),
        ("192.0.2.0/28 20", sent("down", "Request 1 via 0/28 20")),
        ("5 20", refusal("Bad Strict Node Error")),
        ("5 loose:20 21", sent("down", "Request 1 via 10.0.2.9 loose:20 21")),
        ("5 loose:99", refusal("Bad Loose Node Error")),
    ] {
        let Net { mut router, mut up, down, side } = network();
        router.set_route(net("192.0.2.20/32"), &[down.next_hop()]);
        up.send(&mut router, ask(1, route, 0));
        let mut told = Vec::new();
        for (name, peer) in [("up", &up), ("down", &down), ("side", &side)] {
            told.extend(heard(&mut router, peer).into_iter().map(|text| sent(name, &text)));
        }
        assert_eq!(told, [expected], "{route}");
    }
}

#[test]
fn strict_and_loose_ipv6_hops_are_followed_over_link_local_next_hops() {
    let mut router = dual_stack(|_| {});
    set_address(&mut router, 2, "fe80::5", true);
    let [mut up, mut down] = [(8, 1), (9, 2)].map(|(host, link)| over_ipv6(host, link, sequenced()));
    up.establish(&mut router);
    down.establish(&mut router);
    set_address(&mut router, 3, "2001:db8::5", true);
    router.set_route(net("2001:db8:20::/48"), &[down.next_hop()]);

    up.send(&mut router, ask(1, "2001:db8::5 2001:db8::9", 0));
    grant(&mut router, &mut down, "Request 1 via 2001:db8::9", 51);
    up.send(&mut router, ask(2, "2001:db8::5 loose:2001:db8:20::1", 0));
    grant(&mut router, &mut down, "Request 2 via 9 loose:2001:db8:20::1", 52);
    assert_eq!(heard(&mut router, &up), ["Mapping 1 label 17", "Mapping 2 label 18"]);
    assert_eq!(router.switched[&Label::from_low_bits(18)][0].gateway, down.arrival.source);
}

#[test]
fn an_interface_address_picks_one_of_parallel_links() {
    let Net { mut router, mut up, mut down, .. } = network();
    Peer::new(9, 3, None).greet(&mut router);
    for (local, link) in [(1, 3), (2, 2)] {
        up.send(&mut router, ask(local, &format!("5 10.0.{link}.9"), 0));
        grant(&mut router, &mut down, &format!("Request {local} via 10.0.{link}.9"), 50);
        assert_eq!(router.switched.last_key_value().unwrap().1[0].interface, link);
    }
}

#[test]
fn a_kind_of_hop_that_is_not_supported_gets_no_route() {
    let Net { mut router, mut up, .. } = network();
    let autonomous_system = RouteHop::Other(RawTlv { kind: 0x0803, value: vec![0, 0, 0xfc, 0] });
    up.send(&mut router, ask_with(1, "5", 0, |it| it.constraints.route.push(autonomous_system)));
    assert_eq!(heard(&mut router, &up), ["Refusal 1 (No Route) at 5"]);
}

#[test]
fn a_request_that_has_been_here_is_a_loop() {
    let Net { mut router, mut up, .. } = network();
    up.send(&mut router, travelled(ask(1, "5 9", 0), 3, &[8, 7, 5]));
    assert_eq!(heard(&mut router, &up), ["Refusal 1 (Loop Detected) at 5"]);
}

#[test]
fn a_loose_hop_follows_its_route_unless_it_is_pinned() {
    for pinned in [false, true] {
        let Net { mut router, mut up, mut down, mut side } = network();
        router.set_route(net("192.0.2.20/32"), &[down.next_hop()]);
        up.send(&mut router, ask_with(1, "5 loose:20", 0, |it| it.constraints.pinned = pinned));
        grant(&mut router, &mut down, "Request 1 via 10.0.2.9 loose:20", 51);
        router.set_route(net("192.0.2.20/32"), &[side.next_hop()]);
        router.wait(secs(1));
        assert_eq!(router.swaps(16), Some(vec![Some(51)]));
        if pinned {
            assert_eq!(heard(&mut router, &side), NOTHING);
        } else {
            grant(&mut router, &mut side, "Request 1 via 10.0.3.7 loose:20 modify", 71);
            assert_eq!(router.swaps(16), Some(vec![Some(71)]));
            assert_eq!(heard(&mut router, &down), ["Release 1 label 51"]);
        }
        assert_eq!(heard(&mut router, &up), ["Mapping 1 label 16"]);
    }
}

#[test]
fn a_pinned_lsp_stays_where_it_is_through_a_modification() {
    let Net { mut router, mut up, mut down, side } = network();
    router.set_route(net("192.0.2.20/32"), &[down.next_hop()]);
    up.send(&mut router, ask_with(1, "5 loose:20", 0, |it| it.constraints.pinned = true));
    grant(&mut router, &mut down, "Request 1 via 10.0.2.9 loose:20", 51);
    router.set_route(net("192.0.2.20/32"), &[side.next_hop()]);
    up.send(
        &mut router,
        ask_with(1, "5 loose:20", 10, |it| (it.constraints.pinned, it.modify) = (true, true)),
    );
    assert_eq!(heard(&mut router, &down), ["Request 1 via 10.0.2.9 loose:20 10M modify"]);
}

#[test]
fn a_move_without_an_answer_is_given_up() {
    let Net { mut router, mut up, mut down, side } = network();
    router.set_route(net("192.0.2.20/32"), &[down.next_hop()]);
    up.send(&mut router, ask(1, "5 loose:20", 10));
    grant(&mut router, &mut down, "Request 1 via 10.0.2.9 loose:20 10M", 51);
    router.set_route(net("192.0.2.20/32"), &[side.next_hop()]);
    router.wait(secs(31));
    assert_eq!(heard(&mut router, &side), ["Request 1 via 10.0.3.7 loose:20 10M modify", "Abort 1"]);
    assert_eq!((booked(&router, 3), router.swaps(16)), (0, Some(vec![Some(51)])));
}

#[test]
fn a_pinned_lsp_can_be_modified_once_the_link_that_its_hop_names_is_back() {
    let mut net = network();
    net.down.send(&mut net.router, Body::Address(addresses(&["10.0.3.9"])));
    net.want(9, "10.0.3.9", |it| it.pinned = true);
    grant(&mut net.router, &mut net.down, "Request 1 via 10.0.3.9 loose:9", 51);
    Peer::new(9, 3, None).greet(&mut net.router);
    net.want(9, "10.0.3.9", |it| (it.pinned, it.bandwidth) = (true, MEGA));
    grant(&mut net.router, &mut net.down, "Request 1 via 10.0.3.9 loose:9 1M modify", 52);
    assert_eq!(net.steered(), Some((3, Some(52))));
}
