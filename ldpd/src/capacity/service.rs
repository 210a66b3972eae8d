//! The service `Capacity`: checks a request, and sees its transfer through.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;

use ldp_engine::is_usable_transport;
use ldp_proto::v1::capacity_server::Capacity;
use ldp_proto::v1::{CapacityReport, CapacityRequest, CapacityResult};
use ldp_wire::Family;
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use super::link::Link;
use super::measure::{self, Order};
use super::path::Route;
use super::progress::{Progress, Reports};
use super::{result, unpredictable, worker};
use crate::api::request::{self, within};
use crate::daemon::Daemon;
use crate::handle::{Answer, Handle};

const MAX_RUNS: usize = 4;
/// With pieces of a trace, this is 4 MiB.
const BACKLOG: usize = 64;

pub struct Service {
    handle: Handle,
    runs: Arc<Semaphore>,
}

impl Service {
    pub fn new(handle: Handle) -> Service {
        Service { handle, runs: Arc::new(Semaphore::new(MAX_RUNS)) }
    }
}

#[tonic::async_trait]
impl Capacity for Service {
    type MeasureStream = ReceiverStream<Result<CapacityReport, Status>>;

    async fn measure(&self, request: Request<CapacityRequest>) -> Answer<Self::MeasureStream> {
        let CapacityRequest { address, seconds, source, port, trace } = request.into_inner();
        let address = request::required::<IpAddr>(&address, "an address")?;
        let source = request::optional::<IpAddr>(&source, "an address")?;
        let seconds = within("the time in seconds", seconds, 1..=3600, 10)? as u16;
        let port = within("the port", port, 1..=65_535, bulk_capacity::PORT.into())? as u16;
        let busy = |_| Status::resource_exhausted(format!("{MAX_RUNS} transfers are being sent already"));
        let turn = self.runs.clone().try_acquire_owned().map_err(busy)?;
        let source = self.handle.call(move |daemon| choose_source(daemon, address, source)).await??;

        let (handle, (reports, stream)) = (self.handle.clone(), mpsc::channel(BACKLOG));
        let run = Run { handle, reports, source, peer: SocketAddr::new(address, port), seconds, trace };
        tokio::spawn(async move {
            let outcome = run.perform().await;
            let copy = outcome.clone();
            let _ = run.handle.call(move |daemon| daemon.capacity.history.record(address, &copy)).await;
            drop(turn);
            let _ = run
                .reports
                .send(outcome.map(|it| CapacityReport { result: Some(it), ..Default::default() }))
                .await;
        });
        Ok(Response::new(ReceiverStream::new(stream)))
    }
}

fn choose_source(daemon: &Daemon, address: IpAddr, source: Option<IpAddr>) -> Result<IpAddr, Status> {
    let family = Family::of(address);
    if !is_usable_transport(address) || daemon.engine.has_address(address) {
        return Err(Status::invalid_argument(format!(
            "{address} is not a routable address of another router"
        )));
    }
    let ours = |it| request::source(&daemon.engine, family, it);
    let any = if address.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    match source {
        None => Ok(daemon.settings.engine.transport(family).and_then(|it| ours(it).ok()).unwrap_or(any)),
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
    async fn perform(&self) -> Result<CapacityResult, Status> {
        let Run { source, peer, seconds, trace, .. } = *self;
        let prepare = move || {
            let link = Link::open(SocketAddr::new(source, 0), peer)?;
            let order = Order { id: u64::from_ne_bytes(unpredictable()?), seconds, trace, mtu: link.mtu()? };
            io::Result::Ok((Route::read(link.local, peer)?, link, order))
        };
        let (route, mut link, order) = match worker::run(prepare).await? {
            Ok(prepared) => prepared,
            Err(error) => {
                return Ok(CapacityResult {
                    fault: format!("cannot send to {}: {error}", peer.ip()),
                    ..Default::default()
                });
            }
        };
        let copy = route.clone();
        let path = Some(self.handle.call(move |daemon| copy.describe(&daemon.engine)).await?);
        self.tell(CapacityReport { path: path.clone(), ..Default::default() }).await;

        let mut progress = Progress::new(self.reports.clone(), seconds, trace);
        let transfer = move || {
            let outcome = measure::run(&mut link, &order, &mut progress);
            (result::of(outcome, &link, order.mtu), Route::read(link.local, peer).ok(), progress)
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
