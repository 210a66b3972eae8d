//! Diagnosis, reloads and the removal of a dead daemon's entries, on a real kernel.

use std::process::Command;

use ldp_lab::{Lab, Router, Stream, bin_dir, wait_until};

const FAULT: i32 = 5;

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn doctor_passes_a_sound_router_and_names_each_way_of_breaking_it() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    lab.start_all();
    a.wait_for_ldpctl("doctor", 0, &["net.ipv4.ip_forward is off", "eth1 has MTU 1500", "1504"]);
    a.forward_ip();
    a.ip("link set eth1 mtu 1504");
    let sound = a.ldpctl_json("doctor");
    assert_eq!(
        (sound["verdict"].as_str(), sound["findings"].as_array().unwrap().len() >= 11),
        (Some("ok"), true),
        "{sound:#}"
    );
    a.wait_for_ldpctl("explain 192.0.2.3", 0, &["the push entry is in place", "incoming label 4"]);

    a.ip("rule add priority 100 table main");
    a.wait_for_ldpctl("doctor", FAULT, &["ip rule delete priority 100"]);
    a.wait_for_ldpctl("explain 192.0.2.3", FAULT, &["never reach the push entry", "is: kernel"]);
    a.ip("rule delete priority 100");

    a.reload("labels.explicit-null = true");
    a.sysctl("ipv4/conf/lo/rp_filter", "1");
    a.wait_for_ldpctl("doctor", FAULT, &["rp_filter is strict on lo"]);
    a.sysctl("ipv4/conf/lo/rp_filter", "0");

    // Another program takes a label that a frozen peer cannot release, so the daemon cannot move off it.
    c.freeze();
    let label = b.local_labels()[&c.loopback()];
    b.ip(&format!("-M route replace {label} dev lo proto static"));
    b.wait_for_ldpctl(
        "doctor",
        FAULT,
        &[&format!("label {label} for 192.0.2.3/32 is missing or leads elsewhere")],
    );
    b.wait_for_ldpctl("explain 192.0.2.3", FAULT, &["another program"]);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn reloads_and_a_gentle_clear_lose_no_packet() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    lab.start_all();
    let (stream, writes) = (Stream::start(&a, &c, &[c.id()]), b.status().kernel.unwrap().writes);
    b.reload("discovery.hello-interval = 2\nsession.keepalive-time = 60\nlabels.accept = ['deny 10.9.0.0/16', 'any']");
    b.ldpctl("clear neighbor --all --keep-labels");
    b.wait_for_neighbor(&c, "is back", |it| it.established_count == 2);
    lab.converge();
    assert_eq!((stream.lost(), b.status().kernel.unwrap().writes), (0, writes));
}

fn watch(router: &Router) -> ldp_lab::Process {
    let mut command = Command::new(bin_dir().join("ldpd"));
    router
        .spawn("watcher", command.arg("--flush-when-down").arg("--config").arg(router.write_configuration()))
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn the_watcher_flushes_a_daemon_that_stays_down_and_never_one_that_came_back() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    // The peer's shorter timeout is the one that counts.
    b.configure("fault-tolerance.reconnect-timeout = 15");
    let watchers = [watch(&a), watch(&c)];
    lab.start_all();
    let log = |router: &Router| std::fs::read_to_string(router.file("watcher.log")).unwrap();
    let stream = Stream::start(&c, &a, &[a.id()]);

    c.kill();
    wait_until("c's watcher notices", || log(&c).contains("the daemon is down"));
    c.start();
    a.kill();
    wait_until("a's watcher notices", || log(&a).contains("its kernel entries go in 13."));
    assert_eq!((stream.lost(), a.push_routes().len()), (0, 1));
    let [first, _second] = watchers;
    drop(first);
    // A configuration that keeps the daemon down does not stop the watcher.
    a.configure("discovery.hello-interval = 0");
    let _successor = watch(&a);

    wait_until("a's entries go", || a.push_routes().is_empty() && a.label_routes().is_empty());
    wait_until("b gives a up", || b.labels_from(&a).is_empty());
    // c's deadline was the earlier.
    assert!(!log(&c).contains("stayed down") && c.status().kernel.unwrap().repairs == 0);
    assert_eq!(log(&a).matches("stayed down").count(), 1);
    a.configure("discovery.hello-interval = 1");
    a.start();
    lab.converge();
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn the_watcher_flushes_despite_a_read_only_disk_and_follows_a_moved_store() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    let _disk = ldp_lab::SmallDisk::mount(&a);
    b.configure("fault-tolerance.reconnect-timeout = 8");
    let _watcher = watch(&c);
    lab.start_all();
    let moved = c.file("moved");
    c.kill();
    ldp_lab::output_of(Command::new("cp").arg("-a").arg(c.state_dir()).arg(&moved));
    c.configure(&format!("state-dir = {moved:?}"));
    c.start();

    a.kill();
    ldp_lab::output_of(Command::new("mount").args(["-o", "remount,ro"]).arg(a.state_dir()));
    let _late = watch(&a);
    wait_until("a's entries go", || a.push_routes().is_empty() && a.label_routes().is_empty());
    let log = || std::fs::read_to_string(c.file("watcher.log")).unwrap();
    wait_until("c's watcher follows", || log().contains("the daemon now runs on"));
    assert!(!log().contains("stayed down"));
}
