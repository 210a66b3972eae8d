//! The command line.

use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, Subcommand, ValueEnum};
use ipnet::IpNet;

const EXIT_STATUS: &str = "\
Exit status:
  0  done
  1  the daemon refused the request, an address is taken, or the output could not be written
  2  the command line is wrong
  3  the daemon cannot be reached
  4  the daemon did not answer, or did not stop, in time
  5  a check or a test of the network found a fault";

/// Shows and controls a running ldpd.
#[derive(Parser)]
#[command(version, after_help = EXIT_STATUS)]
pub struct Args {
    /// Print JSON with every field; for a stream, one object a line
    #[arg(long, global = true, display_order = 100)]
    pub json: bool,
    /// Give up when the daemon is silent for this long
    #[arg(long, global = true, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    #[arg(help_heading = CONNECTION)]
    pub timeout: Duration,
    #[command(flatten)]
    pub place: Place,
    #[command(subcommand)]
    pub command: Command,
}

const CONNECTION: &str = "Connection";

#[derive(Clone, clap::Args)]
pub struct Place {
    /// The daemon's gRPC socket
    #[arg(long, global = true, value_name = "PATH", env = "LDPCTL_SOCKET")]
    #[arg(default_value = ldp_proto::DEFAULT_SOCKET, help_heading = CONNECTION)]
    pub socket: PathBuf,
    #[command(flatten)]
    pub remote: Remote,
}

#[derive(Clone, clap::Args)]
pub struct Remote {
    /// Use TCP with mutual TLS instead of the socket
    #[arg(long, global = true, value_name = "HOST:PORT", help_heading = CONNECTION)]
    pub connect: Option<String>,
    /// The authority that signed the daemon's certificate
    #[arg(long, global = true, value_name = "FILE", env = "LDPCTL_CA", help_heading = CONNECTION)]
    pub ca: Option<PathBuf>,
    /// Our certificate
    #[arg(long, global = true, value_name = "FILE", env = "LDPCTL_CERT", help_heading = CONNECTION)]
    pub cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, global = true, value_name = "FILE", env = "LDPCTL_KEY", help_heading = CONNECTION)]
    pub key: Option<PathBuf>,
    /// The name in the daemon's certificate, if that is not HOST
    #[arg(long, global = true, value_name = "NAME", help_heading = CONNECTION)]
    pub server_name: Option<String>,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Request(Request),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a directory
    #[command(hide = true)]
    Manual { directory: PathBuf },
}

/// The commands that need the daemon.
#[derive(Subcommand)]
pub enum Request {
    /// Show the daemon's state
    Show {
        #[command(subcommand)]
        what: Show,
    },
    /// Print events as they happen
    Events {
        /// Only those about this peer
        #[arg(long, value_name = "LSR_ID")]
        neighbor: Option<Ipv4Addr>,
        /// Only those that mean that something is wrong
        #[arg(long)]
        warnings: bool,
        /// Stop after this many
        #[arg(long, value_name = "N")]
        count: Option<u64>,
    },
    /// Follow a prefix from its route to its kernel entries, and name the step that is missing
    Explain {
        /// An address means its host prefix
        #[arg(value_parser = prefix)]
        prefix: IpNet,
    },
    /// Check the whole router, and say what to do about each finding
    Doctor,
    /// Test the LSP of a prefix: ask its egress to answer (RFC 8029)
    Ping(crate::ping::Ping),
    /// Find where the LSP of a prefix goes, or breaks: ask each router on it in turn
    Trace(crate::ping::Trace),
    /// Measure what one transfer gets along the LSP to another ldpd, by filling it (RFC 3148)
    Capacity(crate::capacity::Options),
    /// Add, change or remove an explicitly routed LSP
    Lsp {
        #[command(subcommand)]
        change: crate::lsp::Change,
    },
    /// Probe for, claim or release an IPv4 address (RFC 5227)
    Address {
        #[command(subcommand)]
        action: crate::address::Action,
    },
    /// End sessions, which then come up again
    Clear {
        #[command(subcommand)]
        what: Clear,
    },
    /// Apply the configuration file; a bad one changes nothing
    Reload {
        /// Only say what would happen
        #[arg(long)]
        dry_run: bool,
    },
    /// Show how much the daemon logs, or change it until the next restart
    LogLevel { level: Option<Level> },
    /// Stop the daemon for a restart, leaving forwarding in place; returns when it has gone
    Shutdown {
        /// Leave for good: peers drop our labels, and the kernel is cleaned
        #[arg(long)]
        withdraw: bool,
    },
}

#[derive(Subcommand)]
pub enum Show {
    /// Peers and their sessions
    Neighbors {
        /// Only this peer, with every field
        lsr_id: Option<Ipv4Addr>,
        /// Only peers heard on this interface
        #[arg(long, value_name = "NAME")]
        interface: Option<String>,
        /// Show every field of each neighbor
        #[arg(long)]
        detail: bool,
    },
    /// Local and remote labels of each prefix
    Bindings(Filter),
    /// Where labelled packets go
    Forwarding(Filter),
    /// The interfaces on which LDP is configured
    Interfaces {
        /// Only this one
        name: Option<String>,
    },
    /// The IPv4 addresses that are watched for conflicts, and who else uses them
    Addresses,
    /// Explicitly routed LSPs that start, pass or end here
    Lsps {
        /// Only the one that starts here and has this name, with every field
        name: Option<String>,
    },
    /// The daemon, its store and its work on the kernel
    Status,
}

#[derive(clap::Args)]
pub struct Filter {
    /// Only this prefix; an address means its host prefix
    #[arg(value_parser = prefix)]
    pub prefix: Option<IpNet>,
    /// Also the longer prefixes inside it
    #[arg(long, requires = "prefix")]
    pub longer: bool,
    /// Only what concerns this peer
    #[arg(long, value_name = "LSR_ID")]
    pub neighbor: Option<Ipv4Addr>,
}

#[derive(Subcommand)]
pub enum Clear {
    /// Both routers drop each other's labels, unless --keep-labels is given
    Neighbor {
        #[arg(required_unless_present = "all")]
        lsr_id: Option<Ipv4Addr>,
        /// Every neighbor
        #[arg(long, conflicts_with = "lsr_id")]
        all: bool,
        /// End only the connection, so that a fault-tolerant session resumes and loses no packet
        #[arg(long)]
        keep_labels: bool,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Level {
    Error,
    Warn,
    Info,
    Debug,
    Trace,
}

pub fn prefix(text: &str) -> Result<IpNet, String> {
    let prefix = text
        .parse::<IpNet>()
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
        .map_err(|_| "expected a prefix such as 192.0.2.0/24, or an address")?;
    if prefix != prefix.trunc() {
        return Err(format!("it has host bits set; did you mean {}?", prefix.trunc()));
    }
    Ok(prefix)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above zero")
}
