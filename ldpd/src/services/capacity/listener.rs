//! The responder's port, on every address of a family. Answers leave from the address that was asked.

use std::io::{self, IoSlice, IoSliceMut};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::os::fd::AsRawFd;

use bulk_capacity::wire::{MAX_DATAGRAM, Message};
use bulk_capacity::{Flow, Packet};
use ldp_engine::is_usable_transport;
use ldp_wire::Family;
use nix::sys::socket::{
    ControlMessage, ControlMessageOwned, MsgFlags, SockaddrStorage, recvmsg, sendmsg, setsockopt, sockopt,
};
use tokio::io::Interest;
use tokio::net::UdpSocket;

use super::link;

pub struct Listener {
    socket: UdpSocket,
    pub port: u16,
}

impl Listener {
    pub fn open(family: Family, port: u16) -> io::Result<Listener> {
        let any: IpAddr =
            if family == Family::Ipv4 { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
        let socket = link::bind(SocketAddr::new(any, port))?;
        match family {
            Family::Ipv4 => setsockopt(&socket, sockopt::Ipv4PacketInfo, &true)?,
            Family::Ipv6 => setsockopt(&socket, sockopt::Ipv6RecvPacketInfo, &true)?,
        }
        Ok(Listener { socket: UdpSocket::from_std(socket.into())?, port })
    }

    /// `None` for a datagram that is no packet, or is not between two unicast addresses.
    pub async fn next(&self) -> Option<(Flow, Packet)> {
        self.socket.async_io(Interest::READABLE, || self.read()).await.ok()?
    }

    fn read(&self) -> io::Result<Option<(Flow, Packet)>> {
        let mut bytes = [0; MAX_DATAGRAM];
        let mut control = nix::cmsg_space!(libc::in6_pktinfo);
        let mut slices = [IoSliceMut::new(&mut bytes)];
        let message = recvmsg::<SockaddrStorage>(
            self.socket.as_raw_fd(),
            &mut slices,
            Some(&mut control),
            MsgFlags::empty(),
        )?;
        let size = message.bytes;
        let local = message.cmsgs()?.find_map(destination);
        let peer = message.address.and_then(|it| {
            it.as_sockaddr_in()
                .map(|it| SocketAddr::from(*it))
                .or(it.as_sockaddr_in6().map(|it| (*it).into()))
        });
        let ends = peer
            .zip(local)
            .filter(|(peer, local)| is_usable_transport(peer.ip()) && is_usable_transport(*local));
        Ok(ends.zip(Packet::decode(&bytes[..size])).map(|((peer, local), packet)| {
            (Flow { id: packet.id, peer, local: SocketAddr::new(local, self.port) }, packet)
        }))
    }

    /// Never waits. An answer that cannot be sent is asked for again.
    pub fn answer(&self, flow: &Flow, message: Message) {
        let mut buffer = [0; MAX_DATAGRAM];
        let bytes = [IoSlice::new(Packet::new(flow.id, message).encode(&mut buffer))];
        let send = |source: ControlMessage<'_>| {
            let peer = SockaddrStorage::from(flow.peer);
            let _ = sendmsg(self.socket.as_raw_fd(), &bytes, &[source], MsgFlags::empty(), Some(&peer));
        };
        match flow.local.ip() {
            IpAddr::V4(local) => {
                let address = libc::in_addr { s_addr: u32::from_ne_bytes(local.octets()) };
                let info = libc::in_pktinfo { ipi_ifindex: 0, ipi_spec_dst: address, ipi_addr: address };
                send(ControlMessage::Ipv4PacketInfo(&info));
            }
            IpAddr::V6(local) => {
                let info = libc::in6_pktinfo {
                    ipi6_ifindex: 0,
                    ipi6_addr: libc::in6_addr { s6_addr: local.octets() },
                };
                send(ControlMessage::Ipv6PacketInfo(&info));
            }
        }
    }
}

#[expect(clippy::wildcard_enum_match_arm, reason = "the socket has asked for no other control message")]
fn destination(control: ControlMessageOwned) -> Option<IpAddr> {
    match control {
        // The two differ for a broadcast.
        ControlMessageOwned::Ipv4PacketInfo(info) if info.ipi_addr.s_addr == info.ipi_spec_dst.s_addr => {
            Some(info.ipi_addr.s_addr.to_ne_bytes().into())
        }
        ControlMessageOwned::Ipv6PacketInfo(info) => Some(info.ipi6_addr.s6_addr.into()),
        _ => None,
    }
}
