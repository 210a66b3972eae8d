//! The prefixes of the main table, and what can happen to them.

use std::rc::Rc;

use ipnet::IpNet;
use prefix_map::PrefixMap;

use super::pool::List;
use super::silent::SilentChange;
use crate::model::{Candidate, Edit};

/// How many prefixes a pass over the table looks at in one turn: a few milliseconds' worth.
pub(super) const LOOKS_PER_TURN: usize = 32_768;
/// How many prefixes that may not be urgent change in one turn.
pub(super) const MOVES_PER_TURN: usize = 8192;

pub(super) type Table = PrefixMap<Rc<List>>;

#[derive(Clone, Debug)]
pub(crate) enum Change {
    Announced { prefix: IpNet, edit: Edit, route: Candidate },
    Silent(SilentChange),
}

/// Returns what the prefix had.
pub(super) fn put(table: &mut Table, prefix: IpNet, list: Option<Rc<List>>) -> Option<Rc<List>> {
    match list {
        Some(list) => table.insert(prefix, list),
        None => table.remove(prefix),
    }
}
