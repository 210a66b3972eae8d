//! Many neighbors at once, and one that misbehaves.

use std::collections::{BTreeMap, VecDeque};
use std::io::Write;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use ldp_lab::{Lab, Router, wait_until};
use ldp_wire::PORT;
use nix::sys::socket::{setsockopt, sockopt};
use socket2::{Domain, Socket, Type};

const SPEAKERS: usize = 12;
/// The least time between two hellos on a link, and the usual time.
const HELLO_GAP: Duration = Duration::from_millis(200);
const HELLO_INTERVAL: Duration = Duration::from_secs(5);

#[test]
fn a_dozen_speakers_start_together_and_the_hello_rate_stays_bounded() {
    let Some(lab) = Lab::native() else { return };
    let routers: [Router; SPEAKERS + 1] = lab.routers();
    lab.lan(&routers.each_ref());
    lab.route_loopbacks();
    let [speakers @ .., observer] = &routers;
    let socket = listen_for_hellos(observer, &speakers[0]);

    let start = Instant::now();
    speakers.iter().for_each(Router::launch);
    wait_until("all answer", || speakers.iter().all(|speaker| speaker.call(async |_| Ok(())).is_ok()));
    lab.converge();
    let (hellos, calm) = (count_hellos(&socket), Instant::now());
    assert_eq!(hellos.len(), SPEAKERS);
    assert_at_most_one_every(HELLO_GAP, start, &hellos);

    // Were answers to draw answers, a hello would follow every gap.
    std::thread::sleep(10 * HELLO_GAP);
    assert_at_most_one_every(HELLO_INTERVAL, calm, &count_hellos(&socket));
}

fn listen_for_hellos(observer: &Router, speaker: &Router) -> UdpSocket {
    let socket = observer.enter(|| UdpSocket::bind((Ipv4Addr::UNSPECIFIED, PORT))).unwrap();
    socket.join_multicast_v4(&Ipv4Addr::new(224, 0, 0, 2), &observer.address_facing(speaker)).unwrap();
    socket.set_nonblocking(true).unwrap();
    setsockopt(&socket, sockopt::RcvBufForce, &(16 << 20)).unwrap();
    socket
}

/// By sender, since the last count.
fn count_hellos(socket: &UdpSocket) -> BTreeMap<IpAddr, u128> {
    let mut counts = BTreeMap::new();
    while let Ok((_, sender)) = socket.recv_from(&mut [0; 128]) {
        *counts.entry(sender.ip()).or_default() += 1;
    }
    counts
}

/// Two more are allowed: one at the very start, and one that was already due.
#[track_caller]
fn assert_at_most_one_every(period: Duration, since: Instant, hellos: &BTreeMap<IpAddr, u128>) {
    let most = 2 + since.elapsed().as_millis() / period.as_millis();
    assert!(hellos.values().all(|count| *count <= most), "more than {most}: {hellos:?}");
}

#[test]
fn silent_connections_and_garbage_from_one_neighbor_leave_the_others_alone() {
    let Some(lab) = Lab::native() else { return };
    let [daemon, early, late, noisy] = lab.routers();
    [&early, &late, &noisy].into_iter().for_each(|other| lab.link(&daemon, other));
    lab.route_loopbacks();
    noisy.ip("route add local 10.9.0.0/24 dev lo");
    daemon.route("10.9.0.0/24", &[&noisy]);
    daemon.start();
    early.start();
    lab.converge();

    let rounds = Arc::new(AtomicUsize::new(0));
    let (shared, target) = (rounds.clone(), SocketAddr::from((daemon.id(), PORT)));
    let noise = noisy.enter(|| std::thread::spawn(move || make_noise(target, &shared)));
    wait_until("the limit is reached", || daemon.log().contains("limit on half-open connections"));
    wait_until("the noise goes on", || rounds.load(Ordering::Relaxed) > 1000);
    late.start();
    early.add_address("10.9.1.1/32");
    lab.converge();
    for peer in [&early, &late] {
        assert_eq!(daemon.wait_for_session(peer).last_down_reason, "");
    }
    assert!(!noise.is_finished());
    assert!(daemon.log().lines().count() < 100, "the log is not bounded");
    drop(rounds);
    noise.join().unwrap();
}

/// Runs for as long as someone else holds `rounds`. Every other connection says nothing and stays open.
fn make_noise(target: SocketAddr, rounds: &Arc<AtomicUsize>) {
    let datagrams = UdpSocket::bind("10.9.0.1:0").unwrap();
    let mut silent = VecDeque::new();
    while Arc::strong_count(rounds) > 1 {
        let round = rounds.fetch_add(1, Ordering::Relaxed);
        let garbage: Vec<u8> = (0..1000).map(|at| (at * 31 + round) as u8).collect();
        datagrams.send_to(&garbage[..round % 100], target).unwrap();
        let socket = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
        socket.bind(&SocketAddr::from(([10, 9, 0, (1 + round % 199) as u8], 0)).into()).unwrap();
        // The daemon may turn it away at any point.
        let _ = socket.connect_timeout(&target.into(), Duration::from_secs(1));
        // Garbage waits until the limit is logged, or it would use up the log's allowance first.
        if round > 100 && round.is_multiple_of(2) {
            let _ = (&socket).write_all(&garbage);
        } else {
            silent.push_front(socket);
            silent.truncate(200);
        }
        std::thread::sleep(Duration::from_micros(200));
    }
}
