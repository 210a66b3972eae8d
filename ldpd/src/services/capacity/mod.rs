//! Bulk transfer capacity (RFC 3148): the sockets and threads around the crate `bulk-capacity`.

mod context;
mod history;
mod link;
mod listener;
mod measure;
mod outcome;
mod path;
mod progress;
mod random;
mod responder;
mod result;
mod service;
mod worker;

pub use context::Context;
pub use history::History;
pub use responder::Responder;
pub use service::{Request, Service};
