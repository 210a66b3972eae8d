//! A router's kernel tables as iproute2 reads them, so that the daemon's own view is not taken on trust.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::Router;

/// One next hop of a kernel route.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hop {
    /// The gateway.
    pub via: String,
    /// The label that is pushed or swapped in. Without one the packet goes on as IP.
    pub label: Option<u32>,
}

/// Next hops by prefix, or by incoming label.
pub type Table<K> = BTreeMap<K, BTreeSet<Hop>>;

impl Router {
    /// The main IPv4 table, but for the default route. A connected route has no hops.
    pub fn routes(&self) -> Table<String> {
        let routes = self.json("route show type unicast");
        routes
            .iter()
            .filter(|route| route["dst"] != "default")
            .map(|route| (prefix(route), hops(route)))
            .collect()
    }

    /// The routes, in any table, that push a label.
    pub fn push_routes(&self) -> Table<String> {
        let all =
            self.json("-4 route show table all").into_iter().map(|route| (prefix(&route), hops(&route)));
        all.filter(|(_, hops)| hops.iter().any(|hop| hop.label.is_some())).collect()
    }

    /// The MPLS table.
    pub fn label_routes(&self) -> Table<u32> {
        self.json("-M route show").iter().map(|route| (number(&route["dst"]).unwrap(), hops(route))).collect()
    }

    /// The local IPv4 addresses outside 127.0.0.0/8, as host prefixes.
    pub fn addresses(&self) -> BTreeSet<String> {
        let local = self.json("-4 route show table local type local");
        local.iter().map(prefix).filter(|prefix| !prefix.starts_with("127.")).collect()
    }

    /// How many packets have left for `neighbor`.
    pub fn packets_sent_to(&self, neighbor: &Router) -> u64 {
        let links = self.json(&format!("-stats link show {}", self.interface_to(neighbor)));
        links[0]["stats64"]["tx"]["packets"].as_u64().unwrap()
    }

    /// `ip -json` gives the key `dst` to both a route's prefix and the label that it pushes, in one object.
    /// The label gets the key that it has in a label route, or a JSON parser would keep only one.
    fn json(&self, command: &str) -> Vec<Value> {
        let text = self.ip(&format!("-json -Numeric {command}"));
        let text = text.replace(r#""encap":"mpls","dst""#, r#""to""#);
        serde_json::from_str(&text).unwrap_or_else(|error| panic!("{error}: {text}"))
    }
}

fn prefix(route: &Value) -> String {
    let destination = route["dst"].as_str().unwrap();
    if destination.contains('/') { destination.to_owned() } else { format!("{destination}/32") }
}

fn hops(route: &Value) -> BTreeSet<Hop> {
    let hop = |hop: &Value| {
        let via = hop["gateway"].as_str().or(hop["via"]["host"].as_str())?.to_owned();
        // Newer versions of iproute2 nest the pushed label.
        Some(Hop { via, label: number(&hop["to"]).or(number(&hop["encap"]["dst"])) })
    };
    route["nexthops"]
        .as_array()
        .map_or(std::slice::from_ref(route), Vec::as_slice)
        .iter()
        .filter_map(hop)
        .collect()
}

fn number(value: &Value) -> Option<u32> {
    value.as_str()?.parse().ok()
}
