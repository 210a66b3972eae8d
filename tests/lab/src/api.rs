//! Blocking gRPC queries to a router's ldpd.

use std::collections::BTreeMap;
use std::error::Error;

use ldp_proto::v1::ldp_client::LdpClient;
use ldp_proto::v1::*;
use tonic::transport::Channel;
use tonic::{Response, Streaming};

use crate::wait::PATIENCE;
use crate::{Router, wait_ok};

type Answer<T> = Result<T, tonic::Status>;

impl Router {
    /// Makes any call, on a connection of its own.
    pub fn call<T>(
        &self,
        call: impl AsyncFnOnce(LdpClient<Channel>) -> Answer<T>,
    ) -> Result<T, Box<dyn Error>> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let address = format!("unix://{}", self.socket().display());
        let exchange = async { Ok(call(LdpClient::connect(address).await?).await?) };
        runtime.block_on(async { tokio::time::timeout(PATIENCE, exchange).await? })
    }

    #[track_caller]
    fn ask<T>(&self, call: impl AsyncFnOnce(LdpClient<Channel>) -> Answer<T>) -> T {
        match self.call(call) {
            Ok(answer) => answer,
            Err(error) => panic!("{} does not answer: {error:?}", self.name()),
        }
    }

    pub(crate) fn try_status(&self) -> Option<Status> {
        self.call(async |mut api| api.get_status(GetStatusRequest {}).await).ok().map(Response::into_inner)
    }

    /// `GetStatus`.
    #[track_caller]
    pub fn status(&self) -> Status {
        self.ask(async |mut api| api.get_status(GetStatusRequest {}).await).into_inner()
    }

    /// `ListNeighbors`.
    #[track_caller]
    pub fn neighbors(&self) -> Vec<Neighbor> {
        self.ask(async |mut api| collect(api.list_neighbors(ListNeighborsRequest::default()).await?).await)
    }

    /// `ListBindings`.
    #[track_caller]
    pub fn bindings(&self) -> Vec<Binding> {
        let request = ListBindingsRequest::default();
        let chunks = self.ask(async |mut api| collect(api.list_bindings(request).await?).await);
        chunks.into_iter().flat_map(|chunk| chunk.bindings).collect()
    }

    /// `ListForwarding`.
    #[track_caller]
    pub fn forwarding(&self) -> Vec<ForwardingEntry> {
        let request = ListForwardingRequest::default();
        let chunks = self.ask(async |mut api| collect(api.list_forwarding(request).await?).await);
        chunks.into_iter().flat_map(|chunk| chunk.entries).collect()
    }

    /// What this router knows of `peer`.
    #[track_caller]
    pub fn neighbor(&self, peer: &Router) -> Option<Neighbor> {
        self.neighbors().into_iter().find(|neighbor| neighbor.lsr_id == peer.id().to_string())
    }

    /// Waits until what this router knows of `peer` meets a condition.
    #[track_caller]
    pub fn wait_for_neighbor(
        &self,
        peer: &Router,
        what: &str,
        condition: impl Fn(&Neighbor) -> bool,
    ) -> Neighbor {
        wait_ok(&format!("at {}, {} {what}", self.name(), peer.name()), || match self.neighbor(peer) {
            Some(neighbor) if condition(&neighbor) => Ok(neighbor),
            other => Err(format!("{other:#?}")),
        })
    }

    /// Waits until the session with `peer` is operational.
    #[track_caller]
    pub fn wait_for_session(&self, peer: &Router) -> Neighbor {
        self.wait_for_neighbor(peer, "is operational", |it| it.session_state() == SessionState::Operational)
    }

    /// This router's own labels, by prefix.
    #[track_caller]
    pub fn local_labels(&self) -> BTreeMap<String, u32> {
        self.bindings()
            .into_iter()
            .filter_map(|binding| Some((binding.prefix, binding.local_label?)))
            .collect()
    }

    /// The labels of `peer` that this router holds, by prefix.
    #[track_caller]
    pub fn labels_from(&self, peer: &Router) -> BTreeMap<String, u32> {
        let id = peer.id().to_string();
        let received = |binding: Binding| {
            let label = binding.peers.iter().find(|each| each.lsr_id == id)?.received_label?;
            Some((binding.prefix, label))
        };
        self.bindings().into_iter().filter_map(received).collect()
    }
}

async fn collect<T>(response: Response<Streaming<T>>) -> Answer<Vec<T>> {
    let mut stream = response.into_inner();
    let mut all = Vec::new();
    while let Some(message) = stream.message().await? {
        all.push(message);
    }
    Ok(all)
}
