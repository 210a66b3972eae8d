//! The service `LspPing`: checks a request, and starts its run.

use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use ipnet::IpNet;
use ldp_engine::view::FecView;
use ldp_proto::v1::lsp_ping_server::LspPing;
use ldp_proto::v1::{PingReport, PingRequest, PingTarget, TraceRequest};
use ldp_wire::{Family, Label};
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use super::paths;
use super::prober::Prober;
use super::run::{Run, Test};
use crate::api::request::{self, within};
use crate::daemon::Daemon;
use crate::handle::{Answer, Handle};

const MAX_RUNS: usize = 8;
const TIMES_MS: RangeInclusive<u32> = 10..=60_000;
/// Leaves a responder room to list its next hops, and fits any link that can carry IPv6.
const TRACE_SIZE: u32 = 1024;

type Stream = ReceiverStream<Result<PingReport, Status>>;

pub struct Service {
    handle: Handle,
    runs: Arc<Semaphore>,
}

/// What the daemon knows of a target.
struct Plan {
    fec: Option<FecView>,
    source: IpAddr,
    programmed: bool,
}

impl Service {
    pub fn new(handle: Handle) -> Service {
        Service { handle, runs: Arc::new(Semaphore::new(MAX_RUNS)) }
    }

    async fn start(&self, target: Option<PingTarget>, default_size: u32, test: Test) -> Answer<Stream> {
        let target = target.unwrap_or_default();
        let prefix = request::prefix(&target.prefix)?;
        let source = request::optional::<IpAddr>(&target.source, "an address")?;
        let only = request::optional::<IpAddr>(&target.next_hop, "an address")?;
        let size = within("the size", target.size, 0..=9216, default_size)? as usize;
        let wait = Duration::from_millis(within("the wait in ms", target.wait_ms, TIMES_MS, 2000)?.into());
        let busy = |_| Status::resource_exhausted(format!("{MAX_RUNS} pings or traces are running already"));
        let turn = self.runs.clone().try_acquire_owned().map_err(busy)?;

        let Plan { fec, source, programmed } =
            self.handle.call(move |daemon| plan(daemon, prefix, source)).await??;
        let prober = Prober::open(prefix, source, size, wait).await?;
        // The turn goes along, so that a client which gives up cannot pile up threads.
        let find = move || (fec.map_or(Ok(Vec::new()), |fec| paths::find(&fec, programmed, only)), turn);
        let found = tokio::task::spawn_blocking(find).await;
        let (paths, turn) = found.map_err(|error| Status::internal(error.to_string()))?;
        let (paths, (reports, stream)) = (paths?, mpsc::channel(16));
        tokio::spawn(async move {
            let _turn = turn;
            let outcome = tokio::select! {
                () = reports.closed() => Ok(()),
                outcome = Run::new(prober, reports.clone()).perform(test, paths) => outcome,
            };
            if let Err(status) = outcome {
                let _ = reports.send(Err(status)).await;
            }
        });
        Ok(Response::new(ReceiverStream::new(stream)))
    }
}

fn plan(daemon: &Daemon, prefix: IpNet, source: Option<IpAddr>) -> Result<Plan, Status> {
    let family = Family::of(prefix.addr());
    let source = match source {
        None => daemon.settings.engine.transport(family).ok_or_else(|| {
            Status::failed_precondition(format!("LDP does not run for {family} here, so {prefix} has no LSP"))
        })?,
        Some(it) => request::source(&daemon.engine, family, it)?,
    };
    let fec = daemon.engine.fec(prefix).filter(|fec| fec.routed);
    if fec
        .as_ref()
        .is_some_and(|fec| fec.next_hops.is_empty() && fec.local_label.is_some_and(Label::is_reserved))
    {
        return Err(Status::failed_precondition(format!(
            "this router is the egress for {prefix}; test it from another"
        )));
    }
    Ok(Plan { fec, source, programmed: daemon.settings.kernel.program })
}

#[tonic::async_trait]
impl LspPing for Service {
    type PingStream = Stream;
    type TraceStream = Stream;

    async fn ping(&self, request: Request<PingRequest>) -> Answer<Stream> {
        let PingRequest { target, count, interval_ms } = request.into_inner();
        let count = within("the count", count, 1..=100_000, 5)?;
        let interval =
            Duration::from_millis(within("the interval in ms", interval_ms, TIMES_MS, 1000)?.into());
        self.start(target, 0, Test::Ping { count, interval }).await
    }

    async fn trace(&self, request: Request<TraceRequest>) -> Answer<Stream> {
        let TraceRequest { target, max_ttl } = request.into_inner();
        let max_ttl = within("the highest TTL", max_ttl, 1..=255, 30)? as u8;
        self.start(target, TRACE_SIZE, Test::Trace { max_ttl }).await
    }
}
