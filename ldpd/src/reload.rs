//! Applying a changed configuration file to the running daemon.

use std::net::Ipv4Addr;
use std::path::PathBuf;

use anyhow::Result;
use ldp_proto::v1::{EventKind, ReloadResponse};
use ldp_wire::LdpId;
use tokio::signal::unix::Signal;
use tokio::sync::Mutex;
use tonic::Status;

use crate::config::Settings;
use crate::daemon::Daemon;
use crate::handle::Handle;
use crate::{clock, events, log};

/// Held through a reload or a change of an LSP, so that an older reading is never applied after a newer one.
pub static ONE_AT_A_TIME: Mutex<()> = Mutex::const_new(());

/// The configuration file, and how its last reading went.
pub struct Source {
    pub path: PathBuf,
    pub error: Option<String>,
    pub needs_restart: Vec<String>,
}

pub async fn on_signal(mut hangups: Signal, handle: Handle) {
    while hangups.recv().await.is_some() {
        // The log has the outcome.
        let _ = run(handle.clone(), false).await;
    }
}

pub async fn run(handle: Handle, dry_run: bool) -> Result<ReloadResponse, Status> {
    let _turn = ONE_AT_A_TIME.lock().await;
    let path = handle.call(|daemon| daemon.source.path.clone()).await?;
    let loaded = tokio::task::spawn_blocking(move || Settings::load(&path)).await;
    let loaded =
        loaded.map_err(|error| Status::internal(error.to_string()))?.map_err(|error| format!("{error:#}"));
    let outcome = handle.call(move |daemon| match dry_run {
        true => daemon.check_lsps(loaded).map(|mut new| daemon.plan_reload(&mut new).0),
        false => daemon.reload(loaded),
    });
    outcome.await?.map_err(Status::failed_precondition)
}

impl Daemon {
    fn check_lsps(&self, loaded: Result<Settings, String>) -> Result<Settings, String> {
        let new = loaded?;
        self.lsps.beside(&new.engine.lsps).1.into_values().next().map_or(Ok(new), Err)
    }

    /// Takes what needs a restart out of `new`. Also returns the routers whose key changes.
    fn plan_reload(&self, new: &mut Settings) -> (ReloadResponse, Vec<Ipv4Addr>) {
        let needs_restart = new.keep_fixed(&self.settings);
        let impact = self.engine.impact_of(&new.engine);
        let routers = self.engine.neighbors().map(|neighbor| neighbor.id.lsr_id);
        let rekeyed: Vec<Ipv4Addr> =
            routers.filter(|id| new.key_of(*id) != self.settings.key_of(*id)).collect();
        let names = |ids: &[LdpId]| ids.iter().map(|id| id.lsr_id.to_string()).collect();
        let response = ReloadResponse {
            needs_restart,
            restarted_neighbors: names(&impact.restarted),
            reconnected_neighbors: rekeyed.iter().map(Ipv4Addr::to_string).collect(),
            outdated_neighbors: names(&impact.outdated),
        };
        (response, rekeyed)
    }

    fn reload(&mut self, loaded: Result<Settings, String>) -> Result<ReloadResponse, String> {
        let outcome = self.check_lsps(loaded).map(|new| self.apply(new));
        self.source.error = outcome.as_ref().err().cloned();
        let message = match &outcome {
            Ok(response) => describe(response),
            Err(error) => format!("the configuration is refused, and nothing has changed: {error}"),
        };
        self.events.publish(events::event(EventKind::Reload, outcome.is_err(), message));
        outcome
    }

    fn apply(&mut self, mut new: Settings) -> ReloadResponse {
        let ((response, rekeyed), now) = (self.plan_reload(&mut new), clock::now());
        let mut config = new.engine.clone();
        config.lsps = self.lsps.beside(&config.lsps).0;
        self.engine.reconfigure(now, config);
        rekeyed.into_iter().for_each(|id| self.engine.handle_new_key(now, id));
        self.server.reconfigure(&new);
        self.responder.reconfigure(&new.ping);
        if new.log_level != self.settings.log_level {
            log::set_level(new.log_level);
        }
        self.source.needs_restart.clone_from(&response.needs_restart);
        self.settings = new;
        response
    }
}

fn describe(response: &ReloadResponse) -> String {
    let parts = [
        ("needs a restart", &response.needs_restart),
        ("starting afresh", &response.restarted_neighbors),
        ("reconnecting with a new key", &response.reconnected_neighbors),
        ("keeping negotiated parameters until cleared", &response.outdated_neighbors),
    ];
    let parts = parts.into_iter().filter(|(_, list)| !list.is_empty());
    parts.fold("the configuration is reloaded".to_owned(), |text, (what, list)| {
        format!("{text}; {what}: {}", list.join(", "))
    })
}
