//! Transfers along real LSPs, and under netem, which comes with the kernel that has MPLS.

use ldp_lab::{Lab, Router, Transfer, wait_until};
use ldp_wire::Family::{Ipv4, Ipv6};
use serde_json::Value;

/// Keeps a transfer from using up the processors of an emulated machine, and loses nothing.
const GENTLE: &str = "tbf rate 2mbit burst 3000 limit 1000000";

#[track_caller]
fn number(result: &Value, pointer: &str) -> f64 {
    result.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {pointer} in {result:#}"))
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_transfer_over_an_lsp_has_no_timeout_through_the_kill_of_a_transit_daemon() {
    let lab = Lab::kernel();
    let [a, b, c, d] = lab.chain();
    d.configure("capacity = { allow = ['192.0.2.1'], max-seconds = 600 }");
    lab.start_all();
    // A queue that is short, but holds enough for any loss to be repaired without the timer.
    b.shape(&c, "tbf rate 2mbit burst 3000 limit 45000");
    let started = std::time::Instant::now();
    let (mut transfer, path) = Transfer::start(&a, "192.0.2.4 --seconds 600");
    assert!(
        path.ends_with(&format!("via 10.0.1.2 on eth1: label {}", b.local_labels()[&d.loopback()])),
        "{path}"
    );

    // Reads on to a line that tells of a time two seconds from now, by when a stall would have timed out.
    let mut assert_flows = || {
        let until = started.elapsed().as_secs() + 2;
        while {
            let (second, timeouts) = transfer.progress();
            assert_eq!(timeouts, 0, "in second {second}");
            second < until
        } {}
    };
    c.kill();
    assert_flows();
    c.start();
    assert!([&b, &d].into_iter().all(|neighbor| c.wait_for_session(neighbor).resumed));
    wait_until("it is ready", || c.status().ready);
    assert_flows();
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn the_labels_that_are_named_are_those_that_carry_the_transfer() {
    let lab = Lab::kernel();
    let routers = lab.dual_stack_diamond();
    let [a, b, c, d] = &routers;
    a.sysctl("ipv4/fib_multipath_hash_policy", "1");
    d.configure("capacity.allow = ['192.0.2.1', '2001:db8::1']");
    routers.iter().for_each(Router::start);
    for (from, to) in [(a, d), (d, a)] {
        for family in [Ipv4, Ipv6] {
            from.wait_for_ldpctl(&format!("ping {} --count 1 --wait 0.3", to.transport(family)), 0, &[]);
        }
    }
    [b, c].into_iter().for_each(|transit| transit.shape(d, GENTLE));

    let measure = |address: &str| {
        let before = [b, c].map(|transit| transit.packets_sent_to(d));
        let result = a.ldpctl_json(&format!("capacity {address} --seconds 1"));
        let taken = usize::from(result["path"]["interface"] == "eth2");
        let carried = [b, c][taken].packets_sent_to(d) - before[taken];
        assert!(carried as f64 >= number(&result, "/reverse/packets"), "{carried} {result:#}");
        (result, [b, c][taken])
    };
    for (family, data_bytes) in [(Ipv4, 1444.0), (Ipv6, 1424.0)] {
        let (result, transit) = measure(&d.transport(family).to_string());
        let label = transit.local_labels()[&d.host_prefix(family)];
        assert_eq!(result["path"]["labels"], Value::from([label]));
        assert_eq!(number(&result, "/segment/data_bytes"), data_bytes);
    }

    a.ldpctl("lsp add chosen --to 192.0.2.4 --via 192.0.2.3 --steer 192.0.2.4/32");
    let label = a.ldpctl_json("show lsps chosen")[0]["next_hop"]["out_label"].clone();
    wait_until("it is steered", || a.ip("route get 192.0.2.4").contains(&format!(" {label} ")));
    let (Value::Object(result), _) = measure("192.0.2.4") else { panic!("no object") };
    assert_eq!((&result["path"]["labels"][0], &result["path"]["explicit_lsp"]), (&label, &"chosen".into()));

    c.ip("link set eth4 mtu 1400");
    a.wait_for_ldpctl("capacity 192.0.2.4 --seconds 1", 5, &["packets of 1401 to 1496 bytes vanish"]);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn the_ancillary_metrics_follow_netem() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.capacity_path();
    // A transfer that ends in a timeout has its figures too.
    let measure = || {
        let output = a.ldpctl_command("capacity 192.0.2.3 --seconds 3 --json").output().unwrap();
        serde_json::from_slice::<Value>(&output.stdout).unwrap()
    };
    b.shape(&c, "netem delay 15ms loss 2%");
    b.shape(&a, "netem delay 5ms loss 5%");
    let result = measure();
    assert!(number(&result, "/round_trip/min_ms") >= 20.0, "{result:#}");
    // The opening, the closing, ARP and neighbor discovery can be hit too.
    for (way, towards) in [("/forward/lost", &c), ("/reverse/lost", &a)] {
        let (lost, dropped) = (number(&result, way), b.shaper_drops(towards) as f64);
        assert!((lost - dropped).abs() <= 6.0, "netem dropped {dropped}: {result:#}");
    }

    // Every fifth packet skips the delay, and so passes those before it.
    b.shape(&c, "netem delay 30ms reorder 100% gap 5");
    b.shape(&a, "pfifo");
    let result = measure();
    let classes =
        ["slight", "fast_retransmit", "far"].map(|class| number(&result, &format!("/reordering/{class}")));
    assert!(
        classes[0] > 0.0 && classes.iter().sum::<f64>() <= number(&result, "/forward/reordered"),
        "{result:#}"
    );
    assert!(number(&result, "/forward/delay_range_ms") >= 15.0, "{result:#}");
    assert_eq!(b.shaper_drops(&c), 0);
}
