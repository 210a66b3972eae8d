//! A connection to the daemon, on which nothing waits for ever.

use std::io;
use std::time::Duration;

use hyper_util::rt::TokioIo;
use ldp_proto::v1::ldp_client::LdpClient;
use ldp_proto::v1::{GetStatusRequest, Status};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::UnixStream;
use tonic::transport::{Channel, Endpoint};
use tonic::{Response, Streaming};

use super::address::DaemonAddress;
use super::tls;
use crate::error::Error;

type Answer<T> = Result<Response<T>, tonic::Status>;

pub struct Client {
    channel: Channel,
    pub daemon: DaemonAddress,
    pub timeout: Duration,
    /// The process that listens on the socket, as this PID namespace numbers it.
    pub listener_pid: Option<i32>,
}

/// tonic could open the connection itself, but would hide both the reason for a failure and the peer.
fn channel_over(stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static) -> Channel {
    let mut stream = Some(TokioIo::new(stream));
    let connector = tower::service_fn(move |_| {
        std::future::ready(stream.take().ok_or(io::Error::from(io::ErrorKind::NotConnected)))
    });
    Endpoint::from_static("http://localhost").connect_with_connector_lazy(connector)
}

impl Client {
    pub async fn connect(daemon: &DaemonAddress, timeout: Duration) -> Result<Client, Error> {
        let connecting = async {
            if let Some(address) = &daemon.remote.connect {
                return Ok((channel_over(tls::connect(address, &daemon.remote).await?), None));
            }
            let stream = UnixStream::connect(&daemon.socket).await?;
            let listener_pid = stream.peer_cred().ok().and_then(|peer| peer.pid());
            Ok((channel_over(stream), listener_pid))
        };
        let connected = tokio::time::timeout(timeout, connecting)
            .await
            .map_err(|_| Error::Silent(daemon.name(), timeout))?;
        let (channel, listener_pid) = connected.map_err(|error| Error::Connect(daemon.name(), error))?;
        Ok(Client { channel, daemon: daemon.clone(), timeout, listener_pid })
    }

    pub fn channel(&self) -> Channel {
        self.channel.clone()
    }

    pub fn failure(&self, status: &tonic::Status) -> Error {
        Error::from_status(self.daemon.name(), status)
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

    /// The next report of a test, whose stream must not end before its last report is read.
    pub async fn next<T>(&self, reports: &mut Streaming<T>, timeout: Duration) -> Result<T, Error> {
        let next = tokio::time::timeout(timeout, reports.message()).await;
        let next = next.map_err(|_| Error::Silent(self.daemon.name(), timeout))?;
        let report = next.map_err(|status| self.failure(&status))?;
        report.ok_or_else(|| Error::Lost(self.daemon.name(), "the test has no summary".into()))
    }

    pub async fn wait<T>(&self, answer: impl Future<Output = Result<T, tonic::Status>>) -> Result<T, Error> {
        match tokio::time::timeout(self.timeout, answer).await {
            Ok(answer) => answer.map_err(|status| self.failure(&status)),
            Err(_) => Err(Error::Silent(self.daemon.name(), self.timeout)),
        }
    }
}
