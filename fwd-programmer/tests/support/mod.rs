//! What the tests on a real kernel share. They need root and iproute2.

#![allow(dead_code, reason = "each test binary uses a part")]

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Write;
use std::net::IpAddr;
use std::os::fd::AsRawFd;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use fwd_programmer::{Event, Options, Programmer, Route, Update};
use ipnet::IpNet;
use nix::sched::{CloneFlags, setns, unshare};
use tokio::sync::mpsc::Receiver;

/// Reached only by a test that fails.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// A network namespace without a name, so it ends with the test.
pub struct Namespace(File);

impl Namespace {
    /// Makes one and moves the calling thread into it.
    pub fn new() -> Self {
        unshare(CloneFlags::CLONE_NEWNET).expect("these tests need root");
        sysctl("ipv6/conf/default/accept_dad", "0");
        sysctl("ipv4/conf/all/rp_filter", "0");
        sysctl("ipv4/conf/default/rp_filter", "0");
        sysctl("ipv4/conf/lo/rp_filter", "0");
        sysctl("ipv4/ip_forward", "0");
        ip("link set lo up");
        Self(File::open("/proc/thread-self/ns/net").unwrap())
    }

    /// With links `east` (index 10: 10.0.1.1/24, fd00:1::1/64) and `west` (20: 10.0.2.1/24, fd00:2::1/64).
    /// Their other ends are `east-peer` and `west-peer`.
    pub fn with_links() -> Self {
        let namespace = Self::new();
        add_link("east", 1);
        add_link("west", 2);
        namespace
    }

    pub fn enter(&self) {
        setns(&self.0, CloneFlags::CLONE_NEWNET).unwrap();
    }

    pub fn path(&self) -> String {
        format!("/proc/{}/fd/{}", std::process::id(), self.0.as_raw_fd())
    }
}

pub fn add_link(name: &str, n: u32) {
    ip(&link_commands(name, n));
}

pub fn link_commands(name: &str, n: u32) -> String {
    format!(
        "link add {name} index {n}0 type veth peer name {name}-peer index {n}1
         link set {name}-peer up; link set {name} up
         address add 10.0.{n}.1/24 dev {name}; address add fd00:{n}::1/64 dev {name} nodad"
    )
}

/// Runs `ip` commands, separated by newlines or semicolons, and returns what they print.
pub fn ip(commands: &str) -> String {
    run_ip(&[], commands, true)
}

pub fn run_ip(flags: &[&str], commands: &str, must_succeed: bool) -> String {
    let mut command = Command::new("ip");
    command.args(flags).args(["-batch", "-"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    _ = writeln!(child.stdin.take().unwrap(), "{}", commands.replace(';', "\n"));
    let output = child.wait_with_output().unwrap();
    let error = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() || !must_succeed, "{error}{commands:.2000}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub fn sysctl(name: &str, value: &str) {
    std::fs::write(format!("/proc/sys/net/{name}"), value).unwrap();
}

pub fn read_sysctl(name: &str) -> String {
    std::fs::read_to_string(format!("/proc/sys/net/{name}")).unwrap().trim().to_owned()
}

pub fn net(text: &str) -> IpNet {
    text.parse().unwrap()
}

/// The `n`th host route of a large table.
pub fn host(n: u32) -> IpNet {
    IpAddr::from((0x6440_0000 + n).to_be_bytes()).into()
}

/// Waits for a state of the kernel that no event announces.
pub async fn eventually(wanted: &str, mut state: impl FnMut() -> String) {
    let start = Instant::now();
    while state() != wanted {
        if start.elapsed() > PATIENCE {
            assert_eq!(state(), wanted);
        }
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}

/// A programmer, and the picture that its events give. An event that changes nothing fails the test.
pub struct Client {
    pub programmer: Programmer,
    pub events: Receiver<Vec<Event>>,
    /// Name, up and MTU.
    pub links: BTreeMap<u32, (String, bool, u32)>,
    /// The hardware address, and whether ARP is on.
    pub hardware: BTreeMap<u32, (Option<[u8; 6]>, bool)>,
    pub addresses: BTreeSet<(u32, IpAddr)>,
    pub routes: BTreeMap<IpNet, Route>,
    pub foreign: BTreeSet<u32>,
    pub inherited: Option<Vec<u32>>,
    pub synced: bool,
    pub applied: Vec<Vec<u32>>,
    /// The prefix of every route event since `Synced`.
    pub changes: Vec<IpNet>,
    marks: u32,
}

impl Client {
    pub fn following() -> Options {
        Options { program: false, ipv6: true, ..Options::default() }
    }

    pub async fn follow() -> Self {
        Self::start(Self::following()).await
    }

    pub async fn start(options: Options) -> Self {
        Self::new(Programmer::start(options).await.unwrap()).synced().await
    }

    pub fn new((programmer, events): (Programmer, Receiver<Vec<Event>>)) -> Self {
        Self {
            programmer,
            events,
            links: BTreeMap::new(),
            hardware: BTreeMap::new(),
            addresses: BTreeSet::new(),
            routes: BTreeMap::new(),
            foreign: BTreeSet::new(),
            inherited: None,
            synced: false,
            applied: Vec::new(),
            changes: Vec::new(),
            marks: 0,
        }
    }

    /// Also waits for carrier, which a new veth link reports late.
    pub async fn synced(mut self) -> Self {
        self.until(|c| c.synced && [10, 20].iter().all(|n| c.links.get(n).is_none_or(|link| link.1))).await;
        self
    }

    pub async fn until(&mut self, done: impl Fn(&Self) -> bool) {
        while !done(self) {
            let Ok(batch) = tokio::time::timeout(PATIENCE, self.events.recv()).await else {
                panic!("still waiting, with {:?} and {:.4000}", self.links, format!("{:?}", self.routes));
            };
            for event in batch.expect("the programmer ended") {
                self.take(event);
            }
        }
    }

    fn take(&mut self, event: Event) {
        let changed = match event.clone() {
            Event::Link { index, name, up, mtu, ethernet, arp, .. } => {
                let hardware = self.hardware.insert(index, (ethernet, arp)) != Some((ethernet, arp));
                self.links.insert(index, (name.clone(), up, mtu)) != Some((name, up, mtu)) || hardware
            }
            Event::LinkRemoved { index } => self.links.remove(&index).is_some(),
            Event::Address { interface, address, present: true } => {
                self.addresses.insert((interface, address))
            }
            Event::Address { interface, address, .. } => self.addresses.remove(&(interface, address)),
            Event::Route { prefix, route } => {
                if self.synced {
                    self.changes.push(prefix);
                }
                match route {
                    Some(route) => self.routes.insert(prefix, route.clone()) != Some(route),
                    None => self.routes.remove(&prefix).is_some(),
                }
            }
            Event::ForeignLabel { label, present: true } => self.foreign.insert(label),
            Event::ForeignLabel { label, .. } => self.foreign.remove(&label),
            Event::Inherited { labels } => self.inherited.replace(labels).is_none(),
            Event::Synced => self.inherited.is_some() && !std::mem::replace(&mut self.synced, true),
            Event::Applied { refused } => {
                self.applied.push(refused);
                true
            }
        };
        assert!(changed, "{event:?} is no news");
    }

    /// The route's hops as `gateway%interface`, or nothing.
    pub fn via(&self, prefix: &str) -> String {
        let hops = self.routes.get(&net(prefix)).into_iter().flat_map(|route| route.next_hops.iter());
        let gateway =
            |gateway: Option<IpAddr>| gateway.map(|address| address.to_string()).unwrap_or_default();
        hops.map(|hop| format!("{}%{}", gateway(hop.gateway), hop.interface)).collect::<Vec<_>>().join(" ")
    }

    /// Runs `ip` commands, and waits until a route added after them is reported.
    pub async fn ip(&mut self, commands: &str) {
        self.marks += 1;
        let mark = IpNet::from(IpAddr::from((0xc612_0000 + self.marks).to_be_bytes()));
        ip(&format!("{commands}; route replace {mark} dev lo"));
        self.until(|client| client.routes.contains_key(&mark)).await;
        self.changes.retain(|prefix| *prefix != mark);
    }

    /// Runs `ip` commands, and waits for the route to `prefix` to have these hops.
    pub async fn expect(&mut self, commands: &str, prefix: &str, via: &str) {
        self.ip(commands).await;
        self.until(|client| client.via(prefix) == via).await;
    }

    /// Returns the refused labels.
    pub async fn apply(&mut self, updates: Vec<Update>) -> Vec<u32> {
        self.programmer.apply(updates);
        self.until(|client| !client.applied.is_empty()).await;
        assert_eq!(self.applied.len(), 1);
        self.applied.remove(0)
    }
}
