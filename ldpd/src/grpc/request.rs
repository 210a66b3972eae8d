//! The fields of requests.

use std::net::Ipv4Addr;
use std::ops::RangeInclusive;
use std::str::FromStr;

use ipnet::IpNet;
use tonic::Status;

/// `None` for an empty field.
pub fn optional<T: FromStr>(text: &str, expected: &str) -> Result<Option<T>, Status> {
    (!text.is_empty()).then(|| required(text, expected)).transpose()
}

pub fn required<T: FromStr>(text: &str, expected: &str) -> Result<T, Status> {
    // The message goes into a header, which clients limit.
    let shown: String = text.chars().take(64).collect();
    text.parse().map_err(|_| Status::invalid_argument(format!("{shown:?} is not {expected}")))
}

pub fn prefix(text: &str) -> Result<IpNet, Status> {
    required::<IpNet>(text, "a prefix such as 192.0.2.0/24").map(|prefix| prefix.trunc())
}

pub fn neighbor_filter(text: &str) -> Result<Option<Ipv4Addr>, Status> {
    optional(text, "a router ID such as 192.0.2.1")
}

/// Zero stands for the default.
pub fn within(what: &str, value: u32, range: RangeInclusive<u32>, default: u32) -> Result<u32, Status> {
    match value {
        0 => Ok(default),
        _ if range.contains(&value) => Ok(value),
        _ => Err(Status::invalid_argument(format!(
            "{what} must be from {} to {}, not {value}",
            range.start(),
            range.end()
        ))),
    }
}
