//! Keys that sort by number rather than by text: 10.0.0.9 before 10.0.0.10, IPv4 before IPv6.

pub fn prefix_order(prefix: &str) -> Option<ipnet::IpNet> {
    prefix.parse().ok()
}

pub fn address_order(address: &str) -> Option<std::net::IpAddr> {
    address.parse().ok()
}
