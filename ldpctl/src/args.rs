//! The command line.

use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, Subcommand};
use ipnet::IpNet;

const EXIT_STATUS: &str = "\
Exit status:
  0  done
  1  the daemon refused the request, or the output could not be written
  2  the command line is wrong
  3  the daemon cannot be reached
  4  the daemon did not answer, or did not stop, in time";

/// Shows and controls a running ldpd.
#[derive(Parser)]
#[command(version, after_help = EXIT_STATUS)]
pub struct Args {
    /// The daemon's gRPC socket
    #[arg(long, global = true, value_name = "PATH", default_value = ldp_proto::DEFAULT_SOCKET)]
    pub socket: PathBuf,
    /// Give up when the daemon is silent for this long
    #[arg(long, global = true, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    pub timeout: Duration,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show the daemon's state
    Show {
        #[command(subcommand)]
        what: Show,
        /// Print one JSON document with every field
        #[arg(long, global = true)]
        json: bool,
    },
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
        /// Show every field of each neighbor
        #[arg(long)]
        detail: bool,
    },
    /// Local and remote labels of each prefix
    Bindings {
        /// Only this prefix; an address means its host prefix
        #[arg(value_parser = prefix)]
        prefix: Option<IpNet>,
        /// Only labels exchanged with this peer
        #[arg(long, value_name = "LSR_ID")]
        neighbor: Option<Ipv4Addr>,
    },
    /// Where labelled packets go
    Forwarding {
        /// Only this prefix; an address means its host prefix
        #[arg(value_parser = prefix)]
        prefix: Option<IpNet>,
    },
    /// The interfaces on which LDP is configured
    Interfaces,
    /// The daemon, its store and its work on the kernel
    Status,
}

fn prefix(text: &str) -> Result<IpNet, String> {
    let prefix = text
        .parse::<IpNet>()
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
        .map_err(|_| "expected a prefix such as 192.0.2.0/24, or an address")?;
    if prefix != prefix.trunc() {
        return Err(format!("it has host bits set; did you mean {}?", prefix.trunc()));
    }
    Ok(prefix)
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above zero")
}
