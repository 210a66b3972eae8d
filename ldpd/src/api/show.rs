//! The service `Ldp`: listings, and shutdown.

use ipnet::IpNet;
use ldp_engine::Engine;
use ldp_engine::view::FecView;
use ldp_proto::v1::{self, ldp_server::Ldp};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use super::{convert, request};
use crate::handle::{Answer, Handle};

/// A call ends once it has looked at this many FECs and peer bindings.
const CHUNK_WORK: usize = 1024;

pub type Listed<T> = tokio_stream::Iter<std::vec::IntoIter<Result<T, Status>>>;
type Chunked<T> = ReceiverStream<Result<T, Status>>;

pub fn listed<T>(items: Vec<T>) -> Response<Listed<T>> {
    Response::new(tokio_stream::iter(items.into_iter().map(Ok).collect::<Vec<_>>()))
}

/// Which FECs a listing is about.
#[derive(Clone, Copy)]
pub enum Scope {
    All,
    Exactly(IpNet),
    Within(IpNet),
}

impl Scope {
    fn parse(prefix: &str, or_longer: bool) -> Result<Scope, Status> {
        Ok(match prefix {
            "" => Scope::All,
            _ if or_longer => Scope::Within(request::prefix(prefix)?),
            _ => Scope::Exactly(request::prefix(prefix)?),
        })
    }

    /// The FECs from a cursor on, and the cursor for the next chunk if there may be one.
    pub fn chunk(self, engine: &Engine, from: u32) -> (Vec<FecView>, Option<u32>) {
        if let Scope::Exactly(prefix) = self {
            return (engine.fec(prefix).into_iter().collect(), None);
        }
        let (mut fecs, mut work) = (Vec::new(), 0);
        for (fec, next) in engine.fecs(from) {
            work += 1 + fec.peers.len();
            if !matches!(self, Scope::Within(outer) if !outer.contains(&fec.prefix)) {
                fecs.push(fec);
            }
            if work >= CHUNK_WORK {
                return (fecs, Some(next));
            }
        }
        (fecs, None)
    }
}

pub struct Service(pub Handle);

impl Service {
    /// Streams the FEC table a chunk at a time, each made only when the client has room for it.
    fn walk<T: Send + 'static>(
        &self,
        scope: Scope,
        pack: impl Fn(&Engine, Vec<FecView>) -> T + Copy + Send + 'static,
    ) -> Response<Chunked<T>> {
        let (handle, (sender, chunks)) = (self.0.clone(), mpsc::channel(1));
        tokio::spawn(async move {
            let mut cursor = Some(0);
            while let Some(from) = cursor
                && let Ok(room) = sender.reserve().await
            {
                let answer = handle
                    .call(move |daemon| {
                        let (fecs, next) = scope.chunk(&daemon.engine, from);
                        (pack(&daemon.engine, fecs), next)
                    })
                    .await;
                cursor = answer.as_ref().ok().and_then(|(_, next)| *next);
                room.send(answer.map(|(packed, _)| packed));
            }
        });
        Response::new(ReceiverStream::new(chunks))
    }
}

#[tonic::async_trait]
impl Ldp for Service {
    type ListNeighborsStream = Listed<v1::Neighbor>;
    type ListInterfacesStream = Listed<v1::Interface>;
    type ListBindingsStream = Chunked<v1::BindingChunk>;
    type ListForwardingStream = Chunked<v1::ForwardingChunk>;

    async fn get_status(&self, _: Request<v1::GetStatusRequest>) -> Answer<v1::Status> {
        self.0.call(|daemon| convert::status(daemon)).await.map(Response::new)
    }

    async fn list_neighbors(
        &self,
        request: Request<v1::ListNeighborsRequest>,
    ) -> Answer<Self::ListNeighborsStream> {
        let v1::ListNeighborsRequest { neighbor, interface } = request.into_inner();
        let id = request::neighbor_filter(&neighbor)?;
        let list = self.0.call(move |daemon| {
            let named = daemon.engine.neighbors().filter(|it| id.is_none_or(|id| id == it.id.lsr_id));
            let heard = named.filter(|it| {
                interface.is_empty()
                    || it.adjacencies.iter().any(|it| it.interface.as_ref() == Some(&interface))
            });
            heard.map(convert::neighbor).collect()
        });
        list.await.map(listed)
    }

    async fn list_interfaces(
        &self,
        request: Request<v1::ListInterfacesRequest>,
    ) -> Answer<Self::ListInterfacesStream> {
        let name = request.into_inner().name;
        let all = self.0.call(|daemon| daemon.engine.interfaces()).await?;
        Ok(listed(
            all.into_iter().filter(|it| name.is_empty() || it.name == name).map(convert::interface).collect(),
        ))
    }

    async fn list_bindings(
        &self,
        request: Request<v1::ListBindingsRequest>,
    ) -> Answer<Self::ListBindingsStream> {
        let request = request.into_inner();
        let neighbor = request::neighbor_filter(&request.neighbor)?;
        Ok(self.walk(Scope::parse(&request.prefix, request.or_longer)?, move |_, fecs| v1::BindingChunk {
            bindings: fecs.into_iter().filter_map(|fec| convert::binding(fec, neighbor)).collect(),
        }))
    }

    async fn list_forwarding(
        &self,
        request: Request<v1::ListForwardingRequest>,
    ) -> Answer<Self::ListForwardingStream> {
        let request = request.into_inner();
        let neighbor = request::neighbor_filter(&request.neighbor)?;
        Ok(self.walk(Scope::parse(&request.prefix, request.or_longer)?, move |engine, mut fecs| {
            fecs.retain(|fec| neighbor.is_none() || fec.next_hops.iter().any(|hop| hop.peer == neighbor));
            v1::ForwardingChunk {
                entries: fecs.into_iter().filter_map(|fec| convert::forwarding(engine, fec)).collect(),
            }
        }))
    }

    async fn shutdown(&self, request: Request<v1::ShutdownRequest>) -> Answer<v1::ShutdownResponse> {
        let withdraw = request.get_ref().withdraw;
        match self.0.call(move |daemon| daemon.stop(withdraw)).await? {
            true => Ok(Response::new(v1::ShutdownResponse {})),
            false => Err(Status::failed_precondition("the daemon is already stopping in the other way")),
        }
    }
}
