//! A router's forwarding plane, which outlives its daemon.

use std::collections::{BTreeMap, BTreeSet};

use ipnet::IpNet;
use ldp_engine::{Hops, Update};
use ldp_wire::Label;

use crate::topology::Routes;

/// What a packet is matched by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    Label(Label),
    Prefix(IpNet),
}

/// The prefix is what the daemon means the entry for; a real kernel keeps none with a label.
pub type Entry = (IpNet, Hops);

#[derive(Default)]
pub struct Kernel {
    pub routes: Routes,
    pub entries: BTreeMap<Match, Entry>,
    /// Entries from before the daemon's start that it has not spoken of.
    pub inherited: BTreeSet<Match>,
    /// Handed over, and not yet reported as done.
    pub writing: Vec<Update>,
}

pub fn change_of(update: Update) -> Option<(Match, Option<Entry>)> {
    match update {
        Update::Label { label, prefix, hops } => Some((Match::Label(label), Some((prefix, hops)))),
        Update::RemoveLabel { label } => Some((Match::Label(label), None)),
        Update::Push { prefix, hops } => Some((Match::Prefix(prefix), Some((prefix, hops)))),
        Update::RemovePush { prefix } => Some((Match::Prefix(prefix), None)),
        _ => None,
    }
}

impl Kernel {
    pub fn labels(&self) -> impl Iterator<Item = Label> + '_ {
        self.entries.keys().filter_map(|key| if let Match::Label(label) = key { Some(*label) } else { None })
    }

    pub fn meaning(&self, label: Label) -> Option<IpNet> {
        self.entries.get(&Match::Label(label)).map(|(prefix, _)| *prefix)
    }
}
