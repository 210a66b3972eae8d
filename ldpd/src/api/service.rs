//! The RPCs. Each runs in short calls on the event loop, which owns all state.

use std::net::Ipv4Addr;
use std::str::FromStr;

use ipnet::IpNet;
use ldp_engine::Engine;
use ldp_engine::view::FecView;
use ldp_proto::v1::{self, ldp_server::Ldp};
use tokio::sync::{mpsc, oneshot};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use super::convert;
use crate::daemon::{Call, Daemon};

/// A call ends once it has looked at this many FECs and peer bindings.
const CHUNK_WORK: usize = 1024;

type Answer<T> = Result<Response<T>, Status>;
type Listed<T> = tokio_stream::Iter<std::vec::IntoIter<Result<T, Status>>>;
type Chunked<T> = ReceiverStream<Result<T, Status>>;

#[derive(Clone)]
pub struct Service {
    calls: mpsc::Sender<Call>,
}

impl Service {
    pub fn new(calls: mpsc::Sender<Call>) -> Service {
        Service { calls }
    }

    async fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Daemon) -> T + Send + 'static,
    ) -> Result<T, Status> {
        let stopping = || Status::unavailable("the daemon is stopping");
        let (sender, answer) = oneshot::channel();
        self.calls
            .send(Box::new(move |daemon| drop(sender.send(work(daemon)))))
            .await
            .map_err(|_| stopping())?;
        answer.await.map_err(|_| stopping())
    }

    async fn list<T: Send + 'static>(&self, work: fn(&Engine) -> Vec<T>) -> Answer<Listed<T>> {
        let items = self.call(move |daemon| work(&daemon.engine)).await?;
        Ok(Response::new(tokio_stream::iter(items.into_iter().map(Ok).collect::<Vec<_>>())))
    }

    /// Streams the FEC table a chunk at a time, each made only when the client has room for it.
    fn walk<T: Send + 'static>(
        &self,
        only: Option<IpNet>,
        pack: impl Fn(&Engine, Vec<FecView>) -> T + Copy + Send + 'static,
    ) -> Chunked<T> {
        let (service, (sender, chunks)) = (self.clone(), mpsc::channel(1));
        tokio::spawn(async move {
            let mut cursor = Some(0);
            while let Some(from) = cursor
                && let Ok(room) = sender.reserve().await
            {
                let answer = service
                    .call(move |daemon| {
                        let (fecs, next) = chunk(&daemon.engine, only, from);
                        (pack(&daemon.engine, fecs), next)
                    })
                    .await;
                cursor = answer.as_ref().ok().and_then(|(_, next)| *next);
                room.send(answer.map(|(packed, _)| packed));
            }
        });
        ReceiverStream::new(chunks)
    }
}

/// The FECs from a cursor on, and the cursor for the next chunk if there may be one.
fn chunk(engine: &Engine, only: Option<IpNet>, from: u32) -> (Vec<FecView>, Option<u32>) {
    if let Some(prefix) = only {
        return (engine.fec(prefix).into_iter().collect(), None);
    }
    let (mut fecs, mut work) = (Vec::new(), 0);
    for (fec, next) in engine.fecs(from) {
        work += 1 + fec.peers.len();
        fecs.push(fec);
        if work >= CHUNK_WORK {
            return (fecs, Some(next));
        }
    }
    (fecs, None)
}

fn filter<T: FromStr>(text: &str, expected: &str) -> Result<Option<T>, Status> {
    let parsed = (!text.is_empty()).then(|| text.parse());
    parsed.transpose().map_err(|_| Status::invalid_argument(format!("{text:?} is not {expected}")))
}

fn prefix_filter(text: &str) -> Result<Option<IpNet>, Status> {
    Ok(filter::<IpNet>(text, "a prefix such as 192.0.2.0/24")?.map(|prefix| prefix.trunc()))
}

#[tonic::async_trait]
impl Ldp for Service {
    type ListNeighborsStream = Listed<v1::Neighbor>;
    type ListInterfacesStream = Listed<v1::Interface>;
    type ListBindingsStream = Chunked<v1::BindingChunk>;
    type ListForwardingStream = Chunked<v1::ForwardingChunk>;

    async fn get_status(&self, _: Request<v1::GetStatusRequest>) -> Answer<v1::Status> {
        self.call(|daemon| convert::status(daemon)).await.map(Response::new)
    }

    async fn list_neighbors(
        &self,
        _: Request<v1::ListNeighborsRequest>,
    ) -> Answer<Self::ListNeighborsStream> {
        self.list(|engine| engine.neighbors().map(convert::neighbor).collect()).await
    }

    async fn list_interfaces(
        &self,
        _: Request<v1::ListInterfacesRequest>,
    ) -> Answer<Self::ListInterfacesStream> {
        self.list(|engine| engine.interfaces().into_iter().map(convert::interface).collect()).await
    }

    async fn list_bindings(
        &self,
        request: Request<v1::ListBindingsRequest>,
    ) -> Answer<Self::ListBindingsStream> {
        let neighbor: Option<Ipv4Addr> =
            filter(&request.get_ref().neighbor, "a router ID such as 192.0.2.1")?;
        Ok(Response::new(self.walk(prefix_filter(&request.get_ref().prefix)?, move |_, fecs| {
            v1::BindingChunk {
                bindings: fecs.into_iter().filter_map(|fec| convert::binding(fec, neighbor)).collect(),
            }
        })))
    }

    async fn list_forwarding(
        &self,
        request: Request<v1::ListForwardingRequest>,
    ) -> Answer<Self::ListForwardingStream> {
        Ok(Response::new(self.walk(prefix_filter(&request.get_ref().prefix)?, |engine, fecs| {
            v1::ForwardingChunk {
                entries: fecs.into_iter().filter_map(|fec| convert::forwarding(engine, fec)).collect(),
            }
        })))
    }

    async fn shutdown(&self, request: Request<v1::ShutdownRequest>) -> Answer<v1::ShutdownResponse> {
        let withdraw = request.get_ref().withdraw;
        match self.call(move |daemon| daemon.stop(withdraw)).await? {
            true => Ok(Response::new(v1::ShutdownResponse {})),
            false => Err(Status::failed_precondition("the daemon is already stopping in the other way")),
        }
    }
}
