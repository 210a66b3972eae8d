//! The service `Capacity`.

use std::net::SocketAddr;

use ldp_proto::v1::capacity_server::Capacity;
use ldp_proto::v1::{CapacityReport, CapacityRequest};
use tonic::Request;

use super::answer::{Answer, Streamed, streamed};
use super::request::{self, within};
use crate::services::capacity::{self, Service};

#[tonic::async_trait]
impl Capacity for Service {
    type MeasureStream = Streamed<CapacityReport>;

    async fn measure(&self, request: Request<CapacityRequest>) -> Answer<Self::MeasureStream> {
        let CapacityRequest { address, seconds, source, port, trace } = request.into_inner();
        let address = request::required(&address, "an address")?;
        let source = request::optional(&source, "an address")?;
        let seconds = within("the time in seconds", seconds, 1..=3600, 10)? as u16;
        let port = within("the port", port, 1..=65_535, bulk_capacity::PORT.into())? as u16;
        let peer = SocketAddr::new(address, port);
        Ok(streamed(self.start(capacity::Request { peer, source, seconds, trace }).await?))
    }
}
