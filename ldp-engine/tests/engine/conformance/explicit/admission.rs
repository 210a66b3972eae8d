//! RFC 3212 sections 4.3, 4.4 and 4.6: bandwidth, preemption and resource classes.

use super::*;

const UNAVAILABLE: &str = "Refusal 9 (Resource Unavailable) at 5";

fn important(rate: u64, setup: u8) -> Body {
    ask_with(9, "5 9", rate, |it| it.constraints.priorities = Some(Priorities { setup, holding: setup }))
}

#[test]
fn a_link_is_booked_to_its_bandwidth_and_no_further() {
    let mut net = network();
    net.transit(1, 60, 4);
    net.up.send(&mut net.router, ask(9, "5 9", 41));
    assert_eq!(heard(&mut net.router, &net.up), [UNAVAILABLE]);
    net.transit(2, 40, 4);
    assert_eq!(booked(&net.router, 2), 100);
}

#[test]
fn a_link_without_a_bandwidth_takes_any() {
    let Net { mut router, mut up, side, .. } = network();
    up.send(&mut router, ask(1, "5 7", 4096));
    assert_eq!(heard(&mut router, &side), ["Request 1 via 7 4096M"]);
}

#[test]
fn a_peak_rate_below_the_committed_one_is_refused() {
    let Net { mut router, mut up, .. } = network();
    for peak in [1.0, -1.0, f32::NAN] {
        let spoil = |it: &mut Explicit| it.constraints.traffic.as_mut().unwrap().peak_rate = Float::new(peak);
        up.send(&mut router, ask_with(1, "5 9", 10, spoil));
        assert_eq!(heard(&mut router, &up), ["Refusal 1 (Traffic Parameters Unavailable) at 5"]);
    }
}

#[test]
fn a_rate_that_was_lowered_downstream_is_booked_and_passed_upstream() {
    let Net { mut router, mut up, mut down, .. } = network();
    let negotiable = |it: &mut Explicit| it.constraints.traffic.as_mut().unwrap().negotiable = 0b100;
    up.send(&mut router, ask_with(1, "5 9", 80, negotiable));
    let request = requested(&mut router, &down, "Request 1 via 9 80M");
    let lower = |it: &mut LabelMessage| {
        it.explicit.as_mut().unwrap().constraints.traffic = Some(Traffic::committed(30 * MEGA))
    };
    down.send(&mut router, edited(answer(&request, 51), lower));
    assert_eq!(
        (heard(&mut router, &up), booked(&router, 2)),
        (vec!["Mapping 1 label 16 30M".to_owned()], 30)
    );
}

#[test]
fn preemption_takes_only_the_least_important_lsps_that_it_needs() {
    let mut net = network();
    [(1, 5), (2, 7), (3, 2)].into_iter().for_each(|(local, holding)| net.transit(local, 30, holding));
    net.up.send(&mut net.router, important(40, 3));
    assert_eq!(heard(&mut net.router, &net.up), ["Withdraw 2 label 17 (LSP Preempted) at 5"]);
    assert_eq!(
        heard(&mut net.router, &net.down),
        ["Release 2 label 52 (LSP Preempted)", "Request 9 via 9 40M"]
    );
    assert_eq!(booked(&net.router, 2), 100);
}

#[test]
fn nothing_is_preempted_by_an_equal_or_in_vain() {
    let mut net = network();
    [(1, 5), (2, 2)].into_iter().for_each(|(local, holding)| net.transit(local, 50, holding));
    for request in [important(10, 5), important(51, 2)] {
        net.up.send(&mut net.router, request);
        assert_eq!(heard(&mut net.router, &net.up), [UNAVAILABLE]);
    }
    assert_eq!((heard(&mut net.router, &net.down).len(), booked(&net.router, 2)), (0, 100));
}

#[test]
fn a_lowered_bandwidth_sheds_the_least_important_lsp() {
    let mut net = network();
    [(1, 6), (2, 2)].into_iter().for_each(|(local, holding)| net.transit(local, 40, holding));
    let mut config = net.router.config.clone();
    config.interfaces[0].bandwidth = Some(50 * MEGA);
    net.router.tell(|engine, now| engine.reconfigure(now, config));
    assert_eq!(heard(&mut net.router, &net.up), ["Withdraw 1 label 16 (Resource Unavailable) at 5"]);
    assert_eq!(booked(&net.router, 2), 40);
}

#[test]
fn a_link_must_have_one_of_the_resource_classes() {
    let Net { mut router, mut up, down, .. } = network();
    for (local, route, classes) in [(9, "5 9", 0b101), (9, "5 7", u32::MAX), (1, "5 9", 0b110)] {
        up.send(&mut router, ask_with(local, route, 0, |it| it.constraints.classes = Some(classes)));
    }
    assert_eq!(heard(&mut router, &up), [UNAVAILABLE; 2]);
    assert_eq!(heard(&mut router, &down), ["Request 1 via 9"]);
}

#[test]
fn preemption_takes_a_pending_increase_before_the_lsp_itself() {
    let mut net = network();
    net.transit(1, 40, 4);
    net.up.send(&mut net.router, ask_with(1, "5 9", 90, |it| it.modify = true));
    net.up.send(&mut net.router, important(50, 1));
    assert_eq!(heard(&mut net.router, &net.up), ["Refusal 1 (LSP Preempted) at 5"]);
    assert_eq!((booked(&net.router, 2), net.router.swaps(16)), (90, Some(vec![Some(51)])));
}

#[test]
fn a_notification_of_preemption_ends_an_established_lsp() {
    let mut net = network();
    net.transit(1, 40, 4);
    let mut preempted = Notification::from(StatusCode::LSP_PREEMPTED);
    preempted.explicit = about_lsp(LabelKind::Withdraw, 1, None).explicit;
    net.down.send(&mut net.router, Body::Notification(preempted));
    assert_eq!(heard(&mut net.router, &net.up), ["Withdraw 1 label 16 (LSP Preempted) at 9"]);
    assert_eq!(booked(&net.router, 2), 0);
}
