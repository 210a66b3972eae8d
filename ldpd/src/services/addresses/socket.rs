//! The one packet socket for ARP on all interfaces. It opens at first need and stays open: closing is slow.

use std::io;
use std::os::fd::AsRawFd;
use std::time::{Duration, Instant};

use address_guard::{Guard, Interest, Packet, Transmit};
use nix::sys::socket::{LinkAddr, recvfrom};
use socket2::{Domain, Socket, Type};
use tokio::io::unix::AsyncFd;

use super::filter;
use crate::io::log::Throttle;
use crate::io::net::packet::{link_address, register};

const ARP: u16 = libc::ETH_P_ARP as u16;
/// After this many frames reading pauses, and the kernel drops the rest of a flood.
const BURST: u64 = 64;
const FLOOD_PAUSE: Duration = Duration::from_millis(10);
/// In the order of `Purpose`.
const PURPOSES: [&str; 4] = ["probe", "announcement", "defence", "reply"];

static FAILURES: Throttle = Throttle::new();

#[derive(Default)]
pub struct ArpSocket {
    socket: Option<AsyncFd<Socket>>,
    warned: bool,
    paused_until: Option<Instant>,
    pub received: u64,
    sent: [u64; PURPOSES.len()],
}

impl ArpSocket {
    pub fn is_open(&self) -> bool {
        self.socket.is_some()
    }

    /// Only the first failure is logged.
    pub fn open(&mut self) -> io::Result<()> {
        if !self.is_open() {
            self.socket = Some(open().inspect_err(|error| self.warn_once(error))?);
        }
        Ok(())
    }

    fn warn_once(&mut self, error: &io::Error) {
        if !std::mem::replace(&mut self.warned, true) {
            tracing::warn!(
                "address conflicts are not detected: {error}; give ldpd CAP_NET_RAW, or set watch = false under [address-conflicts]"
            );
        }
    }

    pub fn listen_for(&self, interest: &Interest) {
        let Some(socket) = self.socket.as_ref().map(AsyncFd::get_ref) else { return };
        // `net.core.optmem_max` may leave room for only the short program.
        let attached = socket.attach_filter(&filter::matching(interest));
        if let Err(error) = attached.or_else(|_| socket.attach_filter(&filter::everything())) {
            FAILURES.warn(format_args!("cannot change the ARP filter, so conflicts may be missed: {error}"));
        }
    }

    pub async fn readable(&self) {
        let Some(socket) = &self.socket else { return std::future::pending().await };
        if let Some(until) = self.paused_until.filter(|until| *until > Instant::now()) {
            tokio::time::sleep_until(until.into()).await;
        }
        let _ = socket.readable().await;
    }

    /// Hands over what has arrived, up to a burst.
    pub fn deliver(&mut self, now: Instant, guard: &mut Guard) {
        let Some(socket) = &self.socket else { return };
        let mut bytes = [0; Packet::LENGTH];
        for _ in 0..BURST {
            let read = |socket: &Socket| Ok(recvfrom::<LinkAddr>(socket.as_raw_fd(), &mut bytes)?);
            let Ok((length, Some(from))) = socket.try_io(tokio::io::Interest::READABLE, read) else { return };
            let broadcast = from.pkttype() == libc::PACKET_BROADCAST;
            guard.handle_packet(now, from.ifindex() as u32, broadcast, &bytes[..length]);
            self.received += 1;
            if self.received.is_multiple_of(BURST) {
                self.paused_until = Some(now + FLOOD_PAUSE);
            }
        }
    }

    pub fn broadcast(&mut self, transmit: &Transmit) -> io::Result<()> {
        let socket = self.socket.as_ref().ok_or(io::ErrorKind::NotConnected)?;
        let everyone = link_address(ARP, transmit.key.interface, &[0xff; 6])?;
        socket.get_ref().send_to(&transmit.packet.encode(), &everyone).inspect_err(|error| {
            FAILURES.warn(format_args!("cannot send ARP for {}: {error}", transmit.key.address))
        })?;
        self.sent[transmit.purpose as usize] += 1;
        Ok(())
    }

    pub fn sent(&self) -> impl Iterator<Item = (&'static str, u64)> {
        PURPOSES.into_iter().zip(self.sent)
    }
}

fn open() -> io::Result<AsyncFd<Socket>> {
    // Without a protocol it receives nothing until it is bound, and by then it has its filter.
    let socket = Socket::new(Domain::PACKET, Type::DGRAM.nonblocking(), None)?;
    socket.attach_filter(&filter::matching(&Interest::default()))?;
    socket.bind(&link_address(ARP, 0, &[])?)?;
    register(socket)
}
