//! What all packet sockets need.

use std::io;

use socket2::{SockAddr, SockAddrStorage, Socket};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

#[allow(unsafe_code)]
pub fn register(socket: Socket) -> io::Result<AsyncFd<Socket>> {
    // SAFETY: `Socket` owns one descriptor, never changes it, and closes it only when dropped.
    Ok(unsafe { AsyncFd::register_with_interest(socket, Interest::READABLE) }?)
}

/// A `sockaddr_ll` with room for the longest link-layer address. The kernel wants room for the link's own
/// length, which is 16 bytes on an IPv6 tunnel, even where it needs no address.
#[repr(C)]
struct LongLinkAddress {
    family: u16,
    protocol: u16,
    interface: u32,
    hardware_type: u16,
    packet_type: u8,
    length: u8,
    neighbor: [u8; 32],
}

#[allow(unsafe_code)]
pub fn link_address(protocol: u16, interface: u32, neighbor: &[u8]) -> io::Result<SockAddr> {
    let mut address = LongLinkAddress {
        family: libc::AF_PACKET as u16,
        protocol: protocol.to_be(),
        interface,
        hardware_type: 0,
        packet_type: 0,
        length: neighbor.len() as u8,
        neighbor: [0; 32],
    };
    address.neighbor.get_mut(..neighbor.len()).ok_or(io::ErrorKind::Unsupported)?.copy_from_slice(neighbor);
    let mut storage = SockAddrStorage::zeroed();
    // SAFETY: the type is a socket address of its family, has no padding, and is smaller than the storage.
    unsafe {
        *storage.view_as::<LongLinkAddress>() = address;
        Ok(SockAddr::new(storage, size_of::<LongLinkAddress>() as libc::socklen_t))
    }
}
