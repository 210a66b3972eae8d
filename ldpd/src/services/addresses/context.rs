//! What this service may touch on the event loop.

use super::watcher::Watcher;
use crate::services::events::Events;
use crate::services::shared::{self, Access};

pub struct Context<'a> {
    pub watcher: &'a mut Watcher,
    pub events: &'a mut Events,
}

pub enum Needs {}

impl Access for Needs {
    type Context<'a> = Context<'a>;
}

pub type Handle = shared::Handle<Needs>;
