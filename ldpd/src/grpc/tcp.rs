//! The TCP listener. Only a client whose certificate has a role gets as far as gRPC.

use std::fmt;
use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow, bail};
use futures_util::future::{BoxFuture, Fuse, FusedFuture, FutureExt};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, watch};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;
use tokio_stream::wrappers::ReceiverStream;
use tonic::transport::server::Connected;

use crate::config::Remote;
use crate::io::log::Throttle;
use crate::io::net;

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_HANDSHAKES: usize = 64;
/// Of each role, so that readers cannot keep administrators out.
const MAX_CLIENTS: usize = 64;

/// Who is at the other end.
#[derive(Clone)]
pub struct Identity {
    /// The DNS names in its certificate.
    pub names: Arc<[String]>,
    address: SocketAddr,
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the client {:?} at {}", self.names, self.address)
    }
}

pub struct Client {
    stream: TlsStream<TcpStream>,
    identity: Identity,
    /// Ready once a reload has taken its role away.
    revoked: Fuse<BoxFuture<'static, ()>>,
    _place: OwnedSemaphorePermit,
}

pub fn incoming(remote: watch::Receiver<Arc<Remote>>) -> Result<ReceiverStream<io::Result<Client>>> {
    let address = remote.borrow().listen;
    let listener = net::listen(address).with_context(|| format!("api.listen: cannot listen on {address}"))?;
    let (sender, clients) = mpsc::channel(1);
    tokio::spawn(accept(listener, remote, sender));
    Ok(ReceiverStream::new(clients))
}

async fn accept(
    listener: TcpListener,
    remote: watch::Receiver<Arc<Remote>>,
    clients: mpsc::Sender<io::Result<Client>>,
) {
    static REFUSALS: Throttle = Throttle::new();
    let places = [(); 2].map(|()| Arc::new(Semaphore::new(MAX_CLIENTS)));
    let handshake = move |stream, address| {
        let remote = remote.clone();
        let places = places.clone();
        let clients = clients.clone();
        async move {
            match admit(stream, address, remote, places).await {
                Ok(client) => drop(clients.send(Ok(client)).await),
                Err(error) => REFUSALS.warn(format_args!("API client at {address} refused: {error}")),
            }
        }
    };
    net::serve_each(listener, MAX_HANDSHAKES, handshake).await
}

async fn admit(
    stream: TcpStream,
    address: SocketAddr,
    mut remote: watch::Receiver<Arc<Remote>>,
    places: [Arc<Semaphore>; 2],
) -> Result<Client> {
    stream.set_nodelay(true)?;
    let handshake = TlsAcceptor::from(remote.borrow().tls.clone()).accept(stream);
    let stream =
        tokio::time::timeout(HANDSHAKE_TIMEOUT, handshake).await.context("no TLS handshake in time")??;
    let own =
        stream.get_ref().1.peer_certificates().and_then(<[_]>::first).context("it has no certificate")?;
    let certificate = webpki::EndEntityCert::try_from(own).map_err(|error| anyhow!("{error}"))?;
    let names: Arc<[String]> = certificate.valid_dns_names().map(str::to_owned).collect();
    let Some(role) = remote.borrow().role_of(&names) else {
        bail!("neither api.administrators nor api.readers has a DNS name of its certificate, {names:?}");
    };
    let place = places[role as usize].clone().try_acquire_owned();
    let _place = place.map_err(|_| anyhow!("{MAX_CLIENTS} clients of its role are connected"))?;
    let identity = Identity { names: names.clone(), address };
    let revoked = async move {
        // If the daemon is stopping instead, its last answers must still get out.
        if remote.wait_for(|it| it.role_of(&names).is_none()).await.map(drop).is_err() {
            std::future::pending().await
        }
    };
    Ok(Client { stream, identity, revoked: revoked.boxed().fuse(), _place })
}

impl Connected for Client {
    type ConnectInfo = Identity;

    fn connect_info(&self) -> Identity {
        self.identity.clone()
    }
}

impl AsyncRead for Client {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.revoked.is_terminated() || self.revoked.poll_unpin(context).is_ready() {
            return Poll::Ready(Err(io::ErrorKind::PermissionDenied.into()));
        }
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Client {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
