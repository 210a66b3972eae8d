//! The course of a ping and of a trace, and their reports.

use std::time::Duration;

use ldp_proto::v1::{PingDownstream, PingPath, PingProbe, PingReply, PingReport, PingSummary};
use lsp_ping::{Code, Downstream};
use tokio::sync::mpsc;
use tokio::time::MissedTickBehavior;

use super::paths::Path;
use super::prober::{Probe, Prober, Reply};
use crate::services::shared::Error;

/// A trace gives up after this many routers in a row that do not answer.
const MAX_SILENT: u8 = 5;

pub type Reports = mpsc::Sender<Result<PingReport, Error>>;

#[derive(Clone, Copy)]
pub enum Test {
    Ping { count: u32, interval: Duration },
    Trace { max_ttl: u8 },
}

pub struct Run {
    prober: Prober,
    reports: Reports,
    summary: PingSummary,
}

impl Run {
    pub fn new(prober: Prober, reports: Reports) -> Run {
        Run { prober, reports, summary: PingSummary::default() }
    }

    pub async fn perform(mut self, test: Test, mut paths: Vec<Path>) -> Result<(), Error> {
        if paths.is_empty() {
            self.fault("there is no route with a next hop".into());
        }
        for path in &paths {
            let fault = path.neighbor.as_ref().err();
            if let Some(fault) = fault {
                self.fault(fault.clone());
            }
            let path = PingPath {
                next_hop: path.gateway.to_string(),
                interface: path.name.clone(),
                labels: path.labels.iter().map(|label| label.value()).collect(),
                fault: fault.cloned().unwrap_or_default(),
            };
            self.report(PingReport { path: Some(path), ..PingReport::default() }).await?;
        }
        paths.retain(|path| path.neighbor.is_ok());
        match test {
            Test::Ping { .. } if paths.is_empty() => {}
            Test::Ping { count, interval } => self.ping(&paths, count, interval).await?,
            Test::Trace { max_ttl } => {
                for path in &paths {
                    self.trace(path, max_ttl).await?;
                }
            }
        }
        let summary = PingSummary { ok: self.summary.fault.is_empty(), ..self.summary.clone() };
        self.report(PingReport { summary: Some(summary), ..PingReport::default() }).await
    }

    async fn ping(&mut self, paths: &[Path], count: u32, interval: Duration) -> Result<(), Error> {
        let mut rounds = tokio::time::interval(interval);
        rounds.set_missed_tick_behavior(MissedTickBehavior::Delay);
        for _ in 0..count {
            rounds.tick().await;
            for path in paths {
                match self.probe(path, fastrand::u32(..), u8::MAX, None).await? {
                    Some(reply) if reply.echo.outcome().code == Code::EGRESS => {}
                    Some(reply) => self.fault_from(&reply),
                    None => self.fault(format!("no reply over {}", path.gateway)),
                }
            }
        }
        Ok(())
    }

    async fn trace(&mut self, path: &Path, max_ttl: u8) -> Result<(), Error> {
        let flow = fastrand::u32(..);
        let mut expected = Some(Downstream::ldp(path.gateway, path.mtu, &path.labels));
        let mut last = None;
        let mut silent = 0;
        // Without a label there is no TTL to raise.
        for ttl in 1..=if path.labels.is_empty() { 1 } else { max_ttl } {
            let downstream = expected.take().unwrap_or_else(|| Downstream::anywhere(self.prober.family()));
            match self.probe(path, flow, ttl, Some(downstream)).await? {
                None => silent += 1,
                Some(reply) if reply.echo.outcome().code.is_transit() => {
                    expected = reply.echo.next_downstream();
                    last = Some(reply.from);
                    silent = 0;
                }
                Some(reply) => {
                    if reply.echo.outcome().code != Code::EGRESS {
                        self.fault_from(&reply);
                    }
                    return Ok(());
                }
            }
            if silent == MAX_SILENT {
                break;
            }
        }
        self.fault(match last {
            None => format!("no reply over {}", path.gateway),
            Some(last) if silent > 0 => format!("no reply beyond {last}"),
            Some(last) => format!("TTL {max_ttl} reaches only {last}"),
        });
        Ok(())
    }

    async fn probe(
        &mut self,
        path: &Path,
        flow: u32,
        ttl: u8,
        downstream: Option<Downstream>,
    ) -> Result<Option<Reply>, Error> {
        let Probe { sequence, ttl, size, reply } = self.prober.probe(path, flow, ttl, downstream).await?;
        self.summary.sent += 1;
        self.summary.received += u32::from(reply.is_some());
        self.summary.reached +=
            u32::from(reply.as_ref().is_some_and(|it| it.echo.outcome().code == Code::EGRESS));
        let probe = PingProbe {
            next_hop: path.gateway.to_string(),
            sequence,
            ttl: ttl.into(),
            size: size as u32,
            reply: reply.as_ref().map(describe),
        };
        self.report(PingReport { probe: Some(probe), ..PingReport::default() }).await?;
        Ok(reply)
    }

    fn fault_from(&mut self, reply: &Reply) {
        self.fault(format!("{} says: {}", reply.from, reply.echo.outcome().code));
    }

    fn fault(&mut self, fault: String) {
        if self.summary.fault.is_empty() {
            self.summary.fault = fault;
        }
    }

    async fn report(&self, report: PingReport) -> Result<(), Error> {
        self.reports.send(Ok(report)).await.map_err(|_| Error::client_gone())
    }
}

fn describe(reply: &Reply) -> PingReply {
    let outcome = reply.echo.outcome();
    let downstream = |it: &Downstream| PingDownstream {
        address: it.interface.address().unwrap_or(it.interface.router()).to_string(),
        labels: it.labels.iter().map(|each| each.label.value()).collect(),
        mtu: it.mtu.into(),
    };
    PingReply {
        responder: reply.from.to_string(),
        return_code: outcome.code.0.into(),
        return_subcode: outcome.subcode.into(),
        meaning: outcome.code.to_string(),
        round_trip_ms: reply.round_trip.as_micros() as f64 / 1000.0,
        downstream: reply.echo.downstream.iter().map(downstream).collect(),
    }
}
