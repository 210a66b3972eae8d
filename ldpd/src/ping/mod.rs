//! LSP ping and traceroute (RFC 8029): the sockets and kernel readings around the crate `lsp-ping`.

mod filter;
pub mod kernel;
mod limiter;
mod paths;
mod prober;
mod responder;
mod router;
mod run;
mod service;
mod sockets;

pub use responder::Responder;
pub use service::Service;

use ipnet::IpNet;

/// The `[ping]` section.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub responder: bool,
    /// Requests a second.
    pub rate: u32,
    /// `None` allows every source.
    pub allow: Option<Vec<IpNet>>,
}
