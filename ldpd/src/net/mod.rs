//! LDP's sockets: UDP for discovery, TCP for sessions.

mod connection;
mod discovery;
mod listener;
mod options;
pub mod packet;
mod sessions;

pub use discovery::Discovery;
pub use listener::{listen, serve_each};
pub use options::MAX_KEY_LEN;
pub use options::get as get_option;
pub use options::set as set_option;
pub use sessions::Sessions;

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use anyhow::{Result, anyhow};
use ldp_wire::{Family, PORT};
use socket2::{Domain, SockAddr, Socket, Type};

use crate::config::Settings;

/// DSCP CS6, network control.
const TRAFFIC_CLASS: u32 = 0xc0;

/// Takes LDP's port. A daemon that was just killed may hold it for a moment longer than its lock.
pub async fn bind(settings: &Settings) -> Result<(Sessions, Discovery)> {
    let families: Vec<Family> =
        Family::ALL.into_iter().filter(|family| settings.engine.transport(*family).is_some()).collect();
    let mut patience = 100;
    loop {
        let error = match Sessions::bind(&families)
            .and_then(|sessions| Ok((sessions, Discovery::bind(&families)?)))
        {
            Ok(sockets) => return Ok(sockets),
            Err(error) => error,
        };
        let advice = match error.kind() {
            ErrorKind::AddrInUse if patience > 0 => {
                patience -= 1;
                tokio::time::sleep(Duration::from_millis(10)).await;
                continue;
            }
            ErrorKind::AddrInUse => "; another LDP daemon runs in this network namespace",
            ErrorKind::PermissionDenied => "; run as root or with CAP_NET_BIND_SERVICE",
            _ => "",
        };
        return Err(anyhow!("cannot listen on port {PORT}: {error}{advice}"));
    }
}

/// A non-blocking socket that sends with the TTL that GTSM expects.
fn socket(family: Family, kind: Type) -> io::Result<Socket> {
    let socket = Socket::new(
        if family == Family::Ipv4 { Domain::IPV4 } else { Domain::IPV6 },
        kind.nonblocking(),
        None,
    )?;
    match family {
        Family::Ipv4 => {
            socket.set_ttl_v4(255)?;
            socket.set_tos_v4(TRAFFIC_CLASS)?;
        }
        Family::Ipv6 => {
            socket.set_only_v6(true)?;
            socket.set_unicast_hops_v6(255)?;
            socket.set_tclass_v6(TRAFFIC_CLASS)?;
        }
    }
    Ok(socket)
}

/// LDP's port on every address, since the transport address may appear only later.
fn any_address(family: Family) -> SockAddr {
    let any: IpAddr =
        if family == Family::Ipv4 { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    SocketAddr::new(any, PORT).into()
}
