//! Reading what the kernel holds of ours.

use std::io;

use hashbrown::HashMap;

use super::pushes::Holdings;
use crate::Options;
use crate::model::{LabelRoute, Notice};
use crate::netlink::{Dump, Requests};

/// Every label route, foreign ones too.
pub fn read_labels(requests: &mut Requests) -> io::Result<HashMap<u32, LabelRoute>> {
    let mut labels = HashMap::new();
    requests.dump(Dump::Labels, |notice| {
        if let Notice::Label { label, route: Some(route) } = notice {
            labels.insert(label, route);
        }
    })?;
    Ok(labels)
}

/// Both families, because an earlier run may have had IPv6 on.
pub fn read_table(requests: &mut Requests, options: &Options) -> io::Result<Holdings> {
    let mut holdings = Holdings::default();
    for ipv6 in [false, true] {
        requests.dump(Dump::Routes { ipv6, table: options.table }, |notice| {
            if let Notice::Route { table, prefix, route, .. } = notice
                && (table, route.protocol) == (options.table, options.protocol)
            {
                holdings.add(prefix, route);
            }
        })?;
    }
    Ok(holdings)
}
