//! The requests about addresses.

use std::net::Ipv4Addr;

use ipnet::Ipv4Net;
use ldp_proto::v1::{AddressProbe, GuardedAddress};
use tokio_util::sync::CancellationToken;

use super::changes::{self, step};
use super::context::Handle;
use super::watcher::Job;
use crate::services::shared::{Error, detached};

#[derive(Clone)]
pub struct Service(pub Handle);

impl Service {
    pub async fn list(&self) -> Result<Vec<GuardedAddress>, Error> {
        self.0.call(|context| context.watcher.list()).await
    }

    pub async fn probe(&self, interface: String, address: Ipv4Addr) -> Result<AddressProbe, Error> {
        unicast(address)?;
        let begun = step(&self.0, move |it| {
            let key = it.key(&interface, address)?;
            Ok((key, it.begin_probe(key)?))
        });
        let (key, pending) = begun.await?;
        let outcome = changes::outcome(pending).await?;
        step(&self.0, move |it| it.answer(key, outcome)).await
    }

    pub async fn claim(&self, interface: String, address: Ipv4Net) -> Result<AddressProbe, Error> {
        let address = host(address)?;
        let cancelled = CancellationToken::new();
        let _cancel_when_dropped = cancelled.clone().drop_guard();
        detached(changes::claim(self.0.clone(), interface, address, cancelled)).await
    }

    /// Returns whether an address was removed.
    pub async fn release(&self, interface: String, address: Ipv4Addr, keep: bool) -> Result<bool, Error> {
        detached(changes::release(self.0.clone(), interface, address, keep)).await
    }

    pub fn spawn(&self, job: Job) {
        let handle = self.0.clone();
        match job {
            Job::PruneFile => tokio::spawn(changes::prune_file(handle)),
            Job::GiveUp { key, interface, conflict } => {
                tokio::spawn(changes::give_up(handle, key, interface, conflict))
            }
        };
    }
}

fn unicast(address: Ipv4Addr) -> Result<Ipv4Addr, Error> {
    if address.is_unspecified() || address.is_loopback() || address.is_multicast() || address.is_broadcast() {
        return Err(Error::invalid_argument(format!("no station on a link can have {address}")));
    }
    Ok(address)
}

fn host(address: Ipv4Net) -> Result<Ipv4Net, Error> {
    let reserved = [address.network(), address.broadcast()].contains(&unicast(address.addr())?);
    match address.prefix_len() {
        0 => Err(Error::invalid_argument("the length of a subnet is from 1 to 32")),
        // RFC 3021 lets a /31 use both of its addresses.
        ..=30 if reserved => {
            Err(Error::invalid_argument(format!("{address} is its subnet's own or broadcast address")))
        }
        _ => Ok(address),
    }
}
