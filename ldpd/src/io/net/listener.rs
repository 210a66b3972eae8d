//! TCP listeners for services other than LDP.

use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{Domain, Socket, Type};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;

use crate::io::log::Throttle;

/// The address need not exist yet: at boot, a management interface may come up after the daemon.
pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM.nonblocking(), None)?;
    socket.set_reuse_address(true)?;
    socket.set_freebind_v4(true)?;
    socket.bind(&address.into())?;
    socket.listen(128)?;
    TcpListener::from_std(socket.into())
}

/// Gives each connection a task. Beyond `limit` of them the oldest is dropped, so that silent strangers
/// cannot keep clients out.
pub async fn serve_each<F>(listener: TcpListener, limit: usize, serve: impl Fn(TcpStream, SocketAddr) -> F)
where
    F: Future<Output = ()> + Send + 'static,
{
    let mut tasks = VecDeque::<JoinHandle<()>>::new();
    loop {
        let (stream, address) = accept(&listener).await;
        tasks.retain(|task| !task.is_finished());
        if tasks.len() >= limit
            && let Some(oldest) = tasks.pop_front()
        {
            oldest.abort();
        }
        tasks.push_back(tokio::spawn(serve(stream, address)));
    }
}

/// Waits out failures, such as a shortage of file descriptors.
async fn accept(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    static FAILURES: Throttle = Throttle::new();
    loop {
        match listener.accept().await {
            Ok(accepted) => return accepted,
            Err(error) => FAILURES.warn(format_args!("cannot accept a connection: {error}")),
        }
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}
