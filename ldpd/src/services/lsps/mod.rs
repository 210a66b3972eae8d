//! Explicitly routed LSPs: those that the API made, beside those of the configuration file.

mod context;
mod convert;
mod saved;
mod service;

pub use context::Context;
pub use saved::SavedLsps;
pub use service::Service;
