//! Daemons that are configured differently agree on what survives a restart.

use ldp_lab::{Lab, Router};
use ldp_proto::v1::RestartMode;

const PINNED: &str = "fault-tolerance.mode = 'rfc3478'";

fn renegotiations(router: &Router) -> usize {
    router.log().matches("reconnecting with another restart mode").count()
}

fn assert_graceful_restarts(lab: &Lab, a: &Router, b: &Router) {
    for (victim, helper) in [(a, b), (b, a)] {
        let labels = victim.local_labels();
        victim.kill();
        let away = helper.wait_for_neighbor(victim, "is preserved", |it| it.preserving);
        assert_eq!(away.labels.unwrap().stale, labels.len() as u64);
        victim.start();
        lab.converge();
        let back = helper.wait_for_session(victim);
        assert_eq!((back.restart_mode(), back.resumed), (RestartMode::Rfc3478, true));
        assert_eq!(helper.labels_from(victim), labels);
    }
}

#[test]
fn the_passive_side_answers_rfc3478_in_kind() {
    let Some(lab) = Lab::native() else { return };
    let [passive, active] = lab.chain();
    active.configure(PINNED);
    lab.start_all();
    assert_graceful_restarts(&lab, &passive, &active);
    assert_eq!(renegotiations(&active), 0);
}

#[test]
fn the_active_side_falls_back_to_rfc3478_once_and_remembers() {
    let Some(lab) = Lab::native() else { return };
    let [passive, active] = lab.chain();
    passive.configure(PINNED);
    lab.start_all();
    assert_eq!(renegotiations(&active), 1);
    assert_graceful_restarts(&lab, &passive, &active);

    // With the session and the process both gone, only the store can remember.
    passive.ldpctl("shutdown --withdraw");
    passive.wait_for_exit();
    active.terminate();
    lab.start_all();
    assert_eq!(active.wait_for_session(&passive).restart_mode(), RestartMode::Rfc3478);
    assert_eq!(renegotiations(&active), 1);
}

#[test]
fn only_labels_on_the_prefix_list_outlive_the_connection() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    let (listed, unlisted) = ("10.9.1.0/24", "10.8.1.0/24");
    for (router, peer) in [(&a, &b), (&b, &a)] {
        router.configure("fault-tolerance.prefixes = ['10.9.0.0/16 le 32']");
        router.route(listed, &[peer]);
        router.route(unlisted, &[peer]);
    }
    lab.start_all();
    for (victim, helper) in [(&a, &b), (&b, &a)] {
        let label = victim.local_labels()[listed];
        victim.kill();
        helper.wait_for_neighbor(victim, "is preserved", |it| it.preserving);
        assert_eq!(helper.labels_from(victim), [(listed.to_owned(), label)].into());
        victim.start();
        lab.converge();
        assert!(helper.wait_for_session(victim).resumed);
        assert_eq!(helper.labels_from(victim)[listed], label);
    }
}
