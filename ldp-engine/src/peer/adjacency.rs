//! Hello adjacencies (RFC 5036 section 2.5.5).

use std::net::IpAddr;
use std::time::Duration;

use ldp_wire::Family;

use crate::time::Time;

/// Where hellos are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Destination {
    Link(u32),
    Target(IpAddr),
}

#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    /// `None` for a targeted adjacency.
    pub interface: Option<u32>,
    /// The link on which its hellos come straight from the neighbor, even if they are targeted ones.
    pub direct: Option<u32>,
    pub source: IpAddr,
    pub transport: IpAddr,
    /// The agreed hold time, in seconds.
    pub hold: u16,
    pub expires: Option<Time>,
    pub gtsm: bool,
    pub dual_stack: bool,
    pub config_sequence: Option<u32>,
    /// The neighbor asks for targeted hellos.
    pub asks: bool,
    /// It is carried over from before a restart, and no hello has confirmed it yet.
    pub presumed: bool,
}

impl Adjacency {
    pub fn family(&self) -> Family {
        Family::of(self.transport)
    }

    /// The link on which the neighbor is heard, and the address that it has there.
    pub fn heard_at(&self) -> Option<(u32, IpAddr)> {
        Some((self.direct?, self.source))
    }

    pub fn refresh(&mut self, now: Time) {
        self.expires = self.expires.map(|_| now + Duration::from_secs(self.hold.into()));
    }

    pub fn destination(&self) -> Destination {
        self.interface.map_or(Destination::Target(self.source), Destination::Link)
    }

    pub fn is_same(&self, other: &Adjacency) -> bool {
        self.destination() == other.destination() && self.family() == other.family()
    }

    /// Everything but the timer.
    pub fn terms(&self) -> impl PartialEq + use<> {
        (
            self.direct,
            self.source,
            self.transport,
            self.hold,
            self.gtsm,
            self.dual_stack,
            self.asks,
            self.presumed,
        )
    }
}
