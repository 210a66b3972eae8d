//! The daemon's status, and listings of its neighbors, interfaces and labels.

mod context;
pub mod convert;
mod service;

pub use context::Context;
pub use service::Service;
