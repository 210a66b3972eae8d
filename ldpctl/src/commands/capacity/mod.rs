//! `capacity`: runs a transfer, shows its progress, and writes its result, trace and plot.

mod plot;
mod rate;
mod text;

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;
use ldp_proto::v1::capacity_client::CapacityClient;
use ldp_proto::v1::{CapacityReport, CapacityRequest, CapacityResult, CapacitySample};

use crate::client::Client;
use crate::error::Error;
use crate::output::Output;
use crate::output::words;

/// The daemon says nothing while it finds the MTU, and while it waits for the last ACKs.
const QUIET: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub struct Options {
    /// A router whose ldpd has our address in capacity.allow
    address: IpAddr,
    /// How long to send
    #[arg(long, value_name = "N", default_value = "10", value_parser = value_parser!(u32).range(1..=3600))]
    seconds: u32,
    /// The address to send from [default: the transport address]
    #[arg(long, value_name = "ADDRESS")]
    source: Option<IpAddr>,
    /// The responder's UDP port [default: 6460]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    port: Option<u16>,
    /// Write every transmission, ACK, loss and timeout to a CSV file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write an SVG plot of the rate and the window
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

/// A file whose errors name it.
struct Named(PathBuf, File);

impl Named {
    fn create(path: PathBuf) -> Result<Named, Error> {
        let file = File::create(&path).map_err(|error| Error::File(path.clone(), error))?;
        Ok(Named(path, file))
    }

    fn write(&mut self, text: &str) -> Result<(), Error> {
        self.1.write_all(text.as_bytes()).map_err(|error| Error::File(self.0.clone(), error))
    }
}

pub async fn run(client: &Client, options: Options, out: &mut Output) -> Result<(), Error> {
    let Options { address, seconds, source, port, trace, plot } = options;
    // Before the path is loaded for nothing.
    let mut trace = trace.map(Named::create).transpose()?;
    let plot = plot.map(Named::create).transpose()?;
    let request = CapacityRequest {
        address: address.to_string(),
        seconds,
        source: words::text(source),
        port: port.unwrap_or(0).into(),
        trace: trace.is_some(),
    };
    let mut reports = client.call(CapacityClient::new(client.channel()).measure(request)).await?;
    let mut progress = Progress::default();
    let timeout = client.timeout.saturating_add(QUIET);
    let result = loop {
        let report = client.next(&mut reports, timeout).await?;
        if let Some(file) = &mut trace {
            file.write(&report.trace)?;
        }
        progress.show(&report, out)?;
        if let Some(result) = report.result {
            break result;
        }
    };
    if let Some(mut file) = plot {
        file.write(&plot::draw(address, &progress.samples, &result))?;
    }
    out.object(&result, text::result)?;
    let CapacityResult { fault, .. } = result;
    if fault.is_empty() { Ok(()) } else { Err(Error::Failed(fault)) }
}

#[derive(Default)]
struct Progress {
    samples: Vec<CapacitySample>,
    shown: CapacitySample,
}

impl Progress {
    /// The path, and then a line a second.
    fn show(&mut self, report: &CapacityReport, out: &mut Output) -> io::Result<()> {
        self.samples.extend(report.sample);
        let second = |sample: &CapacitySample| (sample.elapsed_ms / 1000.0) as u64;
        let line = match (&report.path, report.sample) {
            (Some(path), _) => text::path(path),
            (_, Some(sample)) if second(&sample) > second(&self.shown) => {
                text::progress(&std::mem::replace(&mut self.shown, sample), &sample)
            }
            _ => return Ok(()),
        };
        if !out.is_json() {
            out.line(report, &line)?;
        } else if io::stderr().is_terminal() {
            // Standard output stays one JSON object.
            writeln!(io::stderr(), "{}", words::printable(&line))?;
        }
        Ok(())
    }
}
