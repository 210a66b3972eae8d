//! What all packet sockets need.

use std::io;

use nix::sys::socket::{LinkAddr, SockaddrLike};
use socket2::Socket;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

#[allow(unsafe_code)]
pub fn register(socket: Socket) -> io::Result<AsyncFd<Socket>> {
    // SAFETY: `Socket` owns one descriptor, never changes it, and closes it only when dropped.
    Ok(unsafe { AsyncFd::register_with_interest(socket, Interest::READABLE) }?)
}

#[allow(unsafe_code)]
pub fn link_address(protocol: u16, interface: u32, neighbor: &[u8]) -> io::Result<LinkAddr> {
    let mut sll_addr = [0; 8];
    sll_addr.get_mut(..neighbor.len()).ok_or(io::ErrorKind::Unsupported)?.copy_from_slice(neighbor);
    let address = libc::sockaddr_ll {
        sll_family: libc::AF_PACKET as u16,
        sll_protocol: protocol.to_be(),
        sll_ifindex: interface.cast_signed(),
        sll_hatype: 0,
        sll_pkttype: 0,
        sll_halen: neighbor.len() as u8,
        sll_addr,
    };
    // SAFETY: the pointer is to a whole `sockaddr_ll`, which the call copies.
    let address = unsafe { LinkAddr::from_raw((&raw const address).cast(), Some(LinkAddr::size())) };
    Ok(address.ok_or(io::ErrorKind::InvalidInput)?)
}
