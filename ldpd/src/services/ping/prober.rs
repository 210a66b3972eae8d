//! Sends one echo request and waits for its reply.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant, SystemTime};

use ipnet::IpNet;
use ldp_wire::Family;
use lsp_ping::{Datagram, Downstream, Echo, Fec, Header, PORT, StackEntry};
use tokio::net::UdpSocket;

use super::paths::Path;
use super::sockets::{self, Injector};
use crate::services::shared::Error;

/// More than a reply to the largest request.
const MAX_REPLY: usize = 16 << 10;

pub struct Prober {
    prefix: IpNet,
    size: usize,
    wait: Duration,
    injector: Injector,
    socket: UdpSocket,
    source: SocketAddr,
    handle: u32,
    sequence: u32,
}

pub struct Probe {
    pub sequence: u32,
    pub ttl: u8,
    pub size: usize,
    pub reply: Option<Reply>,
}

pub struct Reply {
    pub from: IpAddr,
    pub echo: Echo,
    pub round_trip: Duration,
}

impl Prober {
    pub async fn open(prefix: IpNet, source: IpAddr, size: usize, wait: Duration) -> Result<Prober, Error> {
        let injector = Injector::get().map_err(|error| {
            Error::failed_precondition(format!("cannot send LSP pings: {error}; ldpd needs CAP_NET_RAW"))
        })?;
        let unbound =
            |error| Error::failed_precondition(format!("cannot receive replies on {source}: {error}"));
        let socket = UdpSocket::bind((source, 0)).await.map_err(unbound)?;
        let source = socket.local_addr().map_err(unbound)?;
        Ok(Prober { prefix, size, wait, injector, socket, source, handle: fastrand::u32(..), sequence: 0 })
    }

    pub fn family(&self) -> Family {
        Family::of(self.prefix.addr())
    }

    /// Requests with the same `flow` take the same way through routers that have several.
    pub async fn probe(
        &mut self,
        path: &Path,
        flow: u32,
        ttl: u8,
        downstream: Option<Downstream>,
    ) -> Result<Probe, Error> {
        self.sequence += 1;
        let mut header = Header::request(self.handle, self.sequence, SystemTime::now().into());
        // Section 4.8: a router that we know nothing of is not asked to validate.
        header.validate = downstream.as_ref() != Some(&Downstream::anywhere(self.family()));
        let fecs = vec![Fec::Ldp(self.prefix)];
        let downstream = downstream.into_iter().collect();
        let mut echo = Echo { header, fecs, downstream, ..Echo::default() };
        let overhead = Datagram::overhead(self.family(), true);
        echo.pad_to(self.size.saturating_sub(overhead));
        let payload = echo.encode();
        let sent = Instant::now();
        let size = overhead + payload.len();
        self.send(path, flow, ttl, payload).map_err(|error| cannot_send(path, size, &error))?;
        let reply = tokio::time::timeout(self.wait, self.receive(&header, sent)).await.ok().transpose()?;
        Ok(Probe { sequence: self.sequence, ttl, size, reply })
    }

    fn send(&self, path: &Path, flow: u32, ttl: u8, payload: Vec<u8>) -> io::Result<()> {
        let destination = (lsp_ping::request_destination(self.family(), flow), PORT).into();
        let datagram =
            Datagram { source: self.source, destination, ttl: 1, tos: 0, router_alert: true, payload };
        let stack: Vec<_> =
            path.labels.iter().map(|&label| StackEntry { label, traffic_class: 0, ttl }).collect();
        let protocol = match self.family() {
            _ if !stack.is_empty() => sockets::MPLS,
            Family::Ipv4 => sockets::IPV4,
            Family::Ipv6 => sockets::IPV6,
        };
        let bytes = datagram.encode(&stack).ok_or(io::ErrorKind::InvalidInput)?;
        match self.injector.send(
            protocol,
            path.interface,
            path.neighbor.as_deref().unwrap_or_default(),
            &bytes,
        ) {
            // A full queue or a link that just went down loses the packet, as it would any other.
            Err(error)
                if matches!(error.raw_os_error(), Some(libc::EAGAIN | libc::ENOBUFS | libc::ENETDOWN)) =>
            {
                Ok(())
            }
            sent => sent,
        }
    }

    async fn receive(&self, request: &Header, sent: Instant) -> io::Result<Reply> {
        let mut buffer = vec![0; MAX_REPLY];
        loop {
            let (length, from) = self.socket.recv_from(&mut buffer).await?;
            let bytes = &buffer[..length];
            if Header::decode(bytes).is_ok_and(|header| header.answers(request))
                && let Ok(echo) = Echo::decode(bytes)
            {
                return Ok(Reply { from: from.ip(), echo, round_trip: sent.elapsed() });
            }
        }
    }
}

fn cannot_send(path: &Path, size: usize, error: &io::Error) -> Error {
    let Path { name, mtu, labels, .. } = path;
    Error::failed_precondition(match error.raw_os_error() {
        Some(libc::EMSGSIZE) => {
            format!("{size} bytes and {} of labels do not fit {name}, whose MTU is {mtu}", 4 * labels.len())
        }
        _ => format!("cannot send on {name}: {error}"),
    })
}
