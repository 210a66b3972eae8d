//! The LSPs that start here: setting them up, modifying them, and trying again.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use ldp_state::{Origin, Segment};
use ldp_wire::{Constraints, LspId, StatusCode};

use super::route::Next;
use super::{ANSWER_WAIT, Failure, Key, LspSpec};
use crate::{Engine, Event, Phase, Time};

const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(30);

pub(super) struct Ingress {
    pub id: LspId,
    /// Why the LSP is down, or is not as wanted.
    pub failure: Option<Failure>,
    /// When to try again, or to give up waiting for an answer.
    pub due: Option<Time>,
    delay: Duration,
}

#[derive(Default)]
pub(super) struct Ingresses {
    pub by_name: BTreeMap<String, Ingress>,
    timers: BTreeSet<(Time, String)>,
    last_id: u16,
}

impl Ingresses {
    pub fn deadline(&self) -> Option<Time> {
        self.timers.first().map(|(at, _)| *at)
    }

    fn set_timer(&mut self, name: &str, due: Option<Time>) {
        let Some(ingress) = self.by_name.get_mut(name) else { return };
        if let Some(old) = std::mem::replace(&mut ingress.due, due) {
            self.timers.remove(&(old, name.to_owned()));
        }
        self.timers.extend(due.map(|at| (at, name.to_owned())));
    }

    pub fn add(&mut self, name: &str, id: LspId) {
        self.last_id = self.last_id.max(id.local);
        self.by_name.insert(name.to_owned(), Ingress { id, failure: None, due: None, delay: Duration::ZERO });
    }
}

impl Engine {
    /// These are now the LSPs that start here. [`crate::Config::lsps`] has them at the start.
    pub fn set_lsps(&mut self, now: Time, lsps: BTreeMap<String, LspSpec>) {
        self.tick(now);
        let old = std::mem::replace(&mut self.config.lsps, lsps);
        self.follow_lsp_specs(&old);
    }

    /// `old` is what was wanted before.
    pub(crate) fn follow_lsp_specs(&mut self, old: &BTreeMap<String, LspSpec>) {
        let gone = self.lsps.ingresses.by_name.keys().filter(|name| !self.config.lsps.contains_key(*name));
        for name in gone.cloned().collect::<Vec<_>>() {
            self.own_segment(&name).map(|(key, _)| key).into_iter().for_each(|key| self.close_segment(key));
            self.lsps.ingresses.set_timer(&name, None);
            self.lsps.ingresses.by_name.remove(&name);
        }
        let mut taken: BTreeSet<u16> = self.lsps.ingresses.by_name.values().map(|it| it.id.local).collect();
        let changed = self.config.lsps.iter().filter(|(name, spec)| old.get(*name) != Some(spec));
        for name in changed.map(|(name, _)| name.clone()).collect::<Vec<_>>() {
            let ingresses = &mut self.lsps.ingresses;
            // In rotation, so that the remnants of a deleted LSP are not taken for the new one.
            let mut ids = (1..=u16::MAX).map(|step| ingresses.last_id.wrapping_add(step));
            if let Some(local) = ids.find(|id| ingresses.by_name.contains_key(&name) || taken.insert(*id)) {
                let id = ingresses
                    .by_name
                    .get(&name)
                    .map_or(LspId { ingress: self.config.router_id, local }, |it| it.id);
                ingresses.set_timer(&name, None);
                ingresses.add(&name, id);
            }
            // RFC 3214 section 3.1: one change at a time.
            let wait = if self.is_waiting(&name) { ANSWER_WAIT } else { Duration::ZERO };
            self.lsps.ingresses.set_timer(&name, Some(self.now + wait));
        }
        self.lsps.kernel.steering_changed = true;
    }

    pub(super) fn own_segment(&self, name: &str) -> Option<(Key, &Segment)> {
        let id = self.lsps.ingresses.by_name.get(name)?.id;
        self.lsps.segments.of(Some(id)).find(|(_, segment)| matches!(segment.origin, Origin::Here(_)))
    }

    fn is_waiting(&self, name: &str) -> bool {
        self.own_segment(name).is_some_and(|(_, segment)| segment.pending.is_some())
    }

    pub(super) fn wanted(&self, name: &str) -> Option<Constraints> {
        Some(self.config.lsps.get(name)?.constraints(self.config.router_id))
    }

    /// Something has changed for the better, such as a session coming up.
    pub(crate) fn retry_lsps(&mut self) {
        let failed = self.lsps.ingresses.by_name.iter().filter(|(_, it)| it.failure.is_some());
        for name in
            failed.map(|(name, _)| name.clone()).filter(|name| !self.is_waiting(name)).collect::<Vec<_>>()
        {
            let due = crate::earliest([self.lsps.ingresses.by_name[&name].due, Some(self.now + FIRST_RETRY)]);
            self.lsps.ingresses.set_timer(&name, due);
        }
        self.review_lsps_soon();
    }

    pub(super) fn tend_ingresses(&mut self) {
        // A slice at a time, so that other work gets its turn.
        for _ in 0..256 {
            let due = self.lsps.ingresses.timers.first().filter(|(at, _)| *at <= self.now);
            let Some((_, name)) = due.cloned() else { return };
            self.lsps.ingresses.set_timer(&name, None);
            if self.phase == Phase::Running {
                self.attempt(&name);
            }
        }
    }

    fn attempt(&mut self, name: &str) {
        let Some((wanted, lsp)) =
            self.wanted(name).zip(self.lsps.ingresses.by_name.get(name).map(|it| it.id))
        else {
            return;
        };
        let own = self.own_segment(name).map(|(key, _)| key);
        let key = own.unwrap_or_else(|| self.lsps.open(lsp, Origin::Here(name.to_owned())));
        let Some(segment) = self.lsps.segments.get(key) else { return };
        if let Some(leg) = &segment.pending {
            let silence = Failure { code: None, ..self.failure_from(leg.peer, StatusCode::NO_ROUTE, None) };
            return self.lose_legs(key, silence, |leg| leg.grant.is_none());
        }
        let modify = segment.active.is_some();
        if segment.active.as_ref().is_some_and(|leg| leg.constraints == wanted && !self.should_move(lsp, leg))
        {
            return self.lsps.ingresses.by_name.get_mut(name).into_iter().for_each(|it| it.failure = None);
        }
        let outcome = self.next_for(lsp, &wanted).and_then(|next| match next {
            Next::Egress => Err(StatusCode::BAD_EXPLICIT_ROUTE),
            Next::Onward(onward) => self.extend(key, wanted, &onward, modify),
        });
        match outcome {
            Ok(()) => self.lsps.ingresses.set_timer(name, Some(self.now + ANSWER_WAIT)),
            Err(code) => self.attempt_has_failed(key, self.here(code)),
        }
    }

    /// Has an LSP looked at now, unless it is already waiting for something.
    pub(super) fn reconsider_ingress(&mut self, name: &str) {
        if self.lsps.ingresses.by_name.get(name).is_some_and(|ingress| ingress.due.is_none()) {
            self.lsps.ingresses.set_timer(name, Some(self.now));
        }
    }

    pub(super) fn ingress_is_up(&mut self, name: &str, modified: bool) {
        let Some(ingress) = self.lsps.ingresses.by_name.get_mut(name) else { return };
        (ingress.failure, ingress.delay) = (None, Duration::ZERO);
        self.out.report(Event::LspUp { name: name.to_owned(), modified });
        // The operator may want something else by now.
        self.lsps.ingresses.set_timer(name, Some(self.now));
    }

    pub(super) fn ingress_has_failed(&mut self, name: &str, failure: Failure, was_up: bool) {
        let Some(ingress) = self.lsps.ingresses.by_name.get_mut(name) else { return };
        ingress.delay = if failure.is_unsupported() {
            LONGEST_RETRY
        } else {
            (ingress.delay * 2).clamp(FIRST_RETRY, LONGEST_RETRY)
        };
        let (due, news) = (self.now + ingress.delay, ingress.failure.replace(failure) != Some(failure));
        self.lsps.ingresses.set_timer(name, Some(due));
        let name = name.to_owned();
        if was_up {
            self.out.report(Event::LspDown { name, failure });
        } else if news {
            self.out.report(Event::LspRefused { name, failure });
        }
    }
}
