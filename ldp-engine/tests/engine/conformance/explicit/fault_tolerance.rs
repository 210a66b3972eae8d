//! draft-ietf-mpls-ldp-ft-00 sections 4.3 to 4.5.

use super::*;

impl Net {
    /// The peers claim to have nothing new, so all that is unacknowledged comes again.
    fn restart(&mut self) {
        let peers = [&mut self.up, &mut self.down, &mut self.side];
        let acks = peers.each_ref().map(|it| self.router.session(it).unwrap().sequence.unwrap().acknowledged);
        self.router.restart(secs(1));
        peers.into_iter().zip(acks).for_each(|(peer, ack)| peer.reopen(&mut self.router, ack.0));
    }
}

#[test]
fn a_restart_keeps_lsps_and_their_bookings_and_writes_nothing() {
    let mut net = network();
    net.transit(1, 60, 4);
    net.want(9, "9", |it| it.bandwidth = 30 * MEGA);
    grant(&mut net.router, &mut net.down, "Request 1 via 9 30M", 90);
    let writes = net.router.kernel_writes;
    net.restart();
    net.router.wait(secs(40));
    assert_eq!((net.router.kernel_writes, booked(&net.router, 2), net.state().0), (writes, 90, LspState::Up));
    assert_eq!((net.router.swaps(16), net.steered()), (Some(vec![Some(51)]), Some((2, Some(90)))));
}

#[test]
fn each_modification_is_protected_and_reissued_by_itself() {
    let mut net = network();
    net.up.send(&mut net.router, ask(1, "5 9", 10));
    net.up.send(&mut net.router, ask_with(1, "5 9", 20, |it| it.modify = true));
    net.restart();
    let again: Vec<_> =
        net.down.messages(&mut net.router).into_iter().filter(|it| describe(it).is_some()).collect();
    assert_eq!(
        Vec::from_iter(again.iter().filter_map(describe)),
        ["Request 1 via 9 10M", "Request 1 via 9 20M modify"]
    );
    assert_eq!(again[1].ft.protection, Some(again[0].ft.protection.unwrap().next()));
    net.down.send(&mut net.router, answer(&again[0], 51));
    net.down.send(&mut net.router, answer(&again[1], 52));
    assert_eq!(heard(&mut net.router, &net.up), ["Mapping 1 label 16", "Mapping 1 label 17"]);
}

#[test]
fn a_new_request_towards_an_absent_peer_gets_no_ldp_session() {
    let mut net = network();
    net.transit(1, 60, 4);
    net.down.vanish(&mut net.router);
    net.up.send(&mut net.router, ask(2, "5 9", 10));
    assert_eq!(heard(&mut net.router, &net.up), ["Refusal 2 (No LDP Session) at 5"]);
    assert_eq!((booked(&net.router, 2), net.router.swaps(16)), (60, Some(vec![Some(51)])));
}

#[test]
fn a_release_towards_an_absent_peer_frees_the_bandwidth_and_is_delivered_on_its_return() {
    let mut net = network();
    net.transit(1, 60, 4);
    let Net { mut router, mut up, mut down, .. } = net;
    let issued = router.session(&down).unwrap().sequence.unwrap().issued;
    down.vanish(&mut router);
    up.send(&mut router, tell(LabelKind::Release, 1, 16));
    assert_eq!(booked(&router, 2), 0);
    down.reopen(&mut router, issued.0);
    assert_eq!(heard(&mut router, &down), ["Release 1 label 51"]);
}

#[test]
fn a_withdrawn_label_drops_packets_and_is_held_until_its_release_and_then_rests() {
    let mut net = network();
    net.transit(1, 60, 4);
    net.down.send(&mut net.router, tell(LabelKind::Withdraw, 1, 51));
    assert_eq!(heard(&mut net.router, &net.down), ["Release 1 label 51"]);
    assert_eq!(heard(&mut net.router, &net.up), ["Withdraw 1 label 16 (No Route) at 9"]);
    assert_eq!((booked(&net.router, 2), net.router.swaps(16)), (0, None));
    assert_eq!((net.router.engine.status().local_labels, net.router.engine.status().resting_labels), (1, 0));
    net.up.send(&mut net.router, tell(LabelKind::Release, 1, 16));
    net.restart();
    assert_eq!((net.router.engine.lsps().count(), net.router.engine.status().resting_labels), (0, 1));
}

#[test]
fn an_lsp_ends_when_either_neighbor_is_given_up() {
    for upstream in [true, false] {
        let mut net = network();
        net.transit(1, 60, 4);
        let (gone, other) = if upstream { (&net.up, &net.down) } else { (&net.down, &net.up) };
        gone.stop_greeting(&mut net.router);
        gone.vanish(&mut net.router);
        net.router.wait(secs(59));
        assert_eq!((heard(&mut net.router, other).len(), booked(&net.router, 2)), (0, 60));
        net.router.wait(secs(2));
        let last = if upstream { "Release 1 label 51" } else { "Withdraw 1 label 16 (No LDP Session) at 5" };
        assert_eq!((heard(&mut net.router, other), booked(&net.router, 2)), (vec![last.to_owned()], 0));
    }
}

#[test]
fn without_sequence_numbers_an_lsp_ends_with_the_connection() {
    for ft in [None, graceful(60, 0)] {
        let mut net = network_with(ft, |_| {});
        net.transit(1, 60, 4);
        net.up.vanish(&mut net.router);
        assert_eq!(heard(&mut net.router, &net.down), ["Release 1 label 51"]);
    }
}

#[test]
fn an_unprotected_message_about_a_protected_lsp_ends_the_session() {
    let mut net = network_with(selective(), |_| {});
    net.transit(1, 60, 4);
    net.up.send_plain(&mut net.router, tell(LabelKind::Release, 1, 16));
    net.up.assert_closed_with(&mut net.router, "Missing FT Protection TLV");
}
