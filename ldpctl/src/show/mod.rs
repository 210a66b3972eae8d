//! `ldpctl show`. A listing is read whole before any of it is printed, so a slow pager never holds up the
//! daemon and a failure never leaves half a document.

mod addresses;
mod bindings;
mod forwarding;
mod interfaces;
pub mod lsps;
mod neighbors;
mod status;

use ldp_proto::v1::{ListBindingsRequest, ListForwardingRequest, ListNeighborsRequest};

use crate::args::{Filter, Show};
use crate::client::Client;
use crate::error::Error;
use crate::output::Output;
use crate::words::text;

pub async fn run(client: &Client, what: Show, out: &mut Output) -> Result<(), Error> {
    match what {
        Show::Neighbors { lsr_id, interface, detail } => {
            let print = if detail || lsr_id.is_some() { neighbors::print_detail } else { neighbors::print };
            let request = ListNeighborsRequest { neighbor: text(lsr_id), interface: text(interface) };
            out.list(&neighbors::fetch(client, request).await?, print)
        }
        Show::Bindings(Filter { prefix, longer, neighbor }) => {
            let request =
                ListBindingsRequest { prefix: text(prefix), or_longer: longer, neighbor: text(neighbor) };
            out.list(&bindings::fetch(client, request).await?, bindings::print)
        }
        Show::Forwarding(Filter { prefix, longer, neighbor }) => {
            let request =
                ListForwardingRequest { prefix: text(prefix), or_longer: longer, neighbor: text(neighbor) };
            out.list(&forwarding::fetch(client, request).await?, forwarding::print)
        }
        Show::Interfaces { name } => {
            out.list(&interfaces::fetch(client, text(name)).await?, interfaces::print)
        }
        Show::Addresses => out.list(&addresses::fetch(client).await?, addresses::print),
        Show::Lsps { name } => {
            let print = if name.is_some() { lsps::print_detail } else { lsps::print };
            out.list(&lsps::fetch(client, text(name)).await?, print)
        }
        Show::Status => out.object(&client.status().await?, status::print),
    }
    .map_err(Error::Output)
}

/// Sorts by number rather than by text: 10.0.0.9 before 10.0.0.10, IPv4 before IPv6.
fn prefix_order(prefix: &str) -> Option<ipnet::IpNet> {
    prefix.parse().ok()
}

fn address_order(address: &str) -> Option<std::net::IpAddr> {
    address.parse().ok()
}
