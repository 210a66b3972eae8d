//! `ping` and `trace`: a line for each path and each request, as it happens.

use std::net::IpAddr;
use std::time::Duration;

use clap::value_parser;
use ipnet::IpNet;
use ldp_proto::v1::lsp_ping_client::LspPingClient;
use ldp_proto::v1::{
    PingDownstream, PingPath, PingProbe, PingReply, PingReport, PingRequest, PingSummary, PingTarget,
    TraceRequest,
};
use tonic::Streaming;

use super::values;
use crate::client::Client;
use crate::error::Error;
use crate::output::Output;
use crate::output::words::{self, labels};

#[derive(clap::Args)]
pub struct Target {
    /// An address means its host prefix
    #[arg(value_parser = values::prefix)]
    prefix: IpNet,
    /// The address that replies go to [default: the transport address]
    #[arg(long, value_name = "ADDRESS")]
    source: Option<IpAddr>,
    /// Test only the path through this gateway [default: all]
    #[arg(long, value_name = "ADDRESS")]
    next_hop: Option<IpAddr>,
    /// Pad each IP packet to this size; labels come on top
    #[arg(long, value_name = "BYTES", value_parser = value_parser!(u32).range(1..=9216))]
    size: Option<u32>,
    /// How long to wait for each reply
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = pause)]
    wait: Duration,
}

#[derive(clap::Args)]
pub struct Ping {
    #[command(flatten)]
    target: Target,
    /// Requests for each next hop
    #[arg(long, short, value_name = "N", default_value = "5", value_parser = value_parser!(u32).range(1..=100_000))]
    count: u32,
    /// The time from one request to the next
    #[arg(long, short, value_name = "SECONDS", default_value = "1", value_parser = pause)]
    interval: Duration,
}

#[derive(clap::Args)]
pub struct Trace {
    #[command(flatten)]
    target: Target,
    /// The most routers to ask
    #[arg(long, value_name = "N", default_value = "30", value_parser = value_parser!(u32).range(1..=255))]
    max_ttl: u32,
}

fn pause(text: &str) -> Result<Duration, &'static str> {
    let allowed = Duration::from_millis(10)..=Duration::from_secs(60);
    values::seconds(text).ok().filter(|it| allowed.contains(it)).ok_or("expected from 0.01 to 60 seconds")
}

impl Target {
    fn message(&self) -> Option<PingTarget> {
        Some(PingTarget {
            prefix: self.prefix.to_string(),
            source: words::text(self.source),
            next_hop: words::text(self.next_hop),
            size: self.size.unwrap_or(0),
            wait_ms: self.wait.as_millis() as u32,
        })
    }
}

pub async fn ping(client: &Client, options: Ping, out: &mut Output) -> Result<(), Error> {
    let Ping { target, count, interval } = options;
    let request = PingRequest { target: target.message(), count, interval_ms: interval.as_millis() as u32 };
    let reports = client.call(LspPingClient::new(client.channel()).ping(request)).await?;
    let summary = follow(client, reports, target.wait + interval, ping_line, out).await?;
    verdict(target.prefix, &summary, if summary.received < summary.sent { "trace" } else { "explain" })
}

pub async fn trace(client: &Client, options: Trace, out: &mut Output) -> Result<(), Error> {
    let Trace { target, max_ttl } = options;
    let request = TraceRequest { target: target.message(), max_ttl };
    let reports = client.call(LspPingClient::new(client.channel()).trace(request)).await?;
    verdict(target.prefix, &follow(client, reports, target.wait, trace_line, out).await?, "explain")
}

/// `next` is the command that tells more.
fn verdict(prefix: IpNet, summary: &PingSummary, next: &str) -> Result<(), Error> {
    if summary.ok {
        return Ok(());
    }
    let place = if next == "explain" && summary.sent > 0 { " on that router" } else { "" };
    Err(Error::Failed(format!(
        "the LSP to {prefix} fails: {}; try `ldpctl {next} {prefix}`{place}",
        summary.fault
    )))
}

/// `quiet` is how long the test itself may take between two reports.
async fn follow(
    client: &Client,
    mut reports: Streaming<PingReport>,
    quiet: Duration,
    probe_line: fn(&PingProbe) -> String,
    out: &mut Output,
) -> Result<PingSummary, Error> {
    let timeout = client.timeout.saturating_add(quiet);
    let mut paths = 0;
    loop {
        let report = client.next(&mut reports, timeout).await?;
        if let Some(path) = &report.path {
            paths += 1;
            out.line(&report, &path_line(path))?;
        } else if let Some(probe) = &report.probe {
            let via = if paths > 1 { format!("via {}  ", probe.next_hop) } else { String::new() };
            out.line(&report, &(via + &probe_line(probe)))?;
        } else if let Some(summary) = &report.summary {
            let PingSummary { sent, received, reached, .. } = summary;
            out.line(&report, &format!("{sent} sent, {received} answered, {reached} by the egress"))?;
            return Ok(summary.clone());
        }
    }
}

fn path_line(path: &PingPath) -> String {
    let how = match &path.labels[..] {
        _ if !path.fault.is_empty() => path.fault.clone(),
        [] => "label implicit-null".into(),
        stack => format!("label {}", labels(stack)),
    };
    format!("via {} on {}: {how}", path.next_hop, path.interface)
}

fn reply_text(probe: &PingProbe) -> String {
    let Some(PingReply { responder, round_trip_ms, meaning, return_code, .. }) = &probe.reply else {
        return "no reply".into();
    };
    format!("{responder}  {round_trip_ms:.2} ms  {meaning} (code {return_code})")
}

fn ping_line(probe: &PingProbe) -> String {
    format!("seq {}  {} bytes  {}", probe.sequence, probe.size, reply_text(probe))
}

fn trace_line(probe: &PingProbe) -> String {
    let hop =
        |it: &PingDownstream| format!("  -> {} label {} mtu {}", it.address, labels(&it.labels), it.mtu);
    let hops: String = probe.reply.iter().flat_map(|reply| &reply.downstream).map(hop).collect();
    format!("{:>2}  {}{hops}", probe.ttl, reply_text(probe))
}
