//! The configuration file: reading it, and saying exactly what is wrong with it.

mod build;
mod schema;
mod secret;
#[cfg(test)]
mod tests;
mod values;

pub use secret::Secret;

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};

/// A checked configuration.
#[derive(Debug)]
pub struct Settings {
    pub engine: ldp_engine::Config,
    pub kernel: fwd_programmer::Options,
    pub state_dir: PathBuf,
    pub socket: PathBuf,
    default_key: Option<Secret>,
    keys: BTreeMap<Ipv4Addr, Option<Secret>>,
}

impl Settings {
    pub fn load(path: &Path) -> Result<Settings> {
        let name = path.display();
        let bytes = std::fs::read(path).with_context(|| format!("cannot read the configuration {name}"))?;
        let text = decode(&bytes).with_context(|| name.to_string())?;
        let file = toml::from_str(&text).map_err(|error| anyhow!("{name}{}", locate(&text, &error)))?;
        build::settings(file, path.parent().unwrap_or(Path::new(""))).with_context(|| name.to_string())
    }

    /// The TCP MD5 key for a neighbor.
    pub fn key_of(&self, neighbor: Ipv4Addr) -> Option<&Secret> {
        self.keys.get(&neighbor).unwrap_or(&self.default_key).as_ref()
    }
}

/// UTF-8 or UTF-16, with or without a byte-order mark, and any line ending.
fn decode(bytes: &[u8]) -> Result<String> {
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

/// `:LINE: KEY: MESSAGE`. The parser's own rendering quotes the line, which may hold a secret.
fn locate(text: &str, error: &toml::de::Error) -> String {
    let message = error
        .message()
        .trim_end()
        .replace("unknown field", "unknown key")
        .replace("missing field", "missing key");
    let Some(before) = error
        .span()
        .filter(|span| span.end > 0 && !message.starts_with("missing key"))
        .and_then(|span| text.get(..span.start))
    else {
        return format!(": {message}");
    };
    let line = before.rsplit('\n').next().unwrap_or_default();
    let key =
        line.split_once('=').map(|(key, _)| format!(" {}:", key.trim().escape_debug())).unwrap_or_default();
    format!(":{}:{key} {message}", 1 + before.matches('\n').count())
}
