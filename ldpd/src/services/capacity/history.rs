//! The transfers that this router has sent, for the metrics and for `doctor`.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::Instant;

use ldp_proto::v1::CapacityResult;

use crate::services::shared::{Error, ErrorKind};

const DESTINATIONS: usize = 32;
const OUTCOMES: [&str; 4] = ["measured", "fault", "refused", "cancelled"];

pub struct Latest {
    pub destination: IpAddr,
    pub at: Instant,
    pub btc_bps: Option<u64>,
    /// Empty if there was none.
    pub fault: String,
}

#[derive(Default)]
pub struct History {
    /// One for each destination, newest first.
    pub latest: VecDeque<Latest>,
    counts: [u64; OUTCOMES.len()],
}

impl History {
    pub fn record(&mut self, destination: IpAddr, outcome: &Result<CapacityResult, Error>) {
        let kind = match outcome {
            Ok(result) => usize::from(!result.fault.is_empty()),
            Err(error) => 2 + usize::from(error.kind == ErrorKind::ClientGone),
        };
        self.counts[kind] += 1;
        if let Ok(CapacityResult { btc_bps, fault, .. }) = outcome {
            self.latest.retain(|it| it.destination != destination);
            self.latest.truncate(DESTINATIONS - 1);
            self.latest.push_front(Latest {
                destination,
                at: Instant::now(),
                btc_bps: *btc_bps,
                fault: fault.clone(),
            });
        }
    }

    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        OUTCOMES.into_iter().zip(self.counts)
    }
}
