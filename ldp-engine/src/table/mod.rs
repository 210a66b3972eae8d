//! The compact tables that hold per-FEC state. They know no procedures.

mod bindings;
mod fecs;
mod id_set;
mod label_space;
mod next_hops;

pub(crate) use bindings::Bindings;
pub(crate) use fecs::{FecId, FecTable, Flags};
pub(crate) use id_set::IdSet;
pub(crate) use label_space::LabelSpace;
pub(crate) use next_hops::{HopSet, HopSetId, HopSets, Resolved};
