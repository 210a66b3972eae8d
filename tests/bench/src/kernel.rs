//! Writing to a kernel with MPLS. FRR labels only routes that zebra owns, so for both daemons the
//! routes come from FRR's OSPF, which hears them from BIRD over two links.

use std::fs;
use std::net::Ipv4Addr;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use ldp_lab::{Lab, Router};

use crate::monitor::Monitor;
use crate::report::{alternate, compare, millis, number};
use crate::speaker::Speaker;
use crate::subject::{SIDES, Subject, fec, ip_batch};

const ROUTES: u32 = 10_000;
/// The first label of the speaker on each link.
const LABELS: [u32; 2] = [100_000, 200_000];

pub fn beside_frr(runs: u8) {
    let rows =
        [("first Mapping to last entry (ms)", 0.5), ("next-hop change, first route to last entry (ms)", 0.5)];
    compare("10,000 FECs, each swapped and pushed, on an MPLS kernel", SIDES, rows, alternate(runs, measure));
    let [write, change] = with_ip_batch().map(|time| number(millis(time)));
    println!("\n`ip -batch` writes the same 20,000 entries in {write} ms, and moves them in {change} ms.");
}

fn two_links(lab: &Lab) -> [Router; 2] {
    let [router, home] = lab.chain();
    lab.link(&router, &home);
    [router, home]
}

fn gateway(link: usize) -> Ipv4Addr {
    Ipv4Addr::new(10, 0, 1 + link as u8, 2)
}

fn measure(side: usize) -> [f64; 2] {
    let lab = Lab::kernel();
    let [router, home] = two_links(&lab);
    router.sysctl("mpls/platform_labels", "1048575");
    let mut speakers = [0, 1].map(|link| Speaker::new(&home, &router, gateway(link), link as u8));
    let _bird = Bird::start(&home);
    let mut subject = Subject::new(&router, side, true);
    start_ospf(&mut subject);
    subject.start();
    for speaker in &mut speakers {
        speaker.open();
        speaker.await_mappings(ROUTES);
    }
    let spare = speakers[1].table(ROUTES, LABELS[1]);
    speakers[1].send(spare);
    speakers[1].await_probe();
    subject.wait_idle();

    let monitor = Monitor::new(&router);
    let table = speakers[0].table(ROUTES, LABELS[0]);
    let start = Instant::now();
    speakers[0].send(table);
    let (_, written) = monitor.await_labels(LABELS[0]..LABELS[0] + ROUTES);
    drop(monitor);
    subject.wait_idle();

    let monitor = Monitor::new(&router);
    let waiter = std::thread::spawn(move || monitor.await_labels(LABELS[1]..LABELS[1] + ROUTES));
    subject
        .frr
        .as_ref()
        .unwrap()
        .vtysh(&format!("configure\ninterface {}\nip ospf cost 30", router.interfaces()[0]));
    let (first, moved) = waiter.join().unwrap();
    [millis(written - start), millis(moved - first)]
}

fn start_ospf(subject: &mut Subject) {
    let router = subject.router.clone();
    let timers = " ip ospf hello-interval 1\n ip ospf dead-interval 600\n ip ospf network point-to-point";
    let interface =
        |(name, cost): (&String, u32)| format!("interface {name}\n{timers}\n ip ospf cost {cost}\n");
    let interfaces: String = router.interfaces().iter().zip([10, 20]).map(interface).collect();
    let config =
        format!("{interfaces}router ospf\n ospf router-id {}\n network 10.0.0.0/16 area 0\n", router.id());
    subject.frr.as_mut().unwrap().run("ospfd", &config);
    for _ in 0..600 {
        subject.wait_idle();
        let full = subject.frr.as_ref().unwrap().vtysh("show ip ospf neighbor").matches("Full").count() == 2;
        if full
            && router.ip(&format!("route show root 20.0.0.0/8 via {}", gateway(0))).lines().count()
                == ROUTES as usize
        {
            return subject.wait_idle();
        }
    }
    panic!("OSPF does not bring the routes");
}

struct Bird(Child);

impl Bird {
    fn start(home: &Router) -> Bird {
        let routes: String =
            (0..ROUTES).map(|number| format!("route {} blackhole;\n", fec(number))).collect();
        let area = "area 0 { interface \"eth*\" { type ptp; hello 1; dead 600; }; };";
        let ospf = format!("protocol ospf v2 {{ ipv4 {{ export all; }}; {area} }}");
        let config = format!(
            "router id {};\nprotocol device {{}}\nprotocol static {{ ipv4;\n{routes}}}\n{ospf}\n",
            home.id()
        );
        fs::write(home.file("bird.conf"), config).unwrap();
        let mut command = Command::new("bird");
        command
            .arg("-f")
            .arg("-c")
            .arg(home.file("bird.conf"))
            .arg("-s")
            .arg(home.file("bird.sock"))
            .stdin(Stdio::null());
        Bird(home.enter(|| command.spawn()).expect("BIRD is not installed"))
    }
}

impl Drop for Bird {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// With distinct metrics, as ldpd writes them; one metric for all takes quadratic time.
fn with_ip_batch() -> [Duration; 2] {
    let lab = Lab::kernel();
    let [router, _home] = two_links(&lab);
    router.sysctl("mpls/platform_labels", "1048575");
    [0, 1].map(|link| {
        let via = gateway(link);
        let label = |number| LABELS[link] + number;
        let pushes = (0..ROUTES).map(|number| {
            format!(
                "route replace {} encap mpls {} via {via} table 646 metric {number}",
                fec(number),
                label(number)
            )
        });
        let swaps: String = (0..ROUTES)
            .map(|number| format!("route replace {} as {} via inet {via}\n", 16 + number, label(number)))
            .collect();
        fs::write(router.file("swaps"), swaps).unwrap();
        let start = Instant::now();
        router.ip(&format!("-M -batch {}", router.file("swaps").display()));
        start.elapsed() + ip_batch(&router, pushes)
    })
}
