//! What can go wrong, in words that say what to do about it.

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use tonic::{Code, Status};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot connect to {}: {}", .0, connect_advice(.1))]
    Connect(String, io::Error),
    #[error("lost the connection to {}: ldpd stopped, or something else listens there ({})", .0, .1)]
    Lost(String, String),
    #[error("no answer on {} within {:?}: ldpd is suspended or overloaded; --timeout waits longer", .0, .1)]
    Silent(String, Duration),
    #[error("ldpd on {} began to stop but still runs after {:?}; see its log", .0, .1)]
    StillRunning(String, Duration),
    #[error("ldpd on {} does not know this request; it is probably older than this ldpctl", .0)]
    Unsupported(String),
    #[error("ldpd on {} refused: {}", .0, .1)]
    Refused(String, String),
    #[error("ldpd on {} has left: {}", .0, .1)]
    NotClean(String, String),
    /// The daemon did its work, and found the network at fault.
    #[error("{0}")]
    Failed(String),
    #[error("the address is not free")]
    Taken,
    #[error("{0}")]
    Usage(&'static str),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("cannot write {}: {}", .0.display(), .1)]
    File(PathBuf, io::Error),
    #[error("cannot start: {0}")]
    Start(io::Error),
}

impl Error {
    pub fn from_status(daemon: String, status: &Status) -> Error {
        // A status that the daemon sent has no source; one made up from a transport error does.
        let from_transport = std::error::Error::source(status).is_some();
        let message = status.message().to_owned();
        if status.code() == Code::Unimplemented {
            Error::Unsupported(daemon)
        } else if from_transport || status.code() == Code::Unavailable {
            Error::Lost(daemon, message)
        } else {
            Error::Refused(daemon, message)
        }
    }

    /// As listed in `--help`.
    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Error::Unsupported(_)
            | Error::Refused(..)
            | Error::NotClean(..)
            | Error::Output(_)
            | Error::File(..)
            | Error::Start(_)
            | Error::Taken => 1,
            Error::Usage(_) => 2,
            Error::Connect(..) | Error::Lost(..) => 3,
            Error::Silent(..) | Error::StillRunning(..) => 4,
            Error::Failed(_) => 5,
        })
    }
}

#[expect(clippy::wildcard_enum_match_arm, reason = "only a few causes have advice of their own")]
fn connect_advice(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => {
            "it does not exist. Is ldpd running? If its configuration sets `socket`, pass that with --socket"
                .into()
        }
        ErrorKind::ConnectionRefused => "nothing listens there. ldpd has stopped, or is restarting".into(),
        ErrorKind::PermissionDenied => "permission denied. Run ldpctl as root or as the daemon's user".into(),
        _ => error.to_string(),
    }
}
