//! Bulk transfer capacity (RFC 3148): one Reno transfer in datagrams, as pure state machines.
//!
//! Each transmission has a number of its own, which the receiver echoes. So loss, reordering, false timeouts
//! and round-trip times are observed, where TCP has to guess. `docs/capacity.md` defines the method.
//!
//! One end runs an [`Opening`] and then a [`Sender`]. The other has a [`Gate`], which gives a [`Receiver`] for
//! each transfer that it admits. A time is the time since any fixed moment.

mod cookie;
mod gate;
mod opening;
mod receiver;
pub mod report;
mod seen;
mod sender;
pub mod trace;
pub mod wire;

use std::time::Duration;

pub use gate::{Fate, Flow, Gate, Policy, Verdict};
pub use opening::{Failure, Opening, Terms};
pub use receiver::Receiver;
pub use sender::Sender;
pub use wire::Packet;

/// The responder's UDP port, unless another is configured.
pub const PORT: u16 = 6460;

/// The receiver's window, in segments. It bounds the memory of both ends.
pub const MAX_WINDOW: u64 = 1 << 16;

/// What the measuring end does, first as an [`Opening`] and then as a [`Sender`].
pub trait Initiator {
    fn handle_packet(&mut self, now: Duration, packet: &Packet);

    /// Does nothing if no deadline has come.
    fn handle_timeout(&mut self, now: Duration);

    /// The packet counts as sent at `now`.
    fn poll_transmit(&mut self, now: Duration) -> Option<Packet>;

    /// The next deadline, or `None` once the work is over.
    fn poll_timeout(&self) -> Option<Duration>;
}
