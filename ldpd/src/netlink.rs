//! Single requests to the kernel. Each can wait for its routing lock, so none may be made on the event loop.

use std::io;

use netlink_packet_core::{NLM_F_REQUEST, NetlinkHeader, NetlinkMessage};
use netlink_packet_route::RouteNetlinkMessage;
use netlink_sys::Socket;
use netlink_sys::protocols::NETLINK_ROUTE;

const MESSAGE_HEADER: usize = 16;

pub struct Netlink(Socket);

impl Netlink {
    pub fn open() -> io::Result<Netlink> {
        Socket::new(NETLINK_ROUTE).map(Netlink)
    }

    /// The body of the answer. The kernel has written it by the time that `send` returns.
    pub fn ask(&self, question: RouteNetlinkMessage, flags: u16) -> io::Result<Vec<u8>> {
        let mut message = NetlinkMessage::new(NetlinkHeader::default(), question.into());
        message.header.flags = NLM_F_REQUEST | flags;
        message.finalize();
        let mut bytes = vec![0; message.buffer_len()];
        message.serialize(&mut bytes);
        self.0.send(&bytes, 0)?;
        let mut answer = Vec::with_capacity(32 << 10);
        self.0.recv(&mut answer, libc::MSG_DONTWAIT)?;
        let (header, body) =
            answer.split_first_chunk::<MESSAGE_HEADER>().ok_or(io::ErrorKind::InvalidData)?;
        let is_error = i32::from(u16::from_ne_bytes([header[4], header[5]])) == libc::NLMSG_ERROR;
        match body.first_chunk().map(|code| i32::from_ne_bytes(*code)) {
            Some(code) if is_error && code != 0 => Err(io::Error::from_raw_os_error(code.saturating_neg())),
            _ => Ok(body.to_vec()),
        }
    }
}
