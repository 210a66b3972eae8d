//! From what a transfer observed to the API's messages, with a verdict on the path and on the measurement.

use std::time::Duration;

use bulk_capacity::report::{Delivery, Ending, Report, Sample};
use bulk_capacity::wire::{DATA_HEADER, MAX_DATAGRAM, Message, Refusal};
use bulk_capacity::{Failure, Packet};
use ldp_proto::v1::{self, CapacityDirection, CapacityHosts, CapacityResult};

use super::link::Link;
use super::outcome::{Host, Outcome};
use crate::services::shared::Error;

/// An end that is busier than this may have been the limit.
const TOO_BUSY: f64 = 0.9;

fn millis(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}

pub fn sample(sample: &Sample) -> v1::CapacitySample {
    v1::CapacitySample {
        elapsed_ms: millis(sample.delivery.time),
        unique_bytes: sample.delivery.bytes,
        cwnd_bytes: sample.cwnd,
        ssthresh_bytes: sample.ssthresh,
        round_trip_ms: sample.smoothed_round_trip.map(millis),
        retransmissions: sample.retransmissions,
        timeouts: sample.timeouts,
    }
}

/// `mtu` is the route's at the start. A responder's refusal is an error, since it says nothing of the path.
pub fn of(outcome: Outcome, link: &Link, mtu: usize) -> Result<CapacityResult, Error> {
    let source = link.local.ip();
    let peer = link.peer.ip();
    let port = link.peer.port();
    let trouble = link.trouble.as_ref().map(|error| format!(" ({error})")).unwrap_or_default();
    let fault = match outcome {
        Outcome::Measured(both) => return Ok(measured(&both.0, &both.1, link, mtu)),
        Outcome::Abandoned => return Err(Error::client_gone()),
        Outcome::Failed(Failure::Refused(refusal)) => return Err(refused(refusal, link)),
        Outcome::Closed => {
            format!(
                "nothing listens on UDP port {port} of {peer}; run ldpd there with {source} in capacity.allow"
            )
        }
        Outcome::Failed(Failure::NoAnswer) => format!(
            "no answer from {peer}{trouble}; it needs {source} in capacity.allow, \
             UDP port {port} open, and a route back"
        ),
        Outcome::Failed(Failure::FellSilent) => {
            format!("{peer} stopped answering before the transfer began{trouble}")
        }
        Outcome::Failed(Failure::TooNarrow(size)) => {
            format!("no packet larger than {} bytes reaches {peer}", size + link.overhead())
        }
    };
    Ok(CapacityResult { fault, ..Default::default() })
}

fn refused(refusal: Refusal, link: &Link) -> Error {
    let peer = link.peer.ip();
    match refusal {
        Refusal::Busy => Error::resource_exhausted(format!(
            "{peer} is busy with as many transfers as its capacity.max-transfers allows"
        )),
        Refusal::TooLong { most_seconds } => Error::failed_precondition(format!(
            "{peer} allows at most {most_seconds} seconds, by its capacity.max-seconds"
        )),
        Refusal::Stopped => Error::aborted(format!("{peer} could not take the transfer; see its log")),
    }
}

fn measured(report: &Report, host: &Host, link: &Link, mtu: usize) -> CapacityResult {
    let datagram = report.segment_bytes as usize + DATA_HEADER;
    let segment = v1::CapacitySegment {
        data_bytes: report.segment_bytes as u32,
        header_bytes: (link.overhead() + DATA_HEADER) as u32,
        local_mtu: mtu as u32,
        capped: datagram == MAX_DATAGRAM,
    };
    let hosts = hosts(report, host);
    let needs = report.tcp_needs();
    CapacityResult {
        path: None,
        fault: fault(report, &segment, link),
        warnings: warnings(report, &hosts),
        btc_bps: report.whole.bps(),
        unique_bytes: Some(report.whole.bytes),
        elapsed_ms: Some(millis(report.whole.time)),
        congestion_avoidance_bps: report.avoidance.bps(),
        congestion_avoidance_ms: Some(millis(report.avoidance.time)),
        segment: Some(segment),
        timeouts: Some(timeouts(report)),
        recovery: Some(recovery(report)),
        reordering: Some(reordering(report)),
        window: Some(v1::CapacityWindow {
            max_slow_start_bytes: report.slow_start_cwnd,
            max_congestion_avoidance_bytes: report.avoidance_cwnd,
            receiver_limited: report.window_limited,
        }),
        round_trip: report.round_trip.map(|it| v1::CapacityRoundTrip {
            min_ms: millis(it.min),
            mean_ms: millis(it.mean),
            max_ms: millis(it.max),
        }),
        forward: Some(forward(report, datagram + link.overhead())),
        reverse: Some(reverse(
            report,
            Packet::new(0, Message::Ack(Default::default())).size + link.overhead(),
        )),
        hosts: Some(hosts),
        tcp_needs: Some(v1::CapacityTcpNeeds {
            window_scaling: needs.window_scaling,
            timestamps: needs.timestamps,
            selective_acks: needs.selective_acks,
        }),
    }
}

fn fault(report: &Report, segment: &v1::CapacitySegment, link: &Link) -> String {
    let peer = link.peer.ip();
    let size = segment.data_bytes + segment.header_bytes;
    // What TCP would go by, now that any ICMP errors have come.
    let mtu = link.mtu().map_or(segment.local_mtu, |mtu| segment.local_mtu.min(mtu as u32));
    match report.ending {
        Ending::Stopped => format!("{peer} ended the transfer early: its ldpd stopped or was reconfigured"),
        _ if report.whole.bytes == 0 => format!("{peer} answers, but no data was acknowledged"),
        Ending::Stalled => format!("the transfer to {peer} stalled: no ACK came after the last timeout"),
        Ending::Complete if size < mtu && !segment.capped => format!(
            "packets of {} to {mtu} bytes vanish on the way to {peer} with no ICMP error, which stalls TCP; \
             raise the MTU on the path, or give the route an MTU of {size} plus its labels",
            size + 1
        ),
        Ending::Complete => String::new(),
    }
}

fn warnings(report: &Report, hosts: &CapacityHosts) -> Vec<String> {
    let count =
        |number: Option<u64>, text: &str| number.filter(|it| *it > 0).map(|it| format!("{it} {text}"));
    let busy = |share: Option<f64>, end: &str| {
        share
            .filter(|it| *it > TOO_BUSY)
            .map(|_| format!("the {end} was short of processor time, so the path may carry more"))
    };
    let all = [
        count(
            Some(hosts.sender_drops),
            "packets were dropped in this router; \
             unless its own link is the bottleneck, the result is too low",
        ),
        count(Some(hosts.sender_blocked), "times the send buffer was full, so it limited the window"),
        count(hosts.sender_ack_drops, "ACKs were dropped by our socket"),
        count(hosts.receiver_drops, "packets were dropped by the receiver's socket, and not by the path"),
        busy(hosts.sender_busy, "sender"),
        busy(hosts.receiver_busy, "receiver"),
        report
            .window_limited
            .then(|| "the receiver's window was the limit, so the path may carry more".to_owned()),
    ];
    all.into_iter().flatten().collect()
}

fn timeouts(Report { timeouts, .. }: &Report) -> v1::CapacityTimeouts {
    v1::CapacityTimeouts {
        total: timeouts.total(),
        false_timeouts: timeouts.false_ones,
        lost_windows: timeouts.lost_windows,
        lost_opportunities: timeouts.lost_opportunities,
        repeated: timeouts.repeated,
    }
}

fn recovery(Report { recovery, totals, .. }: &Report) -> v1::CapacityRecovery {
    v1::CapacityRecovery {
        fast_recoveries: recovery.total(),
        by_losses: recovery.by_losses.into(),
        retransmissions: recovery.retransmissions,
        needless_retransmissions: totals.map(|it| it.needless),
        lost_retransmissions: recovery.lost_retransmissions,
        limited_transmits: recovery.limited_transmits,
    }
}

fn reordering(Report { reordering, .. }: &Report) -> v1::CapacityReordering {
    v1::CapacityReordering {
        slight: reordering.slight,
        fast_retransmit: reordering.fast_retransmit,
        far: reordering.far,
        by_distance: reordering.by_distance.into(),
        max_distance: reordering.max_distance,
    }
}

fn load(report: &Report, packets: u64, size: usize) -> Option<u64> {
    Delivery { bytes: packets * size as u64, time: report.whole.time }.bps()
}

fn forward(report: &Report, size: usize) -> CapacityDirection {
    CapacityDirection {
        packets: Some(report.transmissions),
        load_bps: load(report, report.transmissions, size),
        lost: report.lost_data(),
        reordered: report.totals.map(|it| it.reordered),
        duplicated: report.totals.map(|it| it.duplicated),
        delay_range_ms: report.forward_delay_range.map(millis),
    }
}

fn reverse(report: &Report, size: usize) -> CapacityDirection {
    let packets = report.totals.map(|it| it.arrived);
    CapacityDirection {
        packets,
        load_bps: packets.and_then(|packets| load(report, packets, size)),
        lost: report.lost_acks(),
        reordered: Some(report.reordered_acks),
        duplicated: Some(report.duplicated_acks),
        delay_range_ms: report.reverse_delay_range.map(millis),
    }
}

fn hosts(report: &Report, host: &Host) -> CapacityHosts {
    CapacityHosts {
        sender_drops: host.drops,
        sender_max_queue_bytes: host.max_queue.map(u64::from),
        sender_blocked: host.blocked,
        sender_ack_drops: host.ack_drops.map(u64::from),
        sender_busy: host.busy.map(|share| (share * 1000.0).round() / 1000.0),
        receiver_drops: report.totals.and_then(|it| it.dropped).map(u64::from),
        receiver_busy: report.totals.and_then(|it| it.busy).map(|it| f64::from(it.min(1000)) / 1000.0),
    }
}
