//! Explicit null and restarts, with a peer that has no fault tolerance.

use ldp_lab::{Frr, Lab, Router, wait_until};
use ldp_wire::Family::{self, Ipv4, Ipv6};

#[test]
fn explicit_null_is_exchanged_with_frr_in_both_families() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.chain();
    ours.speak(&Family::ALL);
    theirs.speak(&Family::ALL);
    ours.route_both_ways(Ipv6, &theirs);
    let Some(mut frr) = Frr::start(&theirs) else { return };
    frr.run_ldp_for(&theirs, &Family::ALL, "", "label local advertise explicit-null");
    ours.configure("labels.explicit-null = true");
    ours.start();
    for (family, null) in [(Ipv4, 0), (Ipv6, 2)] {
        wait_until(&format!("each side holds the other's label {null}"), || {
            frr.labels_from(&ours).get(&ours.host_prefix(family)) == Some(&null)
                && ours.labels_from(&theirs).get(&theirs.host_prefix(family)) == Some(&null)
        });
    }
}

#[test]
fn after_a_restart_in_the_passive_role_frr_gets_the_same_labels() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.chain();
    restart(&ours, &theirs);
}

#[test]
fn after_a_restart_in_the_active_role_frr_gets_the_same_labels() {
    let Some(lab) = Lab::native() else { return };
    let [theirs, ours] = lab.chain();
    restart(&ours, &theirs);
}

fn restart(ours: &Router, theirs: &Router) {
    let Some(mut frr) = Frr::start(theirs) else { return };
    frr.run_ldp_for(theirs, &[Ipv4], "", "");
    (0..20).for_each(|host| ours.route(&format!("10.9.0.{host}/32"), &[theirs]));
    ours.start();
    frr.wait_for_agreement(ours, theirs);
    let labels = frr.labels_from(ours);
    let stops: [fn(&Router); 2] = [Router::kill, Router::terminate];
    for (round, stop) in stops.into_iter().enumerate() {
        stop(ours);
        wait_until("FRR drops our labels", || frr.labels_from(ours).is_empty());
        let added = format!("10.9.1.{round}/32");
        theirs.add_address(&added);
        ours.start();
        wait_until("what FRR added meanwhile arrives", || ours.labels_from(theirs).contains_key(&added));
        frr.wait_for_agreement(ours, theirs);
        assert_eq!(frr.labels_from(ours), labels);
    }
}
