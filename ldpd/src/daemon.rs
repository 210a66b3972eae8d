//! The event loop: the one owner of the engine. It waits for an input, lets the engine advance, and
//! hands out whatever that calls for. Nothing in it blocks.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use ldp_engine::{Action, Engine, Start, Time};
use ldp_proto::v1::EventKind;
use ldp_state::Record;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use state_store::Lock;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::mpsc;

use crate::config::Settings;
use crate::events::{self, Events};
use crate::handle::{Call, Handle};
use crate::kernel::Kernel;
use crate::lease::{Lease, LeaseFile};
use crate::log::Throttle;
use crate::net::{Discovery, Sessions};
use crate::store::{Contents, Report, Writer};
use crate::supervisor::Supervisor;
use crate::{addresses, api, capacity, clock, kernel, lsps, metrics, ping, reload};

pub struct Daemon {
    pub engine: Engine,
    pub settings: Settings,
    pub source: reload::Source,
    /// The explicitly routed LSPs that the API made.
    pub lsps: lsps::Saved,
    pub started: Time,
    pub kernel: Kernel,
    pub addresses: addresses::Watcher,
    pub events: Events,
    pub server: api::Server,
    pub responder: ping::Responder,
    pub capacity: capacity::State,
    /// Why the store was set aside at start, if it was.
    pub damage: Option<String>,
    /// The outcome of the last attempt to commit.
    pub store_report: Option<Report>,
    store: Writer,
    discovery: Discovery,
    sessions: Sessions,
    calls: mpsc::Receiver<Call>,
    signals: [Signal; 2],
    supervisor: Supervisor,
    /// `Some(true)` once leaving for good, `Some(false)` once stopping for a restart.
    stopping: Option<bool>,
    /// As in the lease of the run before, until a session is up.
    down_since: Option<u64>,
}

/// The daemon has left for good, but its entries are still in the kernel.
#[derive(Debug)]
pub struct LeftUntidily;

impl std::fmt::Display for LeftUntidily {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the labels are withdrawn, but the kernel is not clean; run `ldpd --flush`")
    }
}

pub async fn run(path: PathBuf, settings: Settings) -> Result<()> {
    let mut daemon = start(path, settings).await?;
    let served = daemon.serve().await;
    served.and(daemon.finish().await)
}

async fn start(path: PathBuf, settings: Settings) -> Result<Daemon> {
    let (started, (handle, calls)) = (clock::now(), Handle::new());
    let signals = [signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?];
    tokio::spawn(reload::on_signal(signal(SignalKind::hangup())?, handle.clone()));
    if let Ok((_, most)) = getrlimit(Resource::RLIMIT_NOFILE) {
        // Failing that, sessions beyond the limit are refused and say why.
        let _ = setrlimit(Resource::RLIMIT_NOFILE, most, most);
    }
    let lock = Lock::acquire(&settings.state_dir)?;
    let lsps = lsps::Saved::load(&settings.state_dir)?;
    let (sessions, discovery) = crate::net::bind(&settings).await?;
    let lease = LeaseFile::new(&settings.state_dir);
    let last_run = lease.read().filter(|lease| lease.programmed);
    let down_since = last_run.and_then(|lease| lease.down_since);
    let former_protocol = last_run.map(|lease| lease.protocol);
    let (store, contents) = Writer::start(lock, lease)?;
    // A store that is refused must leave the kernel as it was.
    let Contents { records, damage } = contents.await?;
    let kernel = Kernel::start(&settings.kernel, &settings.engine.labels.allocate, former_protocol).await?;
    settings.metrics.map_or(Ok(()), |address| metrics::start(address, handle.clone()))?;
    let addresses = addresses::Watcher::new(&settings, handle.clone());
    let server = api::Server::start(&settings, &handle)?;
    let responder = ping::Responder::start(&settings.ping, handle);
    let capacity = capacity::State::start(&settings.capacity);
    let engine = start_engine(&settings, &lsps, records, damage.is_some())?;
    Ok(Daemon {
        engine,
        settings,
        source: reload::Source { path, error: None, needs_restart: Vec::new() },
        lsps,
        started,
        kernel,
        addresses,
        events: Events::default(),
        server,
        responder,
        capacity,
        damage,
        store_report: None,
        store,
        discovery,
        sessions,
        calls,
        signals,
        supervisor: Supervisor::new(),
        stopping: None,
        down_since,
    })
}

fn start_engine(
    settings: &Settings,
    lsps: &lsps::Saved,
    records: Vec<Record>,
    damaged: bool,
) -> Result<Engine> {
    let config = lsps.added_to(settings.engine.clone());
    let mut engine = Engine::new(config, clock::now(), clock::boot_id()?, records);
    if damaged {
        engine.handle_damaged_store();
    }
    Ok(engine)
}

impl Daemon {
    async fn serve(&mut self) -> Result<()> {
        while !self.engine.is_stopped() {
            self.wait().await?;
            self.act()?;
        }
        Ok(())
    }

    /// Takes one input, from whichever source has one.
    async fn wait(&mut self) -> Result<()> {
        let timeout = self.engine.poll_timeout().map(|at| at - clock::now());
        // Until the kernel is read, hellos and connections wait in their sockets. So do clients, which
        // would otherwise see every link out of synchronization for a moment.
        let listening = self.kernel.synced;
        let [terminate, interrupt] = &mut self.signals;
        tokio::select! {
            () = sleep(timeout) => {}
            events = self.kernel.events.recv() => self.kernel_said(events.with_context(|| self.kernel.epitaph())?),
            report = self.store.reports.recv() => self.store_said(report.context("the store's thread ended")?)?,
            () = self.discovery.readable(), if listening => self.discovery.deliver(&mut self.engine),
            input = self.sessions.next(), if listening => self.sessions.deliver(&mut self.engine, input),
            () = self.addresses.ready(), if listening => self.addresses.advance(),
            Some(call) = self.calls.recv(), if listening => call(self),
            _ = terminate.recv() => drop(self.stop(false)),
            _ = interrupt.recv() => drop(self.stop(false)),
            () = self.supervisor.reassure() => {}
        }
        Ok(())
    }

    fn act(&mut self) -> Result<()> {
        let now = clock::now();
        self.engine.advance(now);
        if let Some(commit) = self.engine.poll_commit() {
            tracing::debug!("committing {} records and {} deletions", commit.put.len(), commit.delete.len());
            self.down_since.take_if(|_| self.engine.status().operational > 0);
            self.store.submit(commit, self.lease())?;
        }
        while let Some(action) = self.engine.poll_action() {
            self.perform(action);
        }
        if let Some(updates) = self.engine.poll_forwarding() {
            self.kernel.apply(updates);
        }
        self.sessions.transmit(&mut self.engine);
        while let Some(event) = self.engine.poll_event() {
            self.events.engine_said(&event);
        }
        self.addresses.act(&mut self.events);
        Ok(())
    }

    fn lease(&self) -> Lease {
        let fwd_programmer::Options { program, table, protocol, .. } = self.settings.kernel;
        let allowance_ms = api::convert::millis(self.engine.restart_allowance());
        Lease {
            run: self.started.0,
            allowance_ms,
            programmed: program,
            table,
            protocol,
            down_since: self.down_since,
        }
    }

    fn perform(&mut self, action: Action) {
        static FAILURES: Throttle = Throttle::new();
        tracing::debug!("{action:?}");
        match action {
            Action::Interfaces(indexes) => {
                self.discovery.join(&indexes);
                self.responder.set_interfaces(&indexes);
                self.kernel.set_interfaces(indexes, &self.settings.engine.labels.allocate);
            }
            Action::Hello { interface, source, destination, pdu } => {
                self.discovery.send(interface, source, destination, &pdu)
            }
            Action::Key { address, neighbor } => {
                self.sessions.set_key(address, neighbor.and_then(|id| self.settings.key_of(id)))
            }
            Action::Connect { connection, local, remote, min_hop_limit } => {
                if let Err(error) = self.sessions.connect(connection, local, remote, min_hop_limit) {
                    FAILURES.warn(format_args!("cannot connect from {local} to {remote}: {error}"));
                    self.engine.handle_closed(clock::now(), connection);
                }
            }
            Action::MinHopLimit { connection, min_hop_limit } => {
                self.sessions.set_min_hop_limit(connection, min_hop_limit)
            }
            Action::Patience { connection, patience } => self.sessions.set_patience(connection, patience),
            Action::Close { connection, farewell } => self.sessions.close(connection, farewell),
            Action::Sweep => self.kernel.programmer.sweep(),
            _ => {}
        }
    }

    fn kernel_said(&mut self, reports: Vec<fwd_programmer::Report>) {
        let (now, synced) = (clock::now(), self.kernel.synced);
        for report in reports {
            if let fwd_programmer::Report::Event(event) = &report {
                self.addresses.kernel_said(event);
            }
            self.kernel.deliver(&mut self.engine, now, report);
        }
        if self.kernel.synced && !synced {
            self.announce_start();
            self.addresses.start(matches!(self.engine.status().start, Start::Warm));
            self.server.set_serving(true);
            self.supervisor.ready();
        }
    }

    fn announce_start(&self) {
        let status = self.engine.status();
        let lead = format!(
            "ldpd {} is router {} with {} FECs",
            env!("CARGO_PKG_VERSION"),
            self.engine.id().lsr_id,
            status.fecs
        );
        match (&self.damage, status.start) {
            (Some(damage), _) => tracing::warn!("{lead}; cold start: {damage}"),
            (None, start @ Start::Cold(_)) => tracing::warn!("{lead}; cold start: {start}"),
            (None, Start::Warm) => tracing::info!("{lead}; warm start"),
            (None, _) => tracing::info!("{lead}; first start"),
        }
        let transports =
            ldp_wire::Family::ALL.into_iter().filter_map(|family| self.settings.engine.transport(family));
        for address in transports.filter(|address| !self.engine.has_address(*address)) {
            tracing::warn!(
                "no interface has the transport address {address}; no session can come up until one does"
            );
        }
    }

    fn store_said(&mut self, mut report: Report) -> Result<()> {
        if let Some(error) = report.error.take_if(|error| !error.is_transient()) {
            return Err(error).context("stopping, with forwarding left in place");
        }
        let news = match (&report.error, self.store_report.as_ref().and_then(|last| last.error.as_ref())) {
            (Some(error), None) => Some(format!(
                "{error}; forwarding goes on, but nothing new is advertised or acknowledged until the store can be written"
            )),
            (None, Some(_)) => Some("the store can be written again".to_owned()),
            _ => None,
        };
        news.into_iter().for_each(|text| {
            self.events.publish(events::event(EventKind::Store, report.error.is_some(), text))
        });
        if report.error.is_none() {
            self.engine.handle_committed(clock::now());
        }
        self.store_report = Some(report);
        Ok(())
    }

    /// The first request decides how the daemon stops. Returns whether that is the way asked for.
    pub fn stop(&mut self, for_good: bool) -> bool {
        if let Some(earlier) = self.stopping {
            return earlier == for_good;
        }
        self.stopping = Some(for_good);
        self.server.set_serving(false);
        self.supervisor.stopping();
        if for_good {
            tracing::info!("leaving for good: withdrawing all labels");
            self.engine.stop_for_good(clock::now());
        } else {
            tracing::info!("stopping for a restart: forwarding stays in place");
            self.engine.stop_for_restart(clock::now());
        }
        true
    }

    async fn finish(mut self) -> Result<()> {
        self.calls.close();
        self.events.close();
        self.sessions.finish().await;
        drop(self.kernel.events);
        self.kernel.programmer.stop().await;
        let flushed = if self.stopping == Some(true) && self.settings.kernel.program {
            let flushed = kernel::flush(&self.settings.kernel).await.context(LeftUntidily);
            flushed.inspect(|()| LeaseFile::new(&self.settings.state_dir).note_flush())
        } else {
            Ok(())
        };
        self.server.stop().await;
        flushed
    }
}

async fn sleep(timeout: Option<Duration>) {
    match timeout {
        // Lets the runtime look at its sockets between slices of a long job.
        Some(Duration::ZERO) => tokio::task::yield_now().await,
        Some(timeout) => tokio::time::sleep(timeout).await,
        None => std::future::pending().await,
    }
}
