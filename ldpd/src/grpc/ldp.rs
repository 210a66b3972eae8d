//! The service `Ldp`: listings, and shutdown.

use ldp_proto::v1::{self, ldp_server::Ldp};
use tonic::{Request, Response, Status};

use super::answer::{Answer, Streamed, listed, streamed};
use super::request;
use crate::services::shared::Scope;
use crate::services::shutdown::StopMode;
use crate::services::{control, show};

pub struct Service {
    pub show: show::Service,
    pub control: control::Service,
}

#[tonic::async_trait]
impl Ldp for Service {
    type ListNeighborsStream = Streamed<v1::Neighbor>;
    type ListInterfacesStream = Streamed<v1::Interface>;
    type ListBindingsStream = Streamed<v1::BindingChunk>;
    type ListForwardingStream = Streamed<v1::ForwardingChunk>;

    async fn get_status(&self, _: Request<v1::GetStatusRequest>) -> Answer<v1::Status> {
        Ok(Response::new(self.show.status().await?))
    }

    async fn list_neighbors(
        &self,
        request: Request<v1::ListNeighborsRequest>,
    ) -> Answer<Self::ListNeighborsStream> {
        let v1::ListNeighborsRequest { neighbor, interface } = request.into_inner();
        Ok(listed(self.show.neighbors(request::neighbor_filter(&neighbor)?, interface).await?))
    }

    async fn list_interfaces(
        &self,
        request: Request<v1::ListInterfacesRequest>,
    ) -> Answer<Self::ListInterfacesStream> {
        Ok(listed(self.show.interfaces(&request.get_ref().name).await?))
    }

    async fn list_bindings(
        &self,
        request: Request<v1::ListBindingsRequest>,
    ) -> Answer<Self::ListBindingsStream> {
        let request = request.into_inner();
        let neighbor = request::neighbor_filter(&request.neighbor)?;
        Ok(streamed(self.show.bindings(scope(&request.prefix, request.or_longer)?, neighbor)))
    }

    async fn list_forwarding(
        &self,
        request: Request<v1::ListForwardingRequest>,
    ) -> Answer<Self::ListForwardingStream> {
        let request = request.into_inner();
        let neighbor = request::neighbor_filter(&request.neighbor)?;
        Ok(streamed(self.show.forwarding(scope(&request.prefix, request.or_longer)?, neighbor)))
    }

    async fn shutdown(&self, request: Request<v1::ShutdownRequest>) -> Answer<v1::ShutdownResponse> {
        let mode = if request.get_ref().withdraw { StopMode::ForGood } else { StopMode::ForRestart };
        self.control.stop(mode).await?;
        Ok(Response::new(v1::ShutdownResponse {}))
    }
}

fn scope(prefix: &str, or_longer: bool) -> Result<Scope, Status> {
    Ok(match prefix {
        "" => Scope::All,
        _ if or_longer => Scope::Within(request::prefix(prefix)?),
        _ => Scope::Exactly(request::prefix(prefix)?),
    })
}
