//! Labelled IPv6 traffic.

use std::net::UdpSocket;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use ldp_lab::{Lab, Router, Tap, wait_until};
use ldp_wire::Family::Ipv6;

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn ipv6_traffic_over_link_local_next_hops_loses_nothing_when_each_daemon_is_killed() {
    let lab = Lab::kernel();
    let routers = lab.routers::<4>();
    let [head, swapper, popper, tail] = &routers;
    routers.iter().for_each(|router| router.speak(&[Ipv6]));
    for pair in routers.windows(2) {
        lab.link(&pair[0], &pair[1]);
        pair[0].route_both_ways(Ipv6, &pair[1]);
    }
    head.route_to(Ipv6, tail, swapper);
    swapper.route_to(Ipv6, tail, popper);
    routers.iter().for_each(Router::start);

    let probe = Probe::start(head, tail);
    for router in [swapper, popper] {
        Tap::new(router).expect_traffic(router.local_labels()[&tail.host_prefix(Ipv6)]);
    }
    for (victim, peer) in [(head, swapper), (swapper, popper), (popper, tail), (tail, popper)] {
        wait_until("its labels are acknowledged", || {
            victim.neighbors().iter().all(|it| it.backlog.unwrap_or_default() == Default::default())
        });
        victim.kill();
        victim.start();
        assert!(victim.wait_for_session(peer).resumed);
        wait_until("it is ready", || victim.status().ready);
        assert_eq!(victim.status().kernel.unwrap().writes, 0);
    }
    probe.finish();
}

/// Sends numbered packets one at a time, each of which must arrive.
struct Probe {
    running: Arc<()>,
    thread: JoinHandle<()>,
}

impl Probe {
    /// Returns once the path works.
    fn start(from: &Router, to: &Router) -> Probe {
        let [sender, receiver] = [from, to].map(|router| {
            let address = router.transport(Ipv6);
            router.enter(|| UdpSocket::bind((address, 0))).unwrap()
        });
        let target = receiver.local_addr().unwrap();
        receiver.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
        wait_until("a packet arrives", || {
            sender.send_to(&[0; 8], target).is_ok() && receiver.recv(&mut [0; 8]).is_ok()
        });

        receiver.set_read_timeout(Some(Duration::from_secs(10))).unwrap();
        let running = Arc::new(());
        let shared = Arc::downgrade(&running);
        let thread = std::thread::spawn(move || {
            for number in (1u64..).take_while(|_| shared.strong_count() > 0) {
                sender.send_to(&number.to_be_bytes(), target).unwrap();
                let mut packet = [0; 8];
                while packet != number.to_be_bytes() {
                    assert!(
                        ldp_lab::uninterrupted(|| receiver.recv(&mut packet)).is_ok(),
                        "packet {number} was lost"
                    );
                }
                std::thread::sleep(Duration::from_millis(1));
            }
        });
        Probe { running, thread }
    }

    fn finish(self) {
        drop(self.running);
        self.thread.join().expect("a packet was lost");
    }
}
