//! Adding and removing addresses. Both wait for the kernel's routing lock, so not on the event loop.

use std::io;

use address_guard::Key;
use netlink_packet_core::{DefaultNla, Emitable, NLM_F_ACK, NLM_F_CREATE, NLM_F_EXCL};
use netlink_packet_route::address::{AddressAttribute, AddressMessage};
use netlink_packet_route::link::{LinkAttribute, LinkMessage};
use netlink_packet_route::{AddressFamily, RouteNetlinkMessage};

use crate::netlink::Netlink;

const IFLA_INET_CONF: u16 = 1;
const IPV4_DEVCONF_PROMOTE_SECONDARIES: u16 = 20;

fn message(key: Key) -> AddressMessage {
    let mut message = AddressMessage::default();
    (message.header.family, message.header.index) = (AddressFamily::Inet, key.interface);
    message.attributes.push(AddressAttribute::Local(key.address.into()));
    message
}

pub fn add(key: Key, length: u8) -> io::Result<()> {
    let mut address = message(key);
    address.header.prefix_len = length;
    let flags = NLM_F_CREATE | NLM_F_EXCL | NLM_F_ACK;
    Netlink::open()?.ask(RouteNetlinkMessage::NewAddress(address), flags).map(drop)
}

/// Removes this address and no other. Unless told to promote them, Linux would take the rest of a
/// subnet's addresses away with its first.
pub fn remove(key: Key, interface: &str) -> io::Result<()> {
    let netlink = Netlink::open()?;
    let setting = std::fs::read_to_string(format!("/proc/sys/net/ipv4/conf/{interface}/promote_secondaries"));
    set_promotion(&netlink, key.interface, true)?;
    let removed = remove_all_lengths(&netlink, key);
    if setting.is_ok_and(|value| value.trim() == "0") {
        // Left on, it does no harm.
        let _ = set_promotion(&netlink, key.interface, false);
    }
    removed
}

/// An interface can have an address once for each prefix length.
fn remove_all_lengths(netlink: &Netlink, key: Key) -> io::Result<()> {
    for _ in 0..=32 {
        match netlink.ask(RouteNetlinkMessage::DelAddress(message(key)), NLM_F_ACK) {
            Err(error) if error.kind() == io::ErrorKind::AddrNotAvailable => break,
            answer => drop(answer?),
        }
    }
    Ok(())
}

/// Through netlink, because the service sees `/proc/sys` read-only.
fn set_promotion(netlink: &Netlink, interface: u32, on: bool) -> io::Result<()> {
    let nest = |kind: u16, inner: DefaultNla| {
        let mut bytes = vec![0; inner.buffer_len()];
        inner.emit(&mut bytes);
        DefaultNla::new(kind, bytes)
    };
    let value = DefaultNla::new(IPV4_DEVCONF_PROMOTE_SECONDARIES, u32::from(on).to_ne_bytes().into());
    let settings = nest(libc::IFLA_AF_SPEC, nest(libc::AF_INET as u16, nest(IFLA_INET_CONF, value)));
    let mut link = LinkMessage::default();
    link.header.index = interface;
    link.attributes.push(LinkAttribute::Other(settings));
    netlink.ask(RouteNetlinkMessage::SetLink(link), NLM_F_ACK).map(drop)
}
