//! An LDP speaker that says only what a test tells it to.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use ldp_wire::{
    Body, DEFAULT_MAX_PDU, Fec, FtTlvs, Hello, Init, Label, LabelKind, LabelMessage, LdpId, Message, PORT,
    Pdu, PduWriter,
};
use socket2::{Domain, Socket, Type};

use crate::wait::PATIENCE;
use crate::{Router, uninterrupted, wait_for};

const ALL_ROUTERS: Ipv4Addr = Ipv4Addr::new(224, 0, 0, 2);

/// Sends link hellos to one daemon until it is dropped, and opens sessions with it.
pub struct Peer {
    router: Router,
    daemon: Router,
    /// Only in the passive role.
    listener: Option<TcpListener>,
    _stop_hellos: SyncSender<()>,
}

impl Peer {
    /// Speaks from `router`, which runs no ldpd, to its neighbor `daemon`.
    pub fn new(router: &Router, daemon: &Router) -> Peer {
        let id = router.id();
        let listener = (id < daemon.id()).then(|| router.enter(|| TcpListener::bind((id, PORT))).unwrap());
        let _stop_hellos = send_hellos(router, router.address_facing(daemon));
        Peer { router: router.clone(), daemon: daemon.clone(), listener, _stop_hellos }
    }

    /// The Initialization of a plain LDP speaker, for a test to adjust.
    pub fn init(&self) -> Init {
        Init::new(LdpId::platform(self.daemon.id()), 180)
    }

    /// Opens a session. `ft` goes on our Initialization; the daemon's is returned.
    #[track_caller]
    pub fn open(&self, init: Init, ft: FtTlvs) -> (Session, Message) {
        let mut session = self.connect();
        let is_init = |message: &Message| matches!(message.body, Body::Init(_)).then(|| message.clone());
        let heard_first = self.listener.is_some().then(|| session.expect("an Initialization", is_init));
        session.send_with(Body::Init(init), ft);
        let theirs = heard_first.unwrap_or_else(|| session.expect("an Initialization", is_init));
        session.send(Body::KeepAlive);
        session.expect("a KeepAlive", |message| (message.body == Body::KeepAlive).then_some(()));
        (session, theirs)
    }

    /// Makes or accepts the TCP connection, as our role demands, and sends nothing on it.
    #[track_caller]
    pub fn connect(&self) -> Session {
        self.daemon.wait_for_neighbor(&self.router, "is heard", |it| !it.hello_adjacencies.is_empty());
        let stream = match &self.listener {
            Some(listener) => {
                listener.set_nonblocking(true).unwrap();
                wait_for("the daemon connects", || listener.accept().ok()).0
            }
            None => {
                let socket = self.router.enter(|| Socket::new(Domain::IPV4, Type::STREAM, None)).unwrap();
                socket.bind(&SocketAddr::from((self.router.id(), 0)).into()).unwrap();
                socket.connect_timeout(&SocketAddr::from((self.daemon.id(), PORT)).into(), PATIENCE).unwrap();
                socket.into()
            }
        };
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_write_timeout(Some(PATIENCE)).unwrap();
        Session { stream, id: self.router.id(), last_id: 0, input: Vec::new(), messages: VecDeque::new() }
    }
}

/// Hellos go out until the returned sender is dropped.
fn send_hellos(router: &Router, source: Ipv4Addr) -> SyncSender<()> {
    // Linux sends multicast out of the interface that has the bound address.
    let socket = router.enter(|| UdpSocket::bind((source, PORT))).unwrap();
    let mut hello = Hello::default();
    hello.ipv4_transport = Some(router.id());
    let pdu = encode(router.id(), &Message::new(1, Body::Hello(hello)));
    let (stop, stopped) = mpsc::sync_channel(0);
    std::thread::spawn(move || {
        loop {
            // A test may have set the link down.
            let _ = socket.send_to(&pdu, (ALL_ROUTERS, PORT));
            if stopped.recv_timeout(Duration::from_millis(250)) != Err(RecvTimeoutError::Timeout) {
                return;
            }
        }
    });
    stop
}

fn encode(sender: Ipv4Addr, message: &Message) -> Vec<u8> {
    let mut pdu = Vec::new();
    PduWriter::new(&mut pdu, LdpId::platform(sender), DEFAULT_MAX_PDU).push(message);
    pdu
}

/// A connection to the daemon. It sends no KeepAlive or ACK by itself.
pub struct Session {
    stream: TcpStream,
    id: Ipv4Addr,
    last_id: u32,
    input: Vec<u8>,
    messages: VecDeque<Message>,
}

impl Session {
    /// The body of a label message about one prefix.
    pub fn label(kind: LabelKind, prefix: &str, label: u32) -> Body {
        Body::Label(LabelMessage::new(kind, Fec::Prefix(prefix.parse().unwrap()), Label::new(label)))
    }

    /// The TCP port at our end.
    pub fn port(&self) -> u16 {
        self.stream.local_addr().unwrap().port()
    }

    /// Sends one message in a PDU of its own.
    pub fn send(&mut self, body: Body) {
        self.send_with(body, FtTlvs::default());
    }

    /// Sends one message with fault-tolerance TLVs.
    pub fn send_with(&mut self, body: Body, ft: FtTlvs) {
        self.last_id += 1;
        self.send_bytes(&encode(self.id, &Message { id: self.last_id, body, ft }));
    }

    /// Sends anything at all.
    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.stream.write_all(bytes).unwrap();
    }

    /// The next message, or `None` when the daemon has closed the connection.
    #[track_caller]
    pub fn receive(&mut self) -> Option<Message> {
        while self.messages.is_empty() {
            if let Some((pdu, rest)) = Pdu::parse(&self.input, DEFAULT_MAX_PDU).unwrap() {
                self.messages.extend(pdu.messages().map(Result::unwrap));
                self.input = rest.to_vec();
                continue;
            }
            let mut buffer = [0; DEFAULT_MAX_PDU];
            match uninterrupted(|| self.stream.read(&mut buffer)) {
                Ok(0) => return None,
                Ok(len) => self.input.extend_from_slice(&buffer[..len]),
                Err(error) if error.kind() == ErrorKind::ConnectionReset => return None,
                Err(error) => panic!("nothing came from the daemon: {error}"),
            }
        }
        self.messages.pop_front()
    }

    /// Skips messages until `pick` takes one.
    #[track_caller]
    pub fn expect<T>(&mut self, what: &str, mut pick: impl FnMut(&Message) -> Option<T>) -> T {
        let deadline = Instant::now() + PATIENCE;
        let mut skipped = Vec::new();
        while let Some(message) = self.receive().filter(|_| Instant::now() < deadline) {
            match pick(&message) {
                Some(value) => return value,
                None => skipped.push(message),
            }
        }
        panic!("expected {what}, but got only {skipped:#?}");
    }

    /// Skips messages until a label message of this kind about `prefix`.
    #[track_caller]
    pub fn expect_label(&mut self, kind: LabelKind, prefix: &str) -> Message {
        let fec = Fec::Prefix(prefix.parse().unwrap());
        self.expect(&format!("a {kind:?} for {prefix}"), |message| match &message.body {
            Body::Label(label) if label.kind == kind && label.fecs.contains(&fec) => Some(message.clone()),
            _ => None,
        })
    }
}
