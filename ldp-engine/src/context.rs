//! What a part of the engine may use besides its own state. It is lent for one call.

use crate::commits::CommitTracker;
use crate::config::Config;
use crate::forwarding::Forwarding;
use crate::interfaces::Interfaces;
use crate::label_pool::LabelPool;
use crate::outbox::Outbox;
use crate::peer::Peers;
use crate::phase::Phase;
use crate::time::Time;

/// How many FECs one call of [`crate::Engine::advance`] looks at in each of its steps, so that timers and
/// other peers never wait long.
pub(crate) const WORK_SLICE: usize = 8192;

/// The state that no single part owns.
pub(crate) struct Shared {
    pub config: Config,
    pub now: Time,
    pub phase: Phase,
    pub interfaces: Interfaces,
    pub forwarding: Forwarding,
    pub peers: Peers,
    pub pool: LabelPool,
    pub commits: CommitTracker,
    pub out: Outbox,
}

/// [`Shared`] as a part sees it. Only the engine changes the first five.
pub(crate) struct Context<'a> {
    pub config: &'a Config,
    pub now: Time,
    pub phase: Phase,
    pub interfaces: &'a Interfaces,
    pub forwarding: &'a Forwarding,
    pub peers: &'a mut Peers,
    pub pool: &'a mut LabelPool,
    pub commits: &'a mut CommitTracker,
    pub out: &'a mut Outbox,
}

/// The same for questions, which change nothing.
#[derive(Clone, Copy)]
pub(crate) struct ReadContext<'a> {
    pub config: &'a Config,
    pub now: Time,
    pub phase: Phase,
    pub interfaces: &'a Interfaces,
    pub forwarding: &'a Forwarding,
    pub peers: &'a Peers,
    pub pool: &'a LabelPool,
}

impl Shared {
    pub fn new(config: Config, now: Time, boot_id: u128) -> Shared {
        Shared {
            now,
            phase: Phase::Reading,
            interfaces: Interfaces::default(),
            forwarding: Forwarding::default(),
            peers: Peers::default(),
            pool: LabelPool::new(&config),
            commits: CommitTracker::new(boot_id),
            out: Outbox::default(),
            config,
        }
    }

    pub fn lend(&mut self) -> Context<'_> {
        let Shared { config, now, phase, interfaces, forwarding, peers, pool, commits, out } = self;
        Context { config, now: *now, phase: *phase, interfaces, forwarding, peers, pool, commits, out }
    }

    pub fn read(&self) -> ReadContext<'_> {
        let Shared { config, now, phase, interfaces, forwarding, peers, pool, .. } = self;
        ReadContext { config, now: *now, phase: *phase, interfaces, forwarding, peers, pool }
    }
}

impl Context<'_> {
    pub fn reborrow(&mut self) -> Context<'_> {
        Context { peers: self.peers, pool: self.pool, commits: self.commits, out: self.out, ..*self }
    }

    pub fn read(&self) -> ReadContext<'_> {
        let Context { config, now, phase, interfaces, forwarding, .. } = *self;
        ReadContext { config, now, phase, interfaces, forwarding, peers: self.peers, pool: self.pool }
    }

    /// The round of forwarding changes that will include what happens now, if there is a forwarding plane.
    pub fn round(&self) -> Option<u64> {
        self.config.forwarding.then(|| self.forwarding.next_round())
    }
}
