//! The section `[address-conflicts]`.

use std::net::Ipv4Addr;

use address_guard::{Config, Response, Timing};
use ipnet::{IpNet, Ipv4Net};
use serde::Deserialize;

use super::fault::{At, Result};
use super::values::Network;

/// The section once it is checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddressSettings {
    /// Whether the addresses of LDP interfaces are guarded. Claimed ones are in any case.
    pub watch: bool,
    pub response: Response,
    pub claim_response: Response,
    pub exempt: Vec<Ipv4Net>,
    pub guard: Config,
}

impl AddressSettings {
    pub fn exempts(&self, address: Ipv4Addr) -> bool {
        self.exempt.iter().any(|prefix| prefix.contains(&address))
    }

    /// `None` for an address that is left alone.
    pub fn response_for(&self, address: Ipv4Addr, claimed: bool, runs_ldp: bool) -> Option<Response> {
        match claimed {
            _ if self.exempts(address) => None,
            true => Some(self.claim_response),
            false => (self.watch && runs_ldp).then_some(self.response),
        }
    }
}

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
