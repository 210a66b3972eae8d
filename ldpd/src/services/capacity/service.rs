//! Checks a request, and sees its transfer through.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;

use ldp_engine::is_usable_transport;
use ldp_proto::v1::{CapacityReport, CapacityResult};
use ldp_wire::Family;
use tokio::sync::Semaphore;
use tokio::sync::mpsc::{self, Receiver};

use super::context::{Context, Handle};
use super::link::Link;
use super::measure::{self, Parameters};
use super::path::Route;
use super::progress::{Progress, Reports};
use super::random::unpredictable;
use super::{result, worker};
use crate::services::shared::{Error, check_source};

const MAX_RUNS: usize = 4;
/// With pieces of a trace, this is 4 MiB.
const BACKLOG: usize = 64;

pub struct Request {
    pub peer: SocketAddr,
    pub source: Option<IpAddr>,
    pub seconds: u16,
    pub trace: bool,
}

#[derive(Clone)]
pub struct Service {
    handle: Handle,
    runs: Arc<Semaphore>,
}

impl Service {
    pub fn new(handle: Handle) -> Service {
        Service { handle, runs: Arc::new(Semaphore::new(MAX_RUNS)) }
    }

    /// The transfer ends when the receiver is dropped.
    pub async fn start(&self, request: Request) -> Result<Receiver<Result<CapacityReport, Error>>, Error> {
        let Request { peer, source, seconds, trace } = request;
        let busy = |_| Error::resource_exhausted(format!("{MAX_RUNS} transfers are being sent already"));
        let turn = self.runs.clone().try_acquire_owned().map_err(busy)?;
        let source = self.handle.call(move |context| choose_source(&context, peer.ip(), source)).await??;

        let (reports, receiver) = mpsc::channel(BACKLOG);
        let run = Run { handle: self.handle.clone(), reports, source, peer, seconds, trace };
        tokio::spawn(async move {
            let outcome = run.perform().await;
            let copy = outcome.clone();
            let _ = run.handle.call(move |context| context.history.record(peer.ip(), &copy)).await;
            drop(turn);
            let last = outcome.map(|it| CapacityReport { result: Some(it), ..Default::default() });
            let _ = run.reports.send(last).await;
        });
        Ok(receiver)
    }
}

fn choose_source(context: &Context<'_>, address: IpAddr, source: Option<IpAddr>) -> Result<IpAddr, Error> {
    let family = Family::of(address);
    if !is_usable_transport(address) || context.engine.has_address(address) {
        return Err(Error::invalid_argument(format!(
            "{address} is not a routable address of another router"
        )));
    }
    let ours = |it| check_source(context.engine, family, it);
    let any = if address.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    match source {
        None => Ok(context.settings.engine.transport(family).and_then(|it| ours(it).ok()).unwrap_or(any)),
        Some(it) => ours(it),
    }
}

struct Run {
    handle: Handle,
    reports: Reports,
    source: IpAddr,
    peer: SocketAddr,
    seconds: u16,
    trace: bool,
}

impl Run {
    async fn perform(&self) -> Result<CapacityResult, Error> {
        let Run { source, peer, seconds, trace, .. } = *self;
        let prepare = move || {
            let link = Link::open(SocketAddr::new(source, 0), peer)?;
            let parameters =
                Parameters { id: u64::from_ne_bytes(unpredictable()?), seconds, trace, mtu: link.mtu()? };
            io::Result::Ok((Route::read(link.local, peer)?, link, parameters))
        };
        let (route, mut link, parameters) = match worker::run(prepare).await? {
            Ok(prepared) => prepared,
            Err(error) => {
                return Ok(CapacityResult {
                    fault: format!("cannot send to {}: {error}", peer.ip()),
                    ..Default::default()
                });
            }
        };
        let copy = route.clone();
        let path = Some(self.handle.call(move |context| copy.describe(context.engine)).await?);
        self.tell(CapacityReport { path: path.clone(), ..Default::default() }).await;

        let mut progress = Progress::new(self.reports.clone(), seconds, trace);
        let transfer = move || {
            let outcome = measure::run(&mut link, &parameters, &mut progress);
            (result::of(outcome, &link, parameters.mtu), Route::read(link.local, peer).ok(), progress)
        };
        let (result, last_route, Progress { trace, lost_lines, .. }) = worker::run(transfer).await?;
        let mut result = CapacityResult { path, ..result? };
        if last_route != Some(route) {
            result.warnings.push("the next hop or the labels changed during the transfer".into());
        }
        if lost_lines > 0 {
            result
                .warnings
                .push(format!("the trace lacks {lost_lines} lines, because it was read too slowly"));
        }
        if !trace.is_empty() {
            self.tell(CapacityReport { trace, ..Default::default() }).await;
        }
        Ok(result)
    }

    async fn tell(&self, report: CapacityReport) {
        let _ = self.reports.send(Ok(report)).await;
    }
}
