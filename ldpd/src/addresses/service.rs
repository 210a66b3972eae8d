//! The service `Addresses`.

use std::net::Ipv4Addr;

use ipnet::Ipv4Net;
use ldp_proto::v1::{self, addresses_server::Addresses};
use tokio_util::sync::CancellationToken;
use tonic::{Request, Response, Status};

use super::changes::{self, step};
use crate::api::request::required;
use crate::api::show::{Listed, listed};
use crate::handle::{Answer, Handle};
use crate::task::detached;

pub struct Service(pub Handle);

#[tonic::async_trait]
impl Addresses for Service {
    type ListAddressesStream = Listed<v1::GuardedAddress>;

    async fn list_addresses(
        &self,
        _: Request<v1::ListAddressesRequest>,
    ) -> Answer<Self::ListAddressesStream> {
        self.0.call(|daemon| daemon.addresses.list()).await.map(listed)
    }

    async fn probe_address(&self, request: Request<v1::ProbeAddressRequest>) -> Answer<v1::AddressProbe> {
        let v1::ProbeAddressRequest { interface, address } = request.into_inner();
        let address = unicast(required(&address, AN_ADDRESS)?)?;
        let begun = step(&self.0, move |it| {
            let key = it.key(&interface, address)?;
            Ok((key, it.begin_probe(key)?))
        });
        let (key, pending) = begun.await?;
        let outcome = changes::outcome(pending).await?;
        step(&self.0, move |it| it.answer(key, outcome)).await.map(Response::new)
    }

    async fn claim_address(&self, request: Request<v1::ClaimAddressRequest>) -> Answer<v1::AddressProbe> {
        let v1::ClaimAddressRequest { interface, address } = request.into_inner();
        let address = host(required(&address, "an IPv4 address with a length, such as 192.0.2.1/24")?)?;
        let cancelled = CancellationToken::new();
        let _cancel_when_dropped = cancelled.clone().drop_guard();
        detached(changes::claim(self.0.clone(), interface, address, cancelled)).await.map(Response::new)
    }

    async fn release_address(
        &self,
        request: Request<v1::ReleaseAddressRequest>,
    ) -> Answer<v1::ReleaseAddressResponse> {
        let v1::ReleaseAddressRequest { interface, address, keep } = request.into_inner();
        let address = required(&address, AN_ADDRESS)?;
        let removed = detached(changes::release(self.0.clone(), interface, address, keep)).await?;
        Ok(Response::new(v1::ReleaseAddressResponse { removed }))
    }
}

const AN_ADDRESS: &str = "an IPv4 address such as 192.0.2.1";

fn unicast(address: Ipv4Addr) -> Result<Ipv4Addr, Status> {
    if address.is_unspecified() || address.is_loopback() || address.is_multicast() || address.is_broadcast() {
        return Err(Status::invalid_argument(format!("no station on a link can have {address}")));
    }
    Ok(address)
}

fn host(address: Ipv4Net) -> Result<Ipv4Net, Status> {
    let reserved = [address.network(), address.broadcast()].contains(&unicast(address.addr())?);
    match address.prefix_len() {
        0 => Err(Status::invalid_argument("the length of a subnet is from 1 to 32")),
        // RFC 3021 lets a /31 use both of its addresses.
        ..=30 if reserved => {
            Err(Status::invalid_argument(format!("{address} is its subnet's own or broadcast address")))
        }
        _ => Ok(address),
    }
}
