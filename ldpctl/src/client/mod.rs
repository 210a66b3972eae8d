//! Reaching the daemon, over its socket or over TLS.

mod address;
mod connection;
mod tls;

pub use address::{CONNECTION, DaemonAddress};
pub use connection::Client;
