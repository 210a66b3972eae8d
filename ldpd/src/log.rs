//! Logging, with a limit on what peers can make us write.

use std::collections::HashMap;
use std::fmt::Arguments;
use std::io::{self, Write};
use std::mem::{Discriminant, discriminant};
use std::os::fd::AsFd;
use std::time::Duration;

use ldp_engine::{Event, Time};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

pub fn start() {
    let ours = ["ldpd", "fwd_programmer", "state_store"].map(|target| (target, LevelFilter::INFO));
    let format =
        tracing_subscriber::fmt::layer().with_writer(|| Lossy).with_target(false).log_internal_errors(false);
    tracing_subscriber::registry().with(format).with(Targets::new().with_targets(ours)).init();
}

/// Standard error, less the lines that it has no room for: a reader that has stopped must not stop hellos.
struct Lossy;

impl Write for Lossy {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut stderr = io::stderr().lock();
        let room = poll(&mut [PollFd::new(stderr.as_fd(), PollFlags::POLLOUT)], PollTimeout::ZERO) == Ok(1);
        if room { stderr.write(line) } else { Ok(line.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A line for the person who ran the command. A closed stream is no reason to panic.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes the engine's events, each kind under an allowance of its own.
#[derive(Default)]
pub struct EventLog {
    allowances: HashMap<Discriminant<Event>, Allowance>,
    others: Allowance,
}

#[derive(Default)]
struct Allowance {
    /// Each line moves this on; lines are dropped while it is a whole burst ahead of the clock.
    paid_until: Time,
    dropped: u64,
}

impl Allowance {
    /// Returns how many lines were dropped before this one, or `None` if it is dropped too.
    fn spend(&mut self, now: Time, burst: u32, period: Duration) -> Option<u64> {
        if self.paid_until - now >= period * burst {
            self.dropped += 1;
            return None;
        }
        self.paid_until = self.paid_until.max(now) + period;
        Some(std::mem::take(&mut self.dropped))
    }
}

impl EventLog {
    /// A warning of the daemon's own that a peer can cause.
    pub fn warn(&mut self, now: Time, line: Arguments<'_>) {
        if self.others.spend(now, 20, Duration::from_secs(10)).is_some() {
            tracing::warn!("{line}");
        }
    }

    pub fn write(&mut self, now: Time, event: &Event) {
        let (burst, period) = match event {
            Event::AdjacencyUp { .. }
            | Event::AdjacencyDown { .. }
            | Event::SessionUp { .. }
            | Event::SessionDown { .. }
            | Event::StateReleased { .. } => (1000, Duration::from_secs(1)),
            _ => (20, Duration::from_secs(10)),
        };
        let Some(dropped) = self.allowances.entry(discriminant(event)).or_default().spend(now, burst, period)
        else {
            return;
        };
        let note =
            if dropped > 0 { format!(" ({dropped} similar lines were left out)") } else { String::new() };
        if event.is_warning() {
            tracing::warn!("{event}{note}");
        } else {
            tracing::info!("{event}{note}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_costs_a_burst_and_then_a_line_a_period() {
        let (mut allowance, period) = (Allowance::default(), Duration::from_secs(10));
        let written = (0..1000).filter_map(|_| allowance.spend(Time(5), 20, period)).count();
        assert_eq!(written, 20);
        assert_eq!(allowance.spend(Time(5) + period, 20, period), Some(980));
        assert_eq!(allowance.spend(Time(5) + period, 20, period), None);
    }
}
