//! The services' answers and errors as gRPC's.

use std::io;

use futures_util::stream::{BoxStream, StreamExt, TryStreamExt};
use tokio::sync::mpsc::Receiver;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Response, Status};

use crate::services::shared::{Error, ErrorKind};

/// What a gRPC method returns.
pub type Answer<T> = Result<Response<T>, Status>;

pub type Streamed<T> = BoxStream<'static, Result<T, Status>>;

pub fn listed<T: Send + 'static>(items: Vec<T>) -> Response<Streamed<T>> {
    Response::new(tokio_stream::iter(items).map(Ok).boxed())
}

pub fn streamed<T: Send + 'static>(items: Receiver<Result<T, Error>>) -> Response<Streamed<T>> {
    Response::new(ReceiverStream::new(items).map_err(Status::from).boxed())
}

impl From<Error> for Status {
    fn from(Error { kind, message }: Error) -> Status {
        let code = match kind {
            ErrorKind::InvalidArgument => Code::InvalidArgument,
            ErrorKind::NotFound => Code::NotFound,
            ErrorKind::AlreadyExists => Code::AlreadyExists,
            ErrorKind::FailedPrecondition => Code::FailedPrecondition,
            ErrorKind::ResourceExhausted => Code::ResourceExhausted,
            ErrorKind::Aborted => Code::Aborted,
            ErrorKind::Internal => Code::Internal,
            ErrorKind::ClientGone => Code::Cancelled,
            ErrorKind::Stopping => Code::Unavailable,
            ErrorKind::Io(kind) => Status::from(io::Error::from(kind)).code(),
        };
        Status::new(code, message)
    }
}
