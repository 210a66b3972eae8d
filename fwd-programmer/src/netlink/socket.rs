//! A routing netlink socket. Each request can wait for the kernel's routing lock.

use std::io;

use netlink_packet_core::{NLM_F_REQUEST, NetlinkHeader, NetlinkMessage};
use netlink_packet_route::{AddressFamily, RouteNetlinkMessage};
use netlink_sys::Socket;
use netlink_sys::protocols::NETLINK_ROUTE;

use super::frame;

/// More than the 32 KiB that the kernel puts in one part of a dump.
pub(super) const DATAGRAM: usize = 64 << 10;

pub(super) fn open() -> io::Result<Socket> {
    Socket::new(NETLINK_ROUTE)
}

pub(super) fn family(ipv6: bool) -> AddressFamily {
    if ipv6 { AddressFamily::Inet6 } else { AddressFamily::Inet }
}

/// The body of the answer to one request. The kernel has written it by the time that `send` returns.
pub(super) fn ask(socket: &Socket, request: RouteNetlinkMessage, flags: u16) -> io::Result<Vec<u8>> {
    let mut message = NetlinkMessage::new(NetlinkHeader::default(), request.into());
    message.header.flags = NLM_F_REQUEST | flags;
    message.finalize();
    let mut datagram = vec![0; message.buffer_len()];
    message.serialize(&mut datagram);
    socket.send(&datagram, 0)?;
    let mut buffer = vec![0; DATAGRAM];
    let datagram = receive(socket, &mut buffer, libc::MSG_DONTWAIT)?;
    let answer = frame::messages(datagram).next().ok_or(io::ErrorKind::InvalidData)?;
    match answer.errno() {
        Some(errno) if i32::from(answer.kind) == libc::NLMSG_ERROR => {
            Err(io::Error::from_raw_os_error(errno))
        }
        _ => Ok(answer.body.to_vec()),
    }
}

pub(super) fn receive<'a>(socket: &Socket, buffer: &'a mut Vec<u8>, flags: i32) -> io::Result<&'a [u8]> {
    let length = loop {
        match socket.recv(&mut &mut buffer[..], flags | libc::MSG_TRUNC) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => break result?,
        }
    };
    if length > buffer.len() {
        // This datagram is lost, but the next attempt will fit.
        buffer.resize(length, 0);
        return Err(io::Error::from_raw_os_error(libc::EMSGSIZE));
    }
    Ok(&buffer[..length])
}
