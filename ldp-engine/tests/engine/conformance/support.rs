//! Peers of other kinds than the rig's, more messages, and ways to look at the router.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::IpNet;
use ldp_engine::view::{Interface, SessionState};
use ldp_engine::{Action, Config, ConnectionId, Incoming, Link, LinkDetails, NextHop, Time};
use ldp_wire::{
    AddressList, Body, Capability, CapabilityCode, Family, Fec, FtSession, Hello, Label, LabelKind,
    LabelMessage, MessageType, Notification, Pdu, Status, StatusCode,
};

pub use crate::rig::*;

pub const OUR_ADDRESSES: &str = "Address [10.0.1.5, 10.0.2.5, 10.0.3.5]";

pub fn ip(text: &str) -> IpAddr {
    text.parse().unwrap()
}

pub fn net(text: &str) -> IpNet {
    text.parse().unwrap()
}

pub fn attached(interface: u32) -> [NextHop; 1] {
    [NextHop { interface, gateway: None }]
}

pub fn propose_on_demand(config: &mut Config) {
    neighbor(config).on_demand = true;
}

/// An operational peer that proposed downstream on demand.
pub fn demanding(router: &mut Router, host: u8, link: u8, ft: Option<FtSession>) -> Peer {
    let mut peer = Peer::new(host, link, ft);
    peer.init.on_demand = true;
    peer.establish(router);
    peer
}

/// A peer that proposes all three capabilities.
pub fn capable(host: u8, link: u8, ft: Option<FtSession>) -> Peer {
    let mut peer = Peer::new(host, link, ft);
    peer.init.capabilities =
        [0x0506, 0x050B, 0x0603].map(|code| Capability { code: CapabilityCode(code), enabled: true }).into();
    peer
}

/// A peer several hops away, which asks for targeted hellos.
pub fn remote(host: u8, ft: Option<FtSession>) -> Peer {
    let mut peer = Peer::new(host, 3, ft);
    (peer.arrival.source, peer.arrival.destination) = (peer.transport, Router::ID.into());
    (peer.hello.targeted, peer.hello.request_targeted, peer.hello.hold_time) = (true, true, 45);
    peer
}

/// The transport address 2001:db8::HOST.
pub fn global(host: u8) -> Ipv6Addr {
    Ipv6Addr::new(0x2001, 0xdb8, 0, 0, 0, 0, 0, host.into())
}

/// A peer that speaks IPv6 from fe80::1, whatever its host and link.
pub fn over_ipv6(host: u8, link: u8, ft: Option<FtSession>) -> Peer {
    let mut peer = Peer::new(host, link, ft);
    (peer.arrival.source, peer.arrival.destination) = (ip("fe80::1"), ip("ff02::2"));
    (peer.arrival.hop_limit, peer.transport) = (255, global(host).into());
    (peer.hello.ipv4_transport, peer.hello.ipv6_transport) = (None, Some(global(host)));
    peer
}

/// One dual-stack router, as its IPv4 and its IPv6 side.
pub fn both_stacks(host: u8, link: u8, preference: Family, ft: Option<FtSession>) -> [Peer; 2] {
    let mut sides = [Peer::new(host, link, ft), over_ipv6(host, link, ft)];
    sides.iter_mut().for_each(|side| side.hello.dual_stack = Some(preference.into()));
    sides
}

/// A router that is also 2001:db8::5, with fe80::5 on each link, and labels all within 2001:db8:20::/48.
pub fn dual_stack(configure: impl FnOnce(&mut Config)) -> Router {
    let mut router = Router::with(|config| {
        config.ipv6_transport = Some(global(5));
        config.labels.allocate = rules(&["20.0.0.0/8 le 32", "2001:db8:20::/48 le 128"]);
        configure(config);
    });
    router.addresses.extend((1..=3).map(|link| (link, ip("fe80::5"))));
    router.restart(secs(0));
    router
}

pub fn fec6(number: u8) -> IpNet {
    net(&format!("2001:db8:20:{number}::/64"))
}

pub fn mapping6(number: u8, label: u32) -> Body {
    label_message(LabelKind::Mapping, fec6(number), label)
}

pub fn about(kind: LabelKind, fec: Fec, label: Option<u32>) -> Body {
    Body::Label(LabelMessage::new(kind, fec, label.and_then(Label::new)))
}

pub fn edited(mut body: Body, edit: impl FnOnce(&mut LabelMessage)) -> Body {
    let Body::Label(message) = &mut body else { panic!("{body:?}") };
    edit(message);
    body
}

pub fn request(number: u8) -> Body {
    about(LabelKind::Request, Fec::Prefix(fec(number)), None)
}

pub fn abort(number: u8, request_id: u32) -> Body {
    edited(about(LabelKind::Abort, Fec::Prefix(fec(number)), None), |it| it.request_id = Some(request_id))
}

/// Adds a hop count, and a path vector of the routers 192.0.2.HOST.
pub fn travelled(body: Body, hops: u8, hosts: &[u8]) -> Body {
    edited(body, |it| {
        it.path.hop_count = Some(hops);
        it.path.vector = hosts.iter().map(|host| Ipv4Addr::new(192, 0, 2, *host)).collect();
    })
}

pub fn addresses(texts: &[&str]) -> AddressList {
    AddressList { family: Family::of(ip(texts[0])), addresses: texts.iter().map(|text| ip(text)).collect() }
}

pub fn notification(code: StatusCode) -> Body {
    Body::Notification(code.into())
}

pub fn refusal(code: StatusCode, request_id: u32) -> Body {
    Body::Notification(Status::from(code).about(request_id, MessageType::LABEL_REQUEST).into())
}

pub fn end_of_lib(family: Family) -> Body {
    let mut notification = Notification::from(StatusCode::END_OF_LIB);
    notification.fec = Some(Fec::AllPrefixes(family));
    Body::Notification(notification)
}

/// A TLV, a message or a PDU: all are a type, a length and a value.
pub fn frame(kind: u16, parts: &[&[u8]]) -> Vec<u8> {
    let value = parts.concat();
    [&kind.to_be_bytes()[..], &(value.len() as u16).to_be_bytes(), &value].concat()
}

pub fn raw_pdu(peer: &Peer, messages: &[u8]) -> Vec<u8> {
    frame(1, &[&peer.id.lsr_id.octets(), &[0, 0], messages])
}

/// A message with the ID 77.
pub fn raw_message(kind: u16, tlvs: &[&[u8]]) -> Vec<u8> {
    frame(kind, &[&77u32.to_be_bytes(), &tlvs.concat()])
}

pub fn send_raw(router: &mut Router, peer: &Peer, kind: u16, tlvs: &[&[u8]]) {
    peer.send_bytes(router, &raw_pdu(peer, &raw_message(kind, tlvs)));
}

/// The one message that the router has sent, which must be a Notification.
#[track_caller]
pub fn notified(router: &mut Router, peer: &Peer) -> Notification {
    match &peer.messages(router)[..] {
        [ldp_wire::Message { body: Body::Notification(notification), .. }] => notification.clone(),
        other => panic!("{other:#?}"),
    }
}

/// Checks that the one message sent is `text`, and returns its ID.
#[track_caller]
pub fn only_message(router: &mut Router, peer: &Peer, text: &str) -> u32 {
    let messages = peer.messages(router);
    assert_eq!(messages.iter().map(brief).collect::<Vec<_>>(), [text]);
    messages[0].id
}

/// Lets time pass on a session that both sides keep alive, and returns what else the router said.
pub fn idle(router: &mut Router, peer: &mut Peer, seconds: u64) -> Vec<String> {
    for _ in 0..seconds {
        router.wait(secs(1));
        peer.send_plain(router, Body::KeepAlive);
    }
    peer.hears(router).into_iter().filter(|text| !text.starts_with("KeepAlive")).collect()
}

pub struct SentHello {
    pub at: Time,
    pub source: IpAddr,
    pub destination: IpAddr,
    pub hello: Hello,
}

/// The hellos sent on an interface, or with `None` the targeted ones, since `actions` was last cleared.
pub fn hellos(router: &Router, on: Option<u32>) -> Vec<SentHello> {
    let decode = |(at, action): &(Time, Action)| {
        let Action::Hello { interface, source, destination, pdu } = action else { return None };
        let (pdu, _) = Pdu::parse(pdu, 4096).unwrap().unwrap();
        assert_eq!(pdu.sender.to_string(), "192.0.2.5:0");
        let Body::Hello(hello) = pdu.messages().next().unwrap().unwrap().body else { panic!() };
        (*interface == on).then_some(SentHello { at: *at, source: *source, destination: *destination, hello })
    };
    router.actions.iter().filter_map(decode).collect()
}

/// The milliseconds from each hello to the next.
pub fn gaps(hellos: &[SentHello]) -> Vec<u64> {
    hellos.windows(2).map(|pair| pair[1].at.0 - pair[0].at.0).collect()
}

/// When the router tried to connect, and where to.
pub fn attempts(router: &Router) -> Vec<(Time, IpAddr)> {
    let attempt = |(at, action): &(Time, Action)| match action {
        Action::Connect { remote, .. } => Some((*at, *remote)),
        _ => None,
    };
    router.actions.iter().filter_map(attempt).collect()
}

/// The lowest TTL that the driver was last told to accept on the peer's connection.
pub fn min_ttl(router: &Router, peer: &Peer) -> u8 {
    let limit = |(_, action): &(Time, Action)| match action {
        Action::Connect { connection, min_hop_limit, .. }
        | Action::MinHopLimit { connection, min_hop_limit } => {
            (*connection == peer.connection).then_some(*min_hop_limit)
        }
        _ => None,
    };
    router.actions.iter().rev().find_map(limit).unwrap_or(0)
}

/// A SYN to the router's IPv4 transport address.
pub fn knock(router: &mut Router, remote: IpAddr, ttl: u8, signed: bool) -> Option<ConnectionId> {
    let incoming = Incoming { local: Router::ID.into(), remote, hop_limit: Some(ttl), signed };
    let id = router.tell(|engine, now| engine.handle_incoming(now, incoming))?;
    router.wires.insert(id, Default::default());
    Some(id)
}

pub fn send_init(router: &mut Router, peer: &mut Peer) {
    peer.send_plain(router, Body::Init(peer.init.clone()));
}

pub fn set_link(router: &mut Router, index: u32, name: &str, up: bool) {
    let link = Link { name: name.into(), up, loopback: name == "lo" };
    router.tell(|engine, now| engine.handle_link(now, index, Some(link)));
}

pub fn describe_link(router: &mut Router, index: u32, edit: impl FnOnce(&mut LinkDetails)) {
    let mut details = LinkDetails::default();
    edit(&mut details);
    router.tell(|engine, now| engine.handle_link_details(now, index, details));
}

pub fn set_address(router: &mut Router, index: u32, address: &str, present: bool) {
    router.tell(|engine, now| engine.handle_address(now, index, ip(address), present));
}

pub fn interface(router: &Router, name: &str) -> Interface {
    router.engine.interfaces().into_iter().find(|interface| interface.name == name).unwrap()
}

pub fn state(router: &Router, peer: &Peer) -> Option<SessionState> {
    router.neighbor(peer).map(|neighbor| neighbor.state)
}

pub fn is_up(router: &Router, peer: &Peer) -> bool {
    state(router, peer) == Some(SessionState::Operational) && !peer.is_closed(router)
}

pub fn labels_from(router: &Router, peer: &Peer) -> usize {
    router.session(peer).unwrap().labels_received
}

/// The labels pushed for any prefix, each with its outgoing interface.
pub fn pushed(router: &Router, prefix: IpNet) -> Vec<(u32, Option<u32>)> {
    let hops = router.pushed.get(&prefix).into_iter().flatten();
    hops.map(|hop| (hop.interface, hop.label.map(Label::value))).collect()
}
