//! Actions and events that the driver has yet to take.

use std::collections::VecDeque;

use crate::event::Event;
use crate::io::Action;

/// Peers can cause events at will, so those beyond this are dropped.
const MAX_EVENTS: usize = 4096;

#[derive(Default)]
pub(crate) struct Outbox {
    actions: VecDeque<Action>,
    events: VecDeque<Event>,
    dropped: u64,
}

impl Outbox {
    pub fn act(&mut self, action: Action) {
        self.actions.push_back(action);
    }

    /// Puts an action ahead of all that wait.
    pub fn act_first(&mut self, action: Action) {
        self.actions.push_front(action);
    }

    pub fn report(&mut self, event: Event) {
        if self.events.len() < MAX_EVENTS {
            self.events.push_back(event);
        } else {
            self.dropped += 1;
        }
    }

    pub fn next_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    pub fn next_event(&mut self) -> Option<Event> {
        let event = self.events.pop_front();
        event.or_else(|| {
            (self.dropped > 0).then(|| Event::Dropped { count: std::mem::take(&mut self.dropped) })
        })
    }
}
