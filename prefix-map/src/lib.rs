//! An ordered map from prefixes, with keys of 8 bytes for IPv4.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use ipnet::{IpNet, Ipv4Net, Ipv6Net};

type Key4 = u64;
type Key6 = (u64, u64, u8);

/// Sorted by address and then by length, so the prefixes inside one follow it directly.
#[derive(Debug)]
pub struct PrefixMap<V> {
    v4: BTreeMap<Key4, V>,
    v6: BTreeMap<Key6, V>,
}

impl<V> Default for PrefixMap<V> {
    fn default() -> Self {
        Self { v4: BTreeMap::new(), v6: BTreeMap::new() }
    }
}

impl<V> PrefixMap<V> {
    pub fn is_empty(&self) -> bool {
        self.v4.is_empty() && self.v6.is_empty()
    }

    pub fn get(&self, prefix: IpNet) -> Option<&V> {
        match prefix {
            IpNet::V4(net) => self.v4.get(&key4(net)),
            IpNet::V6(net) => self.v6.get(&key6(net)),
        }
    }

    pub fn get_mut(&mut self, prefix: IpNet) -> Option<&mut V> {
        match prefix {
            IpNet::V4(net) => self.v4.get_mut(&key4(net)),
            IpNet::V6(net) => self.v6.get_mut(&key6(net)),
        }
    }

    pub fn insert(&mut self, prefix: IpNet, value: V) -> Option<V> {
        match prefix {
            IpNet::V4(net) => self.v4.insert(key4(net), value),
            IpNet::V6(net) => self.v6.insert(key6(net), value),
        }
    }

    pub fn remove(&mut self, prefix: IpNet) -> Option<V> {
        match prefix {
            IpNet::V4(net) => self.v4.remove(&key4(net)),
            IpNet::V6(net) => self.v6.remove(&key6(net)),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (IpNet, &V)> {
        self.after(None)
    }

    /// The entries that sort after `start`, in the order of [`IpNet`]'s `Ord`.
    pub fn after(&self, start: Option<IpNet>) -> impl Iterator<Item = (IpNet, &V)> {
        let (from4, from6): (Bound<Key4>, Bound<Key6>) = match start {
            None => (Unbounded, Unbounded),
            Some(IpNet::V4(net)) => (Excluded(key4(net)), Unbounded),
            Some(IpNet::V6(net)) => (Included(Key4::MAX), Excluded(key6(net))),
        };
        let v4 = self.v4.range((from4, Unbounded)).map(|(key, value)| (net4(*key), value));
        let v6 = self.v6.range((from6, Unbounded)).map(|(key, value)| (net6(*key), value));
        v4.chain(v6)
    }

    /// The longer prefixes that `outer` covers.
    pub fn inside(&self, outer: IpNet) -> impl Iterator<Item = IpNet> {
        self.after(Some(outer)).map(|(prefix, _)| prefix).take_while(move |prefix| outer.contains(prefix))
    }
}

/// Collects a whole map, which is faster and packs it tighter than inserting one entry at a time.
#[derive(Debug)]
pub struct Builder<V> {
    v4: Vec<(Key4, V)>,
    v6: Vec<(Key6, V)>,
}

impl<V> Default for Builder<V> {
    fn default() -> Self {
        Self { v4: Vec::new(), v6: Vec::new() }
    }
}

impl<V> Builder<V> {
    pub fn push(&mut self, prefix: IpNet, value: V) {
        match prefix {
            IpNet::V4(net) => self.v4.push((key4(net), value)),
            IpNet::V6(net) => self.v6.push((key6(net), value)),
        }
    }

    /// `merge` folds each later value of a prefix into its first.
    pub fn finish(self, mut merge: impl FnMut(IpNet, &mut V, &V)) -> PrefixMap<V> {
        let v4 = pack(self.v4, |key, first, later| merge(net4(key), first, later));
        PrefixMap { v4, v6: pack(self.v6, |key, first, later| merge(net6(key), first, later)) }
    }
}

fn pack<K: Copy + Ord, V>(mut entries: Vec<(K, V)>, mut merge: impl FnMut(K, &mut V, &V)) -> BTreeMap<K, V> {
    entries.sort_by_key(|(key, _)| *key);
    entries.dedup_by(|later, first| {
        (later.0 == first.0).then(|| merge(first.0, &mut first.1, &later.1)).is_some()
    });
    entries.into_iter().collect()
}

fn key4(net: Ipv4Net) -> Key4 {
    u64::from(net.addr().to_bits()) << 8 | u64::from(net.prefix_len())
}

fn net4(key: Key4) -> IpNet {
    Ipv4Net::new_assert(Ipv4Addr::from_bits((key >> 8) as u32), key as u8).into()
}

fn key6(net: Ipv6Net) -> Key6 {
    let bits = net.addr().to_bits();
    ((bits >> 64) as u64, bits as u64, net.prefix_len())
}

fn net6((high, low, length): Key6) -> IpNet {
    Ipv6Net::new_assert(Ipv6Addr::from_bits(u128::from(high) << 64 | u128::from(low)), length).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_order_of_prefixes_and_finds_those_inside() {
        let sorted = ["0.0.0.0/0", "10.0.0.0/7", "10.0.0.0/8", "10.0.0.0/9", "10.9.0.1/32", "11.0.0.0/8"]
            .iter()
            .chain(&["::/0", "2001:db8::/32", "2001:db8::1/128"]);
        let nets: Vec<IpNet> = sorted.map(|text| text.parse().unwrap()).collect();
        assert!(nets.is_sorted());
        let mut map = PrefixMap::default();
        nets.iter().rev().for_each(|net| _ = map.insert(*net, ()));
        assert!(map.iter().map(|(net, _)| net).eq(nets.iter().copied()));
        for outer in &nets {
            let inside = nets.iter().filter(|net| *net != outer && outer.contains(*net));
            assert!(map.inside(*outer).eq(inside.copied()), "{outer}");
        }
    }
}
