//! Packet and raw sockets. All of them need `CAP_NET_RAW`, and none blocks.

use std::io;
use std::net::SocketAddr;
use std::os::fd::AsRawFd;
use std::sync::OnceLock;

use lsp_ping::Datagram;
use nix::sys::socket::{LinkAddr, MsgFlags, recvfrom};
use socket2::{Domain, Protocol, Socket, Type};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::filter;
use crate::io::net::packet::{link_address, register};

const PACKET_IGNORE_OUTGOING: i32 = 23;

pub const IPV4: u16 = libc::ETH_P_IP as u16;
pub const IPV6: u16 = libc::ETH_P_IPV6 as u16;
pub const MPLS: u16 = libc::ETH_P_MPLS_UC as u16;

/// A frame's content, and where it came in.
pub struct Frame {
    pub interface: u32,
    pub labelled: bool,
    pub bytes: Vec<u8>,
}

/// Sees the echo requests that the kernel is about to drop.
pub struct Tap(AsyncFd<Socket>);

impl Tap {
    /// One socket for all protocols gets each packet before IP and MPLS do. One for a single protocol
    /// can come after them, and then they would have to copy every packet that they forward.
    pub fn open(interfaces: &[u32]) -> io::Result<Tap> {
        // Without a protocol it receives nothing until it is bound, and by then it has its filter.
        let socket = Socket::new(Domain::PACKET, Type::DGRAM.nonblocking(), None)?;
        socket.attach_filter(&filter::echo_requests(interfaces))?;
        crate::io::net::set_option(&socket, libc::SOL_PACKET, PACKET_IGNORE_OUTGOING, &1i32.to_ne_bytes())?;
        socket.bind(&link_address(libc::ETH_P_ALL as u16, 0, &[])?)?;
        register(socket).map(Tap)
    }

    pub fn watch(&self, interfaces: &[u32]) -> io::Result<()> {
        self.0.get_ref().attach_filter(&filter::echo_requests(interfaces))
    }

    pub async fn next(&self) -> io::Result<Frame> {
        let read = |socket: &Socket| {
            let length = nix::sys::socket::recv(
                socket.as_raw_fd(),
                &mut [],
                MsgFlags::MSG_PEEK | MsgFlags::MSG_TRUNC,
            )?;
            let mut bytes = vec![0; length];
            let from =
                recvfrom::<LinkAddr>(socket.as_raw_fd(), &mut bytes)?.1.ok_or(io::ErrorKind::InvalidData)?;
            Ok(Frame {
                interface: from.ifindex() as u32,
                labelled: u16::from_be(from.protocol()) == MPLS,
                bytes,
            })
        };
        self.0.async_io(Interest::READABLE, read).await
    }

    /// The kernel takes tens of milliseconds to close a packet socket.
    pub fn close(self) {
        let socket = self.0.into_inner();
        tokio::task::spawn_blocking(move || drop(socket));
    }
}

/// Sends frames. There is one, and it stays open, since closing is slow.
#[derive(Clone, Copy)]
pub struct Injector(&'static Socket);

impl Injector {
    pub fn get() -> io::Result<Injector> {
        static SOCKET: OnceLock<Socket> = OnceLock::new();
        if let Some(socket) = SOCKET.get() {
            return Ok(Injector(socket));
        }
        let socket = Socket::new(Domain::PACKET, Type::DGRAM.nonblocking(), None)?;
        Ok(Injector(SOCKET.get_or_init(|| socket)))
    }

    pub fn send(self, protocol: u16, interface: u32, neighbor: &[u8], bytes: &[u8]) -> io::Result<()> {
        self.0.send_to(bytes, &link_address(protocol, interface, neighbor)?).map(drop)
    }
}

/// Routes a datagram with the headers that it has. Unlike a UDP socket, this leaves no port open.
pub fn send_routed(datagram: &Datagram) -> io::Result<()> {
    let to = SocketAddr::new(datagram.destination.ip(), 0);
    let socket = Socket::new(
        Domain::for_address(to),
        Type::RAW.nonblocking(),
        Some(Protocol::from(libc::IPPROTO_RAW)),
    )?;
    socket.send_to(&datagram.encode(&[]).ok_or(io::ErrorKind::InvalidInput)?, &to.into()).map(drop)
}
