//! What the client hears while a transfer runs. The transfer never waits for it.

use std::fmt::Write;
use std::time::Duration;

use bulk_capacity::{Sender, trace};
use ldp_proto::v1::CapacityReport;
use tokio::sync::mpsc;

use super::result;
use crate::services::shared::Error;

const MIN_INTERVAL: Duration = Duration::from_millis(100);
const MAX_SAMPLES: u32 = 600;
const PIECE_BYTES: usize = 64 << 10;

pub type Reports = mpsc::Sender<Result<CapacityReport, Error>>;

pub struct Progress {
    reports: Reports,
    interval: Duration,
    /// Since the first data.
    pub next_sample: Duration,
    /// Lines of the trace that have yet to go out.
    pub trace: String,
    /// Those that the client had no room for.
    pub lost_lines: usize,
}

impl Progress {
    pub fn new(reports: Reports, seconds: u16, traced: bool) -> Progress {
        let interval = MIN_INTERVAL.max(Duration::from_secs(seconds.into()) / MAX_SAMPLES);
        let trace = if traced { format!("{}\n", trace::HEADER) } else { String::new() };
        Progress { reports, interval, next_sample: interval, trace, lost_lines: 0 }
    }

    pub fn is_wanted(&self) -> bool {
        !self.reports.is_closed()
    }

    pub fn follow(&mut self, now: Duration, sender: &mut Sender) {
        for event in sender.drain_trace() {
            let _ = writeln!(self.trace, "{event}");
        }
        if self.trace.len() >= PIECE_BYTES {
            match self.reports.try_reserve() {
                Ok(room) => room.send(Ok(CapacityReport { trace: self.trace.clone(), ..Default::default() })),
                Err(_) => self.lost_lines += self.trace.lines().count(),
            }
            self.trace.clear();
        }
        if now >= self.next_sample {
            self.next_sample = self.interval * (now.div_duration_f64(self.interval) as u32 + 1);
            if let Some(sample) = sender.sample(now) {
                let sample = Some(result::sample(&sample));
                let _ = self.reports.try_send(Ok(CapacityReport { sample, ..Default::default() }));
            }
        }
    }
}
