//! Sessions. A [`Connection`] is one TCP connection; a [`Session`] is the state that was exchanged
//! with a peer, which fault tolerance carries from one connection to the next.

mod addresses;
mod backoff;
mod close;
mod connection;
mod init;
mod lifecycle;
mod receive;
mod second_connection;

pub(crate) use addresses::Addresses;
pub(crate) use backoff::Backoff;
pub(crate) use connection::{Connection, State};

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use ldp_state::{RestartForm, SessionRecord};
use ldp_wire::{CapabilityCode, Family, Init, Seq};

use crate::discovery::Adjacency;
use crate::ft::{Channel, Terms};
use crate::routing::is_link_local;
use crate::table::{Bindings, FecId, IdSet};
use crate::{NeighborConfig, Time, earliest};

/// A set of address families.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Families([bool; 2]);

impl Families {
    pub const NONE: Families = Families([false; 2]);
    pub const BOTH: Families = Families([true; 2]);

    pub fn only(family: Family) -> Families {
        Families(Family::ALL.map(|other| other == family))
    }

    pub fn is_both(self) -> bool {
        self == Families::BOTH
    }

    pub fn has(self, family: Family) -> bool {
        self.0[family as usize - 1]
    }

    pub fn set(&mut self, family: Family, member: bool) {
        self.0[family as usize - 1] = member;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Presence {
    Present {
        since: Time,
    },
    /// The connection is down; the state is kept until then.
    Away {
        until: Time,
    },
}

/// How far the first advertisement has come in each direction (RFC 5919).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FirstExchange {
    /// The families for which we have yet to finish.
    pub ours: Families,
    /// Ours is not finished before this round of forwarding changes, whose labels belong to it.
    pub round: u64,
    /// The families for which the peer has yet to.
    pub theirs: Families,
    /// When the peer counts as finished without saying so.
    pub quiet_at: Option<Time>,
    /// Until then, unanswered Requests of ours mean that it is not over. Some never are answered.
    pub answers_until: Option<Time>,
    /// Both have finished, now or before a hitless restart.
    pub complete: bool,
}

/// Labels kept from an earlier session until the peer advertises them again (RFC 3478 section 3.3).
#[derive(Default)]
pub(crate) struct Stale {
    pub fecs: IdSet<FecId>,
    pub until: Option<Time>,
    /// They go as soon as the peer has finished its first advertisement.
    pub ends_with_lib: bool,
}

/// Label Requests in both directions.
#[derive(Default)]
pub(crate) struct Requests {
    /// Ours that are unanswered, by message ID.
    pub outstanding: BTreeMap<u32, FecId>,
    /// Ours that failed, and wait for `retry_at`.
    pub deferred: IdSet<FecId>,
    pub retry_at: Option<Time>,
    /// The peer has no labels left.
    pub blocked: bool,
    /// Ours that were not sent for that reason.
    pub held_back: IdSet<FecId>,
    /// We released labels unasked, so a missing one may have to be requested.
    pub released_unasked: bool,
    /// We had no label left for the peer, and whether some were freed since.
    pub awaits_labels: bool,
    pub labels_freed: bool,
    /// The peer's typed wildcard requests that are being answered.
    pub wildcards: BTreeMap<Family, u32>,
}

/// Withdraws that have not left yet, and that no Release can therefore be the answer to.
#[derive(Default)]
pub(crate) struct UnsentWithdraws {
    /// Each with the position in the channel at which it has left.
    queue: VecDeque<(u64, FecId)>,
    fecs: IdSet<FecId>,
}

impl UnsentWithdraws {
    /// Notes the Withdraw that was just issued.
    pub fn push(&mut self, channel: &Channel, id: FecId) {
        self.forget_sent(channel);
        self.queue.push_back((channel.positions().end, id));
        self.fecs.insert(id);
    }

    pub fn contains(&mut self, channel: &Channel, id: FecId) -> bool {
        self.forget_sent(channel);
        self.fecs.contains(id)
    }

    fn forget_sent(&mut self, channel: &Channel) {
        while let Some((_, id)) =
            self.queue.front().copied().filter(|(end, _)| *end <= channel.positions().start)
        {
            self.queue.pop_front();
            self.fecs.remove(id);
        }
    }
}

pub(crate) struct Session {
    pub settings: Arc<NeighborConfig>,
    pub transport: IpAddr,
    pub ours: Init,
    pub theirs: Init,
    pub terms: Terms,
    pub presence: Presence,
    /// It came from the store, and has had no connection since.
    pub restored: bool,
    /// The present connection took it over from an earlier one.
    pub resumed: bool,
    pub families: Families,
    /// The interfaces on which the peer is heard, or was when it went away.
    pub interfaces: BTreeSet<u32>,
    /// The addresses from which its hellos come, targeted ones too if they cross no router.
    pub hello_sources: BTreeSet<(u32, IpAddr)>,
    /// A peer that has returned has until then to be heard on all its links again.
    pub links_kept_until: Option<Time>,
    /// It is heard on a link that carries nothing but IP, so it is given no label to send.
    pub ip_only: bool,
    pub gtsm: bool,
    pub channel: Channel,
    pub addresses: Addresses,
    pub bindings: Bindings,
    /// FECs for which something may have to be said.
    pub pending: IdSet<FecId>,
    /// All FECs are to become pending. Hellos can call for that, and must not each cost a pass over the table.
    pub rescan: bool,
    /// FECs for which something has to be said when the peer is back (RFC 3479 section 5.4.1).
    pub pended: IdSet<FecId>,
    /// FECs whose Mapping is to be sent even if the peer has it.
    pub repeat: IdSet<FecId>,
    pub unsent_withdraws: UnsentWithdraws,
    pub stale: Stale,
    pub requests: Requests,
    pub first: FirstExchange,
    /// Something has been withdrawn or sent twice, so a Release that seems unasked may be about an
    /// older Mapping than the last.
    pub may_cross: bool,
    /// With check-pointing alone: the FECs whose label came after the peer's last check-point.
    pub unchecked: IdSet<FecId>,
    /// FECs scanned for wildcard messages in the current second, and when that began.
    pub scanned: (usize, Time),
    /// The record changed in a way that must be stored.
    pub unsaved: bool,
    /// The peer's ACK as stored. A newer one can wait for another reason to commit.
    pub saved_ack: Seq,
}

impl Session {
    /// A session as its record describes it, without addresses, bindings or unacknowledged messages.
    pub fn new(settings: Arc<NeighborConfig>, record: SessionRecord, presence: Presence) -> Session {
        let terms = Terms::agree(&record.ours, &record.theirs);
        let SessionRecord { awaits_labels, released_unasked, .. } = record;
        Session {
            settings,
            transport: record.transport,
            terms,
            presence,
            restored: false,
            resumed: false,
            families: Families([record.ipv4, record.ipv6]),
            interfaces: record.interfaces.iter().copied().collect(),
            hello_sources: record.link_locals.iter().copied().collect(),
            links_kept_until: None,
            ip_only: false,
            rescan: false,
            gtsm: record.gtsm,
            channel: Channel::restore(terms.numbering(), &record),
            addresses: Addresses::default(),
            bindings: Bindings::default(),
            pending: IdSet::default(),
            pended: IdSet::default(),
            repeat: IdSet::default(),
            unsent_withdraws: UnsentWithdraws::default(),
            stale: Stale::default(),
            requests: Requests { awaits_labels, released_unasked, ..Requests::default() },
            first: FirstExchange { complete: record.synchronized, ..FirstExchange::default() },
            may_cross: false,
            unchecked: IdSet::default(),
            scanned: (0, Time::default()),
            unsaved: true,
            saved_ack: record.acknowledged,
            ours: record.ours,
            theirs: record.theirs,
        }
    }

    pub fn record(&self) -> SessionRecord {
        SessionRecord {
            transport: self.transport,
            ours: self.ours.clone(),
            theirs: self.theirs.clone(),
            expires_at: self.away_until(),
            issued: self.channel.issued(),
            acknowledged: self.channel.acknowledged(),
            received: self.channel.received(),
            last_message_id: self.channel.last_message_id(),
            ipv4: self.families.has(Family::Ipv4),
            ipv6: self.families.has(Family::Ipv6),
            interfaces: self.interfaces.iter().copied().collect(),
            link_locals: self.hello_sources.iter().copied().collect(),
            synchronized: self.first.complete,
            gtsm: self.gtsm,
            awaits_labels: self.requests.awaits_labels,
            released_unasked: self.requests.released_unasked,
        }
    }

    pub fn is_present(&self) -> bool {
        self.away_until().is_none()
    }

    pub fn away_until(&self) -> Option<Time> {
        match self.presence {
            Presence::Present { .. } => None,
            Presence::Away { until } => Some(until),
        }
    }

    pub fn has_expired(&self, now: Time) -> bool {
        self.away_until().is_some_and(|until| until <= now)
    }

    /// How long the state stays good when it is we who go away.
    pub fn restart_allowance(&self) -> Duration {
        if self.terms.form == RestartForm::Plain {
            self.settings.reconnect_timeout
        } else {
            self.terms.they_wait
        }
    }

    pub fn peer_has(&self, code: CapabilityCode) -> bool {
        self.theirs.capabilities.iter().any(|capability| capability.code == code)
    }

    pub fn needs_commit(&self) -> bool {
        self.unsaved
            || self.channel.needs_commit()
            || self.bindings.has_unsaved()
            || self.addresses.has_unsaved()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.away_until().or_else(|| {
            earliest([
                self.stale.until,
                self.first.quiet_at,
                self.first.answers_until,
                self.requests.retry_at,
                self.links_kept_until,
            ])
        })
    }

    /// The links on which the peer is heard, or was when it went away. Some may be named twice.
    pub fn links(&self) -> impl Iterator<Item = u32> + '_ {
        self.interfaces.iter().copied().chain(self.hello_sources.iter().map(|(interface, _)| *interface))
    }

    /// An address holds until a hello comes from another, since after a restart none has come yet.
    fn sources_of(&self, adjacencies: &[Adjacency], keep_all: bool) -> BTreeSet<(u32, IpAddr)> {
        let heard = || adjacencies.iter().filter_map(Adjacency::heard_at);
        let kind =
            |(interface, address): (u32, IpAddr)| (interface, address.is_ipv4(), is_link_local(address));
        let has_link = |interface| adjacencies.iter().any(|it| it.interface == Some(interface));
        let kept = self
            .hello_sources
            .iter()
            .copied()
            .filter(|old| (keep_all || has_link(old.0)) && !heard().any(|new| kind(new) == kind(*old)));
        kept.chain(heard()).collect()
    }

    /// Takes in what the adjacencies say. While the peer is away, losing them changes nothing.
    pub fn follow_adjacencies(&mut self, adjacencies: &[Adjacency], families: Option<Families>, gtsm: bool) {
        let keep_all = !self.is_present() || self.links_kept_until.is_some();
        let mut interfaces: BTreeSet<u32> = adjacencies.iter().filter_map(|it| it.interface).collect();
        if keep_all {
            interfaces.extend(&self.interfaces);
        }
        let sources = self.sources_of(adjacencies, keep_all);
        self.unsaved |= interfaces != self.interfaces || sources != self.hello_sources;
        self.interfaces = interfaces;
        self.hello_sources = sources;
        if !self.is_present() {
            return;
        }
        self.unsaved |= std::mem::replace(&mut self.gtsm, gtsm) != gtsm;
        if let Some(families) = families.filter(|families| *families != self.families) {
            self.families = families;
            self.unsaved = true;
            self.rescan = true;
            self.addresses.ours_changed();
        }
    }
}
