//! LSP ping without MPLS in the kernel: one hop of an LSP, the responder's guards, and the bytes.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use ldp_lab::{Lab, Router, bin_dir, cannot_run, output_of, wait_until};
use ldp_wire::Family::{Ipv4, Ipv6};
use serde_json::Value;

const ONCE: &str = "ping 192.0.2.2 --count 1 --wait 0.2";

fn requests(router: &Router, outcome: &str) -> f64 {
    router.metric(&format!("ldpd_ping_requests_total{{outcome=\"{outcome}\"}}"))
}

fn pair(lab: &Lab) -> [Router; 2] {
    let [a, b] = lab.chain();
    b.configure("metrics.listen = '127.0.0.1:9646'");
    lab.start_all();
    [a, b]
}

#[test]
fn a_one_hop_lsp_is_pinged_and_bad_requests_name_their_cause() {
    let Some(lab) = Lab::native() else { return };
    let [a, _b] = pair(&lab);
    let output = a.ldpctl("ping 192.0.2.2 -c 2 -i 0.01 --wait 30 --size 1500 --source 10.0.1.1 --json");
    let lines: Vec<Value> = output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let [path, _, probe, summary] = &lines[..] else { panic!("{output}") };
    assert_eq!((&path["path"]["next_hop"], &probe["probe"]["size"]), (&"10.0.1.2".into(), &1500.into()));
    assert_eq!(
        (&probe["probe"]["reply"]["return_code"], &summary["summary"]["ok"]),
        (&3.into(), &true.into())
    );
    for (command, status, text) in [
        ("ping 192.0.2.2 --size 1504", 1, "do not fit eth1, whose MTU is 1500"),
        ("ping 192.0.2.2 --source 10.0.1.2", 1, "not a routable IPv4 address of this router"),
        ("trace 192.0.2.2 --next-hop 10.0.1.9", 1, "which has 10.0.1.2"),
        ("ping 192.0.2.1", 1, "this router is the egress"),
        ("ping 2001:db8::2", 1, "LDP does not run for IPv6"),
        ("ping 192.0.2.2 --interval 0.001", 2, "from 0.01 to 60 seconds"),
        ("trace 198.51.100.0/24", 5, "there is no route"),
    ] {
        let (code, output) = a.try_ldpctl(command);
        assert!(code == status && output.contains(text), "{command}: exit {code}: {output}");
    }
}

#[test]
fn the_responder_follows_its_configuration_and_answers_only_its_own_frames() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = pair(&lab);
    let fails = || a.wait_for_ldpctl(ONCE, 5, &["no reply"]);
    let works = || a.wait_for_ldpctl(ONCE, 0, &["egress"]);

    // A veth hands over frames for any address, as a promiscuous interface does.
    a.ip("neighbor replace 10.0.1.2 dev eth1 lladdr 02:00:00:00:00:99");
    fails();
    a.ip("neighbor delete 10.0.1.2 dev eth1");
    assert_eq!([requests(&b, "answered"), requests(&b, "ignored")], [0.0, 0.0]);
    works();

    b.reload("ping.allow = ['10.0.1.0/24']");
    fails();
    wait_until("the request is counted", || requests(&b, "denied") > 0.0);
    a.wait_for_ldpctl(&format!("{ONCE} --source 10.0.1.1"), 0, &["egress"]);

    b.reload("ping = { allow = ['0.0.0.0/0'], rate = 1 }");
    a.wait_for_ldpctl("ping 192.0.2.2 -c 5 -i 0.01 --wait 0.05", 5, &["no reply"]);
    wait_until("the requests are counted", || requests(&b, "rate-limited") > 0.0);

    b.reload("ping = { responder = false, rate = 100 }");
    wait_until("the responder stops", || b.metric("ldpd_ping_responder_up") == 0.0);
    fails();
    b.reload("ping.responder = true");
    works();

    b.configure("ping.allow = []");
    b.write_configuration();
    b.wait_for_ldpctl("reload", 1, &["ping.allow: the list is empty"]);
}

#[test]
fn a_request_on_an_interface_without_ldp_is_not_read() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    lab.link(&a, &b);
    b.configure("metrics.listen = '127.0.0.1:9646'");
    // The first router goes on counting its neighbor as heard on eth2.
    [&a, &b].into_iter().for_each(|router| router.configure("discovery.hello-hold = 600"));
    b.add_address("10.9.0.1/32");
    a.ip("route add 10.9.0.1 via 10.0.2.2");
    [&a, &b].into_iter().for_each(Router::start);
    a.wait_for_neighbor(&b, "is heard on both links", |it| it.hello_adjacencies.len() == 2);
    b.reload("interfaces = ['eth1']");
    let ping = "ping 10.9.0.1 --count 1 --wait 0.2";
    a.wait_for_ldpctl(ping, 5, &["label implicit-null", "no reply"]);
    assert_eq!([requests(&b, "answered"), requests(&b, "ignored")], [0.0, 0.0]);
    b.reload("interfaces = ['eth1', 'eth2']");
    a.wait_for_ldpctl(ping, 0, &["egress"]);
}

#[test]
fn runs_are_bounded_and_end_with_their_clients() {
    let Some(lab) = Lab::native() else { return };
    let [a, _b] = pair(&lab);
    let start = |_| {
        let mut client =
            a.ldpctl_command("ping 192.0.2.2 --interval 60").stdout(Stdio::piped()).spawn().unwrap();
        BufReader::new(client.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        client
    };
    let clients: Vec<_> = (0..8).map(start).collect();
    let refusal = a.try_ldpctl(ONCE);
    for mut client in clients {
        client.kill().unwrap();
        client.wait().unwrap();
    }
    assert!(refusal.0 == 1 && refusal.1.contains("8 pings or traces are running"), "{refusal:?}");
    a.wait_for_ldpctl(ONCE, 0, &["egress"]);
}

#[test]
fn without_raw_sockets_the_daemon_warns_once_and_ldp_goes_on() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    let mut weak = Command::new("setpriv");
    weak.args(["--bounding-set", "-net_raw", "--inh-caps", "-net_raw"]).arg(bin_dir().join("ldpd"));
    let _daemon = b.spawn("ldpd", weak.arg("--config").arg(b.write_configuration()));
    a.start();
    a.wait_for_session(&b);
    b.reload("ping.rate = 5");
    b.wait_for_ldpctl("ping 192.0.2.1", 1, &["needs CAP_NET_RAW"]);
    assert_eq!(b.log().matches("LSP pings are not answered").count(), 1);
}

#[test]
fn tshark_reads_requests_and_replies_as_they_were_meant() {
    let Some(lab) = Lab::native() else { return };
    if ["tcpdump", "tshark"].iter().any(|tool| Command::new(tool).arg("--version").output().is_err()) {
        return cannot_run("tcpdump and tshark are not both installed");
    }
    let [a, b, c] = lab.chain();
    [&a, &b, &c].into_iter().for_each(|router| router.speak(&[Ipv4, Ipv6]));
    [&a, &c].into_iter().for_each(|router| router.route_both_ways(Ipv6, &b));
    a.route_to(Ipv6, &c, &b);
    // The filters of tshark take the label of a mapping for one octet.
    b.configure("labels.range = [100, 199]");
    [&a, &b, &c].into_iter().for_each(Router::start);
    let targets = [Ipv4, Ipv6].map(|family| c.host_prefix(family));
    let trace = |prefix, wait| {
        let command = format!("trace {prefix} --max-ttl 1 --size 200 --wait {wait}");
        a.wait_for_ldpctl(&command, 5, &["label switched (code 8)", "TTL 1 reaches only"]);
    };
    targets.iter().for_each(|prefix| trace(prefix, 0.2));

    // Standard streams are used, as AppArmor may keep the tools from the lab's folder.
    let mut tcpdump = Command::new("sh");
    let filter = "udp src port 3503 or ether proto 0x8847";
    let script = format!("exec tcpdump -Z root --immediate-mode -U -c 4 -w - -i eth1 {filter} >\"$0\"");
    let _tcpdump = a.spawn("tcpdump", tcpdump.args(["-c", &script]).arg(a.file("ping.pcap")));
    let says = |text| fs::read_to_string(a.file("tcpdump.log")).unwrap().contains(text);
    wait_until("tcpdump listens", || says("listening on"));
    targets.iter().for_each(|prefix| trace(prefix, 30.0));
    wait_until("tcpdump has all", || says("4 packets captured"));

    let [label4, label6] = targets.map(|prefix| b.local_labels()[&prefix]);
    let request = "udp.dstport == 3503 && mpls.ttl == 1 && mpls_echo.msg_type == 1 && mpls_echo.reply_mode == 2 \
        && mpls_echo.flag_v == 1 && mpls_echo.tlv.pad_action == 1 && mpls_echo.tlv.ddstlv_map.mp_proto == 3";
    let reply = "mpls_echo.msg_type == 2 && mpls_echo.return_code == 8 && mpls_echo.return_subcode == 1 \
        && mpls_echo.subtlv.label == 3 && mpls_echo.lspping.tlv.dd_map.mtu == 1500";
    let meant = [
        format!(
            "{request} && mpls.label == {label4} && mpls_echo.subtlv.label == {label4} && ip.len == 200 \
            && ip.dst == 127.0.0.0/8 && ip.ttl == 1 && ip.opt.ra == 0 && mpls_echo.tlv.fec.ldp_ipv4 == 192.0.2.3 \
            && mpls_echo.tlv.fec.ldp_ipv4_mask == 32 && mpls_echo.tlv.dd_map.int_ip == 10.0.1.2"
        ),
        format!("{reply} && ip.src == 192.0.2.2 && ip.ttl == 255 && mpls_echo.tlv.dd_map.ds_ip == 10.0.2.3"),
        format!(
            "{request} && mpls.label == {label6} && ipv6.dst == ::ffff:127.0.0.0/104 && ipv6.hlim == 1 \
            && ipv6.opt.router_alert == 69 && mpls_echo.tlv.fec.ldp_ipv6 == 2001:db8::3"
        ),
        format!(
            "{reply} && ipv6.src == 2001:db8::2 && ipv6.hlim == 255 && mpls_echo.tlv.dd_map.ds_ipv6 == fe80::/64"
        ),
    ];
    let each: Vec<_> =
        (1..).zip(meant).map(|(n, fields)| format!("(frame.number == {n} && {fields})")).collect();
    let sound = "udp.checksum.status == 1 && !_ws.malformed && mpls_echo.sequence == 1";
    let mut tshark = Command::new("tshark");
    tshark.args([
        "-n",
        "-r",
        "-",
        "-o",
        "udp.check_checksum:TRUE",
        "-T",
        "fields",
        "-e",
        "frame.number",
        "-Y",
    ]);
    tshark.arg(format!("{sound} && ({})", each.join(" || "))).stdin(File::open(a.file("ping.pcap")).unwrap());
    assert_eq!(output_of(&mut tshark).split_whitespace().collect::<Vec<_>>(), ["1", "2", "3", "4"]);
}
