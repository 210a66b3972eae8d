//! Entries that an earlier run left under another routing protocol number.

use std::io;

use hashbrown::HashSet;

use super::installed::{read_labels, read_table, remove_entries};
use super::rules::Rules;
use crate::api::Options;
use crate::model::{Notice, Write};
use crate::netlink::{Dump, Requests};

/// The numbers that have been the default. 193 is also FRR's, for the labels of its own LDP.
const DEFAULTS: [u8; 2] = [193, 201];

/// The options of an earlier run that used another number, which the caller may know. Label routes alone
/// prove nothing, since they may be FRR's; a rule that leads to our table does, or an entry in it.
pub(crate) async fn find(options: &Options, known: Option<u8>) -> io::Result<Option<Options>> {
    if let Some(protocol) = known.filter(|protocol| *protocol != options.protocol) {
        return Ok(Some(Options { protocol, ..options.clone() }).filter(|former| former.check().is_ok()));
    }
    for protocol in DEFAULTS.into_iter().filter(|protocol| *protocol != options.protocol) {
        let former = Options { protocol, ..options.clone() };
        if Rules::open(&former)?.exist().await? || has_entries(&former)? {
            return Ok(Some(former));
        }
    }
    Ok(None)
}

fn has_entries(options: &Options) -> io::Result<bool> {
    Ok(!read_table(&mut Requests::open(options)?, options)?.removals().is_empty())
}

/// Replaces each entry in place with one under our number, and removes what cannot be replaced. The former
/// rules go last, so that a run that dies halfway is continued by the next. Returns the number of changes.
pub(crate) async fn adopt(former: &Options, options: &Options, requests: &mut Requests) -> io::Result<usize> {
    let mut enabled = HashSet::new();
    requests.dump(Dump::Links, |notice| {
        if let Notice::Link { index, link: Some(link) } = notice
            && link.enabled
        {
            enabled.insert(index);
        }
    })?;
    let mut writes = Vec::new();
    for (label, route) in read_labels(requests)? {
        let Some(mut hops) = route.hops.filter(|_| route.protocol == former.protocol) else { continue };
        let is_local = hops.is_empty();
        // The kernel refuses a hop on a link that is down.
        hops.retain(|hop| enabled.contains(&hop.interface));
        if is_local || !hops.is_empty() {
            writes.push(Write::Label { label, hops, replace: true });
        }
    }
    let table = read_table(requests, former)?;
    writes.extend(table.rewrites());
    requests.write(&writes)?;
    let removed = remove_entries(former)?;
    let added = Rules::open(options)?.set(true, options.ipv6, table.has_steers()).await?;
    Ok(writes.len() + removed + added + Rules::open(former)?.set(false, false, false).await?)
}
