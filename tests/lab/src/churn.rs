//! Routes that keep coming, moving and going.

use std::io::Write;
use std::net::Ipv4Addr;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use fastrand::Rng;

use crate::Router;
use crate::site::Process;

const PREFIXES: usize = 300;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Absent,
    Routed,
    Local,
}

/// Changes each router's routes to 300 hosts in 10.9.0.0/16. They may loop, so send no traffic to them.
pub(crate) struct Churn {
    random: Rng,
    tables: Vec<Table>,
    pause: Duration,
    pub changes: u64,
}

struct Table {
    namespace: String,
    gateways: Vec<Ipv4Addr>,
    states: [State; PREFIXES],
}

impl Churn {
    /// Gives every router its first routes.
    pub fn new(routers: &[Router], random: Rng) -> Churn {
        let table = |router: &Router| {
            let neighbors = routers.iter().filter(|each| each.is_adjacent(router));
            let gateways = neighbors.map(|each| each.address_facing(router)).collect();
            Table { namespace: router.namespace().to_owned(), gateways, states: [State::Absent; PREFIXES] }
        };
        // Under emulation, the native pace leaves the daemons and the packet streams no processor.
        let pause = Duration::from_millis(if routers[0].0.site.mpls { 100 } else { 20 });
        let mut churn = Churn { random, pause, tables: routers.iter().map(table).collect(), changes: 0 };
        for table in &mut churn.tables {
            let mut batch = Batch::start(&table.namespace);
            for index in 0..PREFIXES {
                batch.run(&table.change(index, &mut churn.random));
            }
            batch.finish();
        }
        churn
    }

    /// Changes routes for as long as `work` runs. The kernels have every change when it returns.
    pub fn during(&mut self, work: impl FnOnce()) {
        let mut batches: Vec<_> = self.tables.iter().map(|table| Batch::start(&table.namespace)).collect();
        let (stop, stopped) = mpsc::sync_channel::<()>(0);
        // The scope owns `stop`, so a panic in `work` ends the thread too.
        std::thread::scope(move |scope| {
            scope.spawn(move || {
                while stopped.recv_timeout(self.pause) == Err(RecvTimeoutError::Timeout) {
                    self.burst(&mut batches);
                }
                for batch in batches {
                    batch.finish();
                }
            });
            work();
            drop(stop);
        });
    }

    /// Mostly a few changes, and now and then as many as a lost link would cause.
    fn burst(&mut self, batches: &mut [Batch]) {
        let router = self.random.usize(..batches.len());
        let most = if self.random.u8(..20) == 0 { PREFIXES / 2 } else { 8 };
        for _ in 0..self.random.usize(1..=most) {
            let index = self.random.usize(..PREFIXES);
            batches[router].run(&self.tables[router].change(index, &mut self.random));
            self.changes += 1;
        }
    }
}

impl Table {
    /// The `ip` commands for one change. Becoming the egress and ceasing to be changes a FEC's label.
    fn change(&mut self, index: usize, random: &mut Rng) -> String {
        let prefix = format!("10.9.{}.{}/32", index / 100, index % 100 + 1);
        let (state, command) = match (self.states[index], random.u8(..10)) {
            (State::Local, _) => (State::Absent, format!("address delete {prefix} dev lo")),
            (State::Absent, 0) => (State::Local, format!("address add {prefix} dev lo")),
            (State::Routed, 0..4) => (State::Absent, format!("route delete {prefix}")),
            _ => (State::Routed, format!("route replace {prefix} {}", self.next_hops(random))),
        };
        self.states[index] = state;
        command
    }

    fn next_hops(&mut self, random: &mut Rng) -> String {
        random.shuffle(&mut self.gateways);
        let paths = if random.u8(..4) == 0 { 2 } else { 1 };
        self.gateways.iter().take(paths).map(|via| format!("nexthop via {via}")).collect::<Vec<_>>().join(" ")
    }
}

/// One `ip` for many commands, because under emulation a process takes 50 ms to start.
struct Batch(Process);

impl Batch {
    fn start(namespace: &str) -> Batch {
        let ip = Command::new("ip").args(["-n", namespace, "-batch", "-"]).stdin(Stdio::piped()).spawn();
        Batch(Process(ip.unwrap()))
    }

    fn run(&mut self, command: &str) {
        self.0.0.stdin.as_ref().unwrap().write_all(format!("{command}\n").as_bytes()).unwrap();
    }

    fn finish(mut self) {
        assert!(self.0.0.wait().unwrap().success(), "ip refused a route change");
    }
}
