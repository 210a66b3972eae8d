//! Address conflict detection (RFC 5227): the socket, kernel changes and claims around `address-guard`.

mod changes;
mod claims;
mod context;
mod filter;
mod requests;
mod service;
mod socket;
mod view;
mod watcher;

pub use context::Context;
pub use service::Service;
pub use watcher::Watcher;
