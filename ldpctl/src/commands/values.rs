//! Parsers for values that several commands take.

use std::net::IpAddr;
use std::time::Duration;

use ipnet::IpNet;

pub fn prefix(text: &str) -> Result<IpNet, String> {
    let prefix = text
        .parse::<IpNet>()
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
        .map_err(|_| "expected a prefix such as 192.0.2.0/24, or an address")?;
    if prefix != prefix.trunc() {
        return Err(format!("it has host bits set; did you mean {}?", prefix.trunc()));
    }
    Ok(prefix)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above zero")
}
