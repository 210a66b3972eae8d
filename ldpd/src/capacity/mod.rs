//! Bulk transfer capacity (RFC 3148): the sockets and threads around the crate `bulk-capacity`.

mod history;
mod link;
mod listener;
mod measure;
mod path;
mod progress;
mod responder;
mod result;
mod service;
mod worker;

pub use history::History;
pub use responder::Responder;
pub use service::Service;

use bulk_capacity::Policy;
use ring::rand::{SecureRandom, SystemRandom};

/// The `[capacity]` section. With nothing allowed, the responder is off.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub port: u16,
    pub policy: Policy,
}

/// What the event loop holds of both ends.
pub struct State {
    pub responder: Responder,
    pub history: History,
}

impl State {
    pub fn start(settings: &Settings) -> State {
        State { responder: Responder::start(settings), history: History::default() }
    }
}

fn unpredictable<const N: usize>() -> std::io::Result<[u8; N]> {
    let mut bytes = [0; N];
    SystemRandom::new()
        .fill(&mut bytes)
        .map_err(|_| std::io::Error::other("the kernel gives no random numbers"))?;
    Ok(bytes)
}
