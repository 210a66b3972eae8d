//! Logging, as text or JSON, with a limit on what peers can make us write.

use std::fmt::Arguments;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use ldp_engine::Time;
use ldp_proto::v1::LogLevel;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{Registry, reload};

use crate::config::LogFormat;
use crate::io::clock;

const LEVELS: [(LogLevel, LevelFilter); 5] = [
    (LogLevel::Error, LevelFilter::ERROR),
    (LogLevel::Warn, LevelFilter::WARN),
    (LogLevel::Info, LevelFilter::INFO),
    (LogLevel::Debug, LevelFilter::DEBUG),
    (LogLevel::Trace, LevelFilter::TRACE),
];

static STARTED: OnceLock<(LogFormat, reload::Handle<Targets, Registry>)> = OnceLock::new();

pub fn start(format: LogFormat, level: LogLevel) {
    let (filter, handle) = reload::Layer::new(targets(level));
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(|| NonBlockingStderr)
        .with_target(false)
        .log_internal_errors(false);
    let lines = match format {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    tracing_subscriber::registry().with(filter).with(lines).init();
    let _ = STARTED.set((format, handle));
}

/// The libraries' own lines are left out.
fn targets(level: LogLevel) -> Targets {
    let filter =
        LEVELS.iter().find(|(each, _)| *each == level).map_or(LevelFilter::INFO, |(_, filter)| *filter);
    Targets::new().with_targets(["ldpd", "fwd_programmer", "state_store"].map(|target| (target, filter)))
}

pub fn level() -> LogLevel {
    LEVELS
        .iter()
        .find(|(_, filter)| *filter == LevelFilter::current())
        .map_or(LogLevel::Info, |(level, _)| *level)
}

pub fn set_level(level: LogLevel) {
    if let Some((_, handle)) = STARTED.get() {
        let _ = handle.reload(targets(level));
    }
}

pub fn is_json() -> bool {
    matches!(STARTED.get(), Some((LogFormat::Json, _)))
}

/// Standard error, less the lines that it has no room for: a reader that has stopped must not stop hellos.
struct NonBlockingStderr;

impl Write for NonBlockingStderr {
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

/// How many lines of one kind may be written.
#[derive(Default)]
pub struct RateLimit {
    /// Each line moves this on; lines are dropped while it is a whole burst ahead of the clock.
    paid_until: Time,
    dropped: u64,
}

impl RateLimit {
    /// Bursts and periods: for what happens to every neighbor, and for what should not happen at all.
    pub const ROUTINE: (u32, Duration) = (1000, Duration::from_secs(1));
    pub const FAULTS: (u32, Duration) = (20, Duration::from_secs(10));

    /// Returns what to add to the line about those dropped before it, or `None` if it is dropped too.
    pub fn spend(&mut self, now: Time, (burst, period): (u32, Duration)) -> Option<String> {
        if self.paid_until - now >= period * burst {
            self.dropped += 1;
            return None;
        }
        self.paid_until = self.paid_until.max(now) + period;
        Some(match std::mem::take(&mut self.dropped) {
            0 => String::new(),
            dropped => format!(" ({dropped} similar lines were left out)"),
        })
    }
}

/// One kind of warning that somebody else can cause at will.
pub struct Throttle(Mutex<RateLimit>);

impl Throttle {
    pub const fn new() -> Throttle {
        Throttle(Mutex::new(RateLimit { paid_until: Time(0), dropped: 0 }))
    }

    pub fn warn(&self, line: Arguments<'_>) {
        let note =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).spend(clock::now(), RateLimit::FAULTS);
        if let Some(note) = note {
            tracing::warn!("{line}{note}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_costs_a_burst_and_then_a_line_a_period() {
        let mut rate_limit = RateLimit::default();
        let limit = RateLimit::FAULTS;
        assert_eq!((0..1000).filter_map(|_| rate_limit.spend(Time(5), limit)).count(), 20);
        assert_eq!(rate_limit.spend(Time(5) + limit.1, limit).unwrap(), " (980 similar lines were left out)");
        assert_eq!(rate_limit.spend(Time(5) + limit.1, limit), None);
    }
}
