//! `show lsps`: a row for each explicitly routed LSP, or a block for one.

use std::io::{self, Write};

use ldp_proto::v1::explicit_lsps_client::ExplicitLspsClient;
use ldp_proto::v1::{ListLspsRequest, Lsp};
use ldp_proto::{Named, format_rate};

use crate::client::Client;
use crate::error::Error;
use crate::output::table::Table;
use crate::output::words::{duration, label, text, yes_no};

pub async fn fetch(client: &Client, name: String) -> Result<Vec<Lsp>, Error> {
    client.list(ExplicitLspsClient::new(client.channel()).list_lsps(ListLspsRequest { name })).await
}

fn unsteered(lsp: &Lsp) -> impl Iterator<Item = String> {
    lsp.unsteered.iter().map(|it| format!("{} is not steered: {}", it.prefix, it.reason))
}

pub fn print(out: &mut dyn Write, lsps: &[Lsp]) -> io::Result<()> {
    let mut table = Table::with_header([
        "NAME",
        "ID",
        "ROLE",
        "STATE",
        "IN",
        "OUT",
        "NEXT-HOP",
        "INTERFACE",
        "BANDWIDTH",
        "STEER",
        "NOTE",
    ]);
    for lsp in lsps {
        let definition = lsp.definition.clone().unwrap_or_default();
        let hop = lsp.next_hop.clone().unwrap_or_default();
        table.row([
            &definition.name,
            &format!("{}/{}", lsp.ingress, lsp.local_id),
            &lsp.role().name(),
            &lsp.state().name(),
            &label(lsp.in_label),
            &label(hop.out_label),
            &hop.address,
            &hop.interface,
            &text(lsp.next_hop.as_ref().map(|hop| format_rate(hop.bandwidth_bps))),
            &definition.steer.join(","),
            &text(lsp.failure.as_ref().map(|failure| failure.message.clone()).or(unsteered(lsp).next())),
        ]);
    }
    table.write(out)
}

pub fn print_detail(out: &mut dyn Write, lsps: &[Lsp]) -> io::Result<()> {
    let mut table = Table::new();
    for (lsp, wanted) in lsps.iter().filter_map(|lsp| Some((lsp, lsp.definition.as_ref()?))) {
        let source = if lsp.configured { "the configuration file" } else { "the API" };
        table.field("LSP", format!("{}, {}/{}, from {source}", wanted.name, lsp.ingress, lsp.local_id));
        table.field("  State", lsp.state().name());
        table.field("  To", &wanted.to);
        table.field("  Via", wanted.via.join(", "));
        table.field("  Bandwidth", format_rate(wanted.bandwidth_bps));
        table.field(
            "  Priorities",
            format!("setup {}, holding {}", text(wanted.setup_priority), text(wanted.holding_priority)),
        );
        table.field("  Classes", wanted.classes.iter().map(u32::to_string).collect::<Vec<_>>().join(", "));
        table.field("  Pinned", yes_no(wanted.pinned));
        table.field("  Steers", wanted.steer.join(", "));
        if let Some(hop) = &lsp.next_hop {
            table.field("  Next hop", format!("{} at {} on {}", hop.peer, hop.address, hop.interface));
            table.field("  Label", label(hop.out_label));
            table.field(
                "  Signalled",
                format!("{} along {}", format_rate(hop.bandwidth_bps), hop.route.join(", ")),
            );
        }
        if let Some(failure) = &lsp.failure {
            table.field("  Failure", &failure.message);
        }
        for note in unsteered(lsp) {
            table.field("  Note", note);
        }
        if let Some(left) = lsp.retry_in_ms {
            table.field("  Next attempt", format!("in {}", duration(left)));
        }
    }
    table.write(out)
}
