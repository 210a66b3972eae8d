//! The gRPC server, on a Unix socket that only its owner can use.

mod convert;
mod service;

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use ldp_proto::v1::ldp_server::LdpServer;
use socket2::{Domain, SockAddr, Socket, Type};
use tokio::net::UnixListener;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnixListenerStream;
use tokio_util::sync::CancellationToken;

use crate::daemon::Call;

pub struct Server {
    path: PathBuf,
    stop: CancellationToken,
    task: JoinHandle<Result<(), tonic::transport::Error>>,
}

impl Server {
    /// Also returns the calls that the event loop is to run for clients.
    pub fn start(path: &Path) -> Result<(Server, mpsc::Receiver<Call>)> {
        let listener = listen(path).with_context(|| format!("cannot listen on {}", path.display()))?;
        let (sender, calls) = mpsc::channel(8);
        let stop = CancellationToken::new();
        let service = LdpServer::new(service::Service::new(sender));
        let incoming = UnixListenerStream::new(listener).then(|accepted| async {
            // tonic would try again at once, for as long as file descriptors are short.
            if accepted.is_err() {
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            accepted
        });
        let serve = tonic::transport::Server::builder().serve_with_incoming_shutdown(
            service,
            incoming,
            stop.clone().cancelled_owned(),
        );
        Ok((Server { path: path.to_owned(), stop, task: tokio::spawn(serve) }, calls))
    }

    /// Gives answers that are under way a moment to get out.
    pub async fn stop(self) {
        let _ = fs::remove_file(&self.path);
        self.stop.cancel();
        let _ = tokio::time::timeout(Duration::from_millis(100), self.task).await;
    }
}

fn listen(path: &Path) -> io::Result<UnixListener> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    if let Ok(existing) = fs::symlink_metadata(path) {
        if !existing.file_type().is_socket() {
            return Err(io::Error::other("something that is not a socket is in the way"));
        }
        if std::os::unix::net::UnixStream::connect(path).is_ok() {
            return Err(io::Error::other("another daemon listens there; give each its own `socket`"));
        }
        fs::remove_file(path)?;
    }
    let socket = Socket::new(Domain::UNIX, Type::STREAM.nonblocking(), None)?;
    socket.bind(&SockAddr::unix(path)?)?;
    // Nobody can connect before it listens.
    fs::set_permissions(path, Permissions::from_mode(0o600))?;
    socket.listen(128)?;
    UnixListener::from_std(socket.into())
}
