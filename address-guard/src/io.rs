//! What the caller and the guard say to each other.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::{Conflict, Mac, Packet, Timing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    pub timing: Timing,
    /// Answer broadcast requests for our addresses by broadcast (section 2.6).
    pub broadcast_replies: bool,
}

/// An address on an interface. The same address on another link is no conflict (section 1.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub interface: u32,
    pub address: Ipv4Addr,
}

impl Key {
    /// Every address on an interface, as a range of a sorted table.
    pub fn all_on(interface: u32) -> RangeInclusive<Key> {
        Key { interface, address: Ipv4Addr::UNSPECIFIED }..=Key { interface, address: Ipv4Addr::BROADCAST }
    }
}

/// One of this host's interfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub mac: Mac,
    pub up: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Probe,
    Announcement,
    Defence,
    Reply,
}

/// A packet to broadcast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transmit {
    pub key: Key,
    pub purpose: Purpose,
    pub packet: Packet,
}

/// What probing found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// No other station has the address.
    Free,
    InUse(Mac),
    /// This station was probing for it at the same time.
    Contested(Mac),
    /// The link changed or a probe could not be sent, so silence proves nothing.
    Interrupted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Ends each probe that is not cancelled.
    Probed(Key, Outcome),
    /// Another station uses our address, and we have defended it. At most one in ten seconds for an address.
    Defended(Key, Conflict),
    /// The caller must stop using the address. It is told again if conflicts go on ten seconds later.
    GiveUp(Key, Conflict),
}

/// Why probing cannot begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    LinkDown,
    AlreadyProbing,
    TooMany,
    /// For this much longer.
    RateLimited(Duration),
}

/// The packets that can matter, for a socket filter. Others are ignored anyway.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interest {
    /// Any packet from these addresses.
    pub senders: BTreeSet<Ipv4Addr>,
    /// Probes for these.
    pub probed: BTreeSet<Ipv4Addr>,
    /// Any request for these.
    pub requested: BTreeSet<Ipv4Addr>,
}
