//! An ordered map from IP prefixes, small enough to hold a full BGP table.
//!
//! An IPv4 entry takes 5 bytes and its value, an IPv6 entry 17, however the prefixes are spread. A
//! `BTreeMap`, or a trie of scattered prefixes, takes about twice that.

mod chunks;

use std::net::{Ipv4Addr, Ipv6Addr};

use chunks::Chunks;
use ipnet::{IpNet, Ipv4Net, Ipv6Net};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed)]
struct Key4(u32, u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed)]
struct Key6(u128, u8);

/// Sorted by address and then by length, so the prefixes inside one follow it directly.
#[derive(Debug)]
pub struct PrefixMap<V> {
    v4: Chunks<Key4, V>,
    v6: Chunks<Key6, V>,
}

impl<V> Default for PrefixMap<V> {
    fn default() -> Self {
        Self { v4: Chunks::default(), v6: Chunks::default() }
    }
}

impl<V> PrefixMap<V> {
    pub fn is_empty(&self) -> bool {
        self.v4.is_empty() && self.v6.is_empty()
    }

    pub fn get(&self, prefix: IpNet) -> Option<&V> {
        match prefix {
            IpNet::V4(net) => self.v4.get(key4(net)),
            IpNet::V6(net) => self.v6.get(key6(net)),
        }
    }

    pub fn get_mut(&mut self, prefix: IpNet) -> Option<&mut V> {
        match prefix {
            IpNet::V4(net) => self.v4.get_mut(key4(net)),
            IpNet::V6(net) => self.v6.get_mut(key6(net)),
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
            IpNet::V4(net) => self.v4.remove(key4(net)),
            IpNet::V6(net) => self.v6.remove(key6(net)),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (IpNet, &V)> {
        self.after(None)
    }

    /// The entries that sort after `start`, in the order of [`IpNet`]'s `Ord`.
    pub fn after(&self, start: Option<IpNet>) -> impl Iterator<Item = (IpNet, &V)> {
        let (after4, after6) = match start {
            None => (None, None),
            Some(IpNet::V4(net)) => (Some(key4(net)), None),
            Some(IpNet::V6(net)) => (Some(Key4(u32::MAX, u8::MAX)), Some(key6(net))),
        };
        let v4 = self.v4.after(after4).map(|(key, value)| (net4(key), value));
        let v6 = self.v6.after(after6).map(|(key, value)| (net6(key), value));
        v4.chain(v6)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.v4.values_mut().chain(self.v6.values_mut())
    }

    /// Each prefix after `start` that either map has, in order, with its value here and in `other`.
    pub fn join<'a>(
        &'a self,
        other: &'a Self,
        start: Option<IpNet>,
    ) -> impl Iterator<Item = (IpNet, Option<&'a V>, Option<&'a V>)> {
        let mut sides = [self.after(start).peekable(), other.after(start).peekable()];
        std::iter::from_fn(move || {
            let prefix = sides.iter_mut().filter_map(|side| Some(side.peek()?.0)).min()?;
            let [here, there] = sides.each_mut().map(|side| Some(side.next_if(|it| it.0 == prefix)?.1));
            Some((prefix, here, there))
        })
    }

    /// The longer prefixes that `outer` covers.
    pub fn inside(&self, outer: IpNet) -> impl Iterator<Item = IpNet> {
        self.after(Some(outer)).map(|(prefix, _)| prefix).take_while(move |prefix| outer.contains(prefix))
    }
}

fn key4(net: Ipv4Net) -> Key4 {
    Key4(net.addr().to_bits(), net.prefix_len())
}

fn net4(Key4(bits, length): Key4) -> IpNet {
    Ipv4Net::new_assert(Ipv4Addr::from_bits(bits), length).into()
}

fn key6(net: Ipv6Net) -> Key6 {
    Key6(net.addr().to_bits(), net.prefix_len())
}

fn net6(Key6(bits, length): Key6) -> IpNet {
    Ipv6Net::new_assert(Ipv6Addr::from_bits(bits), length).into()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn keeps_the_order_of_prefixes_and_finds_those_inside() {
        let sorted = ["0.0.0.0/0", "10.0.0.0/7", "10.0.0.0/8", "10.0.0.0/9", "10.9.0.1/32", "11.0.0.0/8"]
            .iter()
            .chain(&["::/0", "2001:db8::/32", "2001:db8::1/128"]);
        let nets: Vec<IpNet> = sorted.map(|text| text.parse().unwrap()).collect();
        assert!(nets.is_sorted());
        let mut map = PrefixMap::default();
        for net in nets.iter().rev() {
            map.insert(*net, ());
        }
        assert!(map.iter().map(|(net, _)| net).eq(nets.iter().copied()));
        for outer in &nets {
            let inside = nets.iter().filter(|net| *net != outer && outer.contains(*net));
            assert!(map.inside(*outer).eq(inside.copied()), "{outer}");
        }
    }

    #[test]
    fn its_differences_turn_one_map_into_the_other() {
        let mut rng = fastrand::Rng::with_seed(646);
        for _ in 0..200 {
            let [old, new] = [(); 2].map(|()| {
                let mut map = PrefixMap::default();
                for _ in 0..rng.choice([0, 5, 3000]).unwrap() {
                    let bits = rng.u32(..1000) << 8;
                    let prefixes = [net4(Key4(bits, 24)), net6(Key6(u128::from(bits) << 96, 24))];
                    map.insert(rng.choice(prefixes).unwrap(), rng.bool());
                }
                map
            });
            let mut model: BTreeMap<IpNet, bool> = old.iter().map(|(net, value)| (net, *value)).collect();
            for (prefix, before, after) in old.join(&new, None) {
                assert_eq!(model.remove(&prefix).as_ref(), before);
                model.extend(after.map(|value| (prefix, *value)));
            }
            assert!(new.iter().eq(model.iter().map(|(net, value)| (*net, value))));
        }
    }

    #[test]
    fn behaves_like_a_btree_map_while_it_grows_and_empties() {
        let mut rng = fastrand::Rng::with_seed(646);
        let mut map = PrefixMap::default();
        let mut model = BTreeMap::new();
        for step in 0..120_000 {
            let bits = rng.u32(..1500) << 8;
            let prefix =
                if rng.bool() { net4(Key4(bits, 24)) } else { net6(Key6(u128::from(bits) << 96, 24)) };
            if step / 30_000 % 2 == 0 && rng.u8(..4) > 0 {
                assert_eq!(map.insert(prefix, step), model.insert(prefix, step));
            } else {
                assert_eq!(map.remove(prefix), model.remove(&prefix));
            }
            assert_eq!((map.get(prefix), map.is_empty()), (model.get(&prefix), model.is_empty()));
            if step % 500 == 0 {
                let later = model.iter().filter(|(other, _)| **other > prefix);
                assert!(map.after(Some(prefix)).eq(later.map(|(other, value)| (*other, value))));
            }
        }
    }
}
