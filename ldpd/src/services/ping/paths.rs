//! The ways into an LSP, with the labels that the kernel would push.
//!
//! A request cannot go through the kernel's own entry: that is chosen by destination, and gives the label
//! the TTL of the IP header. So the entry is read, and the request is sent as it would be.

use std::io;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use fwd_programmer::{LiveHop, Lookup};
use ipnet::IpNet;
use ldp_engine::view::FecView;
use ldp_wire::Label;

use crate::services::shared::{Error, given_label, label_stack, wanted_hops};

const RESOLVE_TIMEOUT: Duration = Duration::from_secs(3);
const RESOLVE_PAUSE: Duration = Duration::from_millis(10);

pub struct Path {
    pub interface: u32,
    pub name: String,
    pub mtu: u32,
    pub gateway: IpAddr,
    pub labels: Vec<Label>,
    /// The gateway's link-layer address, or why nothing can be sent this way.
    pub neighbor: Result<Vec<u8>, String>,
}

/// Blocks. With `programmed` off the labels are the daemon's.
pub fn find(fec: &FecView, programmed: bool, only: Option<IpAddr>) -> Result<Vec<Path>, Error> {
    let failed = |error: io::Error| Error::internal(format!("cannot read the kernel's tables: {error}"));
    let kernel = Lookup::open().map_err(failed)?;
    let entry = if programmed { ingress_entry(&kernel, fec.prefix).map_err(failed)? } else { None };
    let mut hops = entry.unwrap_or_else(|| wanted_hops(fec));
    if let Some(only) = only {
        let all: Vec<String> = hops.iter().filter_map(|hop| Some(hop.gateway?.to_string())).collect();
        hops.retain(|hop| hop.gateway == Some(only));
        if hops.is_empty() && !all.is_empty() {
            let message = format!("{only} is not a next hop of {}, which has {}", fec.prefix, all.join(", "));
            return Err(Error::invalid_argument(message));
        }
    }
    let deadline = Instant::now() + RESOLVE_TIMEOUT;
    let paths = hops.iter().filter_map(|hop| Some(path(&kernel, fec, hop, hop.gateway?, deadline)));
    paths.collect::<io::Result<_>>().map_err(failed)
}

/// The kernel looks up addresses, not prefixes. `None` if longer prefixes hide all that are tried.
fn ingress_entry(kernel: &Lookup, prefix: IpNet) -> io::Result<Option<Vec<LiveHop>>> {
    let parts = prefix.subnets((prefix.prefix_len() + 4).min(prefix.max_prefix_len())).into_iter().flatten();
    for address in parts.flat_map(|part| [part.broadcast(), part.network()]) {
        match kernel.route(address)? {
            Some((length, _)) if length > prefix.prefix_len() => {}
            route => return Ok(Some(route.map(|(_, hops)| hops).unwrap_or_default())),
        }
    }
    Ok(None)
}

fn path(
    kernel: &Lookup,
    fec: &FecView,
    hop: &LiveHop,
    gateway: IpAddr,
    deadline: Instant,
) -> io::Result<Path> {
    let link = kernel.link(hop.interface)?;
    let neighbor = match given_label(fec, hop) {
        None if hop.labels.is_empty() => {
            Err(format!("{gateway} has given no label, so packets leave as plain IP"))
        }
        Some(label) if hop.labels.is_empty() && label != Label::IMPLICIT_NULL => {
            Err(format!("{gateway} has given label {label}, but the kernel does not push it"))
        }
        _ if link.resolves => resolve(kernel, hop.interface, gateway, deadline),
        _ => Ok(Vec::new()),
    };
    Ok(Path {
        interface: hop.interface,
        name: link.name,
        mtu: link.mtu,
        gateway,
        labels: label_stack(hop),
        neighbor,
    })
}

fn resolve(kernel: &Lookup, interface: u32, gateway: IpAddr, deadline: Instant) -> Result<Vec<u8>, String> {
    // Even a late path gets a moment, so that one dead neighbor does not condemn those after it.
    let deadline = deadline.max(Instant::now() + 10 * RESOLVE_PAUSE);
    loop {
        match kernel.neighbor(interface, gateway) {
            Ok(Some(address)) => return Ok(address),
            Ok(None) if Instant::now() < deadline => std::thread::sleep(RESOLVE_PAUSE),
            Ok(None) => return Err(format!("{gateway} does not answer ARP or neighbor discovery")),
            Err(error) => return Err(format!("cannot find the link-layer address of {gateway}: {error}")),
        }
    }
}
