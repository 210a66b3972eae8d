//! What can be wrong with a message from a peer.

use ldp_wire::{DecodeError, StatusCode};

use crate::event::CloseReason;

/// Why a received message is not simply accepted.
pub(crate) enum Fault {
    /// To be reported to the peer; it ends the session if the code is fatal.
    Status(StatusCode),
    Undecodable(DecodeError),
    /// The peer has ended the session.
    Ended(StatusCode),
    /// The peer has passed a limit.
    Limit(CloseReason),
}

impl From<StatusCode> for Fault {
    fn from(code: StatusCode) -> Fault {
        Fault::Status(code)
    }
}
