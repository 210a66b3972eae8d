//! The daemon: configuration, sockets, and the wiring between the engine, the store and the kernel.
//! It makes no protocol decisions.

mod api;
mod clock;
mod config;
mod daemon;
mod heap;
mod kernel;
mod log;
mod net;
mod store;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;

use config::Settings;

/// An LDP daemon that can be killed or upgraded without losing a packet.
///
/// It runs in the foreground and logs to standard error. SIGTERM and SIGINT are a planned restart:
/// peers keep its labels, and the kernel keeps forwarding.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// The configuration file
    #[arg(long, value_name = "FILE", default_value = "/etc/ldpd/ldpd.toml")]
    config: PathBuf,
    /// Only check the configuration
    #[arg(long)]
    check: bool,
    /// Remove what a stopped daemon left in the kernel, and forget its sessions
    #[arg(long, conflicts_with = "check")]
    flush: bool,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    heap::tune();
    log::start();
    match run(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            log::say(&format!("ldpd: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    let settings = Settings::load(&arguments.config)?;
    if arguments.check {
        log::say(&format!("{} is valid", arguments.config.display()));
        return Ok(());
    }
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_all().build().context("cannot start")?;
    let result = runtime.block_on(async {
        if arguments.flush { flush(&settings).await } else { daemon::run(settings).await }
    });
    // A thread that waits for a stuck disk must not keep the process alive.
    runtime.shutdown_background();
    result
}

async fn flush(settings: &Settings) -> Result<()> {
    let lock = state_store::Lock::acquire(&settings.state_dir)?;
    // The kernel comes first: its entries do harm whatever state the store is in.
    kernel::flush(&settings.kernel).await?;
    store::forget_sessions(lock).context("the kernel is clean, but the stored sessions could not be dropped")
}
