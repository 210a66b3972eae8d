//! The command-line client of ldpd. It knows the daemon only through its gRPC API.

mod args;
mod client;
mod error;
mod json;
mod show;
mod shutdown;
mod table;
mod words;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::args::{Args, Command};
use crate::client::Client;
use crate::error::Error;

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        // The reader, such as `head`, has all that it wants.
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(io::stderr(), "ldpctl: {}", words::printable(&error.to_string()));
            error.exit_code()
        }
    }
}

fn run(args: Args) -> Result<(), Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(Error::Start)?;
    let mut out = BufWriter::new(io::stdout().lock());
    runtime.block_on(async {
        let client = Client::connect(&args.socket, args.timeout).await?;
        match args.command {
            Command::Show { what, json } => show::run(&client, what, json, &mut out).await,
            Command::Shutdown { withdraw } => shutdown::run(&client, withdraw).await,
        }
    })?;
    Ok(out.flush()?)
}
