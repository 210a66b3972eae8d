//! Which packets get a reply, and what it holds (step 1 of section 4.4, and section 4.5).

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;
use ldp_wire::Family;

use crate::receive::{Finding, stops_here};
use crate::{
    Code, Datagram, Echo, Fec, Header, PORT, Packet, Router, StackEntry, Timestamp, is_request_destination,
};

/// Bounds the lookups that one request can cause.
const MAX_FECS: usize = 8;
/// Class selector 6, as for other routing protocols.
const DEFAULT_TOS: u8 = 0xc0;

/// A request that is to be answered.
#[derive(Clone, Debug)]
pub struct Request {
    pub source: SocketAddr,
    pub labels: Vec<StackEntry>,
    length: usize,
    header: Header,
    /// `None` if it is malformed.
    echo: Option<Echo>,
}

impl Request {
    /// `None` if it is no request, only passes through, wants no reply, or could not be sent one.
    pub fn accept(packet: Packet<'_>) -> Option<Request> {
        let header = Header::decode(packet.payload).ok()?;
        let Packet { labels, source, destination, length, payload } = packet;
        let is_request = header.kind == Header::REQUEST
            && destination.port() == PORT
            && is_request_destination(destination.ip());
        let declines = matches!(header.reply_mode, Header::NO_REPLY | Header::BY_CONTROL_CHANNEL)
            || (header.only_if_expired && labels.first().is_some_and(|top| top.ttl > 1));
        (is_request && !declines && stops_here(&labels) && is_routable(source)).then(|| {
            let echo = Echo::decode(payload).ok().filter(is_well_formed);
            Request { source, labels, length, header, echo }
        })
    }

    /// The prefixes whose mappings [`Request::reply`] needs.
    pub fn prefixes(&self) -> impl Iterator<Item = IpNet> + '_ {
        let fecs = self.echo.iter().flat_map(|echo| &echo.fecs);
        fecs.filter_map(|fec| if let Fec::Ldp(prefix) = fec { Some(*prefix) } else { None })
    }

    /// The reply is never a longer IP packet than the request, so a forged source gains nothing by it.
    /// `None` if not even its header fits.
    pub fn reply(&self, router: &Router, now: Timestamp) -> Option<Datagram> {
        self.reply_with(self.examine(router), router, now)
    }

    /// As [`Request::reply`], from a router at which the LSP ends although the FEC lies further on. It
    /// says that the packet would go on unlabelled, where it would otherwise claim to be the egress.
    pub fn reply_before_egress(&self, router: &Router, now: Timestamp) -> Option<Datagram> {
        let mut finding = self.examine(router);
        if finding.outcome.code == Code::EGRESS {
            finding.outcome.code = Code::UNLABELLED;
        }
        self.reply_with(finding, router, now)
    }

    fn examine(&self, router: &Router) -> Finding {
        match &self.echo {
            None => Code::MALFORMED.at(0).into(),
            Some(echo) if !echo.unknown.is_empty() => Code::NOT_UNDERSTOOD.at(0).into(),
            Some(echo) => router.examine(echo, &self.labels),
        }
    }

    fn reply_with(&self, finding: Finding, router: &Router, now: Timestamp) -> Option<Datagram> {
        let Finding { outcome, downstream, arrival } = finding;
        let Header { reply_mode, handle, sequence, sent, .. } = self.header;
        let header = Header {
            kind: Header::REPLY,
            reply_mode,
            outcome,
            received: now,
            ..Header::request(handle, sequence, sent)
        };
        let request = self.echo.as_ref();
        let errored = request.map(|echo| echo.unknown.clone()).unwrap_or_default();
        let pad = request.and_then(|echo| echo.pad).filter(|pad| pad.copy_to_reply);
        let router_alert = reply_mode == Header::BY_UDP_WITH_ROUTER_ALERT;
        let room = self.length.checked_sub(Datagram::overhead(Family::of(self.source.ip()), router_alert))?;
        Some(Datagram {
            source: (router.address, PORT).into(),
            destination: self.source,
            ttl: 255,
            tos: request.and_then(|echo| echo.reply_tos).unwrap_or(DEFAULT_TOS),
            router_alert,
            payload: fit(Echo { header, downstream, arrival, errored, pad, ..Echo::default() }, room)?,
        })
    }
}

fn is_well_formed(echo: &Echo) -> bool {
    matches!(echo.header.reply_mode, Header::BY_UDP | Header::BY_UDP_WITH_ROUTER_ALERT)
        && (!echo.fecs.is_empty() || !echo.unknown.is_empty())
        && echo.fecs.len() <= MAX_FECS
        && echo.downstream.len() <= 1
}

fn is_routable(source: SocketAddr) -> bool {
    let special = match source.ip() {
        IpAddr::V4(address) => matches!(address.octets()[0], 0 | 127 | 224..),
        IpAddr::V6(address) => {
            address.segments()[0] == 0 || address.is_multicast() || address.is_unicast_link_local()
        }
    };
    !special && source.port() != 0
}

/// Leaves out TLVs, the least needed first, until the message has at most `room` octets.
fn fit(mut reply: Echo, room: usize) -> Option<Vec<u8>> {
    loop {
        let bytes = reply.encode();
        if bytes.len() <= room {
            return Some(bytes);
        }
        let shortened = reply.downstream.pop().is_some()
            || reply.arrival.take().is_some()
            || reply.errored.pop().is_some()
            || reply.pad.take().is_some();
        if !shortened {
            return None;
        }
    }
}
