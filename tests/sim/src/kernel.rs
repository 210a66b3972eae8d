//! A router's forwarding plane, which outlives its daemon.

use std::collections::{BTreeMap, BTreeSet};

use ipnet::IpNet;
use ldp_engine::{Hops, Update};
use ldp_wire::{Label, LspId};

use crate::topology::Routes;

/// What a packet is matched by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    Label(Label),
    Prefix(IpNet),
    Steered(IpNet),
}

/// What the daemon means an entry for; a real kernel keeps nothing of the kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    Fec(IpNet),
    Lsp(LspId),
}

pub type Entry = (Meaning, Hops);

#[derive(Default)]
pub struct Kernel {
    pub routes: Routes,
    pub entries: BTreeMap<Match, Entry>,
    /// Entries from before the daemon's start that it has not spoken of.
    pub inherited: BTreeSet<Match>,
    /// Handed over, and not yet reported as done.
    pub writing: Vec<(Match, Option<Entry>)>,
}

/// `steered_into` gives the LSP of a steered prefix.
#[deny(clippy::wildcard_enum_match_arm)]
pub fn change_of(update: Update, steered_into: impl Fn(IpNet) -> Meaning) -> Option<(Match, Option<Entry>)> {
    match update {
        Update::Label { label, prefix, hops } => {
            Some((Match::Label(label), Some((Meaning::Fec(prefix), hops))))
        }
        Update::RemoveLabel { label } => Some((Match::Label(label), None)),
        Update::Push { prefix, hops } => Some((Match::Prefix(prefix), Some((Meaning::Fec(prefix), hops)))),
        Update::RemovePush { prefix } => Some((Match::Prefix(prefix), None)),
        Update::LspLabel { label, lsp, hop } => {
            Some((Match::Label(label), Some((Meaning::Lsp(lsp), [hop].into_iter().collect()))))
        }
        Update::Steer { prefix, hop } => {
            Some((Match::Steered(prefix), Some((steered_into(prefix), [hop].into()))))
        }
        Update::RemoveSteer { prefix } => Some((Match::Steered(prefix), None)),
        other => panic!("the simulator does not know {other:?}"),
    }
}

impl Kernel {
    pub fn labels(&self) -> impl Iterator<Item = Label> + '_ {
        self.entries.keys().filter_map(|key| if let Match::Label(label) = key { Some(*label) } else { None })
    }

    pub fn meaning(&self, label: Label) -> Option<Meaning> {
        self.entries.get(&Match::Label(label)).map(|(meaning, _)| *meaning)
    }
}
