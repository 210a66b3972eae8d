//! TCP listeners for services other than LDP.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{Domain, Socket, Type};
use tokio::net::{TcpListener, TcpStream};

use crate::log::Throttle;

/// The address need not exist yet: at boot, a management interface may come up after the daemon.
pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM.nonblocking(), None)?;
    socket.set_reuse_address(true)?;
    socket.set_freebind_v4(true)?;
    socket.bind(&address.into())?;
    socket.listen(128)?;
    TcpListener::from_std(socket.into())
}

/// Waits out failures, such as a shortage of file descriptors.
pub async fn accept(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    static FAILURES: Throttle = Throttle::new();
    loop {
        match listener.accept().await {
            Ok(accepted) => return accepted,
            Err(error) => FAILURES.warn(format_args!("cannot accept a connection: {error}")),
        }
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}
