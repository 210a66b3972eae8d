//! Reading the configuration file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use super::build;
use super::parse::parse;
use super::settings::{DEFAULT_STATE_DIR, Settings};
use super::text::decode;

pub fn load(path: &Path) -> Result<Settings> {
    let name = path.display();
    let bytes = std::fs::read(path).with_context(|| format!("cannot read the configuration {name}"))?;
    let text = decode(&bytes).with_context(|| name.to_string())?;
    parse(&text)
        .and_then(|file| build::settings(file, path.parent().unwrap_or(Path::new(""))))
        .map_err(|fault| anyhow!("{name}{}", fault.describe(&text)))
}

/// The state directory of a file that may be faulty elsewhere. Each line is read by itself.
pub fn salvage_state_dir(path: &Path) -> Option<PathBuf> {
    let text = decode(&std::fs::read(path).ok()?).ok()?;
    let Some(line) = text.lines().find(|line| line.trim_start().starts_with("state-dir")) else {
        return Some(DEFAULT_STATE_DIR.into());
    };
    Some(path.parent()?.join(line.parse::<toml::Table>().ok()?.get("state-dir")?.as_str()?))
}
