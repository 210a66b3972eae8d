//! `show interfaces`.

use std::io::{self, Write};

use ldp_proto::v1::{Interface, ListInterfacesRequest};
use ldp_proto::{Named, format_rate};

use crate::client::Client;
use crate::error::Error;
use crate::output::table::Table;
use crate::output::words::{duration, yes_no};

pub async fn fetch(client: &Client, name: String) -> Result<Vec<Interface>, Error> {
    let mut interfaces = client.list(client.api().list_interfaces(ListInterfacesRequest { name })).await?;
    interfaces.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(interfaces)
}

pub fn print(out: &mut dyn Write, interfaces: &[Interface]) -> io::Result<()> {
    let mut table = Table::with_header([
        "INTERFACE",
        "STATE",
        "HELLO",
        "HOLD",
        "ADJACENCIES",
        "IGP-SYNC",
        "BOOKED",
        "ADDRESSES",
    ]);
    for interface in interfaces {
        table.row([
            &interface.name,
            &interface.state().name(),
            &duration(interface.hello_interval_ms),
            &duration(interface.hello_hold_time_ms),
            &interface.adjacencies.to_string(),
            yes_no(interface.igp_synchronized),
            &booked(interface),
            &interface.addresses.join(","),
        ]);
    }
    table.write(out)
}

/// Bandwidth, for explicitly routed LSPs.
fn booked(interface: &Interface) -> String {
    match (interface.booked_bps, interface.bandwidth_bps) {
        (0, None) => String::new(),
        (booked, None) => format_rate(booked),
        (booked, Some(limit)) => format!("{}/{}", format_rate(booked), format_rate(limit)),
    }
}
