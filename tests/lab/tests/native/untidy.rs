//! Second addresses, and the habits of other implementations.

use std::net::{Ipv6Addr, SocketAddrV6, UdpSocket};

use ldp_lab::{Lab, Peer, Session, wait_until};
use ldp_wire::{Body, DEFAULT_MAX_PDU, Family, FtTlvs, Hello, LabelKind, LdpId, Message, PORT, PduWriter};

const FAULT: i32 = 5;

#[test]
fn hellos_come_from_the_address_that_the_neighbor_has_a_route_to() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    b.sysctl("ipv4/conf/all/rp_filter", "1");
    // The host address is both the lower and, after this, the earlier one.
    a.batch("address add 9.9.9.9/32 dev eth1\naddress delete 10.0.1.1/24 dev eth1\naddress add 10.0.1.1/24 dev eth1");
    a.route(&b.loopback(), &[&b]);
    a.start();
    b.start();
    assert_eq!(b.wait_for_session(&a).hello_adjacencies[0].adjacent_address, "10.0.1.1");
}

#[test]
fn a_second_connection_replaces_only_a_dead_one() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    let peer = Peer::new(&b, &a);
    a.start();
    let (mut first, _) = peer.open(peer.init(), FtTlvs::default());
    a.wait_for_session(&b);
    let mut second = peer.connect();
    second.send(Body::Init(peer.init()));
    while second.receive().is_some() {}
    first.send(Session::label(LabelKind::Withdraw, "10.9.0.0/24", 100));
    first.expect_label(LabelKind::Release, "10.9.0.0/24");
    assert_eq!(a.neighbor(&b).unwrap().established_count, 1);

    b.nft(&format!(
        "table ip dead {{ chain in {{ type filter hook input priority 0; tcp dport {} drop; }}; }}",
        first.port()
    ));
    let _third = peer.open(peer.init(), FtTlvs::default());
    a.wait_for_neighbor(&b, "has a new session", |it| it.established_count == 2);
}

#[test]
fn explain_names_a_neighbor_that_does_not_list_its_link_address() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    let peer = Peer::new(&b, &a);
    a.start();
    let _session = peer.open(peer.init(), FtTlvs::default());
    let texts =
        ["192.0.2.2:0 is heard on eth1, but has not announced the address 10.0.1.2", "only their loopback"];
    a.wait_for_ldpctl("explain 192.0.2.2", FAULT, &texts);
}

#[test]
fn doctor_names_the_setting_for_each_fault_in_ipv6_hellos() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    a.speak(&Family::ALL);
    b.batch("address add fd00:1::2/64 dev eth1 nodad\naddress add fe80::2/64 dev eth1 nodad");
    let _ipv4 = Peer::new(&b, &a);
    a.start();
    let (mut hello, mut pdu) = (Hello::default(), Vec::new());
    hello.ipv6_transport = Some("2001:db8::2".parse().unwrap());
    PduWriter::new(&mut pdu, LdpId::platform(b.id()), DEFAULT_MAX_PDU)
        .push(&Message::new(1, Body::Hello(hello)));
    let link = b.enter(|| nix::net::if_::if_nametoindex("eth1")).unwrap();
    for (source, texts) in [
        ("fd00:1::2", ["must come from a link-local address", "from its link-local address"]),
        (
            "fe80::2",
            ["no session with 192.0.2.2:0: it sends hellos of both families", "Set address-families"],
        ),
    ] {
        let socket =
            b.enter(|| UdpSocket::bind(SocketAddrV6::new(source.parse().unwrap(), 0, 0, link))).unwrap();
        socket2::SockRef::from(&socket).set_multicast_hops_v6(255).unwrap();
        wait_until(&format!("doctor says {texts:?}"), || {
            let all_routers = Ipv6Addr::new(0xff02, 0, 0, 0, 0, 0, 0, 2);
            // It fails until the link has finished coming up.
            _ = socket.send_to(&pdu, SocketAddrV6::new(all_routers, PORT, 0, link));
            let (_, output) = a.try_ldpctl("doctor");
            texts.iter().all(|text| output.contains(text))
        });
    }
}

#[test]
fn a_denied_route_gets_its_next_hops_label_once_ldp_runs_on_its_interface() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.chain();
    a.configure("interfaces = ['eth9']\nlabels.allocate = ['deny any']");
    [&a, &b, &c].into_iter().for_each(|router| router.start());
    a.wait_for_ldpctl("explain 192.0.2.3", FAULT, &["labels.allocate denies 192.0.2.3/32"]);
    a.reload("interfaces = ['eth1']");
    a.wait_for_ldpctl("explain 192.0.2.3", 0, &["192.0.2.2:0 gave label 8"]);
}
