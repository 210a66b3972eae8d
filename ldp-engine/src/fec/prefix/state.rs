//! The state of prefix FECs, and the two ways to borrow it.

use ldp_state::PeerSlot;
use ldp_wire::Label;

use super::fec_table::FecId;
use super::label_base::LabelBase;
use super::peer_labels::{PeerLabelTable, PeerLabels};
use crate::config::Config;
use crate::context::{Context, ReadContext};
use crate::id_set::IdSet;
use crate::peer::Session;

/// How far the forwarding plane has come with the FECs that were handed to it.
#[derive(Default)]
pub(super) struct Programming {
    /// The FECs in the current batch, and the labels that it switches.
    pub changing: IdSet<FecId>,
    pub switching: Vec<(FecId, Label)>,
    pub refused: IdSet<FecId>,
}

pub(crate) struct Prefixes {
    base: LabelBase,
    by_peer: PeerLabelTable,
    programming: Programming,
}

/// For procedures, which change the state.
pub(crate) struct PrefixProcedures<'a> {
    pub(super) base: &'a mut LabelBase,
    pub(super) by_peer: &'a mut PeerLabelTable,
    pub(super) programming: &'a mut Programming,
    pub(super) cx: Context<'a>,
}

/// For questions.
#[derive(Clone, Copy)]
pub(crate) struct PrefixReader<'a> {
    pub(super) base: &'a LabelBase,
    pub(super) by_peer: &'a PeerLabelTable,
    pub(super) programming: &'a Programming,
    pub(super) cx: ReadContext<'a>,
}

impl Prefixes {
    pub fn new(config: &Config) -> Prefixes {
        Prefixes {
            base: LabelBase::new(config),
            by_peer: PeerLabelTable::default(),
            programming: Programming::default(),
        }
    }

    pub fn label_base(&self) -> &LabelBase {
        &self.base
    }

    pub fn procedures<'a>(&'a mut self, cx: Context<'a>) -> PrefixProcedures<'a> {
        let Prefixes { base, by_peer, programming } = self;
        PrefixProcedures { base, by_peer, programming, cx }
    }

    pub fn reader<'a>(&'a self, cx: ReadContext<'a>) -> PrefixReader<'a> {
        let Prefixes { base, by_peer, programming } = self;
        PrefixReader { base, by_peer, programming, cx }
    }
}

impl PrefixProcedures<'_> {
    pub(super) fn read(&self) -> PrefixReader<'_> {
        PrefixReader {
            base: self.base,
            by_peer: self.by_peer,
            programming: self.programming,
            cx: self.cx.read(),
        }
    }
}

impl<'a> PrefixReader<'a> {
    /// Every session, with its labels.
    pub(super) fn sessions(self) -> impl Iterator<Item = (&'a Session, &'a PeerLabels)> {
        self.cx.peers.iter().filter_map(move |peer| peer.session.as_deref().zip(self.by_peer.get(peer.slot)))
    }

    /// The peer's label for a FEC, unless the accept list filters it. A filtered label is kept, so
    /// that a changed list takes effect over a hitless restart.
    pub(super) fn label_from(self, peer: Option<PeerSlot>, id: FecId) -> Option<Label> {
        let received = self.by_peer.get(peer?)?.bindings.get(id).received()?;
        self.cx
            .peers
            .session(peer?)?
            .settings
            .accept
            .permits(self.base.fecs[id].prefix)
            .then_some(received.label)
    }
}
