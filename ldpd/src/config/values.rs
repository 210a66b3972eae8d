//! Values that check themselves as they are read, so that their errors have a line number.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use ipnet::IpNet;
use ldp_engine::{LabelConfig, PrefixList, PrefixRule};
use ldp_wire::Label;
use serde::{Deserialize, Serialize};

/// A whole number from `MIN` to `MAX`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Ranged<const MIN: u32, const MAX: u32>(pub u32);

impl<const MIN: u32, const MAX: u32> TryFrom<toml::Value> for Ranged<MIN, MAX> {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let number = value.as_integer().and_then(|number| u32::try_from(number).ok());
        let number = number.filter(|number| (MIN..=MAX).contains(number));
        number.map(Ranged).ok_or_else(|| format!("{value} is not a whole number from {MIN} to {MAX}"))
    }
}

impl<const MIN: u32, const MAX: u32> Ranged<MIN, MAX> {
    pub fn seconds(self) -> Duration {
        Duration::from_secs(self.0.into())
    }

    pub fn u16(self) -> u16 {
        const { assert!(MAX <= u16::MAX as u32) };
        self.0 as u16
    }

    pub fn u8(self) -> u8 {
        const { assert!(MAX <= u8::MAX as u32) };
        self.0 as u8
    }

    pub fn usize(self) -> usize {
        self.0 as usize
    }
}

pub type Seconds = Ranged<1, 65535>;

/// An address that one router can have, and another reach.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String", bound = "A: FromStr + Into<IpAddr> + Copy + Example")]
pub struct Unicast<A>(pub A);

/// Words for the kind of address that is expected.
pub trait Example {
    const TEXT: &str;
}

impl Example for Ipv4Addr {
    const TEXT: &str = "an IPv4 address such as \"192.0.2.1\"";
}

impl Example for std::net::Ipv6Addr {
    const TEXT: &str = "an IPv6 address such as \"2001:db8::1\"";
}

impl Example for IpAddr {
    const TEXT: &str = "an address such as \"192.0.2.1\"";
}

impl<A: FromStr + Into<IpAddr> + Copy + Example> TryFrom<String> for Unicast<A> {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let address: A = text.trim().parse().map_err(|_| format!("{text:?} is not {}", A::TEXT))?;
        if ldp_engine::is_usable_transport(address.into()) {
            Ok(Unicast(address))
        } else {
            Err(format!("{text:?} is not a unicast address that other routers can reach"))
        }
    }
}

/// A prefix, or an address that stands for itself.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Network(pub IpNet);

impl TryFrom<String> for Network {
    type Error = String;

    fn try_from(text: String) -> Result<Network, String> {
        let parsed = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        parsed.map(Network).map_err(|_| format!("{text:?} is not a prefix such as \"192.0.2.0/24\""))
    }
}

#[derive(Clone, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Rules(pub PrefixList);

impl TryFrom<Vec<String>> for Rules {
    type Error = String;

    fn try_from(rules: Vec<String>) -> Result<Rules, String> {
        let parse =
            |rule: &String| rule.parse::<PrefixRule>().map_err(|error| format!("in {rule:?}, {error}"));
        rules.iter().map(parse).collect::<Result<_, _>>().map(Rules)
    }
}

#[derive(Clone, Deserialize)]
#[serde(try_from = "Vec<i64>")]
pub struct LabelRange(pub RangeInclusive<Label>);

impl TryFrom<Vec<i64>> for LabelRange {
    type Error = String;

    fn try_from(ends: Vec<i64>) -> Result<LabelRange, String> {
        let lowest = Label::FIRST_UNRESERVED;
        let highest = LabelConfig::HIGHEST;
        let label = |value: i64| {
            u32::try_from(value).ok().and_then(Label::new).filter(|label| (lowest..=highest).contains(label))
        };
        match ends[..] {
            [first, last] if first <= last => {
                label(first).zip(label(last)).map(|(first, last)| LabelRange(first..=last))
            }
            _ => None,
        }
        .ok_or_else(|| format!("write [FIRST, LAST] with {lowest} <= FIRST <= LAST <= {highest}"))
    }
}

/// An interface name, or a pattern for some.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Pattern(pub String);

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(text: String) -> Result<Pattern, String> {
        let foreign = |c: char| c.is_whitespace() || c.is_control() || c == '/' || c == ':';
        if text.is_empty() || text.replace('*', "").len() > 15 || text.contains(foreign) {
            return Err(format!(
                "{text:?} cannot name an interface: names have 1 to 15 bytes, and no space, '/' or ':'"
            ));
        }
        Ok(Pattern(text))
    }
}

/// An address and a port to listen on.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Endpoint(pub SocketAddr);

impl TryFrom<String> for Endpoint {
    type Error = String;

    fn try_from(text: String) -> Result<Endpoint, String> {
        let address = text.trim().parse().ok().filter(|address: &SocketAddr| address.port() != 0);
        address.map(Endpoint).ok_or_else(|| {
            format!("{text:?} is not an address and a port, such as \"127.0.0.1:9646\" or \"[::1]:9646\"")
        })
    }
}

/// Bits a second: a number, or text with a unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "toml::Value")]
pub struct Rate(pub u64);

impl TryFrom<toml::Value> for Rate {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Rate, String> {
        ldp_proto::parse_rate(&value.as_str().map_or_else(|| value.to_string(), str::to_owned)).map(Rate)
    }
}
