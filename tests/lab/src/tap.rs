//! What reaches a router, as its kernel saw it.

use std::io::Read;

use ldp_wire::PORT;
use socket2::{Domain, Protocol, Socket, Type};

use crate::{Router, wait_until};

const ETHERTYPE_MPLS: u16 = 0x8847;
const TCP: u8 = 6;
const UDP: u8 = 17;

/// The labelled packets that arrive at a router from now on.
pub struct Tap(Socket);

impl Tap {
    /// Listens on all of the router's interfaces.
    pub fn new(router: &Router) -> Tap {
        let protocol = Protocol::from(i32::from(ETHERTYPE_MPLS.to_be()));
        let socket = router.enter(|| Socket::new(Domain::PACKET, Type::DGRAM, Some(protocol))).unwrap();
        socket.set_nonblocking(true).unwrap();
        Tap(socket)
    }

    /// Waits for a packet of a test's traffic that has just this label.
    #[track_caller]
    pub fn expect_traffic(&self, label: u32) {
        self.expect(label, UDP, false);
    }

    /// Waits for a segment of an LDP session that has just this label.
    #[track_caller]
    pub fn expect_session(&self, label: u32) {
        self.expect(label, TCP, true);
    }

    #[track_caller]
    fn expect(&self, label: u32, protocol: u8, is_ldp: bool) {
        let mut packet = [0; 64];
        wait_until(&format!("a packet of protocol {protocol} arrives with label {label}"), || {
            while (&self.0).read(&mut packet).is_ok() {
                if summary(&packet) == Some((label, protocol, is_ldp)) {
                    return true;
                }
            }
            false
        });
    }
}

/// The only label, the IP protocol, and whether either port is LDP's.
fn summary(packet: &[u8; 64]) -> Option<(u32, u8, bool)> {
    let (entry, ip) = packet.split_first_chunk()?;
    let label = u32::from_be_bytes(*entry) >> 12;
    let is_bottom = entry[2] & 1 == 1;
    let (protocol, ports) = if ip[0] >> 4 == 4 { (ip[9], &ip[20..24]) } else { (ip[6], &ip[40..44]) };
    is_bottom.then_some((label, protocol, ports.chunks(2).any(|port| port == PORT.to_be_bytes())))
}

impl Router {
    /// One of the kernel's `TcpExt` counters, such as `TCPMD5Failure`. They show that a segment came and
    /// why it was dropped, so a test need not wait a while to see that no session comes up.
    pub fn tcp_counter(&self, name: &str) -> u64 {
        let text = self.enter(|| std::fs::read_to_string("/proc/thread-self/net/netstat")).unwrap();
        let mut rows = text.lines().filter(|row| row.starts_with("TcpExt:")).map(str::split_whitespace);
        let mut columns = rows.next().unwrap().zip(rows.next().unwrap());
        columns.find(|(heading, _)| *heading == name).expect("no such counter").1.parse().unwrap()
    }
}
