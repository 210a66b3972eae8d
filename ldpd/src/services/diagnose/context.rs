//! What this service may touch on the event loop.

use crate::services::events::Events;
use crate::services::shared::{self, Access};
use crate::services::{addresses, capacity, show};

pub struct Context<'a> {
    pub router: show::Context<'a>,
    pub events: &'a Events,
    pub addresses: &'a addresses::Watcher,
    pub capacity_responder: &'a capacity::Responder,
    pub capacity_history: &'a capacity::History,
}

pub enum Needs {}

impl Access for Needs {
    type Context<'a> = Context<'a>;
}

pub type Handle = shared::Handle<Needs>;
