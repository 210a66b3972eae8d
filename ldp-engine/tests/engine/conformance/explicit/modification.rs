//! RFC 3214.

use super::*;

fn modify(route: &str, rate: u64) -> Body {
    ask_with(1, route, rate, |it| it.modify = true)
}

#[test]
fn a_modification_books_only_the_difference_and_keeps_both_labels_until_the_release() {
    let mut net = network();
    net.transit(1, 60, 4);
    let Net { mut router, mut up, mut down, .. } = net;
    up.send(&mut router, modify("5 9", 90));
    grant(&mut router, &mut down, "Request 1 via 9 90M modify", 61);
    assert_eq!((heard(&mut router, &up), booked(&router, 2)), (vec!["Mapping 1 label 17".to_owned()], 90));
    assert_eq!([16, 17].map(|label| router.swaps(label)), [Some(vec![Some(51)]), Some(vec![Some(61)])]);
    up.send(&mut router, tell(LabelKind::Release, 1, 16));
    assert_eq!((heard(&mut router, &down), booked(&router, 2)), (vec!["Release 1 label 51".to_owned()], 90));
}

#[test]
fn a_decrease_frees_bandwidth_only_with_the_old_label() {
    let mut net = network();
    net.transit(1, 60, 4);
    let Net { mut router, mut up, mut down, .. } = net;
    up.send(&mut router, modify("5 9", 20));
    grant(&mut router, &mut down, "Request 1 via 9 20M modify", 61);
    assert_eq!(booked(&router, 2), 60);
    up.send(&mut router, tell(LabelKind::Release, 1, 16));
    assert_eq!(booked(&router, 2), 20);
}

#[test]
fn a_refused_modification_leaves_the_lsp_as_it_was() {
    let mut net = network();
    net.transit(1, 60, 4);
    let Net { mut router, mut up, mut down, .. } = net;
    up.send(&mut router, modify("5 9", 90));
    let request = requested(&mut router, &down, "Request 1 via 9 90M modify");
    down.send(&mut router, refuse(&request, StatusCode::MODIFY_NOT_SUPPORTED));
    assert_eq!(heard(&mut router, &up), ["Refusal 1 (Modify Request Not Supported) at 9"]);
    assert_eq!((booked(&router, 2), router.swaps(16)), (60, Some(vec![Some(51)])));
}

#[test]
fn the_ingress_releases_the_old_label_only_once_the_kernel_uses_the_new() {
    let mut net = network();
    net.want(20, "9", |_| {});
    grant(&mut net.router, &mut net.down, "Request 1 via 9 loose:20", 51);
    net.want(20, "7", |_| {});
    assert_eq!((net.state().0, net.steered()), (LspState::Modifying, Some((2, Some(51)))));
    net.router.kernel_stuck = true;
    grant(&mut net.router, &mut net.side, "Request 1 via 7 loose:20 modify", 71);
    assert_eq!(heard(&mut net.router, &net.down), NOTHING);
    net.router.kernel_stuck = false;
    net.router.run();
    assert_eq!((net.state().0, net.steered()), (LspState::Up, Some((3, Some(71)))));
    assert_eq!(heard(&mut net.router, &net.down), ["Release 1 label 51"]);
}

#[test]
fn the_ingress_makes_one_modification_at_a_time() {
    let mut net = network();
    net.want(9, "9", |_| {});
    grant(&mut net.router, &mut net.down, "Request 1 via 9", 51);
    [10, 20, 30].into_iter().for_each(|rate| net.want(9, "9", |it| it.bandwidth = rate * MEGA));
    grant(&mut net.router, &mut net.down, "Request 1 via 9 10M modify", 52);
    assert_eq!(heard(&mut net.router, &net.down), ["Release 1 label 51", "Request 1 via 9 30M modify"]);
}

#[test]
fn a_prefix_for_a_new_egress_is_not_steered_to_the_old_one() {
    let mut net = network();
    net.want(20, "9", |it| it.steer.clear());
    grant(&mut net.router, &mut net.down, "Request 1 via 9 loose:20", 51);
    net.want(21, "9", |_| {});
    assert_eq!(net.steered(), None);
    grant(&mut net.router, &mut net.down, "Request 1 via 9 loose:21 modify", 52);
    assert_eq!(net.steered(), Some((2, Some(52))));
}
