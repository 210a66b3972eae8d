//! Next hops as the kernel has them, beside what LDP knows of them.

use fwd_programmer::LiveHop;
use ldp_engine::view::{FecView, NextHopView};
use ldp_wire::Label;

/// The hops that the daemon wants for a FEC, which stand in where the kernel is not programmed.
pub fn wanted_hops(fec: &FecView) -> Vec<LiveHop> {
    let hop = |it: &NextHopView| LiveHop {
        interface: it.interface,
        gateway: Some(it.gateway),
        labels: it
            .label
            .into_iter()
            .filter(|label| *label != Label::IMPLICIT_NULL)
            .map(Label::value)
            .collect(),
    };
    fec.next_hops.iter().map(hop).collect()
}

/// The label that the router at the end of `hop` has given for a FEC.
pub fn given_label(fec: &FecView, hop: &LiveHop) -> Option<Label> {
    fec.next_hops.iter().find(|it| it.interface == hop.interface && Some(it.gateway) == hop.gateway)?.label
}

/// The labels that the kernel sends over `hop`, outermost first.
pub fn label_stack(hop: &LiveHop) -> Vec<Label> {
    hop.labels.iter().copied().map(Label::from_low_bits).collect()
}
