//! Why a request was not carried out.

use std::{fmt, io};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    InvalidArgument,
    NotFound,
    AlreadyExists,
    /// The router must be changed before the request can succeed.
    FailedPrecondition,
    ResourceExhausted,
    /// Something else interfered, and the same request may succeed.
    Aborted,
    Internal,
    ClientGone,
    Stopping,
    Io(io::ErrorKind),
}

#[derive(Clone, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    /// For the operator.
    pub message: String,
}

impl Error {
    pub fn invalid_argument(message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::InvalidArgument, message: message.into() }
    }

    pub fn not_found(message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::NotFound, message: message.into() }
    }

    pub fn already_exists(message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::AlreadyExists, message: message.into() }
    }

    pub fn failed_precondition(message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::FailedPrecondition, message: message.into() }
    }

    pub fn resource_exhausted(message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::ResourceExhausted, message: message.into() }
    }

    pub fn aborted(message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::Aborted, message: message.into() }
    }

    pub fn internal(message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::Internal, message: message.into() }
    }

    pub fn client_gone() -> Error {
        Error { kind: ErrorKind::ClientGone, message: "the client has gone".to_owned() }
    }

    pub fn stopping() -> Error {
        Error { kind: ErrorKind::Stopping, message: "the daemon is stopping".to_owned() }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error { kind: ErrorKind::Io(error.kind()), message: error.to_string() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
