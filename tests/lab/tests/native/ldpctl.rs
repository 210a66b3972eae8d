//! ldpctl against a real daemon.

use ldp_lab::{Lab, Router, wait_until};
use serde_json::{Value, json};

fn show(router: &Router, what: &str) -> Value {
    serde_json::from_str(&router.ldpctl(&format!("show {what} --json"))).unwrap()
}

#[test]
fn every_listing_shows_the_network() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.chain();
    lab.start_all();
    let (ours, theirs) = (a.local_labels()[&c.loopback()], b.local_labels()[&c.loopback()]);
    for (what, start) in [
        ("status", "LSR ID 192.0.2.1".to_owned()),
        ("neighbors", "192.0.2.2:0 operational".to_owned()),
        ("neighbors --detail", "Restart mode rfc3479".to_owned()),
        ("interfaces", "eth1 active 5s 15s 1".to_owned()),
        ("bindings", format!("192.0.2.3/32 {ours} 192.0.2.2 {theirs} {ours} in-use,protected")),
        ("forwarding", format!("192.0.2.3/32 {ours} {theirs} 10.0.1.2 eth1 192.0.2.2")),
    ] {
        let text = a.ldpctl(&format!("show {what}"));
        let mut rows = text.lines().map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "));
        assert!(rows.any(|row| row.starts_with(&start)), "no row starts with {start:?} in\n{text}");
    }
    let status = show(&a, "status");
    assert_eq!((&status["pid"], &status["start_kind"]), (&json!(a.pid()), &json!("first")));
}

#[test]
fn filters_narrow_the_listings() {
    let Some(lab) = Lab::native() else { return };
    let [_, b, _] = lab.chain();
    lab.start_all();
    let bindings = show(&b, "bindings 192.0.2.1 --neighbor 192.0.2.3");
    assert_eq!(bindings.as_array().unwrap().len(), 1);
    assert_eq!(bindings[0]["peers"].as_array().unwrap().len(), 1);
    assert_eq!(bindings[0]["peers"][0]["lsr_id"], "192.0.2.3");
    assert_eq!(show(&b, "forwarding 192.0.2.1").as_array().unwrap().len(), 1);
    assert_eq!(show(&b, "bindings 192.0.2.0/24 --longer").as_array().unwrap().len(), 3);
    assert_eq!(show(&b, "forwarding --neighbor 192.0.2.3")[0]["prefix"], "192.0.2.3/32");
    assert_eq!(show(&b, "neighbors --interface eth2")[0]["lsr_id"], "192.0.2.3");
    assert_eq!([show(&b, "neighbors 192.0.2.9"), show(&b, "interfaces eth9")], [json!([]), json!([])]);
    assert_eq!(show(&b, "bindings 203.0.113.0/24"), json!([]));
}

#[test]
fn shutdown_is_a_planned_restart() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    lab.start_all();
    a.ldpctl("shutdown");
    assert!(a.exit_status().expect("ldpctl returned before the daemon had gone").success());
    b.wait_for_neighbor(&a, "is preserved", |it| it.preserving);
    a.wait_for_exit();
    a.start();
    assert!(b.wait_for_session(&a).resumed);
}

#[test]
fn shutdown_with_withdraw_leaves_for_good() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    // Longer than the test waits, so that only the farewell can remove the labels.
    a.configure("fault-tolerance.reconnect-timeout = 600");
    b.configure("fault-tolerance.reconnect-timeout = 600");
    lab.start_all();
    a.ldpctl("shutdown --withdraw");
    assert!(a.exit_status().expect("ldpctl returned before the daemon had gone").success());
    wait_until("b drops a's labels", || b.labels_from(&a).is_empty());
}
