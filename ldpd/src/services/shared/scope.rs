//! Walking the FEC table in pieces that do not hold up the event loop.

use ipnet::IpNet;
use ldp_engine::Engine;
use ldp_engine::view::FecView;

/// A chunk ends once it has looked at this many FECs and peer bindings.
const CHUNK_WORK: usize = 1024;

/// Which FECs a listing is about.
#[derive(Clone, Copy)]
pub enum Scope {
    All,
    Exactly(IpNet),
    Within(IpNet),
}

impl Scope {
    /// The FECs from a cursor on, and the cursor for the next chunk if there may be one.
    pub fn chunk(self, engine: &Engine, from: u32) -> (Vec<FecView>, Option<u32>) {
        if let Scope::Exactly(prefix) = self {
            return (engine.fec(prefix).into_iter().collect(), None);
        }
        let mut fecs = Vec::new();
        let mut work = 0;
        for (fec, next) in engine.fecs(from) {
            work += 1 + fec.peers.len();
            if !matches!(self, Scope::Within(outer) if !outer.contains(&fec.prefix)) {
                fecs.push(fec);
            }
            if work >= CHUNK_WORK {
                return (fecs, Some(next));
            }
        }
        (fecs, None)
    }
}
