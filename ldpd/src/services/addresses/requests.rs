//! The steps of a probe or a claim that run on the event loop, and why they can be refused.

use std::net::Ipv4Addr;

use address_guard::{Key, MAX_PROBES, Outcome, Refusal};
use ipnet::Ipv4Net;
use ldp_proto::v1::{AddressProbe, ProbeOutcome};
use tokio::sync::oneshot;

use super::claims::Entry;
use super::watcher::{Claim, Stage, Watcher};
use crate::services::shared::{Error, text};

/// The file is written whole at each change.
const MAX_CLAIMS: usize = 4096;

/// Dropping it cancels the probe.
pub type Pending = oneshot::Receiver<Outcome>;

impl Watcher {
    pub(super) fn key(&self, name: &str, address: Ipv4Addr) -> Result<Key, Error> {
        // The message goes into a header, which clients limit.
        let unknown = || Error::not_found(format!("there is no interface \"{name:.64}\""));
        self.index_of(name).map(|interface| Key { interface, address }).ok_or_else(unknown)
    }

    pub(super) fn begin_probe(&mut self, key: Key) -> Result<Pending, Error> {
        let name = self.name_of(key);
        if self.interfaces.get(&key.interface).is_none_or(|interface| interface.mac.is_none()) {
            return Err(Error::failed_precondition(format!("{name} does not use ARP over Ethernet")));
        }
        self.socket.open().map_err(|error| {
            Error::failed_precondition(format!(
                "cannot open a packet socket, which needs CAP_NET_RAW: {error}"
            ))
        })?;
        self.drop_abandoned_probes();
        self.guard.probe(std::time::Instant::now(), key).map_err(|refusal| refused(refusal, &name))?;
        let (waiter, pending) = oneshot::channel();
        self.waiters.insert(key, waiter);
        Ok(pending)
    }

    /// `None` if this very claim is in force.
    pub(super) fn begin_claim(&mut self, key: Key, length: u8) -> Result<Option<Pending>, Error> {
        let name = self.name_of(key);
        let address = key.address;
        match self.claims.get(&key) {
            Some(Claim { stage: Stage::Held, length: old }) if *old == length => return Ok(None),
            _ if self.has(key) => {
                return Err(Error::already_exists(format!("{name} has {address} already")));
            }
            Some(_) => return Err(refused(Refusal::AlreadyProbing, &name)),
            None => {}
        }
        if self.settings.exempts(address) {
            let why = format!("{address} is in address-conflicts.exempt, so it would not be guarded");
            return Err(Error::failed_precondition(why));
        }
        if self.claims.len() >= MAX_CLAIMS {
            return Err(Error::resource_exhausted(format!("{MAX_CLAIMS} addresses are claimed already")));
        }
        let pending = self.begin_probe(key)?;
        self.claims.insert(key, Claim { length, stage: Stage::Probing });
        Ok(Some(pending))
    }

    /// The receiver ends when the address has appeared, and is being announced.
    pub(super) fn expect_address(&mut self, key: Key, length: u8) -> Result<oneshot::Receiver<()>, Error> {
        if self.has(key) {
            return Err(Error::already_exists("somebody else added the address meanwhile"));
        }
        let (sender, appeared) = oneshot::channel();
        self.claims.insert(key, Claim { length, stage: Stage::Adding(sender) });
        Ok(appeared)
    }

    pub(super) fn end_claim(&mut self, key: Key) {
        self.claims.remove(&key);
        self.changed.insert(key.interface);
    }

    pub(super) fn entries(&self) -> Vec<Entry> {
        let entry = |(key, claim): (&Key, &Claim)| {
            Some(Entry {
                interface: self.name_of(*key),
                address: Ipv4Net::new(key.address, claim.length).ok()?,
            })
        };
        self.claims.iter().filter_map(entry).collect()
    }

    pub(super) fn answer(&self, key: Key, outcome: Outcome) -> Result<AddressProbe, Error> {
        let (outcome, holder) = match outcome {
            Outcome::Free if self.has(key) => {
                (ProbeOutcome::Ours, self.interfaces.get(&key.interface).and_then(|it| it.mac))
            }
            Outcome::Free => (ProbeOutcome::Free, None),
            Outcome::InUse(station) => (ProbeOutcome::InUse, Some(station)),
            Outcome::Contested(station) => (ProbeOutcome::Contested, Some(station)),
            Outcome::Interrupted => {
                return Err(Error::aborted("the link changed, or a probe could not be sent; try again"));
            }
        };
        let holder = text(holder);
        Ok(AddressProbe { holder, ..self.plain_answer(key, outcome) })
    }

    pub(super) fn plain_answer(&self, key: Key, outcome: ProbeOutcome) -> AddressProbe {
        let interface = self.name_of(key);
        let address = key.address.to_string();
        AddressProbe { interface, address, outcome: outcome.into(), holder: String::new() }
    }
}

fn refused(refusal: Refusal, interface: &str) -> Error {
    match refusal {
        Refusal::LinkDown => Error::failed_precondition(format!("{interface} is down, or has no carrier")),
        Refusal::AlreadyProbing => Error::aborted("that address is being probed already"),
        Refusal::TooMany => Error::resource_exhausted(format!("{MAX_PROBES} probes are running already")),
        Refusal::RateLimited(wait) => Error::resource_exhausted(format!(
            "{interface} has had ten conflicts, so it probes one new address a minute; try again in {} s",
            wait.as_secs() + 1
        )),
    }
}
