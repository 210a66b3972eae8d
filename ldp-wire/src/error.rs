//! What is wrong with a peer's bytes, in the terms of the Notification that answers them.

use crate::{FtTlvs, MessageType, RawTlv, Status, StatusCode};

/// A PDU or message that cannot be accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .status.code)]
#[non_exhaustive]
pub struct DecodeError {
    /// What to tell the peer. If it is fatal, the rest of the stream cannot be trusted.
    pub status: Status,
    /// The FT TLVs of a message that is only to be ignored: its number must still be acknowledged.
    pub ft: FtTlvs,
    /// The TLV that RFC 5561 wants returned with the status.
    pub returned: Option<Box<RawTlv>>,
}

impl DecodeError {
    pub(crate) fn about(mut self, id: u32, kind: MessageType, ft: FtTlvs) -> DecodeError {
        self.status = self.status.about(id, kind);
        self.ft = ft;
        self
    }

    pub(crate) fn returning(code: StatusCode, tlv: RawTlv) -> DecodeError {
        DecodeError { returned: Some(Box::new(tlv)), ..code.into() }
    }
}

impl From<StatusCode> for DecodeError {
    fn from(code: StatusCode) -> DecodeError {
        DecodeError { status: code.into(), ft: FtTlvs::default(), returned: None }
    }
}

pub(crate) type Result<T> = std::result::Result<T, DecodeError>;
