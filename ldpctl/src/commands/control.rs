//! `clear`, `reload` and `log-level`.

use std::net::Ipv4Addr;

use clap::{Subcommand, ValueEnum};
use ldp_proto::Named;
use ldp_proto::v1::control_client::ControlClient;
use ldp_proto::v1::{ClearNeighborRequest, GetLogLevelRequest, LogLevel, LogSettings, ReloadRequest};

use crate::client::Client;
use crate::error::Error;
use crate::output::Output;
use crate::output::table::Table;
use crate::output::words::text;

#[derive(Subcommand)]
pub enum Clear {
    /// Both routers drop each other's labels, unless --keep-labels is given
    Neighbor {
        #[arg(required_unless_present = "all")]
        lsr_id: Option<Ipv4Addr>,
        /// Every neighbor
        #[arg(long, conflicts_with = "lsr_id")]
        all: bool,
        /// End only the connection, so that a fault-tolerant session resumes and loses no packet
        #[arg(long)]
        keep_labels: bool,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Level {
    Error,
    Warn,
    Info,
    Debug,
    Trace,
}

pub async fn clear(client: &Client, what: Clear, out: &mut Output) -> Result<(), Error> {
    let Clear::Neighbor { lsr_id, all, keep_labels } = what;
    let request = ClearNeighborRequest { neighbor: text(lsr_id), all, keep_labels };
    let cleared = client.call(ControlClient::new(client.channel()).clear_neighbor(request)).await?;
    let names = if cleared.neighbors.is_empty() { "nobody".to_owned() } else { cleared.neighbors.join(", ") };
    Ok(out.line(&cleared, &format!("cleared {names}"))?)
}

pub async fn reload(client: &Client, dry_run: bool, out: &mut Output) -> Result<(), Error> {
    let outcome = client.call(ControlClient::new(client.channel()).reload(ReloadRequest { dry_run })).await?;
    Ok(out.object(&outcome, |out, outcome| {
        writeln!(
            out,
            "{}",
            if dry_run { "the configuration is valid, and was not applied" } else { "reloaded" }
        )?;
        let mut table = Table::new();
        let lists = [
            ("Needs a restart", &outcome.needs_restart),
            ("Sessions that start afresh", &outcome.restarted_neighbors),
            ("Sessions that reconnect with a new key", &outcome.reconnected_neighbors),
            ("Sessions that keep their timers until cleared", &outcome.outdated_neighbors),
        ];
        for (name, list) in lists.iter().filter(|(_, list)| !list.is_empty()) {
            table.field(name, list.join(", "));
        }
        table.write(out)
    })?)
}

pub async fn log_level(client: &Client, level: Option<Level>, out: &mut Output) -> Result<(), Error> {
    let mut api = ControlClient::new(client.channel());
    let level = level.map(|level| match level {
        Level::Error => LogLevel::Error,
        Level::Warn => LogLevel::Warn,
        Level::Info => LogLevel::Info,
        Level::Debug => LogLevel::Debug,
        Level::Trace => LogLevel::Trace,
    });
    let settings = match level {
        Some(level) => client.call(api.set_log_level(LogSettings { level: level.into() })).await?,
        None => client.call(api.get_log_level(GetLogLevelRequest {})).await?,
    };
    Ok(out.line(&settings, &settings.level().name())?)
}
