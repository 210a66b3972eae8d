//! `show forwarding`: a row for each prefix and next hop.

use std::io::{self, Write};

use ldp_proto::v1::{ForwardingEntry, ListForwardingRequest, NextHop};

use super::order::prefix_order;
use crate::client::Client;
use crate::error::Error;
use crate::output::table::Table;
use crate::output::words::{label, yes_no};

pub async fn fetch(client: &Client, request: ListForwardingRequest) -> Result<Vec<ForwardingEntry>, Error> {
    let chunks = client.list(client.api().list_forwarding(request)).await?;
    let mut entries: Vec<_> = chunks.into_iter().flat_map(|chunk| chunk.entries).collect();
    entries.sort_by_cached_key(|entry| prefix_order(&entry.prefix));
    Ok(entries)
}

pub fn print(out: &mut dyn Write, entries: &[ForwardingEntry]) -> io::Result<()> {
    let mut table =
        Table::with_header(["PREFIX", "IN", "OUT", "NEXT-HOP", "INTERFACE", "PEER", "INGRESS", "INSTALLED"]);
    let nowhere = [NextHop::default()];
    for entry in entries {
        for hop in if entry.next_hops.is_empty() { &nowhere[..] } else { &entry.next_hops } {
            table.row([
                &entry.prefix,
                &label(entry.in_label),
                &label(hop.out_label),
                &hop.address,
                &hop.interface,
                &hop.peer,
                yes_no(entry.ingress),
                yes_no(entry.installed),
            ]);
        }
    }
    table.write(out)
}
