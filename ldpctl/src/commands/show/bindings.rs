//! `show bindings`: a row for each prefix and peer.

use std::io::{self, Write};

use ldp_proto::v1::{Binding, ListBindingsRequest, PeerBinding};

use super::order::{address_order, prefix_order};
use crate::client::Client;
use crate::error::Error;
use crate::output::table::Table;
use crate::output::words::{flags, label};

pub async fn fetch(client: &Client, request: ListBindingsRequest) -> Result<Vec<Binding>, Error> {
    let chunks = client.list(client.api().list_bindings(request)).await?;
    let mut bindings: Vec<_> = chunks.into_iter().flat_map(|chunk| chunk.bindings).collect();
    bindings.sort_by_cached_key(|binding| prefix_order(&binding.prefix));
    for binding in &mut bindings {
        binding.peers.sort_by_cached_key(|peer| address_order(&peer.lsr_id));
    }
    Ok(bindings)
}

pub fn print(out: &mut dyn Write, bindings: &[Binding]) -> io::Result<()> {
    let mut table = Table::with_header(["PREFIX", "LOCAL", "PEER", "RECEIVED", "ADVERTISED", "FLAGS"]);
    let nobody = [PeerBinding::default()];
    for binding in bindings {
        for peer in if binding.peers.is_empty() { &nobody[..] } else { &binding.peers } {
            table.row([
                &binding.prefix,
                &label(binding.local_label),
                &peer.lsr_id,
                &label(peer.received_label),
                &label(peer.advertised_label),
                &flags(&[
                    (peer.used_in_forwarding, "in-use"),
                    (peer.protected, "protected"),
                    (peer.stale, "stale"),
                    (!binding.routed, "no-route"),
                ]),
            ]);
        }
    }
    table.write(out)
}
