//! The file that says which addresses were claimed. A claim lasts only as long as its address, so an entry
//! whose address is missing means nothing, and can be written before the address is added.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use ipnet::Ipv4Net;
use serde::{Deserialize, Serialize};

use crate::config;
use crate::io::{clock, durable};

const NAME: &str = "claims.toml";
const HEADER: &str = "# Written by ldpd. Change it with `ldpctl address`.\n\n";

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Entry {
    pub interface: String,
    pub address: Ipv4Net,
}

#[derive(Deserialize, Serialize)]
struct Contents {
    /// After a reboot the address can only be the system's, which must not be given up as a claimed one may.
    boot: String,
    #[serde(default)]
    claim: Vec<Entry>,
}

#[derive(Clone)]
pub struct ClaimFile(PathBuf);

impl ClaimFile {
    pub fn new(state_dir: &Path) -> ClaimFile {
        ClaimFile(state_dir.join(NAME))
    }

    /// A damaged file costs no address, so it is no reason to keep LDP down.
    pub fn load(&self) -> Vec<Entry> {
        self.read().unwrap_or_else(|error| {
            tracing::warn!("{error}; claimed addresses stay, but count as anybody's");
            Vec::new()
        })
    }

    fn read(&self) -> Result<Vec<Entry>> {
        let name = self.0.display();
        let text = match std::fs::read_to_string(&self.0) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            read => read.map_err(|error| anyhow!("cannot read {name}: {error}"))?,
        };
        let contents: Contents =
            config::parse(&text).map_err(|fault| anyhow!("{name}{}", fault.describe(&text)))?;
        Ok(if contents.boot == this_boot()? { contents.claim } else { Vec::new() })
    }

    /// It blocks.
    pub fn write(&self, claim: Vec<Entry>) -> io::Result<()> {
        let boot = this_boot().map_err(io::Error::other)?;
        let text = toml::to_string(&Contents { boot, claim }).map_err(io::Error::other)?;
        durable::write(&self.0, &[HEADER, &text].concat())
    }
}

fn this_boot() -> Result<String> {
    Ok(format!("{:032x}", clock::boot_id()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As release 0.1 writes it. Every later one must read it.
    const RELEASED: &str = "boot = \"BOOT\"\n\n[[claim]]\ninterface = \"eth1\"\naddress = \"10.0.1.9/24\"\n";

    #[test]
    fn the_released_form_is_read_and_written_and_damage_names_its_line() {
        let dir = tempfile::tempdir().unwrap();
        let file = ClaimFile::new(dir.path());
        let entries = vec![Entry { interface: "eth1".into(), address: "10.0.1.9/24".parse().unwrap() }];
        file.write(entries.clone()).unwrap();
        assert_eq!(
            std::fs::read_to_string(&file.0).unwrap(),
            [HEADER, RELEASED].concat().replace("BOOT", &this_boot().unwrap())
        );
        assert_eq!(file.load(), entries);
        std::fs::write(&file.0, RELEASED).unwrap();
        assert_eq!(file.read().unwrap(), [], "it is from another boot");

        std::fs::write(&file.0, RELEASED.replace("/24", "/99")).unwrap();
        let error = file.read().unwrap_err().to_string();
        assert!(error.contains("claims.toml:5: claim.address"), "{error}");
        assert_eq!(file.load(), []);
    }
}
