//! The classic BPF program that keeps other stations' ARP traffic from waking the daemon.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use address_guard::{Interest, Packet};
use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_LD, BPF_RET, BPF_W};
use socket2::SockFilter;

/// With more comparisons, the program could outgrow a socket's memory.
const MAX_ADDRESSES: usize = 256;
const SENDER_AT: u32 = 14;
const TARGET_AT: u32 = 24;

const KEEP: SockFilter = SockFilter::new(BPF_RET as u16, 0, 0, Packet::LENGTH as u32);
const DROP: SockFilter = SockFilter::new(BPF_RET as u16, 0, 0, 0);

fn load(at: u32) -> SockFilter {
    SockFilter::new((BPF_LD | BPF_W | BPF_ABS) as u16, 0, 0, at)
}

/// Runs the next instruction only if the loaded word is `value`.
fn when(value: u32) -> SockFilter {
    SockFilter::new((BPF_JMP | BPF_JEQ) as u16, 0, 1, value)
}

fn unless(value: u32) -> SockFilter {
    SockFilter::new((BPF_JMP | BPF_JEQ) as u16, 1, 0, value)
}

/// The kernel marks a frame of a VLAN that has no interface here as another host's. It is from another link.
fn on_this_link() -> impl Iterator<Item = SockFilter> {
    let kind = load((libc::SKF_AD_OFF + libc::SKF_AD_PKTTYPE).cast_unsigned());
    [kind, when(libc::PACKET_OTHERHOST.into()), DROP].into_iter()
}

fn keep_if(at: u32, addresses: &BTreeSet<Ipv4Addr>) -> impl Iterator<Item = SockFilter> {
    [load(at)].into_iter().chain(addresses.iter().flat_map(|address| [when(address.to_bits()), KEEP]))
}

pub fn everything() -> Vec<SockFilter> {
    on_this_link().chain([KEEP]).collect()
}

pub fn matching(Interest { senders, probed, requested }: &Interest) -> Vec<SockFilter> {
    if senders.len() + probed.len() + requested.len() > MAX_ADDRESSES {
        return everything();
    }
    on_this_link()
        .chain(keep_if(SENDER_AT, senders))
        .chain(keep_if(TARGET_AT, requested))
        .chain([load(SENDER_AT), unless(0), DROP])
        .chain(keep_if(TARGET_AT, probed))
        .chain([DROP])
        .collect()
}
