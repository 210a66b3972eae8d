//! The service `ExplicitLsps`.

use ldp_engine::view::LspCursor;
use ldp_proto::v1::{self, explicit_lsps_server::ExplicitLsps};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use super::{Saved, convert};
use crate::config::Lsp;
use crate::daemon::Daemon;
use crate::handle::{Answer, Handle};
use crate::task::{blocking, detached};
use crate::{clock, reload};

/// A listing is made this many LSPs at a time, as its client reads.
const CHUNK: usize = 64;

pub struct Service(pub Handle);

/// Turns an LSP's definition, if it has one, into what it shall be.
trait Edit: FnOnce(Option<Lsp>) -> Result<Option<Lsp>, Status> + Send + 'static {}
impl<F: FnOnce(Option<Lsp>) -> Result<Option<Lsp>, Status> + Send + 'static> Edit for F {}

impl Service {
    /// In a task of its own, so that a client that goes away cannot leave the file and the engine apart.
    async fn change(&self, name: String, edit: impl Edit) -> Result<Option<v1::Lsp>, Status> {
        detached(change(self.0.clone(), name, edit)).await
    }
}

async fn change(handle: Handle, name: String, edit: impl Edit) -> Result<Option<v1::Lsp>, Status> {
    let (_turn, planned) = (reload::ONE_AT_A_TIME.lock().await, name.clone());
    let saved = handle.call(move |daemon| plan(daemon, planned, edit)).await??;
    let saved = blocking(move || saved.write().map(|()| saved))
        .await
        .map_err(|error| Status::internal(format!("cannot store the LSP in the state directory: {error}")))?;
    let applied = handle.call(move |daemon| {
        daemon.engine.set_lsps(clock::now(), saved.beside(&daemon.settings.engine.lsps).0);
        daemon.lsps = saved;
        daemon.engine.lsp(&name).map(|lsp| convert::lsp(daemon, lsp))
    });
    applied.await
}

fn plan(daemon: &Daemon, name: String, edit: impl Edit) -> Result<Saved, Status> {
    let (mut definitions, configured) = (daemon.lsps.definitions.clone(), &daemon.settings.engine.lsps);
    let old = definitions.remove(&name);
    if old.is_none() && configured.contains_key(&name) {
        return Err(Status::failed_precondition(format!(
            "LSP {name:?} is in the configuration file; change it there, and reload"
        )));
    }
    definitions.extend(edit(old)?.map(|new| (name.clone(), new)));
    let saved = daemon.lsps.with(definitions).map_err(|fault| Status::invalid_argument(fault.in_words()))?;
    saved
        .beside(configured)
        .1
        .remove(&name)
        .map_or(Ok(saved), |clash| Err(Status::failed_precondition(clash)))
}

async fn list(
    handle: &Handle,
    name: String,
    client: &mpsc::Sender<Result<v1::Lsp, Status>>,
) -> Result<(), Status> {
    let mut cursor = Some(LspCursor::default());
    while let Some(from) = cursor.take() {
        let name = name.clone();
        let chunk = handle.call(move |daemon| match name.as_str() {
            "" => daemon
                .engine
                .lsps_after(from)
                .take(CHUNK)
                .map(|(lsp, next)| (convert::lsp(daemon, lsp), Some(next)))
                .collect(),
            name => Vec::from_iter(daemon.engine.lsp(name).map(|lsp| (convert::lsp(daemon, lsp), None))),
        });
        for (lsp, next) in chunk.await? {
            client.send(Ok(lsp)).await.map_err(|_| Status::cancelled("the client has gone"))?;
            cursor = next;
        }
    }
    Ok(())
}

fn unknown() -> Status {
    Status::not_found("no LSP of that name starts here")
}

#[tonic::async_trait]
impl ExplicitLsps for Service {
    type ListLspsStream = ReceiverStream<Result<v1::Lsp, Status>>;

    async fn list_lsps(&self, request: Request<v1::ListLspsRequest>) -> Answer<Self::ListLspsStream> {
        let name = request.into_inner().name;
        let (handle, (sender, lsps)) = (self.0.clone(), mpsc::channel(1));
        tokio::spawn(async move {
            if let Err(status) = list(&handle, name, &sender).await {
                let _ = sender.send(Err(status)).await;
            }
        });
        Ok(Response::new(ReceiverStream::new(lsps)))
    }

    async fn add_lsp(&self, request: Request<v1::LspDefinition>) -> Answer<v1::Lsp> {
        let new = request.into_inner();
        let added = self.change(new.name.clone(), move |old: Option<Lsp>| match old {
            Some(_) => {
                Err(Status::already_exists("an LSP of that name exists; modify it, or delete it first"))
            }
            None => convert::update(Lsp::default(), &new, &[]).map(Some),
        });
        added.await?.map(Response::new).ok_or_else(unknown)
    }

    async fn modify_lsp(&self, request: Request<v1::ModifyLspRequest>) -> Answer<v1::Lsp> {
        let v1::ModifyLspRequest { definition, update_mask } = request.into_inner();
        let new = definition.unwrap_or_default();
        let modified = self.change(new.name.clone(), move |old: Option<Lsp>| {
            convert::update(old.ok_or_else(unknown)?, &new, &update_mask).map(Some)
        });
        modified.await?.map(Response::new).ok_or_else(unknown)
    }

    async fn delete_lsp(&self, request: Request<v1::DeleteLspRequest>) -> Answer<v1::DeleteLspResponse> {
        self.change(request.into_inner().name, |old: Option<Lsp>| old.map(|_| None).ok_or_else(unknown))
            .await?;
        Ok(Response::new(v1::DeleteLspResponse {}))
    }
}
