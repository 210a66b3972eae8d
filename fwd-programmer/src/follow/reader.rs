//! Feeds the view from notifications, and from dumps when those do not tell everything.

use std::io;

use hashbrown::HashSet;
use tokio::time::Instant;

use super::routes::Dumped;
use super::view::{Suspects, View};
use crate::Stats;
use crate::backoff::Backoff;
use crate::model::{Edit, MAIN_TABLE, Notice};
use crate::netlink::{Drained, Dump, Monitor, Requests};

/// Notifications in one turn, so that a storm of them does not hold up writes and events.
const PER_TURN: usize = 4096;
/// More than the socket can hold: only a writer that outruns us gets this far.
const BACKLOG: usize = 1 << 18;
/// Readings in a row, before an inconclusive one is used for the time being.
const ATTEMPTS: usize = 3;

/// What a turn found that the view does not hold.
#[derive(Debug, Default)]
pub struct News {
    pub notices: Vec<Notice>,
    pub suspects: Suspects,
    /// Notifications were lost.
    pub overflow: bool,
}

pub struct Reader {
    monitor: Monitor,
    ipv6: bool,
    /// The socket may hold notifications that no wake-up will announce.
    behind: bool,
    read_again: Backoff,
}

impl Reader {
    pub fn new(monitor: Monitor, ipv6: bool) -> Self {
        Self { monitor, ipv6, behind: false, read_again: Backoff::default() }
    }

    pub async fn wait(&self) {
        if self.behind { tokio::task::yield_now().await } else { self.monitor.wait().await }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.read_again.deadline()
    }

    /// Brings the view up to date.
    pub fn follow(&mut self, view: &mut View, requests: &mut Requests, stats: &mut Stats) -> News {
        let mut news = News::default();
        let lost = self.drain(PER_TURN, view, &mut news);
        if settle(view, &mut news) || lost || self.read_again.expire(Instant::now()) {
            stats.resyncs += 1;
            if let Err(error) = self.read(view, requests, &mut news) {
                stats.fail(1, format!("cannot read the routing table: {error}"));
            }
        }
        news
    }

    /// Reads everything. The journal merges what the attempts find, so only the outcome is reported.
    pub fn read(&mut self, view: &mut View, requests: &mut Requests, news: &mut News) -> io::Result<()> {
        let mut result = Ok(false);
        for _ in 0..ATTEMPTS {
            result = self.read_once(view, requests, news);
            if matches!(result, Ok(true)) {
                self.read_again.reset();
                return Ok(());
            }
        }
        settle(view, news);
        self.read_again.arm(Instant::now());
        result.map(drop)
    }

    /// Returns whether notifications were lost.
    fn drain(&mut self, limit: usize, view: &mut View, news: &mut News) -> bool {
        let drained = self.monitor.drain(limit, |notice| news.notices.extend(view.apply(notice)));
        self.behind = drained != Drained::Empty;
        news.overflow |= drained == Drained::Overflow;
        drained == Drained::Overflow
    }

    /// Returns whether the view is now certain to be right.
    fn read_once(&mut self, view: &mut View, requests: &mut Requests, news: &mut News) -> io::Result<bool> {
        self.drain(BACKLOG, view, news);
        let complete = self.read_topology(view, requests)?;
        // The dump of the routes answers whatever was in doubt so far.
        settle(view, news);
        let mut fresh = Dumped::default();
        let whole = self.read_routes(view, requests, &mut fresh)?;

        let mut meanwhile = Vec::new();
        let drained = self.monitor.drain(BACKLOG, |notice| meanwhile.push(notice));
        self.behind = drained != Drained::Empty;
        news.overflow |= drained == Drained::Overflow;
        let whole_ipv6 = whole && !self.behind && !deletes_ipv6(&meanwhile);
        let conclusive = complete && whole_ipv6 && can_replay(&meanwhile);

        view.replace_routes(fresh, |prefix| if prefix.addr().is_ipv6() { whole_ipv6 } else { whole });
        if drained != Drained::Overflow {
            news.notices.extend(meanwhile.into_iter().filter_map(|notice| view.apply(notice)));
        }
        Ok(!settle(view, news) && conclusive)
    }

    fn read_topology(&self, view: &mut View, requests: &mut Requests) -> io::Result<bool> {
        // Links go first. Their dump takes the lock under which the kernel announces a removal and
        // then drops the routes, so the later dumps see the end of that.
        let addresses = self.families().map(|ipv6| Dump::Addresses { ipv6 });
        let mut dumped = Vec::new();
        let mut complete = true;
        for what in [Dump::Links, Dump::Objects].into_iter().chain(addresses) {
            complete &= requests.dump(what, |notice| dumped.push(notice))?;
        }
        view.replace_topology(dumped, complete);
        Ok(complete)
    }

    fn read_routes(&self, view: &mut View, requests: &mut Requests, fresh: &mut Dumped) -> io::Result<bool> {
        let mut complete = true;
        for ipv6 in self.families() {
            complete &= requests.dump(Dump::Routes { ipv6, table: MAIN_TABLE }, |notice| {
                if let Notice::Route { table: MAIN_TABLE, prefix, route, .. } = notice {
                    view.load_route(fresh, prefix, route);
                }
            })?;
        }
        Ok(complete)
    }

    fn families(&self) -> impl Iterator<Item = bool> {
        [false].into_iter().chain(self.ipv6.then_some(true))
    }
}

/// Returns whether the view is in doubt.
fn settle(view: &mut View, news: &mut News) -> bool {
    let (suspects, doubt) = view.settle();
    news.suspects.merge(suspects);
    doubt
}

/// An IPv6 dump resumes by counting routes, so a deletion makes it skip others, and it does not say so.
fn deletes_ipv6(notices: &[Notice]) -> bool {
    notices.iter().any(|notice| {
        matches!(notice, Notice::Route { table: MAIN_TABLE, prefix, edit: Edit::Delete, .. } if prefix.addr().is_ipv6())
    })
}

/// A replacement does not name its victim. Repeated on a dump that already shows a later addition or
/// deletion for the prefix, it can hit the wrong route.
fn can_replay(notices: &[Notice]) -> bool {
    let mut replaced = HashSet::new();
    notices.iter().all(|notice| match notice {
        Notice::Route { table: MAIN_TABLE, prefix, edit: Edit::Replace, .. } => {
            replaced.insert(*prefix);
            true
        }
        Notice::Route { table: MAIN_TABLE, prefix, .. } => !replaced.contains(prefix),
        _ => true,
    })
}
