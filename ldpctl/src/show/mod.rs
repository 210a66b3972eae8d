//! `ldpctl show`. A listing is read whole before any of it is printed, so a slow pager never holds up the
//! daemon and a failure never leaves half a document.

mod bindings;
mod forwarding;
mod interfaces;
mod neighbors;
mod status;

use std::io::{self, Write};

use serde::Serialize;

use crate::args::Show;
use crate::client::Client;
use crate::error::Error;
use crate::json;

pub async fn run(client: &Client, what: Show, as_json: bool, out: &mut dyn Write) -> Result<(), Error> {
    match what {
        Show::Neighbors { detail } => {
            let print = if detail { neighbors::print_detail } else { neighbors::print };
            list(out, as_json, &neighbors::fetch(client).await?, print)
        }
        Show::Bindings { prefix, neighbor } => list(
            out,
            as_json,
            &bindings::fetch(client, filter(prefix), filter(neighbor)).await?,
            bindings::print,
        ),
        Show::Forwarding { prefix } => {
            list(out, as_json, &forwarding::fetch(client, filter(prefix)).await?, forwarding::print)
        }
        Show::Interfaces => list(out, as_json, &interfaces::fetch(client).await?, interfaces::print),
        Show::Status if as_json => json::object(out, &client.status().await?),
        Show::Status => status::print(out, &client.status().await?),
    }
    .map_err(Error::Output)
}

fn list<T: Serialize>(
    out: &mut dyn Write,
    as_json: bool,
    entries: &[T],
    print: fn(&mut dyn Write, &[T]) -> io::Result<()>,
) -> io::Result<()> {
    if as_json { json::array(out, entries) } else { print(out, entries) }
}

fn filter(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Sorts by number rather than by text: 10.0.0.9 before 10.0.0.10, IPv4 before IPv6.
fn prefix_order(prefix: &str) -> Option<ipnet::IpNet> {
    prefix.parse().ok()
}

fn address_order(address: &str) -> Option<std::net::IpAddr> {
    address.parse().ok()
}
