//! IP addresses, and the record of those exchanged with a peer.

use std::net::IpAddr;

use ldp_state::{AddressesRecord, PeerSlot};
use prost::Message;

use super::{Decoded, Malformed};

#[derive(Message)]
struct Addresses {
    #[prost(bytes = "vec", repeated, tag = "1")]
    received: Vec<Vec<u8>>,
    #[prost(bytes = "vec", repeated, tag = "2")]
    sent: Vec<Vec<u8>>,
}

pub(super) fn encode(record: &AddressesRecord) -> Vec<u8> {
    let list = |addresses: &[IpAddr]| addresses.iter().copied().map(octets).collect();
    Addresses { received: list(&record.received), sent: list(&record.sent) }.encode_to_vec()
}

pub(super) fn decode(peer: PeerSlot, value: &[u8]) -> Decoded<AddressesRecord> {
    let Addresses { received, sent } = Addresses::decode(value)?;
    let list = |list: Vec<Vec<u8>>| list.iter().map(|octets| from_octets(octets)).collect::<Decoded<_>>();
    Ok(AddressesRecord { peer, received: list(received)?, sent: list(sent)? })
}

pub(super) fn octets(address: IpAddr) -> Vec<u8> {
    match address {
        IpAddr::V4(address) => address.octets().into(),
        IpAddr::V6(address) => address.octets().into(),
    }
}

pub(super) fn from_octets(octets: &[u8]) -> Decoded<IpAddr> {
    let ipv4 = <[u8; 4]>::try_from(octets).map(IpAddr::from);
    ipv4.or_else(|_| <[u8; 16]>::try_from(octets).map(IpAddr::from)).map_err(|_| Malformed)
}
