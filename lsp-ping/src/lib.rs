//! LSP ping and traceroute (RFC 8029) for LDP prefixes: messages, packets and the receive procedure.
//! It knows nothing of sockets or clocks. Section numbers are those of the RFC.

mod code;
mod downstream;
mod echo;
mod fec;
mod packet;
mod receive;
mod reply;
mod tlv;

pub use code::{Code, Outcome};
pub use downstream::{Downstream, DownstreamLabel, Interface};
pub use echo::{Arrival, Echo, Header, Pad, Timestamp};
pub use fec::Fec;
pub use packet::{Datagram, MAX_LABELS, Packet, StackEntry, is_request_destination, request_destination};
pub use receive::{NextHop, Operation, Router};
pub use reply::Request;
pub use tlv::{Malformed, RawTlv};

/// The UDP port of echo requests.
pub const PORT: u16 = 3503;
