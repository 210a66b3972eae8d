//! The two ends, joined under virtual time.

mod congestion;
mod gate;
mod metrics;
mod opening;
mod path;
mod properties;
