//! What [`crate::inspect`] finds, as plain data.

use std::collections::{BTreeMap, HashMap};

use ipnet::IpNet;

use crate::api::Hops;

/// What the kernel holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// `net.mpls.platform_labels`; `None` if the kernel has no MPLS.
    pub platform_labels: Option<u32>,
    /// Why IP packets cannot be given a label, if they cannot.
    pub push_error: Option<String>,
    pub links: BTreeMap<u32, LinkReading>,
    /// For IPv4, and for IPv6 if that is on.
    pub rules: Vec<RuleReading>,
    /// Our label routes, with sorted hops.
    pub labels: HashMap<u32, Hops>,
    /// Our push entries, with sorted hops.
    pub pushes: HashMap<IpNet, Hops>,
    /// The entries of steered prefixes.
    pub steers: HashMap<IpNet, Hops>,
    /// A route in our table that is not ours. Our rule puts it to use.
    pub foreign_entry: Option<IpNet>,
    /// The main table's longest match for the prefix that was asked about.
    pub route: Option<RouteReading>,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LinkReading {
    pub name: String,
    pub mtu: u32,
    pub up: bool,
    pub loopback: bool,
    pub has_address: bool,
    /// `net.mpls.conf.IF.input`.
    pub accepts_labels: bool,
    /// How many labelled packets have ever arrived, accepted or not.
    pub labels_received: u64,
}

#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct RuleReading {
    pub ipv6: bool,
    pub present: bool,
    /// The priority of an earlier rule that sends every packet to the main table.
    pub hidden_by: Option<u32>,
    /// An entry of ours that the kernel, when asked, does not use.
    pub bypass: Option<Bypass>,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Bypass {
    pub prefix: IpNet,
    /// The table that answers instead; `None` if the packet is rejected.
    pub table: Option<u32>,
    /// The priority of the first rule that can have that effect.
    pub rule: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RouteReading {
    pub prefix: IpNet,
    pub protocol: u8,
    /// False for a blackhole and the like.
    pub unicast: bool,
}
