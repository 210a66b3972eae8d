//! Our picture of the kernel, and when it cannot be trusted.

use std::collections::BTreeSet;
use std::mem::take;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::rc::Rc;

use hashbrown::HashSet;
use ipnet::IpNet;

use super::journal::Journal;
use super::routes::{Dumped, Routes, Table};
use super::topology::{Best, Topology};
use crate::Event;
use crate::model::{Address, Attributes, Candidate, Link, MAIN_TABLE, Notice, Object, Path, Via};

const LOWEST: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

/// Things that came or went, and whose routes the kernel changes without a notification.
#[derive(Debug, Default)]
pub struct Suspects {
    /// Links that were set down or deleted, or lost their last address of a family.
    pub closed: HashSet<u32>,
    /// Links that lost carrier.
    pub cut: HashSet<u32>,
    /// Links that came up or gained an address.
    pub revived: HashSet<u32>,
    /// Addresses that were removed.
    pub sources: HashSet<IpAddr>,
    /// Nexthop objects that were deleted, or became or stopped being a blackhole.
    pub objects: HashSet<u32>,
}

impl Suspects {
    /// Whether any link or address is among them.
    pub fn include_links(&self) -> bool {
        !(self.closed.is_empty() && self.cut.is_empty() && self.revived.is_empty() && self.sources.is_empty())
    }

    /// Whether the kernel may have dropped or changed a route with these paths and attributes.
    pub fn affect(&self, paths: &[Path], attributes: &Attributes) -> bool {
        let affected = |path: &Path| {
            let link = &path.hop.interface;
            self.closed.contains(link) || (path.dead && self.revived.contains(link))
        };
        paths.iter().any(affected) || attributes.source.is_some_and(|source| self.sources.contains(&source))
    }

    fn affect_route(&self, route: &Candidate) -> bool {
        matches!(route.via, Via::Object(id) if self.objects.contains(&id))
            || self.affect(route.paths(), &route.attributes)
    }

    fn affect_object(&self, object: &Object) -> bool {
        let Object::Path(Path { hop, .. }) = object else { return false };
        self.closed.contains(&hop.interface) || self.cut.contains(&hop.interface)
    }

    pub fn merge(&mut self, other: Self) {
        self.closed.extend(other.closed);
        self.cut.extend(other.cut);
        self.revived.extend(other.revived);
        self.sources.extend(other.sources);
        self.objects.extend(other.objects);
    }
}

#[derive(Debug, Default)]
pub struct View {
    topology: Topology,
    addresses: BTreeSet<Address>,
    routes: Routes,
    pub journal: Journal,
    suspects: Suspects,
    /// The best routes must be chosen again.
    reshaped: bool,
}

impl View {
    pub fn link(&self, index: u32) -> Option<&Link> {
        self.topology.links.get(&index)
    }

    pub fn is_up(&self, index: u32) -> bool {
        self.topology.is_up(index)
    }

    pub fn table(&self) -> &Table {
        self.routes.table()
    }

    pub fn best(&self, prefix: IpNet) -> Option<Rc<Best>> {
        self.table().get(prefix)?.best()
    }

    pub fn batch(&mut self) -> Vec<Event> {
        self.journal.batch(self.routes.table())
    }

    /// Takes in a notice, or gives it back if it is not about what the view holds.
    pub fn apply(&mut self, notice: Notice) -> Option<Notice> {
        match notice {
            Notice::Link { index, link } => self.set_link(index, link),
            Notice::Address { address, usable } => self.set_address(address, usable),
            Notice::Object { id, object } => self.set_object(id, object),
            Notice::Route { table: MAIN_TABLE, prefix, edit, route } => {
                self.routes.edit(prefix, edit, route, &self.topology, &mut self.journal);
            }
            other => return Some(other),
        }
        None
    }

    /// Ends a run of notices. Also says whether the kernel must be read again because of the suspects.
    pub fn settle(&mut self) -> (Suspects, bool) {
        if take(&mut self.reshaped) {
            self.routes.refresh(&self.topology, &mut self.journal);
        }
        let suspects = take(&mut self.suspects);
        let doubt = (suspects.include_links() || !suspects.objects.is_empty())
            && (self.routes.candidates().any(|route| suspects.affect_route(route))
                || self.topology.objects.values().any(|object| suspects.affect_object(object)));
        (suspects, doubt)
    }

    /// Takes in dumped links, addresses and objects. If the dumps are complete, the rest is gone.
    pub fn replace_topology(&mut self, dumped: Vec<Notice>, complete: bool) {
        if complete {
            self.removals(&dumped).into_iter().for_each(|removal| _ = self.apply(removal));
        }
        dumped.into_iter().for_each(|notice| _ = self.apply(notice));
        // The routes that are read next may use objects that an earlier reading lacked.
        self.reshaped = true;
    }

    fn removals(&self, dumped: &[Notice]) -> Vec<Notice> {
        let mut links: BTreeSet<u32> = self.topology.links.keys().copied().collect();
        let mut objects: BTreeSet<u32> = self.topology.objects.keys().copied().collect();
        let mut addresses = self.addresses.clone();
        for notice in dumped {
            match notice {
                Notice::Link { index, .. } => _ = links.remove(index),
                Notice::Object { id, .. } => _ = objects.remove(id),
                Notice::Address { address, .. } => _ = addresses.remove(address),
                _ => {}
            }
        }
        let addresses = addresses.into_iter().map(|address| Notice::Address { address, usable: false });
        let objects = objects.into_iter().map(|id| Notice::Object { id, object: None });
        let links = links.into_iter().map(|index| Notice::Link { index, link: None });
        addresses.chain(objects).chain(links).collect()
    }

    pub fn load_route(&mut self, fresh: &mut Dumped, prefix: IpNet, route: Candidate) {
        self.routes.load(fresh, prefix, route, &self.topology);
    }

    pub fn replace_routes(&mut self, fresh: Dumped, trusted: impl Fn(IpNet) -> bool) {
        self.routes.replace(fresh, trusted, &self.topology, &mut self.journal);
        self.reshaped = true;
    }

    fn set_link(&mut self, index: u32, new: Option<Link>) {
        let old = self.topology.links.remove(&index);
        self.journal.link(index, old.as_ref(), new.as_ref());
        let state =
            |link: &Option<Link>| link.as_ref().map(|link| (link.enabled, link.is_up(), link.running));
        if state(&old) != state(&new) {
            self.reshaped = true;
            match (state(&old), state(&new)) {
                (_, None) | (Some((true, ..)), Some((false, ..))) => self.suspects.closed.insert(index),
                (Some((_, true, _)), Some((_, false, _))) | (Some((.., true)), Some((.., false))) => {
                    self.suspects.cut.insert(index)
                }
                _ => self.suspects.revived.insert(index),
            };
        }
        self.topology.links.extend(new.map(|link| (index, link)));
    }

    fn set_address(&mut self, entry: Address, usable: bool) {
        let Address { interface, address, .. } = entry;
        let held = |view: &Self| view.first_address(interface, address) == Some(address);
        let old = held(self);
        if usable {
            if self.addresses.insert(entry) {
                self.suspects.revived.insert(interface);
            }
        } else if self.addresses.remove(&entry) || address.is_ipv4() {
            // An IPv4 address can vanish from a dump before its routes do, so its notice always counts.
            self.suspects.sources.insert(address);
            let lowest = if address.is_ipv4() { LOWEST } else { Ipv6Addr::UNSPECIFIED.into() };
            if self.first_address(interface, lowest).is_none_or(|left| left.is_ipv4() != address.is_ipv4()) {
                self.suspects.closed.insert(interface);
            }
        }
        let new = held(self);
        self.journal.address(interface, address, old, new);
    }

    /// The link's lowest address that is not below `from`.
    fn first_address(&self, interface: u32, from: IpAddr) -> Option<IpAddr> {
        let first =
            self.addresses.range(Address { interface, address: from, subnet: (LOWEST, 0) }..).next()?;
        (first.interface == interface).then_some(first.address)
    }

    fn set_object(&mut self, id: u32, new: Option<Object>) {
        let old = self.topology.objects.remove(&id);
        // Nothing can refer to an object before it exists.
        self.reshaped |= old.is_some() && old != new;
        let blackhole = |object: &Option<Object>| *object == Some(Object::Blackhole);
        if new.is_none() || (old.is_some() && blackhole(&old) != blackhole(&new)) {
            self.suspects.objects.insert(id);
        }
        self.topology.objects.extend(new.map(|object| (id, object)));
    }
}
