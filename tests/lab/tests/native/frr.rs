//! Sessions with FRR's ldpd.

use ldp_lab::{Frr, Lab, Router, wait_ok, wait_until};
use ldp_proto::v1::{RestartMode, Role};

#[test]
fn we_are_passive_and_each_side_holds_the_others_labels() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.chain();
    exchange_labels(&ours, &theirs, Role::Passive);
}

#[test]
fn we_are_active_and_each_side_holds_the_others_labels() {
    let Some(lab) = Lab::native() else { return };
    let [theirs, ours] = lab.chain();
    exchange_labels(&ours, &theirs, Role::Active);
}

fn exchange_labels(ours: &Router, theirs: &Router, role: Role) {
    let Some(mut frr) = Frr::start(theirs) else { return };
    frr.run_ldp("");
    ours.start();
    let neighbor = ours.wait_for_session(theirs);
    assert_eq!((neighbor.role(), neighbor.restart_mode()), (role, RestartMode::None));
    wait_until("FRR has the session too", || frr.has_session(ours));

    let (from_us, from_them) = ("10.9.1.0/24", "10.9.2.0/24");
    ours.route(from_us, &[theirs]);
    theirs.route(from_them, &[ours]);
    wait_until("both new labels arrive", || {
        frr.labels_from(ours).contains_key(from_us) && ours.labels_from(theirs).contains_key(from_them)
    });
    await_agreement(ours, theirs, &frr);

    ours.remove_route(from_us);
    theirs.remove_route(from_them);
    wait_until("both are withdrawn", || {
        !frr.labels_from(ours).contains_key(from_us) && !ours.labels_from(theirs).contains_key(from_them)
    });
    assert_eq!(ours.wait_for_session(theirs).last_down_reason, "");
}

#[test]
fn routes_from_frrs_ospf_get_labels() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.routers();
    lab.link(&ours, &theirs);
    let (Some(mut our_igp), Some(mut frr)) = (Frr::start(&ours), Frr::start(&theirs)) else { return };
    our_igp.run_ospf();
    frr.run_ospf();
    frr.run_ldp("");
    wait_until("OSPF converges", || {
        ours.routes().contains_key(&theirs.loopback()) && theirs.routes().contains_key(&ours.loopback())
    });
    ours.start();
    wait_until("FRR holds our label for its loopback", || {
        frr.labels_from(&ours).contains_key(&theirs.loopback())
    });
    await_agreement(&ours, &theirs, &frr);
}

#[track_caller]
fn await_agreement(ours: &Router, theirs: &Router, frr: &Frr) {
    wait_ok("each side holds exactly the other's labels", || {
        let held = (frr.labels_from(ours), ours.labels_from(theirs));
        let given = (ours.local_labels(), frr.local_labels());
        if held == given { Ok(()) } else { Err(format!(" held {held:?}\ngiven {given:?}")) }
    });
}
