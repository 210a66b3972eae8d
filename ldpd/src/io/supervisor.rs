//! What systemd is told. Without it, nothing is.

use std::time::Duration;

use sd_notify::NotifyState;
use tokio::time::{Interval, MissedTickBehavior};

pub struct Supervisor {
    watchdog: Option<Interval>,
}

impl Supervisor {
    pub fn new() -> Supervisor {
        let mut microseconds = 0;
        let watched = sd_notify::watchdog_enabled(false, &mut microseconds);
        let mut watchdog =
            watched.then(|| tokio::time::interval(Duration::from_micros(microseconds / 3 + 1)));
        if let Some(timer) = &mut watchdog {
            timer.set_missed_tick_behavior(MissedTickBehavior::Delay);
        }
        Supervisor { watchdog }
    }

    /// The event loop itself awaits this, so a sign of life means that hellos are going out.
    pub async fn feed_watchdog(&mut self) {
        let Some(timer) = &mut self.watchdog else { return std::future::pending().await };
        timer.tick().await;
        tell(NotifyState::Watchdog);
    }

    pub fn ready(&self) {
        tell(NotifyState::Ready);
    }

    pub fn stopping(&self) {
        tell(NotifyState::Stopping);
    }
}

fn tell(state: NotifyState<'_>) {
    if let Err(error) = sd_notify::notify(false, &[state]) {
        tracing::warn!("cannot notify the service manager: {error}");
    }
}
