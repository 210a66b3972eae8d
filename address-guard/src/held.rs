//! One address that is in use: announcing it (section 2.3) and defending it (section 2.4).

use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::probing::Probing;
use crate::timing::{ANNOUNCE_INTERVAL, ANNOUNCE_NUM, DEFEND_INTERVAL, REPLY_INTERVAL};
use crate::{Mac, Purpose};

/// The choices (a), (b) and (c) of section 2.4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    GiveUp,
    /// Gives up at a second conflict within ten seconds.
    DefendOnce,
    AlwaysDefend,
}

/// What is sent when an address comes under guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// Nothing: it was guarded until a moment ago.
    Silently,
    /// Probes and then announcements: somebody else configured it.
    Probing,
    /// Announcements: a probe has just found it free.
    Announcing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Probing,
    Announcing,
    Listening,
}

/// The latest conflict over an address, until probing finds it gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub station: Mac,
    pub at: Instant,
    /// Conflicting packets so far, from any station.
    pub packets: u64,
}

/// A guarded address, as an operator sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standing {
    pub response: Response,
    pub activity: Activity,
    pub conflict: Option<Conflict>,
}

#[derive(Clone, Copy)]
pub enum Phase {
    Probing(Probing),
    Announcing { left: u8, due: Instant },
    Listening,
}

impl Phase {
    pub fn announcing(now: Instant) -> Phase {
        Phase::Announcing { left: ANNOUNCE_NUM, due: now }
    }
}

pub enum Reaction {
    Defend(Conflict),
    GiveUp(Conflict),
    Nothing,
}

pub struct Held {
    pub response: Response,
    pub phase: Phase,
    pub conflict: Option<Conflict>,
    /// Its link has been down since it came.
    pub is_new: bool,
    defended: Option<Instant>,
    given_up: Option<Instant>,
    replied: Option<Instant>,
}

impl Held {
    pub fn new(response: Response) -> Held {
        let phase = Phase::Listening;
        Held { response, phase, conflict: None, is_new: false, defended: None, given_up: None, replied: None }
    }

    pub fn due(&self) -> Option<Instant> {
        match self.phase {
            Phase::Probing(Probing { due, .. }) | Phase::Announcing { due, .. } => Some(due),
            Phase::Listening => None,
        }
    }

    /// Takes the step that is due, and says what to send.
    pub fn step(&mut self, now: Instant, rng: &mut Rng) -> Option<Purpose> {
        match self.phase {
            Phase::Probing(probing) => {
                if let Some(next) = probing.step(now, rng) {
                    self.phase = Phase::Probing(next);
                    return Some(Purpose::Probe);
                }
                self.phase = Phase::announcing(now);
                self.conflict = None;
                None
            }
            Phase::Announcing { left, .. } => {
                self.phase = match left {
                    0 | 1 => Phase::Listening,
                    _ => Phase::Announcing { left: left - 1, due: now + ANNOUNCE_INTERVAL },
                };
                Some(Purpose::Announcement)
            }
            Phase::Listening => None,
        }
    }

    /// Section 2.4, for a conflicting packet from `station`.
    pub fn react(&mut self, now: Instant, station: Mac) -> Reaction {
        let conflict = Conflict { station, at: now, packets: self.conflict.map_or(0, |it| it.packets) + 1 };
        self.conflict = Some(conflict);
        self.stop_probing();
        match (self.response, within(self.defended, now, DEFEND_INTERVAL)) {
            _ if self.is_leaving(now) => Reaction::Nothing,
            (Response::GiveUp, _) | (Response::DefendOnce, true) => {
                self.given_up = Some(now);
                self.phase = Phase::Listening;
                Reaction::GiveUp(conflict)
            }
            (Response::AlwaysDefend, true) => Reaction::Nothing,
            (Response::DefendOnce | Response::AlwaysDefend, false) => {
                self.defended = Some(now);
                Reaction::Defend(conflict)
            }
        }
    }

    pub fn stop_probing(&mut self) {
        if let Phase::Probing(_) = self.phase {
            self.phase = Phase::Listening;
        }
    }

    /// Whether a broadcast reply may go out now. If so, it counts as sent.
    pub fn spend_reply(&mut self, now: Instant) -> bool {
        let allowed = !self.is_leaving(now) && !within(self.replied, now, REPLY_INTERVAL);
        if allowed {
            self.replied = Some(now);
        }
        allowed
    }

    /// The caller has been told to remove it, and is given some time.
    fn is_leaving(&self, now: Instant) -> bool {
        within(self.given_up, now, DEFEND_INTERVAL)
    }

    pub fn standing(&self) -> Standing {
        let activity = match self.phase {
            Phase::Probing(_) => Activity::Probing,
            Phase::Announcing { .. } => Activity::Announcing,
            Phase::Listening => Activity::Listening,
        };
        Standing { response: self.response, activity, conflict: self.conflict }
    }
}

fn within(then: Option<Instant>, now: Instant, interval: Duration) -> bool {
    then.is_some_and(|then| now - then < interval)
}
