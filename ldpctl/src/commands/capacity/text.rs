//! A transfer in words.

use std::io::{self, Write};

use ldp_proto::v1::{CapacityDirection, CapacityHosts, CapacityPath, CapacityResult, CapacitySample};

use crate::output::table::Table;
use crate::output::words::{self, bytes};

const UNKNOWN: &str = "not observed";

pub fn bps(rate: f64) -> String {
    let units = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, unit) = units.into_iter().find(|(scale, _)| rate >= *scale).unwrap_or((1.0, ""));
    format!("{:.2} {unit}bit/s", rate / scale)
}

pub fn path(path: &CapacityPath) -> String {
    let CapacityPath { source, destination, next_hop, interface, explicit_lsp, .. } = path;
    let via = if next_hop.is_empty() { String::new() } else { format!(" via {next_hop}") };
    let lsp = if explicit_lsp.is_empty() { String::new() } else { format!(" of LSP {explicit_lsp:?}") };
    let labels = match &path.labels[..] {
        [] if path.implicit_null => "label implicit-null".into(),
        [] => "no label, so plain IP and no LSP".into(),
        stack => format!("label {}", words::labels(stack)),
    };
    format!("{source} to {destination}{via} on {interface}: {labels}{lsp}")
}

pub fn progress(before: &CapacitySample, now: &CapacitySample) -> String {
    format!(
        "{:>4.0} s  {:>14}  window {:>9}  rtt {:>9}  {} resent  {} timeouts",
        now.elapsed_ms / 1000.0,
        bps(super::rate::between(before, now)),
        bytes(now.cwnd_bytes),
        now.round_trip_ms.map_or("-".into(), |time| format!("{time:.2} ms")),
        now.retransmissions.saturating_sub(before.retransmissions),
        now.timeouts.saturating_sub(before.timeouts),
    )
}

fn known<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map_or(UNKNOWN.into(), show)
}

/// Each part that was observed.
fn parts<const N: usize>(parts: [Option<String>; N]) -> String {
    known(parts.into_iter().flatten().reduce(|all, part| format!("{all}, {part}")), |all| all)
}

fn count(number: Option<u64>, what: &str) -> Option<String> {
    number.map(|number| format!("{number} {what}"))
}

pub fn result(out: &mut dyn Write, result: &CapacityResult) -> io::Result<()> {
    let mut table = Table::new();
    if result.btc_bps.is_some() {
        add_rates(&mut table, result);
        add_self_clock(&mut table, result);
        add_path(&mut table, result);
        add_hosts(&mut table, result.hosts.unwrap_or_default());
    }
    for warning in &result.warnings {
        table.field("Warning", warning);
    }
    table.write(out)
}

fn add_rates(table: &mut Table<2>, result: &CapacityResult) {
    let rate = bps(result.btc_bps() as f64);
    let data = bytes(result.unique_bytes());
    table.field("Capacity", format!("{rate}, {data} in {:.2} s", result.elapsed_ms() / 1000.0));
    let seconds = result.congestion_avoidance_ms() / 1000.0;
    let avoidance = |rate| format!("{} over {seconds:.2} s", bps(rate as f64));
    table.field("In avoidance", known(result.congestion_avoidance_bps, avoidance));
    table.field(
        "Segment",
        known(result.segment, |it| {
            let capped = if it.capped { ", the most that is tried" } else { "" };
            format!("{} bytes of data and {} of headers{capped}", it.data_bytes, it.header_bytes)
        }),
    );
    table.field(
        "Largest window",
        known(result.window, |it| {
            let avoidance =
                it.max_congestion_avoidance_bytes.map(|most| format!("{} in avoidance", bytes(most)));
            parts([Some(format!("{} in slow start", bytes(it.max_slow_start_bytes))), avoidance])
        }),
    );
    table.field(
        "TCP would need",
        known(result.tcp_needs, |it| {
            let needs = [
                (it.window_scaling, "window-scaling"),
                (it.timestamps, "timestamps"),
                (it.selective_acks, "SACK"),
            ];
            Some(words::flags(&needs)).filter(|all| !all.is_empty()).unwrap_or("no extension".into())
        }),
    );
}

fn add_self_clock(table: &mut Table<2>, result: &CapacityResult) {
    table.field(
        "Timeouts",
        known(result.timeouts, |it| {
            format!(
                "{}: {} false, {} lost windows, {} lost opportunities, {} repeated",
                it.total, it.false_timeouts, it.lost_windows, it.lost_opportunities, it.repeated
            )
        }),
    );
    let Some(recovery) = &result.recovery else { return };
    let several: u64 = recovery.by_losses.iter().skip(1).sum();
    let all = recovery.fast_recoveries;
    let limited = recovery.limited_transmits;
    table.field(
        "Fast recoveries",
        format!("{all}, {several} with several losses; {limited} limited transmits"),
    );
    let resent = [
        Some(recovery.retransmissions.to_string()),
        count(recovery.needless_retransmissions, "needless"),
        count(Some(recovery.lost_retransmissions), "lost again"),
    ];
    table.field("Retransmissions", parts(resent));
}

fn add_path(table: &mut Table<2>, result: &CapacityResult) {
    table.field(
        "Round trip",
        known(result.round_trip, |it| {
            format!("{:.2} ms least, {:.2} mean, {:.2} most", it.min_ms, it.mean_ms, it.max_ms)
        }),
    );
    table.field(
        "Reordering",
        known(result.reordering.as_ref(), |it| {
            format!(
                "{} slight, {} taken for lost, {} far; by up to {} packets",
                it.slight, it.fast_retransmit, it.far, it.max_distance
            )
        }),
    );
    table.field("Forward", known(result.forward, direction));
    table.field("Reverse", known(result.reverse, direction));
}

fn direction(way: CapacityDirection) -> String {
    parts([
        way.load_bps.map(|rate| bps(rate as f64)),
        count(way.packets, "packets"),
        count(way.lost, "lost").or(Some(format!("loss {UNKNOWN}"))),
        count(way.reordered, "reordered"),
        count(way.duplicated, "duplicated"),
        way.delay_range_ms.map(|range| format!("delay varies by {range:.2} ms")),
    ])
}

fn add_hosts(table: &mut Table<2>, hosts: CapacityHosts) {
    let busy = |share: Option<f64>| share.map(|share| format!("busy {:.0}%", share * 100.0));
    let queue = hosts.sender_max_queue_bytes.map(|most| format!("queue up to {}", bytes(most)));
    table.field("Sender", parts([count(Some(hosts.sender_drops), "drops"), queue, busy(hosts.sender_busy)]));
    table.field("Receiver", parts([count(hosts.receiver_drops, "drops"), busy(hosts.receiver_busy)]));
}
