//! ARP for IPv4 over IEEE 802 (RFC 826), without the link-layer header.

use std::fmt;
use std::net::Ipv4Addr;

const ETHERNET: u8 = 1;
const IEEE_802: u8 = 6;

/// A hardware address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mac(pub [u8; 6]);

impl fmt::Display for Mac {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0.map(|byte| format!("{byte:02x}")).join(":"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Request = 1,
    Reply = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet {
    pub operation: Operation,
    pub sender_mac: Mac,
    pub sender: Ipv4Addr,
    pub target_mac: Mac,
    pub target: Ipv4Addr,
}

impl Packet {
    pub const LENGTH: usize = 28;

    /// Asks who has `address`, and leaves no trace in ARP caches (section 2.1.1).
    pub fn probe(sender_mac: Mac, address: Ipv4Addr) -> Packet {
        Packet { sender: Ipv4Addr::UNSPECIFIED, ..Packet::announcement(sender_mac, address) }
    }

    /// Section 2.3.
    pub fn announcement(sender_mac: Mac, address: Ipv4Addr) -> Packet {
        let operation = Operation::Request;
        let target_mac = Mac::default();
        Packet { operation, sender_mac, sender: address, target_mac, target: address }
    }

    /// The answer to this request from the station `sender_mac`.
    pub fn reply(&self, sender_mac: Mac) -> Packet {
        let target_mac = self.sender_mac;
        let target = self.sender;
        Packet { operation: Operation::Reply, sender_mac, sender: self.target, target_mac, target }
    }

    pub fn is_probe(&self) -> bool {
        self.operation == Operation::Request && self.sender.is_unspecified()
    }

    pub fn encode(&self) -> Vec<u8> {
        let header = [0, ETHERNET, 0x08, 0x00, 6, 4, 0, self.operation as u8];
        [&header[..], &self.sender_mac.0, &self.sender.octets(), &self.target_mac.0, &self.target.octets()]
            .concat()
    }

    /// `None` for anything but a request or reply for IPv4. Padding is ignored.
    pub fn decode(bytes: &[u8]) -> Option<Packet> {
        let (header, rest) = bytes.split_first_chunk::<8>()?;
        let operation = match header {
            [0, ETHERNET | IEEE_802, 0x08, 0x00, 6, 4, 0, 1] => Operation::Request,
            [0, ETHERNET | IEEE_802, 0x08, 0x00, 6, 4, 0, 2] => Operation::Reply,
            _ => return None,
        };
        let (sender_mac, sender, rest) = station(rest)?;
        let (target_mac, target, _) = station(rest)?;
        Some(Packet { operation, sender_mac, sender, target_mac, target })
    }
}

fn station(bytes: &[u8]) -> Option<(Mac, Ipv4Addr, &[u8])> {
    let (mac, rest) = bytes.split_first_chunk()?;
    let (address, rest) = rest.split_first_chunk::<4>()?;
    Some((Mac(*mac), Ipv4Addr::from(*address), rest))
}
