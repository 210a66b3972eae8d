//! The table of LSPs that start here, with their timers.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use ldp_wire::LspId;

use crate::lsp_spec::Failure;
use crate::time::Time;

pub(super) struct Ingress {
    pub id: LspId,
    /// Why the LSP is down, or is not as wanted.
    pub failure: Option<Failure>,
    /// When to try again, or to give up waiting for an answer.
    pub due: Option<Time>,
    pub delay: Duration,
}

#[derive(Default)]
pub(super) struct Ingresses {
    pub by_name: BTreeMap<String, Ingress>,
    timers: BTreeSet<(Time, String)>,
    pub last_id: u16,
}

impl Ingresses {
    pub fn deadline(&self) -> Option<Time> {
        self.timers.first().map(|(at, _)| *at)
    }

    /// The name of an LSP whose timer has fired. That clears it.
    pub fn take_due(&mut self, now: Time) -> Option<String> {
        let name = self.timers.first().filter(|(at, _)| *at <= now)?.1.clone();
        self.set_timer(&name, None);
        Some(name)
    }

    pub fn check_invariants(&self) {
        let timers = self.by_name.iter().filter_map(|(name, ingress)| Some((ingress.due?, name.clone())));
        assert_eq!(self.timers, timers.collect(), "the timers of the LSPs that start here");
    }

    pub fn set_timer(&mut self, name: &str, due: Option<Time>) {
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
