//! What is known of each neighbor: its adjacencies, and the session that may outlive its connections.
//! Discovery, the session procedures and every kind of FEC work on these.

mod addresses;
mod adjacency;
mod backoff;
mod fault;
mod neighbor;
mod session;
mod table;

pub(crate) use addresses::Addresses;
pub(crate) use adjacency::{Adjacency, Destination};
pub(crate) use fault::Fault;
pub(crate) use neighbor::Peer;
pub(crate) use session::{Presence, Session};
pub(crate) use table::Peers;
