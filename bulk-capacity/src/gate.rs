//! Who may send a transfer here. It answers only allowed sources, at a limited rate and never with more
//! than it got, and keeps nothing for a source until that has returned a cookie.

use std::collections::VecDeque;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use ipnet::IpNet;

use crate::Receiver;
use crate::cookie::Cookies;
use crate::wire::{Cookie, Message, Packet, Refusal, Totals};

/// A search for the path MTU needs up to about 140.
const ANSWERS_A_SECOND: u32 = 500;
/// Ended transfers whose totals can be asked for again.
const REMEMBERED: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Policy {
    pub allow: Vec<IpNet>,
    pub max_seconds: u16,
    pub max_transfers: usize,
}

impl Policy {
    pub fn allows(&self, source: IpAddr) -> bool {
        self.allow.iter().any(|prefix| prefix.contains(&source))
    }
}

/// One transfer, as the responder tells it from others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Flow {
    pub id: u64,
    pub peer: SocketAddr,
    pub local: SocketAddr,
}

/// What became of a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Answered,
    Accepted,
    Busy,
    TooLong,
    Denied,
    BadCookie,
    Limited,
    Ignored,
}

impl Fate {
    /// In the order of their numbers.
    pub const NAMES: [&str; 8] =
        ["answered", "accepted", "busy", "too-long", "denied", "bad-cookie", "rate-limited", "ignored"];
}

pub enum Verdict {
    Drop(Fate),
    Answer(Fate, Message),
    /// The receiver is to get this packet and the rest of the flow, until [`Gate::handle_ended`].
    Admit(Box<Receiver>),
}

impl Verdict {
    pub fn fate(&self) -> Fate {
        match self {
            Verdict::Drop(fate) | Verdict::Answer(fate, _) => *fate,
            Verdict::Admit(_) => Fate::Accepted,
        }
    }
}

pub struct Gate {
    pub policy: Policy,
    cookies: Cookies,
    running: Vec<Flow>,
    ended: VecDeque<(Flow, Totals)>,
    /// A second, and the requests that were let through in it.
    spent: (u64, u32),
}

impl Gate {
    /// `secret` must be unpredictable.
    pub fn new(policy: Policy, secret: &[u8; 32]) -> Gate {
        let (running, ended, spent) = Default::default();
        Gate { policy, cookies: Cookies::new(secret), running, ended, spent }
    }

    pub fn handle_packet(&mut self, now: Duration, flow: Flow, packet: &Packet) -> Verdict {
        if !self.policy.allows(flow.peer.ip()) {
            return Verdict::Drop(Fate::Denied);
        }
        let totals = self.ended.iter().find(|(ended, _)| *ended == flow).map(|(_, totals)| *totals);
        let (fate, answer) = match (packet.message, totals) {
            _ if self.running.contains(&flow) => return Verdict::Drop(Fate::Ignored),
            (Message::Hello { round }, None) => {
                let size = packet.size as u16;
                let cookie = self.cookies.issue(now, &flow);
                (Fate::Answered, Message::Challenge { round, size, cookie })
            }
            (Message::Start { seconds, cookie }, None) => match self.start(now, flow, seconds, &cookie) {
                Verdict::Answer(fate, refusal) => (fate, refusal),
                verdict => return verdict,
            },
            (Message::Finish, Some(totals)) => (Fate::Answered, Message::Totals(totals)),
            (Message::Start { .. } | Message::Data { .. }, Some(_)) => {
                (Fate::Answered, Message::Refuse(Refusal::Stopped))
            }
            _ => return Verdict::Drop(Fate::Ignored),
        };
        if self.spend(now) { Verdict::Answer(fate, answer) } else { Verdict::Drop(Fate::Limited) }
    }

    /// Frees the transfer's place.
    pub fn handle_ended(&mut self, flow: Flow, totals: Totals) {
        self.running.retain(|running| *running != flow);
        self.ended.truncate(REMEMBERED - 1);
        self.ended.push_front((flow, totals));
    }

    fn start(&mut self, now: Duration, flow: Flow, seconds: u16, cookie: &Cookie) -> Verdict {
        let most_seconds = self.policy.max_seconds;
        if !self.cookies.verify(now, &flow, cookie) {
            Verdict::Drop(Fate::BadCookie)
        } else if seconds > most_seconds {
            Verdict::Answer(Fate::TooLong, Message::Refuse(Refusal::TooLong { most_seconds }))
        } else if self.running.len() >= self.policy.max_transfers {
            Verdict::Answer(Fate::Busy, Message::Refuse(Refusal::Busy))
        } else if !self.spend(now) {
            Verdict::Drop(Fate::Limited)
        } else {
            self.running.push(flow);
            Verdict::Admit(Box::new(Receiver::new(now, flow.id, seconds)))
        }
    }

    fn spend(&mut self, now: Duration) -> bool {
        let before = if self.spent.0 == now.as_secs() { self.spent.1 } else { 0 };
        self.spent = (now.as_secs(), before.saturating_add(1));
        before < ANSWERS_A_SECOND
    }
}
