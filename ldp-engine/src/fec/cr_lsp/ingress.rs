//! The LSPs that start here: setting them up, modifying them, and trying again.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use ldp_state::{Origin, Segment};
use ldp_wire::{Constraints, LspId, StatusCode};

use super::route::Next;
use super::segments::SegmentKey;
use super::state::{ANSWER_WAIT, LspProcedures, LspReader};
use crate::event::Event;
use crate::lsp_spec::{Failure, LspSpec};
use crate::phase::Phase;
use crate::time::earliest;

const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(30);

impl LspProcedures<'_> {
    /// `old` is what was wanted before.
    pub fn follow_lsp_specs(&mut self, old: &BTreeMap<String, LspSpec>) {
        let gone = self.lsps.ingresses.by_name.keys().filter(|name| !self.cx.config.lsps.contains_key(*name));
        for name in gone.cloned().collect::<Vec<_>>() {
            if let Some(key) = self.read().own_segment(&name).map(|(key, _)| key) {
                self.close_segment(key);
            }
            self.lsps.ingresses.set_timer(&name, None);
            self.lsps.ingresses.by_name.remove(&name);
        }
        let mut taken: BTreeSet<u16> = self.lsps.ingresses.by_name.values().map(|it| it.id.local).collect();
        let changed = self.cx.config.lsps.iter().filter(|(name, spec)| old.get(*name) != Some(spec));
        for name in changed.map(|(name, _)| name.clone()).collect::<Vec<_>>() {
            let ingresses = &mut self.lsps.ingresses;
            // In rotation, so that the remnants of a deleted LSP are not taken for the new one.
            let mut ids = (1..=u16::MAX).map(|step| ingresses.last_id.wrapping_add(step));
            if let Some(local) = ids.find(|id| ingresses.by_name.contains_key(&name) || taken.insert(*id)) {
                let id = ingresses
                    .by_name
                    .get(&name)
                    .map_or(LspId { ingress: self.cx.config.router_id, local }, |it| it.id);
                ingresses.set_timer(&name, None);
                ingresses.add(&name, id);
            }
            // RFC 3214 section 3.1: one change at a time.
            let wait = if self.read().is_waiting(&name) { ANSWER_WAIT } else { Duration::ZERO };
            self.lsps.ingresses.set_timer(&name, Some(self.cx.now + wait));
        }
        self.lsps.programming.steering_changed = true;
    }

    /// Something has changed for the better, such as a session coming up.
    pub(super) fn retry_lsps(&mut self) {
        let failed = self.lsps.ingresses.by_name.iter().filter(|(_, it)| it.failure.is_some());
        for name in failed
            .map(|(name, _)| name.clone())
            .filter(|name| !self.read().is_waiting(name))
            .collect::<Vec<_>>()
        {
            let due = earliest([self.lsps.ingresses.by_name[&name].due, Some(self.cx.now + FIRST_RETRY)]);
            self.lsps.ingresses.set_timer(&name, due);
        }
        self.review_lsps_soon();
    }

    pub(super) fn advance_ingresses(&mut self) {
        // A slice at a time, so that other work gets its turn.
        for _ in 0..256 {
            let Some(name) = self.lsps.ingresses.take_due(self.cx.now) else { return };
            if self.cx.phase == Phase::Running {
                self.attempt(&name);
            }
        }
    }

    fn attempt(&mut self, name: &str) {
        let Some((wanted, lsp)) =
            self.read().wanted(name).zip(self.lsps.ingresses.by_name.get(name).map(|it| it.id))
        else {
            return;
        };
        let own = self.read().own_segment(name).map(|(key, _)| key);
        let key = own.unwrap_or_else(|| self.lsps.open(lsp, Origin::Here(name.to_owned())));
        let Some(segment) = self.lsps.segments.get(key) else { return };
        if let Some(leg) = &segment.pending {
            let silence = Failure { code: None, ..self.failure_from(leg.peer, StatusCode::NO_ROUTE, None) };
            return self.lose_legs(key, silence, |leg| leg.grant.is_none());
        }
        let modify = segment.active.is_some();
        if segment
            .active
            .as_ref()
            .is_some_and(|leg| leg.constraints == wanted && !self.read().should_move(lsp, leg))
        {
            if let Some(ingress) = self.lsps.ingresses.by_name.get_mut(name) {
                ingress.failure = None;
            }
            return;
        }
        let outcome = self.read().next_for(lsp, &wanted).and_then(|next| match next {
            Next::Egress => Err(StatusCode::BAD_EXPLICIT_ROUTE),
            Next::Downstream(downstream) => self.extend(key, wanted, &downstream, modify),
        });
        match outcome {
            Ok(()) => self.lsps.ingresses.set_timer(name, Some(self.cx.now + ANSWER_WAIT)),
            Err(code) => self.attempt_has_failed(key, self.local_failure(code)),
        }
    }

    /// Has an LSP looked at now, unless it is already waiting for something.
    pub(super) fn reconsider_ingress(&mut self, name: &str) {
        if self.lsps.ingresses.by_name.get(name).is_some_and(|ingress| ingress.due.is_none()) {
            self.lsps.ingresses.set_timer(name, Some(self.cx.now));
        }
    }

    pub(super) fn ingress_is_up(&mut self, name: &str, modified: bool) {
        let Some(ingress) = self.lsps.ingresses.by_name.get_mut(name) else { return };
        ingress.failure = None;
        ingress.delay = Duration::ZERO;
        self.cx.out.report(Event::LspUp { name: name.to_owned(), modified });
        // The operator may want something else by now.
        self.lsps.ingresses.set_timer(name, Some(self.cx.now));
    }

    pub(super) fn ingress_has_failed(&mut self, name: &str, failure: Failure, was_up: bool) {
        let Some(ingress) = self.lsps.ingresses.by_name.get_mut(name) else { return };
        ingress.delay = if failure.is_unsupported() {
            LONGEST_RETRY
        } else {
            (ingress.delay * 2).clamp(FIRST_RETRY, LONGEST_RETRY)
        };
        let due = self.cx.now + ingress.delay;
        let news = ingress.failure.replace(failure) != Some(failure);
        self.lsps.ingresses.set_timer(name, Some(due));
        let name = name.to_owned();
        if was_up {
            self.cx.out.report(Event::LspDown { name, failure });
        } else if news {
            self.cx.out.report(Event::LspRefused { name, failure });
        }
    }
}

impl<'a> LspReader<'a> {
    pub(super) fn own_segment(self, name: &str) -> Option<(SegmentKey, &'a Segment)> {
        let id = self.lsps.ingresses.by_name.get(name)?.id;
        self.lsps.segments.of(Some(id)).find(|(_, segment)| matches!(segment.origin, Origin::Here(_)))
    }

    fn is_waiting(self, name: &str) -> bool {
        self.own_segment(name).is_some_and(|(_, segment)| segment.pending.is_some())
    }

    pub(super) fn wanted(self, name: &str) -> Option<Constraints> {
        Some(self.cx.config.lsps.get(name)?.constraints(self.cx.config.router_id))
    }
}
