//! The section `[address-conflicts]`.

use address_guard::{Config, Response, Timing};
use ipnet::{IpNet, Ipv4Net};
use serde::Deserialize;

use super::fault::{At, Result};
use super::settings::AddressSettings;
use super::values::Network;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct AddressConflicts {
    watch: Option<bool>,
    response: ResponseName,
    claim_response: Option<ResponseName>,
    timing: TimingName,
    broadcast_replies: bool,
    exempt: Vec<Network>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum ResponseName {
    GiveUp,
    DefendOnce,
    #[default]
    AlwaysDefend,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum TimingName {
    #[default]
    Rfc5227,
    Draft,
    DraftShort,
}

impl AddressConflicts {
    pub fn settings(&self) -> Result<AddressSettings> {
        let timing = match self.timing {
            TimingName::Rfc5227 => Timing::RFC_5227,
            TimingName::Draft => Timing::DRAFT,
            TimingName::DraftShort => Timing::DRAFT_SHORT,
        };
        Ok(AddressSettings {
            watch: self.watch.unwrap_or(true),
            response: response(self.response),
            claim_response: response(self.claim_response.unwrap_or(self.response)),
            exempt: self
                .exempt
                .iter()
                .map(ipv4)
                .collect::<Result<_>>()
                .at(&["address-conflicts", "exempt"])?,
            guard: Config { timing, broadcast_replies: self.broadcast_replies },
        })
    }
}

fn response(name: ResponseName) -> Response {
    match name {
        ResponseName::GiveUp => Response::GiveUp,
        ResponseName::DefendOnce => Response::DefendOnce,
        ResponseName::AlwaysDefend => Response::AlwaysDefend,
    }
}

fn ipv4(network: &Network) -> Result<Ipv4Net> {
    match network.0 {
        IpNet::V4(prefix) => Ok(prefix),
        IpNet::V6(other) => {
            Err(format!("{other} is IPv6, which is never watched; take it out").as_str().into())
        }
    }
}
