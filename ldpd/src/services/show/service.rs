//! The listings.

use std::net::Ipv4Addr;

use ldp_engine::Engine;
use ldp_engine::view::FecView;
use ldp_proto::v1;
use tokio::sync::mpsc::{self, Receiver};

use super::context::Handle;
use super::convert;
use crate::services::shared::{Error, Scope};

#[derive(Clone)]
pub struct Service(pub Handle);

impl Service {
    pub async fn status(&self) -> Result<v1::Status, Error> {
        self.0.call(|context| context.status()).await
    }

    /// With an empty `interface`, wherever they are heard.
    pub async fn neighbors(
        &self,
        id: Option<Ipv4Addr>,
        interface: String,
    ) -> Result<Vec<v1::Neighbor>, Error> {
        let list = self.0.call(move |context| {
            let named = context.engine.neighbors().filter(|it| id.is_none_or(|id| id == it.id.lsr_id));
            let heard = named.filter(|it| {
                interface.is_empty()
                    || it.adjacencies.iter().any(|it| it.interface.as_ref() == Some(&interface))
            });
            heard.map(convert::neighbor).collect()
        });
        list.await
    }

    /// All of them if `name` is empty.
    pub async fn interfaces(&self, name: &str) -> Result<Vec<v1::Interface>, Error> {
        let all = self.0.call(|context| context.engine.interfaces()).await?;
        Ok(all.into_iter().filter(|it| name.is_empty() || it.name == name).map(convert::interface).collect())
    }

    pub fn bindings(
        &self,
        scope: Scope,
        neighbor: Option<Ipv4Addr>,
    ) -> Receiver<Result<v1::BindingChunk, Error>> {
        self.walk(scope, move |_, fecs| v1::BindingChunk {
            bindings: fecs.into_iter().filter_map(|fec| convert::binding(fec, neighbor)).collect(),
        })
    }

    pub fn forwarding(
        &self,
        scope: Scope,
        neighbor: Option<Ipv4Addr>,
    ) -> Receiver<Result<v1::ForwardingChunk, Error>> {
        self.walk(scope, move |engine, mut fecs| {
            fecs.retain(|fec| neighbor.is_none() || fec.next_hops.iter().any(|hop| hop.peer == neighbor));
            v1::ForwardingChunk {
                entries: fecs.into_iter().filter_map(|fec| convert::forwarding(engine, fec)).collect(),
            }
        })
    }

    /// Streams the FEC table a chunk at a time, each made only when the client has room for it.
    fn walk<T: Send + 'static>(
        &self,
        scope: Scope,
        pack: impl Fn(&Engine, Vec<FecView>) -> T + Copy + Send + 'static,
    ) -> Receiver<Result<T, Error>> {
        let handle = self.0.clone();
        let (sender, chunks) = mpsc::channel(1);
        tokio::spawn(async move {
            let mut cursor = Some(0);
            while let Some(from) = cursor
                && let Ok(room) = sender.reserve().await
            {
                let answer = handle
                    .call(move |context| {
                        let (fecs, next) = scope.chunk(context.engine, from);
                        (pack(context.engine, fecs), next)
                    })
                    .await;
                cursor = answer.as_ref().ok().and_then(|(_, next)| *next);
                room.send(answer.map(|(packed, _)| packed));
            }
        });
        chunks
    }
}
