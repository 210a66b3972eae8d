//! Applying a changed configuration file to the running daemon.

use std::net::Ipv4Addr;
use std::path::PathBuf;

use anyhow::Result;
use ldp_proto::v1::{EventKind, ReloadResponse};
use ldp_wire::{Family, LdpId};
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
        true => loaded.and_then(|mut new| daemon.plan_reload(&mut new)).map(|(response, _)| response),
        false => daemon.reload(loaded),
    });
    outcome.await?.map_err(Status::failed_precondition)
}

impl Daemon {
    /// Takes what needs a restart out of `new`. Also returns the routers whose key changes.
    fn plan_reload(&self, new: &mut Settings) -> Result<(ReloadResponse, Vec<Ipv4Addr>), String> {
        let needs_restart = new.keep_fixed(&self.settings);
        check_families(&new.engine)?;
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
        Ok((response, rekeyed))
    }

    fn reload(&mut self, loaded: Result<Settings, String>) -> Result<ReloadResponse, String> {
        let outcome = loaded.and_then(|new| self.apply(new));
        self.source.error = outcome.as_ref().err().cloned();
        let message = match &outcome {
            Ok(response) => describe(response),
            Err(error) => format!("the configuration is refused, and nothing has changed: {error}"),
        };
        self.events.publish(events::event(EventKind::Reload, outcome.is_err(), message));
        outcome
    }

    fn apply(&mut self, mut new: Settings) -> Result<ReloadResponse, String> {
        let ((response, rekeyed), now) = (self.plan_reload(&mut new)?, clock::now());
        let config = self.lsps.added_to(new.engine.clone());
        self.engine.reconfigure(now, config);
        rekeyed.into_iter().for_each(|id| self.engine.handle_new_key(now, id));
        if new.engine.labels.allocate != self.settings.engine.labels.allocate {
            self.kernel.select(&new.engine.labels.allocate);
        }
        self.addresses.reconfigure(&new);
        self.server.reconfigure(&new);
        self.responder.reconfigure(&new.ping);
        self.capacity.responder.reconfigure(&new.capacity);
        if new.log_level != self.settings.log_level {
            log::set_level(new.log_level);
        }
        self.source.needs_restart.clone_from(&response.needs_restart);
        self.settings = new;
        Ok(response)
    }
}

/// An interface or a target that moves to a family which awaits the restart would be lost until then.
fn check_families(config: &ldp_engine::Config) -> Result<(), String> {
    let [ipv4, ipv6] = Family::ALL.map(|family| config.transport(family).is_some());
    let mute = config
        .interfaces
        .iter()
        .filter(|it| !(it.ipv4 && ipv4 || it.ipv6 && ipv6))
        .map(|it| it.pattern.clone());
    let unreachable =
        config.targeted.neighbors.iter().filter(|it| config.transport(Family::of(**it)).is_none());
    match mute.chain(unreachable.map(ToString::to_string)).next() {
        Some(name) => Err(format!(
            "{name} has only an address family that needs a restart; restart instead of reloading"
        )),
        None => Ok(()),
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
