//! Reading and removing what the kernel holds of ours.

use std::io;

use hashbrown::HashMap;

use super::pushes::InstalledRoutes;
use crate::api::Options;
use crate::model::{LabelRoute, Notice, Write};
use crate::netlink::{Dump, Requests};
use crate::sysctl::has_mpls;

/// Every label route, foreign ones too.
pub(crate) fn read_labels(requests: &mut Requests) -> io::Result<HashMap<u32, LabelRoute>> {
    let mut labels = HashMap::new();
    requests.dump(Dump::Labels, |notice| {
        if let Notice::Label { label, route: Some(route) } = notice {
            labels.insert(label, route);
        }
    })?;
    Ok(labels)
}

/// Both families, because an earlier run may have had IPv6 on.
pub(super) fn read_table(requests: &mut Requests, options: &Options) -> io::Result<InstalledRoutes> {
    let mut installed = InstalledRoutes::default();
    for ipv6 in [false, true] {
        requests.dump(Dump::Routes { ipv6, table: options.table }, |notice| {
            if let Notice::Route { table, prefix, route, .. } = notice
                && (table, route.protocol, route.condition) == (options.table, options.protocol, 0)
            {
                installed.add(prefix, route);
            }
        })?;
    }
    Ok(installed)
}

/// Removes the label routes and table entries with the number in `options`, and returns how many there were.
pub(crate) fn remove_entries(options: &Options) -> io::Result<usize> {
    let mut requests = Requests::open(options)?;
    let mut writes = Vec::new();
    if has_mpls() {
        let ours =
            read_labels(&mut requests)?.into_iter().filter(|(_, route)| route.protocol == options.protocol);
        writes.extend(ours.map(|(label, _)| Write::RemoveLabel { label }));
    }
    writes.extend(read_table(&mut requests, options)?.removals());
    let refusals = requests.write(&writes)?;
    match refusals.iter().find(|(at, refusal)| !refusal.leaves_as_wanted(&writes[*at])) {
        Some((_, refusal)) => Err(io::Error::from_raw_os_error(refusal.errno)),
        None => Ok(writes.len() - refusals.len()),
    }
}
