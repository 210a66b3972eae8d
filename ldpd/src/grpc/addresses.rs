//! The service `Addresses`.

use ldp_proto::v1::{self, addresses_server::Addresses};
use tonic::{Request, Response};

use super::answer::{Answer, Streamed, listed};
use super::request::required;
use crate::services::addresses::Service;

const AN_ADDRESS: &str = "an IPv4 address such as 192.0.2.1";

#[tonic::async_trait]
impl Addresses for Service {
    type ListAddressesStream = Streamed<v1::GuardedAddress>;

    async fn list_addresses(
        &self,
        _: Request<v1::ListAddressesRequest>,
    ) -> Answer<Self::ListAddressesStream> {
        Ok(listed(self.list().await?))
    }

    async fn probe_address(&self, request: Request<v1::ProbeAddressRequest>) -> Answer<v1::AddressProbe> {
        let v1::ProbeAddressRequest { interface, address } = request.into_inner();
        Ok(Response::new(self.probe(interface, required(&address, AN_ADDRESS)?).await?))
    }

    async fn claim_address(&self, request: Request<v1::ClaimAddressRequest>) -> Answer<v1::AddressProbe> {
        let v1::ClaimAddressRequest { interface, address } = request.into_inner();
        let address = required(&address, "an IPv4 address with a length, such as 192.0.2.1/24")?;
        Ok(Response::new(self.claim(interface, address).await?))
    }

    async fn release_address(
        &self,
        request: Request<v1::ReleaseAddressRequest>,
    ) -> Answer<v1::ReleaseAddressResponse> {
        let v1::ReleaseAddressRequest { interface, address, keep } = request.into_inner();
        let removed = self.release(interface, required(&address, AN_ADDRESS)?, keep).await?;
        Ok(Response::new(v1::ReleaseAddressResponse { removed }))
    }
}
