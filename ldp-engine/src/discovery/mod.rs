//! Discovery (RFC 5036 sections 2.4 and 3.5.2): sending hellos, and the adjacencies that received ones make.
//!
//! It knows nothing of connections. It returns what has changed, and the engine tells the sessions.

mod adjacencies;
mod destinations;
mod receive;
mod send;

pub(crate) use adjacencies::{drop_expired, drop_not_running, drop_unwanted_targeted, presume_adjacencies};
pub(crate) use receive::{Datagram, HelloReceiver, NewHello};
pub(crate) use send::HelloSender;
