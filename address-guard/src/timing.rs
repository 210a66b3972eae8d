//! The constants of section 1.1, and the draft's values for those that differ.

use std::time::Duration;

pub const ANNOUNCE_NUM: u8 = 2;
pub const ANNOUNCE_INTERVAL: Duration = Duration::from_secs(2);
pub const MAX_CONFLICTS: u32 = 10;
pub const RATE_LIMIT_INTERVAL: Duration = Duration::from_secs(60);
pub const DEFEND_INTERVAL: Duration = Duration::from_secs(10);

/// After this long without a conflict, the earlier ones count as past. The RFC names no such time.
pub const CONFLICT_MEMORY: Duration = Duration::from_secs(600);
/// One broadcast reply shows a conflict as well as many, so a flood of requests is not doubled.
pub const REPLY_INTERVAL: Duration = Duration::from_secs(1);

/// How an address is probed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    pub(crate) probe_wait: Duration,
    pub(crate) probe_num: u8,
    pub(crate) probe_min: Duration,
    pub(crate) probe_max: Duration,
    pub(crate) announce_wait: Duration,
}

impl Timing {
    /// 4 to 7 seconds in all.
    pub const RFC_5227: Timing = Timing {
        probe_wait: Duration::from_secs(1),
        probe_num: 3,
        probe_min: Duration::from_secs(1),
        probe_max: Duration::from_secs(2),
        announce_wait: Duration::from_secs(2),
    };
    /// Section 2.1 of draft-cheshire-ipv4-acd-03: 8 to 10 seconds.
    pub const DRAFT: Timing = Timing::even(Duration::from_secs(2));
    /// Its section 2.2: 0.8 to 1 second.
    pub const DRAFT_SHORT: Timing = Timing::even(Duration::from_millis(200));

    const fn even(gap: Duration) -> Timing {
        Timing { probe_wait: gap, probe_num: 4, probe_min: gap, probe_max: gap, announce_wait: gap }
    }
}
