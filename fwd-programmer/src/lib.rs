//! Follows the kernel's links, addresses and routes, and makes its MPLS state match a wanted table.
//!
//! One thread owns everything. `netlink` turns bytes into the types of `model` and back; `follow`
//! keeps a view of the kernel and reports its changes; `program` compares what is wanted with what
//! the kernel holds. `docs/forwarding.md` shows the resulting kernel state.

mod api;
mod backoff;
#[cfg(test)]
mod fixtures;
mod flush;
mod follow;
mod handle;
mod inspect;
mod model;
mod netlink;
mod program;
mod report;
mod worker;

pub use api::{Error, Event, HIGHEST_LABEL, Hop, Hops, NextHop, Options, Route, Stats, Update};
pub use flush::flush;
pub use handle::Programmer;
pub use inspect::{Bypass, Inspection, LinkReading, RouteReading, RuleReading, inspect};
pub use netlink::{LinkState, LiveHop, Lookup, add_address, remove_address};
pub use program::{fit_label_route, fit_push_entry};
pub use report::{LinkDetails, Report, RouteDetails, Selection};
