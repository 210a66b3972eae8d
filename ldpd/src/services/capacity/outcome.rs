//! How a transfer ended.

use bulk_capacity::Failure;
use bulk_capacity::report::Report;

/// What this host did to the transfer (RFC 3148, section 3.4).
#[derive(Default)]
pub struct Host {
    pub drops: u64,
    pub blocked: u64,
    pub max_queue: Option<u32>,
    pub ack_drops: Option<u32>,
    pub busy: Option<f64>,
}

pub enum Outcome {
    /// Nothing listens on the responder's port.
    Closed,
    Failed(Failure),
    Measured(Box<(Report, Host)>),
    /// The client has gone.
    Abandoned,
}
