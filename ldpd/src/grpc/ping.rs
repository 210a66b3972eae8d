//! The service `LspPing`.

use std::ops::RangeInclusive;
use std::time::Duration;

use ldp_proto::v1::lsp_ping_server::LspPing;
use ldp_proto::v1::{PingReport, PingRequest, PingTarget, TraceRequest};
use tonic::{Request, Status};

use super::answer::{Answer, Streamed, streamed};
use super::request::{self, within};
use crate::services::ping::{Service, Target, Test};

const TIMES_MS: RangeInclusive<u32> = 10..=60_000;
/// Leaves a responder room to list its next hops, and fits any link that can carry IPv6.
const TRACE_SIZE: u32 = 1024;

#[tonic::async_trait]
impl LspPing for Service {
    type PingStream = Streamed<PingReport>;
    type TraceStream = Streamed<PingReport>;

    async fn ping(&self, request: Request<PingRequest>) -> Answer<Streamed<PingReport>> {
        let PingRequest { target, count, interval_ms } = request.into_inner();
        let count = within("the count", count, 1..=100_000, 5)?;
        let interval =
            Duration::from_millis(within("the interval in ms", interval_ms, TIMES_MS, 1000)?.into());
        Ok(streamed(self.start(parse_target(target, 0)?, Test::Ping { count, interval }).await?))
    }

    async fn trace(&self, request: Request<TraceRequest>) -> Answer<Streamed<PingReport>> {
        let TraceRequest { target, max_ttl } = request.into_inner();
        let max_ttl = within("the highest TTL", max_ttl, 1..=255, 30)? as u8;
        Ok(streamed(self.start(parse_target(target, TRACE_SIZE)?, Test::Trace { max_ttl }).await?))
    }
}

fn parse_target(target: Option<PingTarget>, default_size: u32) -> Result<Target, Status> {
    let target = target.unwrap_or_default();
    Ok(Target {
        prefix: request::prefix(&target.prefix)?,
        source: request::optional(&target.source, "an address")?,
        next_hop: request::optional(&target.next_hop, "an address")?,
        size: within("the size", target.size, 0..=9216, default_size)? as usize,
        wait: Duration::from_millis(within("the wait in ms", target.wait_ms, TIMES_MS, 2000)?.into()),
    })
}
