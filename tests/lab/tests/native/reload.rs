//! Reloading the configuration, and clearing neighbors.

use ldp_lab::{Lab, Router, wait_until};
use nix::sys::signal::Signal;
use serde_json::json;

/// How often the session has come up, once it is up for at least that time.
fn sessions(router: &Router, peer: &Router, least: u64) -> u64 {
    router
        .wait_for_neighbor(peer, "is back", |it| it.established_count >= least && it.up_time_ms.is_some())
        .established_count
}

#[test]
fn filters_interfaces_and_timers_change_under_running_sessions() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.chain();
    b.configure("interfaces = ['eth1']");
    [&a, &b, &c].into_iter().for_each(Router::start);
    wait_until("a has b's label", || a.labels_from(&b).contains_key(&c.loopback()));

    b.configure("interfaces = ['eth*']\ndiscovery.hello-interval = 1\nlog.level = 'debug'");
    b.write_configuration();
    b.signal(Signal::SIGHUP);
    lab.converge();
    assert_eq!(b.ldpctl_json("show interfaces eth1")[0]["hello_interval_ms"], 1000);
    assert_eq!(b.ldpctl("log-level"), "debug\n");

    b.reload("neighbors.'192.0.2.1'.advertise = ['deny 192.0.2.3/32', 'any']");
    wait_until("the label is withdrawn", || !a.labels_from(&b).contains_key(&c.loopback()));
    assert!(c.labels_from(&b).contains_key(&c.loopback()));
    b.reload("neighbors.'192.0.2.1'.advertise = ['any']");
    lab.converge();
    assert_eq!([sessions(&a, &b, 1), sessions(&c, &b, 1)], [1, 1]);

    b.reload("interfaces = ['eth1']");
    wait_until("c is no longer heard", || b.neighbor(&c).is_none_or(|it| it.hello_adjacencies.is_empty()));
    assert_eq!(sessions(&a, &b, 1), 1);
}

#[test]
fn a_bad_file_changes_nothing() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    lab.start_all();
    a.configure("labels.advertise = []\nsession.keepalive = 9");
    a.write_configuration();
    let (status, output) = a.try_ldpctl("reload");
    assert!(
        status == 1 && output.contains("session.keepalive: unknown key; did you mean `keepalive-time`?"),
        "{output}"
    );
    a.signal(Signal::SIGHUP);
    wait_until("both refusals are logged", || a.log().matches("nothing has changed").count() == 2);
    assert!(a.status().config.unwrap().error.contains("ldpd.toml:"));
    lab.converge();
    assert_eq!(sessions(&b, &a, 1), 1);
}

#[test]
fn the_answer_names_what_needs_a_restart_and_the_sessions_concerned() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.chain();
    lab.start_all();
    b.configure("labels.range = [100, 200]\nneighbors = { '192.0.2.1'.keepalive-time = 30, '192.0.2.3'.fault-tolerance = 'rfc3478' }");
    b.write_configuration();
    let expected = json!({
        "needs_restart": ["labels.range"],
        "restarted_neighbors": ["192.0.2.3"],
        "reconnected_neighbors": [],
        "outdated_neighbors": ["192.0.2.1"],
    });
    assert_eq!(b.ldpctl_json("reload --dry-run"), expected);
    assert_eq!((sessions(&b, &c, 1), b.status().config.unwrap().needs_restart.len()), (1, 0));
    assert_eq!(b.ldpctl_json("reload"), expected);
    b.wait_for_neighbor(&c, "has the new mode", |it| {
        it.restart_mode() == ldp_proto::v1::RestartMode::Rfc3478
    });
    assert_eq!(
        (sessions(&b, &a, 1), b.ldpctl_json("reload")["needs_restart"].clone()),
        (1, json!(["labels.range"]))
    );

    b.ldpctl("clear neighbor 192.0.2.1");
    b.wait_for_neighbor(&a, "has the new timer", |it| it.keepalive_time_ms == 30_000 && !it.resumed);
    lab.converge();
    assert!(b.local_labels().values().all(|label| !(100..=200).contains(label)));
}

#[test]
fn a_key_is_added_and_changed_without_losing_a_label() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    [&a, &b].into_iter().for_each(|router| router.configure("fault-tolerance.reconnect-timeout = 120"));
    lab.start_all();
    for key in ["first", "second"] {
        let before = sessions(&a, &b, 1);
        assert_eq!(
            a.reload(&format!("session.md5-key = '{key}'"))["reconnected_neighbors"],
            json!(["192.0.2.2"])
        );
        b.reload(&format!("session.md5-key = '{key}'"));
        sessions(&a, &b, before + 1);
        let neighbor = b.wait_for_session(&a);
        assert!(neighbor.md5 && neighbor.resumed);
    }
    assert!(!a.log().contains("released") && !b.log().contains("released"));
}

#[test]
fn clearing_ends_one_session_or_only_its_connection() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.chain();
    lab.start_all();
    assert_eq!(
        b.ldpctl_json("clear neighbor 192.0.2.3 --keep-labels"),
        json!({ "neighbors": ["192.0.2.3"] })
    );
    assert!(sessions(&c, &b, 2) == 2 && c.wait_for_session(&b).resumed);
    b.ldpctl("clear neighbor 192.0.2.3");
    assert!(sessions(&c, &b, 3) == 3 && !c.wait_for_session(&b).resumed);
    assert!(b.ldpctl("show neighbors --interface eth2").contains("last ended: cleared by the operator"));
    lab.converge();
    assert_eq!(sessions(&a, &b, 1), 1);
    let (status, output) = b.try_ldpctl("clear neighbor 192.0.2.9");
    assert!(status == 1 && output.contains("192.0.2.9 is not a neighbor"), "{output}");
}

#[test]
fn a_reload_that_would_leave_an_interface_without_a_family_is_refused() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    lab.start_all();
    a.configure("ipv6-transport-address = '2001:db8::1'\ninterface.eth1.address-families = ['ipv6']");
    a.write_configuration();
    a.wait_for_ldpctl("reload", 1, &["eth1 has only an address family that needs a restart"]);
    assert_eq!(a.wait_for_session(&b).established_count, 1);
}
