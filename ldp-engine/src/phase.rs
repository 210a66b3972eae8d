//! The stages of the engine's life.

use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// The routing table is not complete yet, so nothing is decided.
    Reading,
    Running,
    /// A planned restart: sessions are being quiesced.
    Quiescing {
        until: Time,
    },
    /// A final exit: labels are being withdrawn.
    Leaving {
        until: Time,
    },
    /// Connections are closed, and the last commit is under way.
    Closing {
        not_before: Time,
        until: Time,
    },
    Stopped,
}

impl Phase {
    pub fn is_active(self) -> bool {
        matches!(self, Phase::Running | Phase::Quiescing { .. } | Phase::Leaving { .. })
    }
}
