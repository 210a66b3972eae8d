//! A connection to the daemon, on which nothing waits for ever.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use hyper_util::rt::TokioIo;
use ldp_proto::v1::ldp_client::LdpClient;
use ldp_proto::v1::{GetStatusRequest, Status};
use tokio::net::UnixStream;
use tonic::transport::{Channel, Endpoint};
use tonic::{Response, Streaming};

use crate::error::Error;

type Answer<T> = Result<Response<T>, tonic::Status>;

pub struct Client {
    channel: Channel,
    pub socket: PathBuf,
    pub timeout: Duration,
    /// The process that listens on the socket, as this PID namespace numbers it.
    pub listener_pid: Option<i32>,
}

impl Client {
    pub async fn connect(socket: &Path, timeout: Duration) -> Result<Client, Error> {
        // tonic could open the socket itself, but would hide both the reason for a failure and the peer.
        let stream =
            UnixStream::connect(socket).await.map_err(|error| Error::Connect(socket.into(), error))?;
        let listener_pid = stream.peer_cred().ok().and_then(|peer| peer.pid());
        let mut stream = Some(TokioIo::new(stream));
        let connector = tower::service_fn(move |_| {
            std::future::ready(stream.take().ok_or(io::Error::from(io::ErrorKind::NotConnected)))
        });
        let channel = Endpoint::from_static("http://localhost").connect_with_connector_lazy(connector);
        Ok(Client { channel, socket: socket.into(), timeout, listener_pid })
    }

    pub fn api(&self) -> LdpClient<Channel> {
        // A chunk grows with the number of peers, so gRPC's default of 4 MiB can be too little.
        LdpClient::new(self.channel.clone()).max_decoding_message_size(256 << 20)
    }

    pub async fn status(&self) -> Result<Status, Error> {
        self.call(self.api().get_status(GetStatusRequest {})).await
    }

    pub async fn call<T>(&self, call: impl Future<Output = Answer<T>>) -> Result<T, Error> {
        self.wait(call).await.map(Response::into_inner)
    }

    /// Reads a stream to its end. The timeout applies to each message, since a table can be long.
    pub async fn list<T>(&self, call: impl Future<Output = Answer<Streaming<T>>>) -> Result<Vec<T>, Error> {
        let mut stream = self.call(call).await?;
        let mut all = Vec::new();
        while let Some(message) = self.wait(stream.message()).await? {
            all.push(message);
        }
        Ok(all)
    }

    async fn wait<T>(&self, answer: impl Future<Output = Result<T, tonic::Status>>) -> Result<T, Error> {
        match tokio::time::timeout(self.timeout, answer).await {
            Ok(answer) => answer.map_err(|status| Error::from_status(self.socket.clone(), &status)),
            Err(_) => Err(Error::Silent(self.socket.clone(), self.timeout)),
        }
    }
}
