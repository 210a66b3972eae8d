//! Feeds the view from notifications, and from dumps when those do not tell everything.

use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::reading::{Outcome, Reading, Scope};
use super::routes::Compared;
use super::suspects::Suspects;
use super::view::{Doubt, View};
use crate::backoff::Backoff;
use crate::model::Notice;
use crate::netlink::{Drained, Monitor};
use crate::{Options, Stats};

/// Notifications in one turn, so that a storm of them does not hold up writes and events.
const PER_TURN: usize = 4096;
/// More than the socket can hold: only a writer that outruns us gets this far.
const BACKLOG: usize = 1 << 18;
/// Readings in a row. What is still in doubt after them is taken as it stands.
const ATTEMPTS: u8 = 3;
/// How long a slight doubt waits, so that routing can converge first and several doubts share one reading.
const SLIGHT_DOUBT_WAITS: Duration = Duration::from_secs(5);

/// What a turn found that the view does not hold.
#[derive(Debug, Default)]
pub struct News {
    pub notices: Vec<Notice>,
    pub suspects: Suspects,
    /// Notifications were lost.
    pub overflow: bool,
}

/// A reading that is to come, or under way.
#[derive(Clone, Copy)]
struct Order {
    scope: Scope,
    /// The view may lack routes, so a dump that may have skipped some does not settle the matter.
    incomplete: bool,
    attempt: u8,
}

impl Order {
    const EVERYTHING: Self = Self { scope: Scope::Everything, incomplete: true, attempt: 1 };
    const CHECK: Self = Self { incomplete: false, ..Self::EVERYTHING };
}

enum Stage {
    Dumping(Box<Reading>),
    /// The view is taking over what was read.
    Comparing(Outcome),
}

pub struct Reader {
    monitor: Monitor,
    options: Options,
    /// The socket may hold notifications that no wake-up will announce.
    behind: bool,
    reading: Option<(Stage, Order)>,
    next: Option<Order>,
    check_at: Option<Instant>,
    retry: Backoff,
}

impl Reader {
    pub fn new(monitor: Monitor, options: &Options) -> Self {
        let (next, retry) = (Some(Order::EVERYTHING), Backoff::default());
        Self { monitor, options: options.clone(), behind: false, reading: None, next, check_at: None, retry }
    }

    pub async fn wait(&self, view: &View) {
        let busy = self.behind || self.reading.is_some() || self.next.is_some() || view.is_behind();
        if busy { tokio::task::yield_now().await } else { self.monitor.wait().await }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.retry.deadline().into_iter().chain(self.check_at).min()
    }

    /// Makes the first reading, and waits for it.
    pub fn read_first(&mut self, view: &mut View) -> io::Result<News> {
        let mut news = News::default();
        for _ in 0..ATTEMPTS {
            self.advance(view, &mut news)?;
            while self.reading.is_some() {
                self.advance(view, &mut news)?;
            }
            if self.next.is_none() {
                break;
            }
        }
        Ok(news)
    }

    /// Takes in the notifications, and a slice of any dump that is under way.
    pub fn follow(&mut self, view: &mut View, stats: &mut Stats) -> News {
        let (mut news, now) = (News::default(), Instant::now());
        if self.retry.expire(now) {
            self.next = Some(Order::EVERYTHING);
        }
        if self.check_at.take_if(|at| *at <= now).is_some() {
            self.next.get_or_insert(Order::CHECK);
        }
        if self.reading.is_none() && self.next.is_some() {
            tracing::info!("reading the routing table again, in the background");
            stats.resyncs += 1;
        }
        if let Err(error) = self.advance(view, &mut news) {
            stats.fail(1, format!("cannot read the routing table: {error}"));
            view.meanwhile = None;
            self.retry.arm(now);
        }
        news
    }

    fn advance(&mut self, view: &mut View, news: &mut News) -> io::Result<()> {
        let result = self.advance_reading(view, news);
        let (suspects, doubt) = view.settle();
        news.suspects.merge(suspects);
        match doubt {
            Doubt::None => {}
            Doubt::Slight => _ = self.check_at.get_or_insert(Instant::now() + SLIGHT_DOUBT_WAITS),
            Doubt::Serious => self.next = Some(Order::EVERYTHING),
        }
        result
    }

    fn advance_reading(&mut self, view: &mut View, news: &mut News) -> io::Result<()> {
        if let Some(order) = self.next.filter(|_| self.reading.is_none()) {
            // What is queued is older than the dumps, so it must be taken in before them.
            self.drain(BACKLOG, view, news);
            let order = self.next.take().unwrap_or(order);
            let reading = Reading::begin(&self.options, order.scope, view)?;
            self.reading = Some((Stage::Dumping(Box::new(reading)), order));
        }
        self.drain(PER_TURN, view, news);
        let Some((stage, order)) = self.reading.take() else { return Ok(()) };
        let stage = match stage {
            Stage::Dumping(reading) => Some(self.dump(reading, view, news)?),
            Stage::Comparing(outcome) => self.compare(order, outcome, view),
        };
        self.reading = stage.map(|stage| (stage, order));
        Ok(())
    }

    fn dump(&mut self, mut reading: Box<Reading>, view: &mut View, news: &mut News) -> io::Result<Stage> {
        if !reading.advance(view)? {
            return Ok(Stage::Dumping(reading));
        }
        self.drain(BACKLOG, view, news);
        self.retry.reset();
        Ok(Stage::Comparing(reading.finish(view, self.behind || self.next.is_some())))
    }

    fn compare(&mut self, order: Order, outcome: Outcome, view: &mut View) -> Option<Stage> {
        let Compared::Wholly { misses_urgent } = view.compare_routes() else {
            return Some(Stage::Comparing(outcome));
        };
        self.next = self.next.or_else(|| repetition(order, outcome, misses_urgent));
        None
    }

    fn drain(&mut self, limit: usize, view: &mut View, news: &mut News) {
        let drained = self.monitor.drain(limit, |notice| news.notices.extend(view.apply(notice)));
        self.behind = drained != Drained::Empty;
        if drained == Drained::Overflow {
            news.overflow = true;
            self.next = Some(Order::EVERYTHING);
        }
    }
}

/// The reading that must follow one with this outcome, if any.
fn repetition(order: Order, outcome: Outcome, misses_urgent: bool) -> Option<Order> {
    let scope = match outcome {
        _ if order.attempt == ATTEMPTS => return None,
        Outcome { inconsistent: true, .. } => Scope::Everything,
        Outcome { may_have_skipped: true, .. } if order.incomplete || misses_urgent => Scope::Ipv6Routes,
        _ => return None,
    };
    Some(Order { scope, attempt: order.attempt + 1, ..order })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dump_that_may_skip_is_repeated_only_for_urgent_prefixes_and_never_for_ever() {
        let attempts = |first: Order, misses_urgent| {
            let outcome = Outcome { inconsistent: false, may_have_skipped: true };
            std::iter::successors(Some(first), |order| repetition(*order, outcome, misses_urgent))
                .take(100)
                .count()
        };
        assert_eq!(attempts(Order::CHECK, false), 1);
        assert_eq!(attempts(Order::CHECK, true), 3);
        assert_eq!(attempts(Order::EVERYTHING, false), 3);
    }
}
