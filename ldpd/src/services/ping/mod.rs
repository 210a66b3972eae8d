//! LSP ping and traceroute (RFC 8029): the sockets and kernel readings around the crate `lsp-ping`.

mod context;
mod filter;
mod limiter;
mod paths;
mod prober;
mod responder;
mod router;
mod run;
mod service;
mod sockets;

pub use context::Context;
pub use responder::Responder;
pub use run::Test;
pub use service::{Service, Target};
