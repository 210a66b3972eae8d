//! One network namespace: its links, addresses and routes.

use std::cell::RefCell;
use std::fs::{self, File};
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::rc::Rc;

use nix::sched::{CloneFlags, setns};

use crate::daemon::Daemon;
use crate::site::{Process, Site, output_of};

/// A handle to one router. IP forwarding starts off, so only labelled packets pass through it.
#[derive(Clone)]
pub struct Router(pub(crate) Rc<Inner>);

pub(crate) struct Inner {
    number: u8,
    namespace: String,
    segments: RefCell<Vec<u8>>,
    pub daemon: RefCell<Daemon>,
    pub site: Rc<Site>,
}

impl PartialEq for Router {
    fn eq(&self, other: &Router) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Router {
    pub(crate) fn new(site: Rc<Site>, number: u8) -> Router {
        let namespace = site.add_namespace(&format!("r{number}"));
        let (segments, daemon) = Default::default();
        let router = Router(Rc::new(Inner { number, namespace, segments, daemon, site }));
        // A new namespace inherits these from the machine.
        for name in ["ipv4/ip_forward", "ipv4/conf/all/rp_filter", "ipv4/conf/default/rp_filter"] {
            router.sysctl(name, "0");
        }
        router.ip("link set lo up");
        router.add_address(&router.loopback());
        router
    }

    pub(crate) fn attach(&self, segment: u8) {
        self.ip(&format!("address add {}/24 dev eth{segment}", self.address_on(segment)));
        self.ip(&format!("link set eth{segment} up"));
        self.0.segments.borrow_mut().push(segment);
    }

    /// Such as `r1`.
    pub fn name(&self) -> String {
        format!("r{}", self.0.number)
    }

    /// The name that `ip netns` knows.
    pub fn namespace(&self) -> &str {
        &self.0.namespace
    }

    /// The router ID and transport address. Of two routers, the later one has the active role.
    pub fn id(&self) -> Ipv4Addr {
        Ipv4Addr::new(192, 0, 2, self.0.number)
    }

    /// The router ID as a host prefix.
    pub fn loopback(&self) -> String {
        format!("{}/32", self.id())
    }

    /// The interfaces on its links and LANs.
    pub fn interfaces(&self) -> Vec<String> {
        self.0.segments.borrow().iter().map(|segment| format!("eth{segment}")).collect()
    }

    /// Whether they share a link or LAN.
    pub fn is_adjacent(&self, other: &Router) -> bool {
        self != other && self.shared_segment(other).is_some()
    }

    /// Our interface on the first link shared with `neighbor`.
    pub fn interface_to(&self, neighbor: &Router) -> String {
        format!("eth{}", self.shared_segment(neighbor).expect("not adjacent"))
    }

    /// Our address on the first link shared with `neighbor`.
    pub fn address_facing(&self, neighbor: &Router) -> Ipv4Addr {
        self.address_on(self.shared_segment(neighbor).expect("not adjacent"))
    }

    pub(crate) fn owns(&self, address: &str) -> bool {
        self.0.segments.borrow().iter().any(|&segment| self.address_on(segment).to_string() == address)
    }

    fn shared_segment(&self, other: &Router) -> Option<u8> {
        self.0.segments.borrow().iter().copied().find(|segment| other.0.segments.borrow().contains(segment))
    }

    fn address_on(&self, segment: u8) -> Ipv4Addr {
        Ipv4Addr::new(10, 0, segment, self.0.number)
    }

    /// Adds or moves a static route. Several neighbors make it multipath.
    #[track_caller]
    pub fn route(&self, prefix: &str, via: &[&Router]) {
        let hops: Vec<_> =
            via.iter().map(|hop| format!("nexthop via {}", hop.address_facing(self))).collect();
        self.ip(&format!("route replace {prefix} {}", hops.join(" ")));
    }

    /// Removes a static route.
    #[track_caller]
    pub fn remove_route(&self, prefix: &str) {
        self.ip(&format!("route delete {prefix}"));
    }

    /// Makes this router the egress for a host prefix.
    #[track_caller]
    pub fn add_address(&self, prefix: &str) {
        self.ip(&format!("address add {prefix} dev lo"));
    }

    /// Runs `ip` here, with the words of `command`.
    #[track_caller]
    pub fn ip(&self, command: &str) -> String {
        ip(self.namespace(), command)
    }

    /// Runs `ip` commands, one on each line, in one process.
    #[track_caller]
    pub fn batch(&self, commands: &str) {
        self.batch_of("", commands);
    }

    /// The same, with options such as `-6`.
    #[track_caller]
    pub fn batch_of(&self, options: &str, commands: &str) {
        let file = self.file("batch");
        fs::write(&file, format!("{commands}\n")).unwrap();
        self.ip(&format!("{options} -batch {}", file.display()));
    }

    /// Loads nftables rules.
    #[track_caller]
    pub fn nft(&self, rules: &str) {
        self.enter(|| output_of(Command::new("nft").arg(rules)));
    }

    /// Writes a setting under `/proc/sys/net`.
    pub fn sysctl(&self, name: &str, value: &str) {
        self.enter(|| fs::write(format!("/proc/sys/net/{name}"), value)).unwrap();
    }

    /// Runs `work` on a thread inside the namespace. Sockets and processes made there stay in it.
    pub fn enter<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let namespace = File::open(format!("/run/netns/{}", self.namespace())).unwrap();
        let inside = || {
            setns(namespace, CloneFlags::CLONE_NEWNET).unwrap();
            work()
        };
        std::thread::scope(|scope| scope.spawn(inside).join())
            .unwrap_or_else(|e| std::panic::resume_unwind(e))
    }

    /// A path for a file of this router's, which goes when the lab does.
    pub fn file(&self, name: &str) -> PathBuf {
        self.0.site.directory.join(format!("{}-{name}", self.name()))
    }

    /// Starts a program here, with its output appended to the log called `name`.
    pub fn spawn(&self, name: &str, command: &mut Command) -> Process {
        let log = File::options().create(true).append(true).open(self.file(&format!("{name}.log"))).unwrap();
        command.stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log);
        Process(self.enter(|| command.spawn()).unwrap_or_else(|error| panic!("{command:?}: {error}")))
    }
}

#[track_caller]
pub(crate) fn ip(namespace: &str, command: &str) -> String {
    output_of(Command::new("ip").args(["-n", namespace]).args(command.split_whitespace()))
}
