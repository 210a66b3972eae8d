//! What must not grow: with peers, with the table, with bad neighbors, and with age.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use ldp_wire::{Body, Fec, LabelKind, LabelMessage};

use crate::report::{alternate, compare, millis, number, quantile};
use crate::route_feed::RouteFeed;
use crate::single::Pair;
use crate::speaker::{Speaker, label_message};
use crate::subject::{OURS, SIDES, add_routes, fec, ip_batch};

pub fn crowd(runs: u8) {
    let rows = [("all tables exchanged (ms)", 1.0), ("peak memory (MiB)", 1.0), ("CPU (ms)", 1.0)];
    compare("100 peers, 10,000 FECs each way with each", SIDES, rows, alternate(runs, measure_crowd));
    println!("\nNo session ended in any run.");
}

fn measure_crowd(side: usize) -> [f64; 3] {
    let pair = Pair::new(side, 10_000);
    let mut speakers: Vec<Speaker> = (0..100).map(|number| pair.speaker(number)).collect();
    pair.subject.wait_idle();
    let start = Instant::now();
    for speaker in &mut speakers {
        speaker.open();
        let table = speaker.table(pair.routes, 100);
        speaker.send(table);
    }
    let end = speakers
        .iter()
        .map(|speaker| speaker.await_mappings(pair.routes).max(speaker.await_probe()))
        .max()
        .unwrap();
    pair.subject.wait_idle();
    let figures = [millis(end - start), pair.subject.memory("VmHWM"), millis(pair.subject.cpu())];
    // Past the hello hold time, so that an adjacency that was neglected has expired.
    std::thread::sleep(Duration::from_secs(16));
    assert!(speakers.iter().all(|speaker| speaker.look(|heard| !heard.closed)), "a session ended");
    figures
}

pub fn latency() {
    println!("\nOne new route, from the request to the kernel to the Mapping heard\n");
    println!("| table | median (ms) | 99th percentile (ms) | resident memory (MiB) |\n|---|---|---|---|");
    for (routes, name) in [(1000, "1,000 FECs"), (1_000_000, "1,000,000 FECs")] {
        let pair = Pair::new(OURS, routes);
        let mut speaker = pair.speaker(0);
        pair.exchange(&mut speaker);
        time_changes(name, &pair, &speaker);
        if routes > 1000 {
            interfere(&pair, &speaker);
        }
    }
}

fn interfere(pair: &Pair, speaker: &Speaker) {
    let mut deaf = pair.speaker(1);
    deaf.open();
    deaf.look(|heard| heard.deaf = true);
    pair.subject.wait_idle();
    time_changes("and a peer that has stopped reading", pair, speaker);

    let mut listing = Command::new(ldp_lab::bin_dir().join("ldpctl"));
    listing
        .arg("--socket")
        .arg(pair.subject.router.socket())
        .args(["show", "bindings"])
        .stdout(Stdio::null());
    let done = std::sync::atomic::AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(std::sync::atomic::Ordering::Relaxed) {
                assert!(listing.status().unwrap().success());
            }
        });
        time_changes("and `ldpctl show bindings` again and again", pair, speaker);
        done.store(true, std::sync::atomic::Ordering::Relaxed);
    });
}

fn time_changes(name: &str, pair: &Pair, speaker: &Speaker) {
    let router = &pair.subject.router;
    let known = speaker.look(|heard| heard.mappings);
    let via = pair.home.address_facing(router);
    let mut feed = RouteFeed::new(router);
    let time = |number: u32| {
        std::thread::sleep(Duration::from_millis(5));
        let start = feed.send(&format!("route add {} via {via}", fec(number)));
        millis(speaker.await_mappings(number + 1) - start)
    };
    let times: Vec<f64> = (known..known + 1000).map(time).collect();
    let [median, worst] = [0.5, 0.99].map(|share| number(quantile(times.iter().copied(), share)));
    println!("| {name} | {median} | {worst} | {} |", number(pair.subject.memory("VmRSS")));
}

pub fn churn() {
    age("After the peer has sent 5,000,000 Withdraws and Mappings on 100,000 FECs", relabel);
    age("After 5,000,000 deletions and additions of 100,000 routes", reroute);
}

/// Each round is 200,000 operations.
fn age(title: &str, round: fn(&Pair, &mut Speaker, u32)) {
    let mut pair = Pair::new(OURS, 100_000);
    let mut speaker = pair.speaker(0);
    pair.exchange(&mut speaker);
    let fresh = condition(&mut pair, &mut speaker);
    for number in 0..25 {
        round(&pair, &mut speaker, number);
    }
    pair.subject.wait_idle();
    let aged = condition(&mut pair, &mut speaker);
    let rows = [("resident memory (MiB)", 2.0), ("store size (MiB)", 2.0), ("restart (ms)", 2.0)];
    compare(title, ["aged", "fresh"], rows, [aged, fresh]);
}

fn relabel(pair: &Pair, speaker: &mut Speaker, round: u32) {
    let label = |round: u32, number: u32| 100 + round % 2 * 500_000 + number;
    let relabel = |number| {
        [
            label_message(LabelKind::Withdraw, number, label(round, number)),
            label_message(LabelKind::Mapping, number, label(round + 1, number)),
        ]
    };
    let bytes = speaker.probed((0..pair.routes).flat_map(relabel));
    speaker.send(bytes);
    speaker.await_probe();
}

fn reroute(pair: &Pair, speaker: &mut Speaker, round: u32) {
    let router = &pair.subject.router;
    let done = (round + 1) * pair.routes;
    ip_batch(router, (0..pair.routes).map(|number| format!("route delete {}", fec(number))));
    speaker.await_withdraws(done);
    let release = |number| Body::Label(LabelMessage::new(LabelKind::Release, Fec::Prefix(fec(number)), None));
    let bytes = speaker.probed((0..pair.routes).map(release));
    speaker.send(bytes);
    speaker.await_probe();
    add_routes(router, pair.routes, pair.home.address_facing(router));
    speaker.await_mappings(done);
}

pub fn idle(runs: u8) {
    let figures = alternate(runs, |side| {
        let pair = Pair::new(side, 100_000);
        let mut speaker = pair.speaker(0);
        pair.exchange(&mut speaker);
        // sled's spare threads end a few seconds after a burst.
        std::thread::sleep(Duration::from_secs(5));
        let before = pair.subject.cpu();
        std::thread::sleep(Duration::from_secs(30));
        [millis(pair.subject.cpu() - before)]
    });
    compare("Idle with a session and 100,000 FECs", SIDES, [("CPU in 30 s (ms)", 1.0)], figures);
}

fn condition(pair: &mut Pair, speaker: &mut Speaker) -> [f64; 3] {
    let memory = pair.subject.memory("VmRSS");
    let size = pair.subject.store_size();
    let restarts: Vec<f64> = (0..5).map(|_| millis(pair.restart(speaker))).collect();
    pair.subject.wait_idle();
    [memory, size, quantile(restarts, 0.5)]
}
