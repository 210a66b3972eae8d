//! The TCP listeners, and the connections that the engine knows.

use std::collections::BTreeMap;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::task::Poll;
use std::time::Duration;

use ldp_engine::{ConnectionId, Engine, Incoming};
use ldp_wire::{Family, PORT};
use socket2::{SockRef, Socket, Type};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc::{Receiver, Sender, channel};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until, timeout};
use tokio_util::sync::{CancellationToken, DropGuard};

use super::connection::{CHUNK, LINGER, Report, Task};
use super::options::{self, Syn};
use super::socket;
use crate::config::Secret;
use crate::io::clock;

/// How long accepting pauses after it failed, as it does when file descriptors run out.
const ACCEPT_PAUSE: Duration = Duration::from_secs(1);

pub enum Input {
    Accepted(io::Result<(TcpStream, SocketAddr)>),
    Report(ConnectionId, Report),
}

struct Connection {
    /// A second handle to the task's socket, for setting options.
    socket: Socket,
    family: Family,
    output: Sender<Vec<u8>>,
    /// The one output buffer, while the task is not writing it.
    buffer: Option<Vec<u8>>,
    _closed: DropGuard,
}

struct Key {
    secret: Secret,
    /// When the listener took it, if it did.
    since: Option<Instant>,
}

pub struct Sessions {
    listeners: BTreeMap<Family, TcpListener>,
    paused_until: Option<Instant>,
    connections: BTreeMap<ConnectionId, Connection>,
    keys: BTreeMap<IpAddr, Key>,
    tasks: JoinSet<()>,
    reporter: Sender<(ConnectionId, Report)>,
    reports: Receiver<(ConnectionId, Report)>,
}

impl Sessions {
    pub(super) fn bind(families: &[Family]) -> io::Result<Sessions> {
        let listeners =
            families.iter().map(|family| Ok((*family, listen(*family)?))).collect::<io::Result<_>>()?;
        let (reporter, reports) = channel(16);
        let connections = BTreeMap::new();
        let keys = BTreeMap::new();
        Ok(Sessions {
            listeners,
            paused_until: None,
            connections,
            keys,
            tasks: JoinSet::new(),
            reporter,
            reports,
        })
    }

    pub async fn next(&mut self) -> Input {
        let accept = async {
            if let Some(until) = self.paused_until {
                sleep_until(until).await;
            }
            std::future::poll_fn(|context| {
                self.listeners
                    .values()
                    .map(|listener| listener.poll_accept(context))
                    .find(Poll::is_ready)
                    .unwrap_or(Poll::Pending)
            })
            .await
        };
        tokio::select! {
            accepted = accept => Input::Accepted(accepted),
            Some((id, report)) = self.reports.recv() => Input::Report(id, report),
        }
    }

    pub fn deliver(&mut self, engine: &mut Engine, input: Input) {
        match input {
            Input::Accepted(accepted) => {
                let result = accepted.and_then(|(stream, remote)| self.admit(engine, stream, remote.ip()));
                self.paused_until = result.is_err().then(|| Instant::now() + ACCEPT_PAUSE);
                result.unwrap_or_else(|error| tracing::warn!("cannot accept a connection: {error}"));
            }
            Input::Report(id, Report::Connected) => engine.handle_connected(clock::now(), id),
            Input::Report(id, Report::Received(bytes)) => engine.handle_bytes(clock::now(), id, &bytes),
            Input::Report(id, Report::Closed) => engine.handle_closed(clock::now(), id),
            Input::Report(id, Report::Drained(buffer)) => {
                if let Some(connection) = self.connections.get_mut(&id) {
                    connection.buffer = Some(buffer);
                }
            }
        }
        while self.tasks.try_join_next().is_some() {}
    }

    fn admit(&mut self, engine: &mut Engine, stream: TcpStream, remote: IpAddr) -> io::Result<()> {
        let socket = SockRef::from(&stream).try_clone()?;
        let local = stream.local_addr()?.ip();
        let syn = Syn::of(&socket);
        // A SYN flood leaves no SYN to look at, but the listener checked it if it had the key by then.
        let had_key = self
            .keys
            .get(&remote)
            .and_then(|key| key.since)
            .is_some_and(|since| since.elapsed() > 2 * ACCEPT_PAUSE);
        let incoming = Incoming {
            local,
            remote,
            hop_limit: syn.as_ref().map(|syn| syn.hop_limit),
            signed: syn.map_or(had_key, |syn| syn.signed),
        };
        if let Some(id) = engine.handle_incoming(clock::now(), incoming) {
            let task = self.register(id, socket, Family::of(remote));
            self.tasks.spawn(task.serve(stream));
        }
        Ok(())
    }

    pub fn connect(
        &mut self,
        id: ConnectionId,
        local: IpAddr,
        remote: IpAddr,
        min_hop_limit: u8,
    ) -> io::Result<()> {
        let family = Family::of(remote);
        let socket = tcp_socket(family)?;
        options::set_min_hop_limit(&socket, family, min_hop_limit)?;
        if let Some(key) = self.keys.get(&remote) {
            options::set_md5_key(&socket, remote, key.secret.bytes())?;
        }
        socket.bind(&SocketAddr::new(local, 0).into())?;
        match socket.connect(&SocketAddr::new(remote, PORT).into()) {
            Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => return Err(error),
            _ => {}
        }
        let stream = TcpStream::from_std(socket.try_clone()?.into())?;
        let task = self.register(id, socket, family);
        self.tasks.spawn(task.connect(stream));
        Ok(())
    }

    fn register(&mut self, id: ConnectionId, socket: Socket, family: Family) -> Task {
        // Room for the buffer and for the farewell.
        let (sender, output) = channel(2);
        let closed = CancellationToken::new();
        let connection = Connection {
            socket,
            family,
            output: sender,
            buffer: Some(Vec::new()),
            _closed: closed.clone().drop_guard(),
        };
        self.connections.insert(id, connection);
        Task { id, reports: self.reporter.clone(), output, closed }
    }

    /// Pulls output from the engine for each connection that has written its last.
    pub fn transmit(&mut self, engine: &mut Engine) {
        for (id, connection) in &mut self.connections {
            let Some(buffer) = &mut connection.buffer else { continue };
            engine.poll_transmit(*id, buffer, CHUNK);
            if let Some(buffer) = connection.buffer.take_if(|buffer| !buffer.is_empty()) {
                // If the task has stopped writing, it is about to report the connection closed.
                let _ = connection.output.try_send(buffer);
            }
        }
    }

    pub fn close(&mut self, id: ConnectionId, farewell: Vec<u8>) {
        if let Some(connection) = self.connections.remove(&id) {
            let _ = connection.output.try_send(farewell);
        }
    }

    pub fn set_min_hop_limit(&self, id: ConnectionId, limit: u8) {
        let Some(connection) = self.connections.get(&id) else { return };
        if let Err(error) = options::set_min_hop_limit(&connection.socket, connection.family, limit) {
            tracing::warn!("cannot apply GTSM to a connection: {error}");
        }
    }

    pub fn set_user_timeout(&self, id: ConnectionId, timeout: Option<Duration>) {
        if let Some(Err(error)) = self.connections.get(&id).map(|it| it.socket.set_tcp_user_timeout(timeout))
        {
            tracing::warn!("cannot probe a connection: {error}");
        }
    }

    pub fn set_key(&mut self, address: IpAddr, secret: Option<&Secret>) {
        let Some(listener) = self.listeners.get(&Family::of(address)) else { return };
        let install = |address, key: &[u8]| options::set_md5_key(&SockRef::from(listener), address, key);
        let Some(secret) = secret else {
            self.keys.remove(&address);
            let _ = install(address, &[]);
            // That makes room for a key that found none.
            let waiting = self
                .keys
                .iter_mut()
                .find(|(other, key)| key.since.is_none() && other.is_ipv4() == address.is_ipv4());
            if let Some((other, key)) = waiting {
                key.since = install(*other, key.secret.bytes()).ok().map(|()| Instant::now());
            }
            return;
        };
        let installed = install(address, secret.bytes());
        if let Err(error) = &installed
            && self.keys.values().all(|key| key.since.is_some())
        {
            tracing::warn!(
                "cannot accept signed connections from {address}: {error}; with many keys, raise net.core.optmem_max"
            );
        }
        self.keys
            .insert(address, Key { secret: secret.clone(), since: installed.ok().map(|()| Instant::now()) });
    }

    /// Lets the last Notifications go out.
    pub async fn finish(mut self) {
        self.listeners.clear();
        self.connections.clear();
        drop(self.reports);
        let _ = timeout(LINGER, self.tasks.join_all()).await;
    }
}

fn tcp_socket(family: Family) -> io::Result<Socket> {
    let socket = socket::open(family, Type::STREAM)?;
    socket.set_tcp_nodelay(true)?;
    Ok(socket)
}

fn listen(family: Family) -> io::Result<TcpListener> {
    let socket = tcp_socket(family)?;
    socket.set_reuse_address(true)?;
    options::save_syns(&socket)?;
    socket.bind(&socket::any_address(family))?;
    socket.listen(1024)?;
    TcpListener::from_std(socket.into())
}
