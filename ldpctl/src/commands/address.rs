//! `address probe`, `address claim` and `address release`.

use std::net::Ipv4Addr;

use clap::Subcommand;
use ipnet::Ipv4Net;
use ldp_proto::v1::addresses_client::AddressesClient;
use ldp_proto::v1::{
    AddressProbe, ClaimAddressRequest, ProbeAddressRequest, ProbeOutcome, ReleaseAddressRequest,
};

use crate::client::Client;
use crate::error::Error;
use crate::output::Output;

#[derive(Subcommand)]
pub enum Action {
    /// Ask the link who has an address; exit 0 if it is free, and 1, naming the holder, if not
    Probe { interface: String, address: Ipv4Addr },
    /// Probe for an address, and if it is free add it to the interface, announce it and guard it
    Claim {
        interface: String,
        #[arg(value_name = "ADDRESS/LENGTH", value_parser = with_length)]
        address: Ipv4Net,
    },
    /// End a claim and remove its address, or forget an address that was given up
    Release {
        interface: String,
        #[arg(value_parser = any_length)]
        address: Ipv4Addr,
        /// Leave the address on the interface
        #[arg(long)]
        keep: bool,
    },
}

fn with_length(text: &str) -> Result<Ipv4Net, &'static str> {
    text.parse().map_err(|_| "expected an IPv4 address and the length of its subnet, such as 192.0.2.1/24")
}

/// So that what was claimed can be released in the same words.
fn any_length(text: &str) -> Result<Ipv4Addr, &'static str> {
    let address = text.parse().or_else(|_| text.parse::<Ipv4Net>().map(|it| it.addr()));
    address.map_err(|_| "expected an IPv4 address such as 192.0.2.1")
}

pub async fn run(client: &Client, action: Action, out: &mut Output) -> Result<(), Error> {
    let mut api = AddressesClient::new(client.channel());
    match action {
        Action::Probe { interface, address } => {
            let request = ProbeAddressRequest { interface, address: address.to_string() };
            report(&client.call(api.probe_address(request)).await?, out)
        }
        Action::Claim { interface, address } => {
            let request = ClaimAddressRequest { interface, address: address.to_string() };
            report(&client.call(api.claim_address(request)).await?, out)
        }
        Action::Release { interface, address, keep } => {
            let lead = format!("{address} on {interface} is released");
            let request = ReleaseAddressRequest { interface, address: address.to_string(), keep };
            let answer = client.call(api.release_address(request)).await?;
            Ok(out.line(&answer, &if answer.removed { format!("{lead} and removed") } else { lead })?)
        }
    }
}

fn report(probe: &AddressProbe, out: &mut Output) -> Result<(), Error> {
    let AddressProbe { interface, address, holder, .. } = probe;
    let state = match probe.outcome() {
        ProbeOutcome::Free => "free".to_owned(),
        ProbeOutcome::Claimed => "claimed".to_owned(),
        ProbeOutcome::Contested => format!("wanted by {holder}, which is probing for it too"),
        ProbeOutcome::Ours => format!("in use by this router ({holder}), and by no other station"),
        ProbeOutcome::InUse | ProbeOutcome::Unspecified => format!("in use by {holder}"),
    };
    let written = out.line(probe, &format!("{address} on {interface} is {state}"));
    match probe.outcome() {
        ProbeOutcome::Free | ProbeOutcome::Claimed => Ok(written?),
        // Even if the reader has gone, which otherwise counts as success.
        ProbeOutcome::InUse | ProbeOutcome::Contested | ProbeOutcome::Ours | ProbeOutcome::Unspecified => {
            Err(Error::Taken)
        }
    }
}
