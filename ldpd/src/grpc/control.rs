//! The service `Control`.

use ldp_proto::v1::{self, control_server::Control};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::BroadcastStream;
use tokio_stream::wrappers::errors::BroadcastStreamRecvError::Lagged;
use tonic::{Request, Response, Status};

use super::answer::{Answer, Streamed};
use super::request;
use crate::io::log;
use crate::services::shared::Error;
use crate::services::{control, events, reload};

pub struct Service {
    pub control: control::Service,
    pub reload: reload::Service,
}

#[tonic::async_trait]
impl Control for Service {
    type WatchEventsStream = Streamed<v1::Event>;

    async fn watch_events(
        &self,
        request: Request<v1::WatchEventsRequest>,
    ) -> Answer<Self::WatchEventsStream> {
        let warnings_only = request.get_ref().warnings_only;
        let neighbor = request::neighbor_filter(&request.get_ref().neighbor)?.map(|id| id.to_string());
        let wanted = move |event: &v1::Event| {
            event.kind() == v1::EventKind::Missed
                || ((event.warning || !warnings_only)
                    && neighbor.as_ref().is_none_or(|id| *id == event.neighbor))
        };
        let receiver = self.control.subscribe().await?;
        let all = BroadcastStream::new(receiver).map(|next| match next {
            Ok(event) => v1::Event::clone(&event),
            Err(Lagged(count)) => events::missed(count),
        });
        let stopped = tokio_stream::once(Err(Error::stopping().into()));
        Ok(Response::new(Box::pin(all.filter(wanted).map(Ok).chain(stopped))))
    }

    async fn clear_neighbor(
        &self,
        request: Request<v1::ClearNeighborRequest>,
    ) -> Answer<v1::ClearNeighborResponse> {
        let v1::ClearNeighborRequest { neighbor, all, keep_labels } = request.into_inner();
        let only = request::neighbor_filter(&neighbor)?;
        if only.is_some() == all {
            return Err(Status::invalid_argument("set either neighbor or all"));
        }
        let cleared = self.control.clear(only, keep_labels).await?;
        if cleared.is_empty() && !all {
            return Err(Status::not_found(format!("{neighbor} is not a neighbor")));
        }
        Ok(Response::new(v1::ClearNeighborResponse {
            neighbors: cleared.iter().map(|id| id.lsr_id.to_string()).collect(),
        }))
    }

    async fn reload(&self, request: Request<v1::ReloadRequest>) -> Answer<v1::ReloadResponse> {
        Ok(Response::new(self.reload.reload(request.get_ref().dry_run).await?))
    }

    async fn get_log_level(&self, _: Request<v1::GetLogLevelRequest>) -> Answer<v1::LogSettings> {
        Ok(Response::new(v1::LogSettings { level: log::level().into() }))
    }

    async fn set_log_level(&self, request: Request<v1::LogSettings>) -> Answer<v1::LogSettings> {
        let level = request.get_ref().level();
        if level == v1::LogLevel::Unspecified {
            return Err(Status::invalid_argument("the level is not set, or is not known"));
        }
        log::set_level(level);
        Ok(Response::new(request.into_inner()))
    }

    async fn leave(&self, _: Request<v1::LeaveRequest>) -> Answer<v1::LeaveResponse> {
        self.control.leave().await?;
        Ok(Response::new(v1::LeaveResponse {}))
    }
}
