//! A fresh reading of the kernel, which trusts nothing that a [`crate::Programmer`] remembers.

use std::collections::{BTreeMap, HashMap};
use std::io;

use ipnet::IpNet;

use crate::model::{Candidate, MAIN_TABLE, Notice};
use crate::netlink::{Dump, Requests};
use crate::program::{Rules, has_mpls, read_labels, settings, steers};
use crate::worker::{self, Reply};
use crate::{Error, Hop, Hops, Options};

/// In a larger table, the kernel is asked about an even sample of the entries.
const MOST_LOOKUPS: usize = 4096;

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

/// Reads on a thread of its own, and writes nothing. With `only`, other prefixes' push entries are left out.
pub async fn inspect(options: &Options, only: Option<IpNet>) -> Result<Inspection, Error> {
    let options = options.clone();
    let job = async move |reply: Reply<Inspection>| {
        _ = reply.send(read(&options, only).await.map_err(Error::during("read the kernel's tables")));
    };
    Ok(worker::spawn(job).await?.0)
}

async fn read(options: &Options, only: Option<IpNet>) -> io::Result<Inspection> {
    let mut requests = Requests::open(options)?;
    let mut found = Inspection { links: read_links(&mut requests)?, ..Inspection::default() };
    if let Some(prefix) = only {
        found.route = longest_match(&mut requests, prefix)?;
    }
    if options.program && has_mpls() {
        found.platform_labels = Some(settings::platform_labels()?);
        found.push_error = requests.probe().err().map(|error| error.to_string());
        let ours =
            read_labels(&mut requests)?.into_iter().filter(|(_, route)| route.protocol == options.protocol);
        found.labels = ours.map(|(label, route)| (label, route.hops.unwrap_or_default())).collect();
        let rules = Rules::open(options)?;
        for ipv6 in [false].into_iter().chain(options.ipv6.then_some(true)) {
            read_pushes(&mut requests, options, ipv6, only, &mut found)?;
            let mut bypass = find_bypass(&mut requests, options, ipv6, &found)?;
            if let Some(bypass) = &mut bypass {
                bypass.rule = rules.first_leading_to(ipv6, bypass.table).await?;
            }
            found.rules.push(RuleReading { bypass, ..rules.read(ipv6).await? });
        }
    }
    Ok(found)
}

/// Asks the kernel about our entries. One that the main table answers for is the worse finding.
fn find_bypass(
    requests: &mut Requests,
    options: &Options,
    ipv6: bool,
    found: &Inspection,
) -> io::Result<Option<Bypass>> {
    let entries = found.pushes.keys().chain(found.steers.keys());
    let mut prefixes: Vec<IpNet> =
        entries.copied().filter(|prefix| prefix.addr().is_ipv6() == ipv6).collect();
    prefixes.sort_unstable();
    let mut first = None;
    for prefix in prefixes.iter().step_by(prefixes.len() / MOST_LOOKUPS + 1) {
        match bypass_of(requests, options, *prefix)? {
            Some(bypass) if bypass.table == Some(MAIN_TABLE) => return Ok(Some(bypass)),
            bypass => first = first.or(bypass),
        }
    }
    Ok(first)
}

/// The kernel looks up addresses, so one is needed that no longer prefix claims.
fn bypass_of(requests: &mut Requests, options: &Options, prefix: IpNet) -> io::Result<Option<Bypass>> {
    let parts = prefix.subnets((prefix.prefix_len() + 4).min(prefix.max_prefix_len())).into_iter().flatten();
    let mut rejected = false;
    for address in parts.map(|part| part.broadcast()) {
        match requests.lookup(address)? {
            Ok(Notice::Route { table, prefix: matched, route, .. }) => {
                if table == options.table || route.kind == libc::RTN_LOCAL {
                    return Ok(None);
                }
                if matched.prefix_len() <= prefix.prefix_len() {
                    return Ok(Some(Bypass { prefix, table: Some(table), rule: None }));
                }
            }
            _ => rejected = true,
        }
    }
    Ok(rejected.then_some(Bypass { prefix, table: None, rule: None }))
}

fn read_links(requests: &mut Requests) -> io::Result<BTreeMap<u32, LinkReading>> {
    let mut links = BTreeMap::new();
    requests.dump(Dump::Links, |notice| {
        if let Notice::Link { index, link: Some(link) } = notice {
            let (name, accepts_labels) =
                (link.name.to_string_lossy().into(), settings::accepts_labels(&link.name));
            let (mtu, up, loopback) = (link.mtu, link.is_up(), link.loopback);
            links.insert(
                index,
                LinkReading { name, mtu, up, loopback, accepts_labels, ..LinkReading::default() },
            );
        }
    })?;
    requests.dump(Dump::LinkCounters, |notice| {
        if let Notice::LabelsReceived { index, packets } = notice
            && let Some(link) = links.get_mut(&index)
        {
            link.labels_received = packets;
        }
    })?;
    for ipv6 in [false, true] {
        requests.dump(Dump::Addresses { ipv6 }, |notice| {
            // Every link has a link-local address, whether it is routed or not.
            if let Notice::Address { address, .. } = notice
                && !matches!(address.address, std::net::IpAddr::V6(it) if it.is_unicast_link_local())
            {
                links.get_mut(&address.interface).into_iter().for_each(|link| link.has_address = true);
            }
        })?;
    }
    Ok(links)
}

/// The kernel lists the routes to one prefix best first.
fn longest_match(requests: &mut Requests, target: IpNet) -> io::Result<Option<RouteReading>> {
    let mut best: Option<RouteReading> = None;
    requests.dump(Dump::Routes { ipv6: target.addr().is_ipv6(), table: MAIN_TABLE }, |notice| {
        if let Notice::Route { table: MAIN_TABLE, prefix, route, .. } = notice
            && prefix.contains(&target)
            && route.condition == 0
            && best.is_none_or(|best| best.prefix.prefix_len() < prefix.prefix_len())
        {
            best = Some(RouteReading {
                prefix,
                protocol: route.protocol,
                unicast: route.kind == libc::RTN_UNICAST,
            });
        }
    })?;
    Ok(best)
}

fn read_pushes(
    requests: &mut Requests,
    options: &Options,
    ipv6: bool,
    only: Option<IpNet>,
    found: &mut Inspection,
) -> io::Result<bool> {
    requests.dump(Dump::Routes { ipv6, table: options.table }, |notice| {
        let Notice::Route { table, prefix, route, .. } = notice else { return };
        if table != options.table {
            return;
        }
        if route.protocol != options.protocol {
            found.foreign_entry = Some(prefix);
        } else if route.kind == libc::RTN_UNICAST && only.is_none_or(|only| only == prefix) {
            let entries =
                if route.metric == steers::metric(prefix) { &mut found.steers } else { &mut found.pushes };
            entries.insert(prefix, hops_of(&route));
        }
    })
}

fn hops_of(route: &Candidate) -> Hops {
    let mut hops: Hops = route.paths().iter().filter_map(Hop::from_path).collect();
    hops.sort_unstable();
    hops
}
