//! The MPLS sysctls. Each is raised only if it is too low.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

const ROOT: &str = "/proc/sys/net/mpls";

pub(crate) fn has_mpls() -> bool {
    Path::new(ROOT).exists()
}

/// Returns whether it had to be raised. Lowering it would delete other programs' labels.
pub(crate) fn raise_platform_labels(highest_label: u32) -> io::Result<bool> {
    raise(&Path::new(ROOT).join("platform_labels"), highest_label + 1)
}

/// Returns whether it had to be switched on.
pub(crate) fn accept_labels(interface: &OsStr) -> io::Result<bool> {
    match raise(&input(interface), 1) {
        // The link was just deleted or renamed, and a notification is on its way.
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        result => result,
    }
}

pub(crate) fn refuse_labels(interface: &OsStr) -> io::Result<()> {
    fs::write(input(interface), "0")
}

pub(crate) fn platform_labels() -> io::Result<u32> {
    read(&Path::new(ROOT).join("platform_labels"))
}

pub(crate) fn accepts_labels(interface: &OsStr) -> bool {
    read(&input(interface)).is_ok_and(|value| value > 0)
}

fn input(interface: &OsStr) -> PathBuf {
    Path::new(ROOT).join("conf").join(interface).join("input")
}

fn read(path: &Path) -> io::Result<u32> {
    fs::read_to_string(path)?.trim().parse().map_err(io::Error::other)
}

fn raise(path: &Path, least: u32) -> io::Result<bool> {
    let low = read(path)? < least;
    if low {
        fs::write(path, least.to_string())?;
    }
    Ok(low)
}
