//! The configuration file: reading it, and saying exactly what is wrong with it.

mod addresses;
mod build;
mod fault;
mod hints;
mod lsp;
mod remote;
mod schema;
mod secret;
#[cfg(test)]
mod tests;
mod values;

pub use fault::Fault;
pub use lsp::{Lsp, specs as lsp_specs};
pub use remote::{Remote, Role};
pub use schema::LogFormat;
pub use secret::Secret;

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use ldp_proto::v1::LogLevel;

pub const DEFAULT_STATE_DIR: &str = "/var/lib/ldpd";

/// A checked configuration.
#[derive(Debug)]
pub struct Settings {
    pub engine: ldp_engine::Config,
    pub kernel: fwd_programmer::Options,
    pub addresses: crate::addresses::Settings,
    pub state_dir: PathBuf,
    pub socket: PathBuf,
    /// gRPC over TCP.
    pub remote: Option<Arc<Remote>>,
    pub metrics: Option<SocketAddr>,
    pub ping: crate::ping::Settings,
    pub capacity: crate::capacity::Settings,
    pub log_format: LogFormat,
    pub log_level: LogLevel,
    default_key: Option<Secret>,
    keys: BTreeMap<Ipv4Addr, Option<Secret>>,
}

impl Settings {
    pub fn load(path: &Path) -> Result<Settings> {
        let name = path.display();
        let bytes = std::fs::read(path).with_context(|| format!("cannot read the configuration {name}"))?;
        let text = decode(&bytes).with_context(|| name.to_string())?;
        let file = toml::from_str(&text).map_err(|error| Fault::from_parser(&text, &error));
        file.and_then(|file| build::settings(file, path.parent().unwrap_or(Path::new(""))))
            .map_err(|fault| anyhow!("{name}{}", fault.describe(&text)))
    }

    /// Takes over from `running` what only a restart can change, and returns the keys that differ.
    pub fn keep_fixed(&mut self, running: &Settings) -> Vec<String> {
        let (new, old) = (&self.engine, &running.engine);
        let families = |it: &ldp_engine::Config| (it.ipv4_transport.is_some(), it.ipv6_transport.is_some());
        let listen = |it: &Settings| it.remote.as_ref().map(|remote| remote.listen);
        let changes = [
            ("router-id", new.router_id != old.router_id),
            (
                "transport-address",
                new.ipv4_transport.zip(old.ipv4_transport).is_some_and(|(new, old)| new != old),
            ),
            ("ipv6-transport-address", new.ipv6_transport != old.ipv6_transport),
            ("address-families", families(new) != families(old)),
            ("transport-preference", new.transport_preference != old.transport_preference),
            ("state-dir", self.state_dir != running.state_dir),
            ("socket", self.socket != running.socket),
            ("labels.range", new.labels.range != old.labels.range),
            ("forwarding.mode", self.kernel.program != running.kernel.program),
            ("forwarding.table", self.kernel.table != running.kernel.table),
            ("forwarding.protocol", self.kernel.protocol != running.kernel.protocol),
            ("log.format", self.log_format != running.log_format),
            ("metrics.listen", self.metrics != running.metrics),
            ("api.listen", listen(self) != listen(running)),
        ];
        self.engine.keep_identity(&running.engine);
        (self.state_dir, self.socket) = (running.state_dir.clone(), running.socket.clone());
        (self.kernel, self.log_format, self.metrics) =
            (running.kernel.clone(), running.log_format, running.metrics);
        self.remote = running.remote.as_ref().map(|old| Arc::new(old.succeeded_by(self.remote.as_deref())));
        changes.into_iter().filter(|(_, changed)| *changed).map(|(key, _)| key.to_owned()).collect()
    }

    /// The TCP MD5 key for a neighbor.
    pub fn key_of(&self, neighbor: Ipv4Addr) -> Option<&Secret> {
        self.keys.get(&neighbor).unwrap_or(&self.default_key).as_ref()
    }
}

/// The state directory of a file that may be faulty elsewhere. Each line is read by itself.
pub fn salvage_state_dir(path: &Path) -> Option<PathBuf> {
    let text = decode(&std::fs::read(path).ok()?).ok()?;
    let Some(line) = text.lines().find(|line| line.trim_start().starts_with("state-dir")) else {
        return Some(DEFAULT_STATE_DIR.into());
    };
    Some(path.parent()?.join(line.parse::<toml::Table>().ok()?.get("state-dir")?.as_str()?))
}

/// UTF-8 or UTF-16, with or without a byte-order mark, and any line ending.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| match bytes.as_chunks::<2>() {
        (pairs, []) => String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<u16>>())
            .context("it is not valid UTF-16"),
        _ => bail!("it is not valid UTF-16"),
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|error| {
            let line =
                1 + bytes[..error.utf8_error().valid_up_to()].iter().filter(|byte| **byte == b'\n').count();
            anyhow!("line {line} is not UTF-8; save the file as UTF-8")
        })?,
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}
