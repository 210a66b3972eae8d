//! LSPs that start here.

use super::*;

#[test]
fn a_prefix_is_steered_only_while_its_lsp_is_up_and_the_ingress_retries() {
    let mut net = network();
    net.want(20, "9", |_| {});
    let request = requested(&mut net.router, &net.down, "Request 1 via 9 loose:20");
    assert_eq!((net.state().0, net.steered()), (LspState::SettingUp, None));
    net.down.send(&mut net.router, answer(&request, 51));
    assert_eq!((net.state().0, net.steered()), (LspState::Up, Some((2, Some(51)))));

    let preempted = edited(answer(&request, 51), |it| {
        (it.kind, it.request_id) = (LabelKind::Withdraw, None);
        it.status = Some(StatusCode::LSP_PREEMPTED.into());
        it.explicit.as_mut().unwrap().origin = Some([192, 0, 2, 14].into());
    });
    net.down.send(&mut net.router, preempted);
    let why = "LSP Preempted at 192.0.2.14: a more important LSP took the bandwidth";
    assert_eq!((net.state(), net.steered()), ((LspState::Down, why.to_owned()), None));
    net.router.wait(secs(1));
    grant(&mut net.router, &mut net.down, "Request 1 via 9 loose:20", 52);
    assert_eq!((net.state(), net.steered()), ((LspState::Up, String::new()), Some((2, Some(52)))));
}

#[test]
fn retries_back_off_to_30_seconds() {
    let mut net = network();
    net.want(20, "9", |_| {});
    for wait in [500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000].map(std::time::Duration::from_millis) {
        let request = requested(&mut net.router, &net.down, "Request 1 via 9 loose:20");
        net.down.send(&mut net.router, refuse(&request, StatusCode::BAD_LOOSE_NODE));
        assert_eq!(net.router.engine.lsp("x").unwrap().retry_in, Some(wait));
        net.router.wait(wait);
    }
    assert!(net.state().1.starts_with("Bad Loose Node Error at 192.0.2.9 or beyond"));
}

#[test]
fn a_peer_without_cr_ldp_is_named_and_keeps_its_session() {
    let mut net = network_with(None, |_| {});
    net.want(20, "9", |_| {});
    let request = requested(&mut net.router, &net.down, "Request 1 via 9 loose:20");
    net.down.send(&mut net.router, refuse(&request, StatusCode::UNKNOWN_FEC));
    assert_eq!(net.state().1, "Unknown FEC at 192.0.2.9: it does not speak CR-LDP");
    assert!(is_up(&net.router, &net.down));
}

#[test]
fn a_request_without_an_answer_is_aborted_and_repeated() {
    let mut net = network();
    net.want(9, "9", |_| {});
    net.router.wait(secs(31));
    assert_eq!(heard(&mut net.router, &net.down), ["Request 1 via 9", "Abort 1", "Request 1 via 9"]);
    assert!(net.state().1.starts_with("no answer at 192.0.2.9"));
}

#[test]
fn an_ipv6_prefix_is_steered_to_the_next_hops_ipv6_address_once_it_has_one() {
    let mut router = dual_stack(|config| config.transport_preference = Family::Ipv4);
    let [mut down, side] = both_stacks(9, 2, Family::Ipv4, sequenced());
    down.establish(&mut router);
    let mut net = Net { router, up: Peer::new(8, 1, None), down, side };
    net.want(9, "9", |it| it.steer.push(fec6(1)));
    grant(&mut net.router, &mut net.down, "Request 1 via 9", 51);
    let unsteered = net.router.engine.lsp("x").unwrap().unsteered;
    assert_eq!(unsteered, [(fec6(1), "the next hop sends no IPv6 hellos on that link")]);
    net.side.greet(&mut net.router);
    assert_eq!([fec(1), fec6(1)].map(|it| net.router.steered[&it].gateway), [ip("10.0.2.9"), ip("fe80::1")]);
}

#[test]
fn the_withdraw_of_an_earlier_null_label_leaves_the_present_one_alone() {
    let mut net = network();
    net.want(9, "9", |_| {});
    let request = requested(&mut net.router, &net.down, "Request 1 via 9");
    net.down.send(&mut net.router, answer(&request, 3));
    let earlier =
        edited(answer(&request, 3), |it| (it.kind, it.request_id) = (LabelKind::Withdraw, Some(9999)));
    net.down.send(&mut net.router, earlier);
    assert!(
        net.down
            .hears(&mut net.router)
            .iter()
            .any(|it| it.starts_with("Release") && it.contains("request=9999"))
    );
    assert_eq!(net.state().0, LspState::Up);
}
