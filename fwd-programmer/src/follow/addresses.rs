//! The addresses of the links.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr};

use crate::model::Address;

const LOWEST: IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED);

#[derive(Debug, Default)]
pub(super) struct Addresses {
    /// Each with a number that gives the order in which they came, which is the kernel's order.
    all: BTreeMap<Address, u64>,
    last_number: u64,
}

impl Addresses {
    pub(super) fn iter(&self) -> impl Iterator<Item = Address> + '_ {
        self.all.keys().copied()
    }

    /// Returns whether it is new.
    pub(super) fn insert(&mut self, entry: Address) -> bool {
        self.last_number += 1;
        *self.all.entry(entry).or_insert(self.last_number) == self.last_number
    }

    /// Returns whether it was there.
    pub(super) fn remove(&mut self, entry: Address) -> bool {
        self.all.remove(&entry).is_some()
    }

    pub(super) fn has(&self, interface: u32, address: IpAddr) -> bool {
        self.starting_at(interface, address).next().is_some_and(|(entry, _)| entry.address == address)
    }

    pub(super) fn has_family(&self, interface: u32, ipv6: bool) -> bool {
        let lowest = if ipv6 { IpAddr::from([0_u8; 16]) } else { LOWEST };
        self.starting_at(interface, lowest).next().is_some_and(|(entry, _)| entry.address.is_ipv6() == ipv6)
    }

    /// The IPv4 address that a neighbor is most likely to have a route back to.
    pub(super) fn primary(&self, interface: u32) -> Option<Ipv4Addr> {
        let ranked = self.starting_at(interface, LOWEST).map_while(|(entry, number)| {
            let IpAddr::V4(address) = entry.address else { return None };
            let has_no_subnet = entry.subnet == (entry.address, 32);
            Some((address.is_link_local(), has_no_subnet, number, address))
        });
        ranked.min().map(|(.., address)| address)
    }

    fn starting_at(&self, interface: u32, address: IpAddr) -> impl Iterator<Item = (Address, u64)> + '_ {
        let later = self.all.range(Address { interface, address, subnet: (LOWEST, 0) }..);
        later
            .map(|(entry, number)| (*entry, *number))
            .take_while(move |(entry, _)| entry.interface == interface)
    }
}
