//! Address conflict detection (RFC 5227): the socket, kernel changes and claims around `address-guard`.

mod changes;
mod claims;
mod filter;
mod kernel;
mod requests;
mod service;
mod view;
mod watcher;
mod wire;

pub use service::Service;
pub use watcher::Watcher;

use std::net::Ipv4Addr;

use address_guard::{Config, Response};
use ipnet::Ipv4Net;

/// The `[address-conflicts]` section.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Whether the addresses of LDP interfaces are guarded. Claimed ones are in any case.
    pub watch: bool,
    pub response: Response,
    pub claim_response: Response,
    pub exempt: Vec<Ipv4Net>,
    pub guard: Config,
}

impl Settings {
    fn exempts(&self, address: Ipv4Addr) -> bool {
        self.exempt.iter().any(|prefix| prefix.contains(&address))
    }

    /// `None` for an address that is left alone.
    fn response_for(&self, address: Ipv4Addr, claimed: bool, runs_ldp: bool) -> Option<Response> {
        match claimed {
            _ if self.exempts(address) => None,
            true => Some(self.claim_response),
            false => (self.watch && runs_ldp).then_some(self.response),
        }
    }
}
