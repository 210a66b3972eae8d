//! `ldpctl capacity` and its responder. Rates are compared with iperf3's by `make bench`, not here.

use std::fs;
use std::net::UdpSocket;
use std::process::Command;

use bulk_capacity::Packet;
use bulk_capacity::wire::{MAX_DATAGRAM, Message};
use ldp_lab::{Lab, Router, Transfer, output_of, wait_for, wait_until};
use ldp_wire::Family::{Ipv4, Ipv6};
use serde_json::Value;

const SHORT: &str = "capacity 192.0.2.3 --seconds 1";
const LONG: &str = "192.0.2.3 --seconds 60";
const SLOW: &str = "tbf rate 1mbit burst 3000 limit 9000";

#[track_caller]
fn number(result: &Value, pointer: &str) -> u64 {
    result.pointer(pointer).and_then(Value::as_u64).unwrap_or_else(|| panic!("no {pointer} in {result:#}"))
}

#[track_caller]
fn assert_says(router: &Router, command: &str, status: i32, text: &str) {
    let (code, output) = router.try_ldpctl(command);
    assert!(code == status && output.contains(text), "exit {code}: {output}");
}

fn requests(router: &Router, outcome: &str) -> f64 {
    router.metric(&format!("ldpd_capacity_requests_total{{outcome=\"{outcome}\"}}"))
}

/// How much nicer than the event loop each transfer's thread is.
fn transfer_threads(router: &Router) -> Vec<i32> {
    let niceness = |stat: &str| stat.split(' ').nth(18).unwrap().parse::<i32>().unwrap();
    let base = niceness(&fs::read_to_string(format!("/proc/{}/stat", router.pid())).unwrap());
    let threads = fs::read_dir(format!("/proc/{}/task", router.pid())).unwrap().flatten();
    let stats = threads.filter_map(|thread| fs::read_to_string(thread.path().join("stat")).ok());
    stats.filter(|stat| stat.contains("(capacity)")).map(|stat| niceness(&stat) - base).collect()
}

#[test]
fn the_result_the_trace_and_the_plot_agree_with_a_bottleneck() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.capacity_path();
    b.shape(&c, SLOW);
    let [trace, plot] = ["trace.csv", "plot.svg"].map(|name| a.file(name));
    let files = format!("--trace {} --plot {}", trace.display(), plot.display());
    let result = a.ldpctl_json(&format!("capacity 192.0.2.3 --seconds 2 {files}"));
    let number = |pointer| number(&result, pointer);

    assert!((1..1_000_000).contains(&number("/btc_bps")), "{result:#}");
    assert_eq!(number("/btc_bps"), number("/unique_bytes") * 8 / 2);
    assert_eq!([number("/segment/data_bytes"), number("/hosts/sender_drops")], [1448, 0]);
    // The router's own ARP and neighbor discovery share the queue.
    let (lost, dropped) = (number("/forward/lost"), b.shaper_drops(&c));
    assert!(lost > 0 && (lost..lost + 10).contains(&dropped), "{dropped} {result:#}");
    assert_eq!(
        a.metric("ldpd_capacity_bytes_per_second{destination=\"192.0.2.3\"}") * 8.0,
        number("/btc_bps") as f64
    );

    let trace = fs::read_to_string(trace).unwrap();
    let events =
        |kind: &str| trace.lines().filter(|line| line.split(',').nth(1) == Some(kind)).count() as u64;
    assert!(trace.starts_with("time_us,event,") && trace.lines().all(|line| line.split(',').count() == 9));
    assert_eq!(events("send") + events("resend"), number("/forward/packets"));
    assert_eq!(events("resend"), number("/recovery/retransmissions"));
    let lines =
        "import sys, xml.dom.minidom as x; print(len(x.parse(sys.argv[1]).getElementsByTagName('polyline')))";
    assert_eq!(output_of(Command::new("python3").args(["-c", lines]).arg(plot)), "4\n");
}

#[test]
fn drops_and_queueing_in_the_sender_are_reported_in_both_families() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    [&a, &b].into_iter().for_each(|router| router.speak(&[Ipv4, Ipv6]));
    a.route_both_ways(Ipv6, &b);
    b.configure("capacity = { allow = ['192.0.2.0/24', '2001:db8::/32'], port = 7000 }");
    [&a, &b].into_iter().for_each(Router::start);
    a.wait_for_ldpctl("ping 2001:db8::2 --count 1 --wait 0.3", 0, &[]);
    a.wait_for_ldpctl("explain 192.0.2.2", 0, &[]);
    a.shape(&b, SLOW);
    for (family, data_bytes) in [(Ipv4, 1448), (Ipv6, 1428)] {
        let result = a.ldpctl_json(&format!("capacity {} --seconds 2 --port 7000", b.transport(family)));
        let number = |pointer| number(&result, pointer);
        assert_eq!(number("/segment/data_bytes"), data_bytes);
        assert!((1..=number("/forward/lost")).contains(&number("/hosts/sender_drops")), "{result:#}");
        assert!(number("/hosts/sender_max_queue_bytes") > 6000, "{result:#}");
        assert!(result["warnings"][0].as_str().unwrap().contains("dropped in this router"));
        assert_eq!(result["path"]["source"], a.transport(family).to_string());
        assert_eq!(result["path"]["implicit_null"], true);
    }
}

#[test]
fn large_packets_that_vanish_are_a_fault_unless_icmp_tells_of_them() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.capacity_path();
    // It drops what is longer than its burst, Ethernet header included.
    b.shape(&c, "tbf rate 1mbit burst 1250 limit 30000");
    assert_says(&a, SHORT, 5, "packets of 1237 to 1500 bytes vanish");
    assert_says(&a, "doctor", 0, "s ago found: packets of 1237");

    b.shape(&c, "tbf rate 1mbit burst 3000 limit 1000000");
    b.ip("link set eth2 mtu 1400");
    assert_says(&a, SHORT, 0, "1348 bytes of data");
    assert_says(&a, "doctor", 0, "no recent test found a fault");
}

#[test]
fn the_responder_is_off_until_a_source_is_allowed() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.capacity_path();
    assert_says(&c, "capacity 192.0.2.1", 5, "nothing listens on UDP port 6460");
    assert_eq!([&a, &c].map(|end| end.metric("ldpd_capacity_responder_up")), [0.0, 1.0]);

    c.reload("capacity.allow = ['192.0.2.2']");
    let (status, output) = a.try_ldpctl(&format!("{SHORT} --json"));
    assert!(status == 5 && output.contains("\"btc_bps\":null") && output.contains("no answer"), "{output}");
    assert!(requests(&c, "denied") > 0.0 && requests(&c, "answered") == 0.0);
    assert!(c.log().contains("from 192.0.2.1 is denied"));

    let holder = c.enter(|| UdpSocket::bind("0.0.0.0:7000")).unwrap();
    c.reload("capacity = { allow = ['0.0.0.0/0'], port = 7000 }");
    c.wait_for_ldpctl("doctor", 5, &["tests on UDP port 7000", "anyone can fill"]);
    drop(holder);
    c.reload("");
    wait_until("it listens", || c.metric("ldpd_capacity_responder_up") == 1.0);
    b.shape(&c, "tbf rate 1mbit burst 3000 limit 1000000");
    assert_says(&a, &format!("{SHORT} --port 7000"), 0, "no label, so plain IP");
}

#[test]
fn transfers_are_limited_run_at_low_priority_and_end_with_either_side() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.capacity_path();
    b.shape(&c, "tbf rate 10mbit burst 3000 limit 60000");
    assert_says(&a, "capacity 192.0.2.3 --seconds 61", 1, "at most 60 seconds");
    let idle = || {
        wait_until("no thread is left", || [&a, &c].into_iter().all(|end| transfer_threads(end).is_empty()))
    };

    let (transfer, _) = Transfer::start(&a, LONG);
    let threads = [&a, &c].map(transfer_threads);
    assert!(threads.iter().all(|found| matches!(found[..], [1..=10])), "{threads:?}");
    assert_says(&a, SHORT, 1, "is busy");
    drop(transfer);
    idle();
    wait_until("it is counted", || a.metric("ldpd_capacity_tests_total{outcome=\"cancelled\"}") == 1.0);
    wait_until("its place is free", || c.metric("ldpd_capacity_receiving") == 0.0);

    let (transfer, _) = Transfer::start(&a, LONG);
    c.reload("capacity.allow = ['192.0.2.2']");
    assert!(transfer.failure().contains("ended the transfer early"));
    idle();
    c.reload("capacity.allow = ['192.0.2.1']");
    let (transfer, _) = Transfer::start(&a, LONG);
    c.kill();
    assert!(transfer.failure().contains("ended the transfer early"));
}

#[test]
fn without_its_cookie_a_source_gets_only_challenges() {
    let Some(lab) = Lab::native() else { return };
    let [a, _, c] = lab.capacity_path();
    let [asker, other] = [(); 2].map(|()| a.enter(|| UdpSocket::bind("192.0.2.1:0")).unwrap());
    let send = |socket: &UdpSocket, message| {
        socket.send_to(Packet::new(1, message).encode(&mut [0; MAX_DATAGRAM]), "192.0.2.3:6460").unwrap()
    };
    let challenge = |socket: &UdpSocket| {
        let (asked, mut bytes) = (send(socket, Message::Hello { round: 0 }), [0; 2000]);
        socket.set_nonblocking(true).unwrap();
        let size = wait_for("an answer", || socket.recv(&mut bytes).ok());
        match Packet::decode(&bytes[..size]).unwrap().message {
            Message::Challenge { cookie, .. } if size < asked => cookie,
            other => panic!("{other:?} in {size} bytes"),
        }
    };
    send(&other, Message::Start { seconds: 1, cookie: challenge(&asker) });
    send(&other, Message::Data { transmission: 0, segment: 0 });
    other.send_to(b"BC\x01\x01 too short", "192.0.2.3:6460").unwrap();
    // An answer to any of those would come before this one.
    challenge(&other);
    wait_until("all are counted", || {
        ["answered", "bad-cookie", "ignored"].map(|it| requests(&c, it)) == [2.0, 1.0, 2.0]
    });
    assert_eq!((requests(&c, "accepted"), transfer_threads(&c)), (0.0, vec![]));
}

#[test]
fn requests_that_cannot_work_say_why() {
    let Some(lab) = Lab::native() else { return };
    let [a, _, _] = lab.capacity_path();
    assert_says(&a, "capacity 192.0.2.1", 1, "not a routable address of another router");
    assert_says(&a, "capacity 192.0.2.3 --source 192.0.2.2", 1, "not a routable IPv4 address of this router");
    assert_says(&a, "capacity 192.0.2.3 --seconds 0", 2, "--seconds");
    assert_says(
        &a,
        &format!("{SHORT} --plot {}", a.file("missing/plot.svg").display()),
        1,
        "missing/plot.svg",
    );
    assert_says(&a, "capacity 192.0.2.99", 5, "cannot send to 192.0.2.99");
}
