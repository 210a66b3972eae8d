//! `lsp add`, `lsp modify` and `lsp delete`.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use clap::{Args, Subcommand, value_parser};
use ldp_proto::v1::explicit_lsps_client::ExplicitLspsClient;
use ldp_proto::v1::{DeleteLspRequest, Lsp, LspDefinition, LspState, ModifyLspRequest};

use super::show::lsps;
use crate::client::Client;
use crate::error::Error;
use crate::output::Output;
use crate::output::words::text;

#[derive(Subcommand)]
pub enum Change {
    /// Make an LSP from this router, and wait until it is up; it is kept, and retried, if it is refused
    #[command(mut_arg("to", |to| to.required(true)))]
    Add(Definition),
    /// Change what is given, make-before-break; `none` empties a list
    Modify(Definition),
    /// Remove an LSP; its prefixes follow ordinary routing again
    Delete { name: String },
}

#[derive(Args)]
pub struct Definition {
    name: String,
    /// The router ID or another address of the egress
    #[arg(long, value_name = "ADDRESS")]
    to: Option<IpAddr>,
    /// The routers on the way, by router ID or interface address; `loose:HOP` need not be a neighbor of the one before
    #[arg(long, value_name = "HOP", value_delimiter = ',')]
    via: Option<Vec<String>>,
    /// The bits a second to book on each link, such as 10M
    #[arg(long, value_name = "RATE", value_parser = ldp_proto::parse_rate)]
    bandwidth: Option<u64>,
    /// Send the packets for these prefixes into it
    #[arg(long, value_name = "PREFIX", value_delimiter = ',')]
    steer: Option<Vec<String>>,
    /// Whom it may preempt: 0, the most important, to 7 [default: 4]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..8))]
    setup_priority: Option<u32>,
    /// Who may preempt it: 0 to the setup priority [default: 4]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..8))]
    holding_priority: Option<u32>,
    /// Use only links that have one of these resource classes, 0 to 31
    #[arg(long, value_name = "CLASS", value_delimiter = ',', value_parser = class)]
    classes: Option<Vec<Class>>,
    /// Keep its loose parts where they are when routes change
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pinned: Option<bool>,
    /// Return once it is stored
    #[arg(long)]
    no_wait: bool,
}

const NONE: &str = "none";

#[derive(Clone)]
struct Class(Option<u32>);

fn class(text: &str) -> Result<Class, &'static str> {
    let number = text.parse().ok().filter(|class| *class < 32);
    if text == NONE || number.is_some() { Ok(Class(number)) } else { Err("expected a number from 0 to 31") }
}

impl Definition {
    /// The values, with the names of those that were given.
    fn into_request(self) -> ModifyLspRequest {
        let given = [
            ("to", self.to.is_some()),
            ("via", self.via.is_some()),
            ("bandwidth_bps", self.bandwidth.is_some()),
            ("setup_priority", self.setup_priority.is_some()),
            ("holding_priority", self.holding_priority.is_some()),
            ("classes", self.classes.is_some()),
            ("pinned", self.pinned.is_some()),
            ("steer", self.steer.is_some()),
        ];
        let list =
            |list: Option<Vec<String>>| list.into_iter().flatten().filter(|item| item != NONE).collect();
        let definition = LspDefinition {
            name: self.name,
            to: text(self.to),
            via: list(self.via),
            bandwidth_bps: self.bandwidth.unwrap_or(0),
            setup_priority: self.setup_priority,
            holding_priority: self.holding_priority,
            classes: self.classes.into_iter().flatten().filter_map(|class| class.0).collect(),
            pinned: self.pinned.unwrap_or(false),
            steer: list(self.steer),
        };
        let update_mask =
            given.into_iter().filter(|(_, given)| *given).map(|(name, _)| name.to_owned()).collect();
        ModifyLspRequest { definition: Some(definition), update_mask }
    }
}

pub async fn run(client: &Client, change: Change, out: &mut Output) -> Result<(), Error> {
    let mut api = ExplicitLspsClient::new(client.channel());
    let (no_wait, lsp) = match change {
        Change::Add(given) => (
            given.no_wait,
            client.call(api.add_lsp(given.into_request().definition.unwrap_or_default())).await?,
        ),
        Change::Modify(given) => match (given.no_wait, given.into_request()) {
            (_, request) if request.update_mask.is_empty() => {
                return Err(Error::Usage("name something to change; see `ldpctl lsp modify --help`"));
            }
            (no_wait, request) => (no_wait, client.call(api.modify_lsp(request)).await?),
        },
        Change::Delete { name } => {
            let done = client.call(api.delete_lsp(DeleteLspRequest { name })).await?;
            return Ok(out.object(&done, |_, _| Ok(()))?);
        }
    };
    let lsp = if no_wait { lsp } else { await_outcome(client, lsp).await? };
    out.object(&lsp, |out, lsp| lsps::print(out, std::slice::from_ref(lsp)))?;
    let fate = if lsp.state() == LspState::Modifying {
        "it goes on as it was, and the change is retried"
    } else {
        "it is kept, and retried"
    };
    match lsp.failure {
        Some(failure) => Err(Error::Failed(format!("{}; {fate}", failure.message))),
        None if no_wait => Ok(()),
        None if lsp.state() == LspState::Up => match lsp.unsteered.first() {
            Some(it) => {
                Err(Error::Failed(format!("the LSP is up, but {} is not steered: {}", it.prefix, it.reason)))
            }
            None => Ok(()),
        },
        None => {
            Err(Error::Failed(format!("the network has not answered within {:?}; {fate}", client.timeout)))
        }
    }
}

async fn await_outcome(client: &Client, mut lsp: Lsp) -> Result<Lsp, Error> {
    let name = lsp.definition.clone().unwrap_or_default().name;
    let start = Instant::now();
    while lsp.state() != LspState::Up && lsp.failure.is_none() && start.elapsed() < client.timeout {
        tokio::time::sleep(Duration::from_millis(20)).await;
        let listed = lsps::fetch(client, name.clone()).await?.pop();
        lsp = listed.ok_or_else(|| Error::Failed("someone has deleted it meanwhile".to_owned()))?;
    }
    Ok(lsp)
}
