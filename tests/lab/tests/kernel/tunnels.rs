//! LDP over tunnels and unnumbered links.

use std::process::Command;

use ldp_lab::{Lab, Router, Stream, output_of, wait_until};

const FAULT: i32 = 5;

/// Three routers in a line, of which the first two run LDP over a link called `tunnel`, and are 10.9.9.N on it.
fn with_tunnel(
    lab: &Lab,
    make: impl Fn(&Router, &Router),
    next_hop: impl Fn(&Router) -> String,
) -> [Router; 3] {
    let [a, b, c] = lab.chain();
    for (near, far) in [(&a, &b), (&b, &a)] {
        make(near, far);
        near.batch(&format!("address add {}/24 dev tunnel\nlink set tunnel up mtu 1400", inner(near)));
        near.ip(&format!("route replace {} {}", far.loopback(), next_hop(far)));
        near.configure("interfaces = ['tunnel', 'eth2']");
    }
    a.ip(&format!("route replace {} {}", c.loopback(), next_hop(&b)));
    // With unequal MTUs, LSPs would end before the smaller link.
    [&b, &c].into_iter().for_each(|router| _ = router.ip("link set eth2 mtu 1400"));
    [a, b, c]
}

fn inner(router: &Router) -> String {
    format!("10.9.9.{}", router.id().octets()[3])
}

fn start(routers: &[Router; 3]) {
    routers.iter().for_each(Router::start);
    routers[0].wait_for_session(&routers[1]);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_route_with_only_a_gre_device_gets_the_label_of_the_neighbor_there() {
    let lab = Lab::kernel();
    let gre = |near: &Router, far: &Router| {
        let (local, remote) = (near.address_facing(far), far.address_facing(near));
        near.ip(&format!("link add tunnel type gre local {local} remote {remote} ttl 64"));
        near.ip("link set tunnel multicast on");
    };
    let routers = with_tunnel(&lab, gre, |_| "dev tunnel".to_owned());
    let [a, _, c] = &routers;
    start(&routers);
    // The router in the middle forwards no IP.
    let streams = [Stream::start(a, c, &[c.id()]), Stream::start(c, a, &[a.id()])];
    a.wait_for_ldpctl("explain 192.0.2.3", 0, &["the push entry is in place"]);
    a.wait_for_ldpctl("explain 10.9.9.0/24", 0, &["directly attached"]);
    a.kill();
    a.start();
    wait_until("it is ready", || a.status().ready);
    assert_eq!((streams.map(|stream| stream.lost()), a.status().kernel.unwrap().writes), ([0, 0], 0));
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn lsp_ping_crosses_multipoint_gre() {
    let lab = Lab::kernel();
    let gre = |near: &Router, far: &Router| {
        near.ip(&format!("link add tunnel up type gre local {} key 7 ttl 64", near.address_facing(far)));
        near.ip(&format!("neighbor add {} lladdr {} dev tunnel", inner(far), far.address_facing(near)));
        // Such a link has no multicast.
        near.configure(&format!("discovery.targeted-neighbors = ['{}']", far.id()));
    };
    let routers = with_tunnel(&lab, gre, |far| format!("via {}", inner(far)));
    routers[1].forward_ip();
    start(&routers);
    routers[0].wait_for_ldpctl("ping 192.0.2.3 --count 1", 0, &["on tunnel: label 8", "1 by the egress"]);
    routers[2].wait_for_ldpctl("trace 192.0.2.1", 0, &["egress"]);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn lsp_ping_crosses_gre_over_ipv6() {
    let lab = Lab::kernel();
    let gre = |near: &Router, far: &Router| {
        let [local, remote] = [near, far].map(|it| format!("fd00::{}", it.id().octets()[3]));
        near.batch(&format!(
            "address add {local}/64 dev eth1 nodad
             link add tunnel type ip6gre local {local} remote {remote} encaplimit none"
        ));
    };
    let routers = with_tunnel(&lab, gre, |far| format!("via {}", inner(far)));
    routers[1].forward_ip();
    start(&routers);
    routers[0].wait_for_ldpctl("ping 192.0.2.3 --count 1", 0, &["on tunnel: label 8", "1 by the egress"]);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn no_label_is_sent_over_wireguard_and_the_tools_say_why() {
    let lab = Lab::kernel();
    let key_of = |router: &Router| {
        let file = router.file("key");
        if !file.exists() {
            std::fs::write(&file, output_of(Command::new("wg").arg("genkey"))).unwrap();
        }
        (output_of(Command::new("wg").arg("pubkey").stdin(std::fs::File::open(&file).unwrap())), file)
    };
    let wireguard = |near: &Router, far: &Router| {
        near.ip("link add tunnel type wireguard");
        let mut wg = Command::new("wg");
        wg.args(["set", "tunnel", "listen-port", "51820", "private-key"]).arg(key_of(near).1);
        wg.args(["peer", key_of(far).0.trim(), "allowed-ips", "0.0.0.0/0", "endpoint"]);
        wg.arg(format!("{}:51820", far.address_facing(near)));
        near.enter(|| output_of(&mut wg));
    };
    let routers = with_tunnel(&lab, wireguard, |far| format!("via {}", inner(far)));
    let [a, b, c] = &routers;
    b.forward_ip();
    let streams = [Stream::start(a, c, &[c.id()]), Stream::start(c, a, &[a.id()])];
    start(&routers);
    b.wait_for_ldpctl("explain 192.0.2.3", 0, &["ours is label"]);
    wait_until("b asks a for no label", || {
        a.labels_from(b).get(&c.loopback()) == Some(&ldp_lab::IMPLICIT_NULL)
    });
    a.wait_for_ldpctl("explain 192.0.2.3", FAULT, &["tunnel, which drops whatever is not IP"]);
    a.wait_for_ldpctl("doctor", 0, &["tunnel drops whatever is not IP"]);
    assert_eq!(streams.map(|stream| stream.lost()), [0, 0]);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_prefix_is_steered_over_an_unnumbered_link_and_a_refusal_fails_the_command() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    for (near, far) in [(&a, &b), (&b, &a)] {
        near.batch(&format!(
            "address add {} dev eth1\naddress delete {}/24 dev eth1",
            near.loopback(),
            near.address_facing(far)
        ));
        near.ip(&format!("route replace {} via {} dev eth1 onlink", far.loopback(), far.id()));
    }
    a.ip(&format!("route replace {} via {} dev eth1 onlink", c.loopback(), b.id()));
    c.add_address("10.9.0.1/32");
    [&a, &b, &c].into_iter().for_each(Router::start);
    lab.settle();
    a.ldpctl("lsp add east --to 192.0.2.3 --steer 10.9.0.0/16");
    assert_eq!(Stream::start(&a, &c, &[[10, 9, 0, 1].into()]).lost(), 0);

    // The entry takes its route's preferred source, which the kernel then finds in no table that it consults.
    a.batch(&format!(
        "address add 10.7.0.1/32 dev lo\nroute add 10.8.0.0/16 via {} dev eth1 onlink src 10.7.0.1
         route delete local 10.7.0.1 table local",
        b.id()
    ));
    wait_until("a has the route", || a.local_labels().contains_key("10.8.0.0/16"));
    let (status, output) = a.try_ldpctl("lsp add west --to 192.0.2.3 --steer 10.8.0.0/16");
    assert!(status == FAULT && output.contains("10.8.0.0/16 is not steered: the kernel refuses"), "{output}");
}
