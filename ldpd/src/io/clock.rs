//! The engine's clock: time since boot, which no restart and no change of the date disturbs.

use anyhow::{Context, Result};
use ldp_engine::Time;
use nix::time::ClockId;

pub fn now() -> Time {
    // The call fails only for a clock that the kernel does not have.
    let since_boot = ClockId::CLOCK_BOOTTIME.now().map(std::time::Duration::from).unwrap_or_default();
    Time::default() + since_boot
}

/// Tells this run of the clock from every other.
pub fn boot_id() -> Result<u128> {
    const PATH: &str = "/proc/sys/kernel/random/boot_id";
    let text = std::fs::read_to_string(PATH).with_context(|| format!("cannot read {PATH}"))?;
    u128::from_str_radix(&text.trim().replace('-', ""), 16).with_context(|| format!("{PATH} holds no UUID"))
}
