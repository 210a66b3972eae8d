//! What the caller has yet to hear. Changes to one thing merge, so a slow reader costs at most one
//! record for each thing that it knows of or that exists.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::mem::take;
use std::net::IpAddr;

use ipnet::IpNet;

use super::routes::Table;
use crate::model::Link;
use crate::{Event, Route};

/// Route events in one batch.
const BATCH: usize = 2048;

/// For each key, the value last reported and a different present one.
#[derive(Debug)]
struct Changes<K, V>(BTreeMap<K, (V, V)>);

impl<K, V> Default for Changes<K, V> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<K: Ord, V: PartialEq> Changes<K, V> {
    fn note(&mut self, key: K, old: V, new: V) {
        match self.0.entry(key) {
            Entry::Vacant(_) if old == new => {}
            Entry::Vacant(slot) => _ = slot.insert((old, new)),
            Entry::Occupied(slot) if slot.get().0 == new => _ = slot.remove(),
            Entry::Occupied(mut slot) => slot.get_mut().1 = new,
        }
    }

    fn take(&mut self) -> impl Iterator<Item = (K, V)> + use<K, V> {
        take(&mut self.0).into_iter().map(|(key, (_, new))| (key, new))
    }
}

/// The first reading is delivered straight from the table, with no record for each route.
#[derive(Debug, Default, PartialEq)]
enum Delivered {
    #[default]
    Nothing,
    UpTo(IpNet),
    All,
}

#[derive(Debug, Default)]
pub struct Journal {
    /// Held as the events that describe them.
    links: Changes<u32, Event>,
    addresses: Changes<(u32, IpAddr), bool>,
    foreign: Changes<u32, bool>,
    routes: Changes<IpNet, Option<Route>>,
    /// Where the last batch ended, so that busy low prefixes cannot starve the others.
    resume: IpNet,
    delivered: Delivered,
    inherited: Vec<u32>,
    /// Prefixes whose routes changed in any way, once somebody has asked for them.
    touched: Option<Vec<IpNet>>,
}

impl Journal {
    pub fn link(&mut self, index: u32, old: Option<&Link>, new: Option<&Link>) {
        let event = |link: Option<&Link>| match link {
            None => Event::LinkRemoved { index },
            Some(link) => {
                let name = link.name.to_string_lossy().into_owned();
                let Link { loopback, mtu, ethernet, arp, .. } = *link;
                Event::Link { index, name, up: link.is_up(), loopback, mtu, ethernet, arp }
            }
        };
        self.links.note(index, event(old), event(new));
    }

    pub fn address(&mut self, interface: u32, address: IpAddr, old: bool, new: bool) {
        self.addresses.note((interface, address), old, new);
    }

    pub fn foreign_label(&mut self, label: u32, present: bool) {
        self.foreign.note(label, !present, present);
    }

    pub fn inherit(&mut self, labels: Vec<u32>) {
        self.inherited = labels;
    }

    pub fn route(&mut self, prefix: IpNet, old: Option<Route>, new: Option<Route>) {
        if let Some(touched) = &mut self.touched {
            touched.push(prefix);
        }
        match self.delivered {
            Delivered::Nothing => {}
            Delivered::UpTo(last) if prefix > last => {}
            _ => self.routes.note(prefix, old, new),
        }
    }

    /// False while [`Self::route`] has no effect.
    pub fn follows_routes(&self) -> bool {
        self.touched.is_some() || self.delivered != Delivered::Nothing
    }

    /// The prefixes changed since the last call.
    pub fn take_touched(&mut self) -> Vec<IpNet> {
        self.touched.replace(Vec::new()).unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.delivered == Delivered::All
            && self.links.0.is_empty()
            && self.addresses.0.is_empty()
            && self.foreign.0.is_empty()
            && self.routes.0.is_empty()
    }

    /// The next events. Removals come first, and a link before its addresses and routes.
    pub fn batch(&mut self, table: &Table) -> Vec<Event> {
        let address = |((interface, address), present)| Event::Address { interface, address, present };
        let mut events: Vec<Event> = self.addresses.take().map(address).collect();
        events.extend(self.links.take().map(|(_, event)| event));
        events.sort_by_key(|event| match event {
            Event::Address { present: false, .. } => 0,
            Event::LinkRemoved { .. } => 1,
            Event::Link { .. } => 2,
            _ => 3,
        });
        events.extend(self.foreign.take().map(|(label, present)| Event::ForeignLabel { label, present }));
        self.changed_routes(&mut events);
        self.first_reading(table, &mut events);
        events
    }

    fn changed_routes(&mut self, events: &mut Vec<Event>) {
        let pending = &mut self.routes.0;
        for _ in 0..BATCH {
            let next = pending.range(self.resume..).next().or_else(|| pending.first_key_value());
            let Some((&prefix, _)) = next else { return };
            events.extend(pending.remove(&prefix).map(|(_, route)| Event::Route { prefix, route }));
            self.resume = prefix;
        }
    }

    fn first_reading(&mut self, table: &Table, events: &mut Vec<Event>) {
        let mut rest = match self.delivered {
            Delivered::Nothing => table.after(None),
            Delivered::UpTo(last) => table.after(Some(last)),
            Delivered::All => return,
        };
        events.reserve(BATCH);
        for (prefix, list) in rest.by_ref().take(BATCH) {
            events.extend(list.route().map(|route| Event::Route { prefix, route: Some(route) }));
            self.delivered = Delivered::UpTo(prefix);
        }
        if rest.next().is_none() {
            events.extend([Event::Inherited { labels: take(&mut self.inherited) }, Event::Synced]);
            self.delivered = Delivered::All;
        }
    }
}
