//! The connected UDP socket of one transfer, and what the kernel says about it.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, UdpSocket};
use std::os::fd::{AsFd, AsRawFd};
use std::time::Duration;

use bulk_capacity::Packet;
use bulk_capacity::wire::MAX_DATAGRAM;
use libc::c_int;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::socket::{MsgFlags, recv, setsockopt, sockopt};
use socket2::{Domain, SockRef, Socket, Type};

use crate::io::net::{get_option, set_option};

/// For each direction. The kernel doubles it, and uses only what is queued.
const BUFFER: usize = 8 << 20;
/// A thread looks this often at whether it is still wanted.
const LONGEST_WAIT: Duration = Duration::from_millis(100);

pub enum Sent {
    Queued,
    /// The send buffer is full.
    Blocked,
    /// This host dropped it.
    Dropped,
}

/// Its only error is `ConnectionRefused`: the other end has no socket. Other troubles are losses.
pub struct Link {
    socket: UdpSocket,
    /// Random, so that a link which compresses gains nothing.
    outgoing: Box<[u8; MAX_DATAGRAM]>,
    incoming: Box<[u8; MAX_DATAGRAM]>,
    pub local: SocketAddr,
    pub peer: SocketAddr,
    /// The latest error from sending or from ICMP, other than "too big".
    pub trouble: Option<io::Error>,
}

/// A responder's sockets share its port. The kernel prefers a connected one for its own flow.
pub fn bind(local: SocketAddr) -> io::Result<Socket> {
    let socket = Socket::new(Domain::for_address(local), Type::DGRAM.nonblocking(), None)?;
    if local.is_ipv6() {
        socket.set_only_v6(true)?;
    }
    socket.set_reuse_port(local.port() != 0)?;
    socket.bind(&local.into())?;
    Ok(socket)
}

impl Link {
    pub fn open(local: SocketAddr, peer: SocketAddr) -> io::Result<Link> {
        let socket = bind(local)?;
        socket.connect(&peer.into())?;
        // Never fragment; and report packets that a queue of this host drops.
        let (level, options) = match peer {
            SocketAddr::V4(_) => {
                (libc::IPPROTO_IP, [(libc::IP_MTU_DISCOVER, libc::IP_PMTUDISC_PROBE), (libc::IP_RECVERR, 1)])
            }
            SocketAddr::V6(_) => (
                libc::IPPROTO_IPV6,
                [(libc::IPV6_MTU_DISCOVER, libc::IPV6_PMTUDISC_PROBE), (libc::IPV6_RECVERR, 1)],
            ),
        };
        for (name, value) in options {
            set_option(&socket, level, name, &value.to_ne_bytes())?;
        }
        // Without CAP_NET_ADMIN the machine's limits apply, and the report says if they mattered.
        setsockopt(&socket, sockopt::SndBufForce, &BUFFER)
            .or_else(|_| socket.set_send_buffer_size(BUFFER))?;
        setsockopt(&socket, sockopt::RcvBufForce, &BUFFER)
            .or_else(|_| socket.set_recv_buffer_size(BUFFER))?;
        let socket = UdpSocket::from(socket);
        let mut outgoing = Box::new([0; MAX_DATAGRAM]);
        fastrand::fill(&mut outgoing[..]);
        let local = socket.local_addr()?;
        let incoming = Box::new([0; MAX_DATAGRAM]);
        Ok(Link { socket, outgoing, incoming, local, peer, trouble: None })
    }

    /// The bytes of IP and UDP around a datagram.
    pub fn overhead(&self) -> usize {
        if self.peer.is_ipv4() { 28 } else { 48 }
    }

    /// The largest IP packet of the route, less the room for its labels, and as ICMP errors have lowered it.
    pub fn mtu(&self) -> io::Result<usize> {
        let (level, name) = if self.peer.is_ipv4() {
            (libc::IPPROTO_IP, libc::IP_MTU)
        } else {
            (libc::IPPROTO_IPV6, libc::IPV6_MTU)
        };
        self.option(level, name, 0).map(|mtu| mtu as usize).ok_or_else(io::Error::last_os_error)
    }

    /// The memory of packets that have not left this host.
    pub fn queued(&self) -> Option<u32> {
        self.option(libc::SOL_SOCKET, libc::SO_MEMINFO, libc::SK_MEMINFO_WMEM_ALLOC as usize)
    }

    /// Datagrams that arrived and were not delivered.
    pub fn overflows(&self) -> Option<u32> {
        self.option(libc::SOL_SOCKET, libc::SO_MEMINFO, libc::SK_MEMINFO_DROPS as usize)
    }

    /// One of the numbers that an option holds.
    fn option(&self, level: c_int, name: c_int, index: usize) -> Option<u32> {
        let mut buffer = [0; 64];
        let value = get_option(&SockRef::from(&self.socket), level, name, &mut buffer[..4 * (index + 1)])?;
        value.as_chunks().0.get(index).copied().map(u32::from_ne_bytes)
    }

    pub fn send(&mut self, packet: &Packet) -> io::Result<Sent> {
        // The first error may be an ICMP message about an earlier packet.
        for _ in 0..2 {
            match self.socket.send(packet.encode(&mut self.outgoing)) {
                Ok(_) => return Ok(Sent::Queued),
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(Sent::Blocked),
                Err(error) => {
                    let is_ours = matches!(error.raw_os_error(), Some(libc::ENOBUFS | libc::EPERM));
                    self.note(error)?;
                    if is_ours {
                        break;
                    }
                }
            }
        }
        Ok(Sent::Dropped)
    }

    /// `None` if nothing waits, or if what came is no packet.
    pub fn receive(&mut self) -> io::Result<Option<Packet>> {
        match self.socket.recv(&mut self.incoming[..]) {
            Ok(size) => Ok(Packet::decode(&self.incoming[..size])),
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
            Err(error) => self.note(error).map(|()| None),
        }
    }

    /// Until something comes, or there is `room` to send again. It may return early.
    pub fn wait(&mut self, time: Duration, room: bool) -> io::Result<()> {
        let events = if room { PollFlags::POLLIN | PollFlags::POLLOUT } else { PollFlags::POLLIN };
        let mut watched = [PollFd::new(self.socket.as_fd(), events)];
        // Only a signal makes it fail.
        let _ = poll(&mut watched, time.min(LONGEST_WAIT).as_micros().div_ceil(1000) as u16);
        if watched[0].revents().is_some_and(|events| events.contains(PollFlags::POLLERR)) {
            let error = self.socket.take_error().ok().flatten();
            self.clear_errors();
            error.map_or(Ok(()), |error| self.note(error))?;
        }
        Ok(())
    }

    fn note(&mut self, error: io::Error) -> io::Result<()> {
        self.clear_errors();
        match error.raw_os_error() {
            Some(libc::ECONNREFUSED) => return Err(error),
            Some(libc::EMSGSIZE) => {}
            _ => self.trouble = Some(error),
        }
        Ok(())
    }

    /// Queued errors take room from ACKs, and keep `poll` from waiting.
    fn clear_errors(&self) {
        for _ in 0..64 {
            if recv(self.socket.as_raw_fd(), &mut [], MsgFlags::MSG_ERRQUEUE).is_err() {
                break;
            }
        }
    }
}
