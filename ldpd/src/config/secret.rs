//! TCP MD5 keys, which appear in no message.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::text::decode;

/// `TCP_MD5SIG_MAXKEYLEN`.
pub const MAX_KEY_LEN: usize = 80;

#[derive(Clone, PartialEq, Eq)]
pub struct Secret(Arc<[u8]>);

impl Secret {
    fn new(key: &[u8]) -> Result<Secret, String> {
        match key.len() {
            1..=MAX_KEY_LEN => Ok(Secret(key.into())),
            len => Err(format!("the key has {len} bytes, and TCP MD5 takes 1 to {MAX_KEY_LEN}")),
        }
    }

    /// The file's one line is the key, without its line ending.
    pub(super) fn read(path: &Path) -> Result<Secret> {
        let bytes = read_key_file(path)?;
        let text = decode(&bytes).with_context(|| path.display().to_string())?;
        let key = text.trim_end_matches('\n');
        let checked = if key.contains('\n') {
            Err("it has more than one line".to_owned())
        } else {
            Secret::new(key.as_bytes())
        };
        checked.map_err(|fault| anyhow!("{}: {fault}", path.display()))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

/// The error leaves out the path, which may be the key itself, pasted in the wrong place.
pub(super) fn read_key_file(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).context("cannot read the file that it names")
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Secret, D::Error> {
        // The usual error would quote the value.
        let key =
            String::deserialize(deserializer).map_err(|_| D::Error::custom("write the key in quotes"))?;
        Secret::new(key.as_bytes()).map_err(D::Error::custom)
    }
}
