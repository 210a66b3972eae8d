//! State directories that release 0.1 left behind, opened by today's daemon. `docs/compatibility.md` says what
//! they hold.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use ldp_lab::{Lab, Router, bin_dir, cannot_run, output_of, wait_ok, wait_until};
use ldp_proto::v1::StartKind;
use serde_json::Value;

const FIXTURE: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../../state-store/tests/fixtures/format-1-routers.tar.gz");
/// The boot in which the release ran, and a time in seconds soon after it was killed.
const BOOT_ID: &str = "00112233-4455-6677-8899-aabbccddeeff\n";
const BOOT_TIME: i64 = 1100;
const CLAIMED: &str = "10.0.1.9";
/// The second router had sent its Mapping for this, but the third had not read it.
const UNACKNOWLEDGED: &str = "10.9.0.3/32";

/// The routers as the release left them, with no daemon running.
fn network(lab: &Lab) -> [Router; 3] {
    let [a, b, c] = lab.routers();
    // The stores name interfaces by their indexes.
    lab.link_with(&a, &b, "index 101");
    lab.link_with(&b, &c, "index 102");
    lab.route_loopbacks();
    a.ip(&format!("address add {CLAIMED}/24 dev eth1"));
    b.route(UNACKNOWLEDGED, &[&a]);
    b.configure("interface.eth2 = { bandwidth = '100M', classes = [0] }");
    a.configure("interface.eth1.classes = [0]");
    for router in [&a, &b, &c] {
        router.configure("fault-tolerance.reconnect-timeout = 3600");
        router.configure("discovery = { hello-interval = 1, hello-hold = 3600 }");
        unpack(router);
    }
    [a, b, c]
}

fn unpack(router: &Router) {
    let directory = router.file("fixture");
    fs::create_dir(&directory).unwrap();
    let mut tar = Command::new("tar");
    output_of(tar.args(["-xzf", FIXTURE, "--strip-components=1", "-C"]).arg(&directory).arg(router.name()));
    fs::rename(directory.join("state"), router.state_dir()).unwrap();
}

/// The network, with daemons that will find themselves in the release's boot.
fn network_in_the_same_boot(lab: &Lab) -> Option<[Router; 3]> {
    if !Path::new("/proc/self/ns/time").exists() {
        cannot_run("this kernel has no time namespaces");
        return None;
    }
    let routers = network(lab);
    let [boot_id, script] = ["boot_id", "same-boot"].map(|name| routers[0].file(name));
    let uptime = fs::read_to_string("/proc/uptime").unwrap();
    let offset = BOOT_TIME - uptime.split('.').next().unwrap().parse::<i64>().unwrap();
    let text = format!(
        "#!/bin/sh\nexec unshare --mount --time --boottime={offset} --fork --kill-child \
         sh -c 'mount --bind \"$0\" /proc/sys/kernel/random/boot_id && exec \"$@\"' {boot_id:?} {:?} \"$@\"\n",
        bin_dir().join("ldpd")
    );
    fs::write(boot_id, BOOT_ID).unwrap();
    fs::write(&script, text).unwrap();
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
    for router in &routers {
        router.use_program(script.clone());
    }
    Some(routers)
}

/// What the release's ldpctl printed for `show TABLE --json` before the daemon was killed. The table
/// `counts` is that part of `show status`.
fn shown_by_the_release(router: &Router, table: &str) -> Value {
    serde_json::from_slice(&fs::read(router.file("fixture").join(format!("{table}.json"))).unwrap()).unwrap()
}

/// Equal, but that objects may have gained keys.
fn covers(now: &Value, before: &Value) -> bool {
    match (now, before) {
        (Value::Object(now), Value::Object(before)) => {
            before.iter().all(|(key, before)| now.get(key).is_some_and(|now| covers(now, before)))
        }
        (Value::Array(now), Value::Array(before)) => {
            now.len() == before.len() && now.iter().zip(before).all(|(now, before)| covers(now, before))
        }
        _ => now == before,
    }
}

#[track_caller]
fn wait_for_table(router: &Router, table: &str) {
    let before = shown_by_the_release(router, table);
    wait_ok(&format!("{} has the release's {table}", router.name()), || {
        let now = router.ldpctl_json(&format!("show {table}"));
        if covers(&now, &before) { Ok(()) } else { Err(format!("found {now}\nwanted {before}")) }
    });
}

#[test]
fn with_no_neighbor_to_ask_each_router_shows_what_the_release_showed() {
    for place in 0..3 {
        let Some(lab) = Lab::native() else { return };
        let Some(routers) = network_in_the_same_boot(&lab) else { return };
        let router = &routers[place];
        router.start();
        assert_eq!(router.status().start_kind(), StartKind::Warm, "{}", router.status().start_reason);
        for table in ["bindings", "lsps", "addresses"] {
            wait_for_table(router, table);
        }
        let resting = &shown_by_the_release(router, "counts")["resting_labels"];
        assert_eq!(*resting, router.status().counts.unwrap().resting_labels);
    }
}

#[test]
fn the_released_sessions_resume_and_deliver_what_was_not_acknowledged() {
    let Some(lab) = Lab::native() else { return };
    let Some([a, b, c]) = network_in_the_same_boot(&lab) else { return };
    c.start();
    assert!(!c.labels_from(&b).contains_key(UNACKNOWLEDGED));
    a.start();
    b.start();
    lab.settle();
    for (router, peer) in [(&a, &b), (&b, &a), (&b, &c), (&c, &b)] {
        assert!(router.wait_for_session(peer).resumed, "{} with {}", router.name(), peer.name());
    }
    assert_eq!(c.labels_from(&b)[UNACKNOWLEDGED], b.local_labels()[UNACKNOWLEDGED]);
    assert_eq!(b.status().messages_reissued, 1);
    wait_for_table(&b, "bindings");
    for router in [&a, &b, &c] {
        wait_for_table(router, "lsps");
    }
    assert_eq!(a.ldpctl_json(&format!("address release eth1 {CLAIMED}"))["removed"], true);
}

#[test]
fn the_released_lease_keeps_its_deadline_and_guides_a_flush() {
    let Some(lab) = Lab::native() else { return };
    let Some([a, b, _]) = network_in_the_same_boot(&lab) else { return };
    let lease = || fs::read_to_string(a.state_dir().join("lease")).unwrap().parse::<toml::Table>().ok();
    let released = lease().unwrap();
    a.start();
    wait_until("the daemon takes the lease", || lease().is_some_and(|now| now["run"] != released["run"]));
    wait_until("the deadline stands", || {
        lease().is_some_and(|now| now.get("down_since") == Some(&released["down_since"]))
    });

    b.configure("no-such-key = 1");
    b.write_configuration();
    assert!(b.run_ldpd(&["--flush"]).unwrap().contains("going by what the daemon left"));
}

#[test]
fn after_a_reboot_the_labels_and_the_lsps_of_the_release_remain() {
    let Some(lab) = Lab::native() else { return };
    let routers = network(&lab);
    lab.start_all();
    for router in &routers {
        assert_eq!(router.status().start_kind(), StartKind::Cold);
        assert!(!router.state_dir().join("damaged-1").exists());
        let labels = router.local_labels();
        for binding in shown_by_the_release(router, "bindings").as_array().unwrap() {
            let label = labels.get(binding["prefix"].as_str().unwrap()).copied();
            assert_eq!(label.map(u64::from), binding["local_label"].as_u64(), "{binding}");
        }
    }
    let [a, ..] = &routers;
    let definition = &shown_by_the_release(a, "lsps")[0]["definition"];
    wait_until("the LSP is up again as it was defined", || {
        let lsp = &a.ldpctl_json("show lsps")[0];
        lsp["state"] == "up" && covers(&lsp["definition"], definition)
    });
}
