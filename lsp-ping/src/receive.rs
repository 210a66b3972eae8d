//! What a router makes of a well-formed request: steps 3 to 6 of section 4.4.

use std::net::IpAddr;

use ipnet::IpNet;
use ldp_wire::Label;

use crate::{Arrival, Code, Downstream, DownstreamLabel, Echo, Fec, Interface, Outcome, StackEntry};

const ROUTER_ALERT: Label = Label::from_low_bits(1);

/// As much of a router as one request concerns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Router {
    /// Its routable address in the request's family, which replies come from.
    pub address: IpAddr,
    /// Its router ID and transport addresses.
    pub names: Vec<IpAddr>,
    /// The interface on which the request came.
    pub interface: u32,
    pub interface_addresses: Vec<IpAddr>,
    /// Whether that interface takes labelled packets at all.
    pub accepts_labels: bool,
    /// What forwarding does with the request's labels.
    pub entries: Vec<(Label, Operation)>,
    /// The labels that LDP advertises for the request's prefixes.
    pub mappings: Vec<(IpNet, Label)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Pop, and look at what is underneath.
    Pop,
    Switch(Vec<NextHop>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NextHop {
    pub gateway: IpAddr,
    pub mtu: u32,
    /// What replaces the label: nothing for implicit null. `None` if the packet leaves the LSP here.
    pub labels: Option<Vec<Label>>,
}

#[derive(Default)]
pub(crate) struct Finding {
    pub outcome: Outcome,
    pub downstream: Vec<Downstream>,
    pub arrival: Option<Arrival>,
}

impl From<Outcome> for Finding {
    fn from(outcome: Outcome) -> Finding {
        Finding { outcome, ..Finding::default() }
    }
}

fn is_popped_everywhere(label: Label) -> bool {
    [Label::IPV4_EXPLICIT_NULL, Label::IPV6_EXPLICIT_NULL, ROUTER_ALERT].contains(&label)
}

/// Whether a packet with this stack is the router's to look at, as opposed to one that passes through.
pub(crate) fn stops_here(stack: &[StackEntry]) -> bool {
    let stops = |entry: &StackEntry| entry.ttl <= 1 || entry.label == ROUTER_ALERT;
    stack.iter().find(|entry| stops(entry) || !is_popped_everywhere(entry.label)).is_none_or(stops)
}

impl Router {
    pub(crate) fn examine(&self, request: &Echo, stack: &[StackEntry]) -> Finding {
        let mut finding = self.follow_labels(request, stack);
        let asked = request.downstream.iter().any(|it| it.wants_arrival);
        if asked || matches!(finding.outcome.code, Code::MISMATCH | Code::UPSTREAM_UNKNOWN) {
            finding.arrival = Some(Arrival { interface: self.own_interface(), labels: stack.to_vec() });
        }
        finding
    }

    /// Steps 3 and 4.
    fn follow_labels(&self, request: &Echo, stack: &[StackEntry]) -> Finding {
        for (at, entry) in stack.iter().enumerate() {
            let depth = stack.len() - at;
            match self.operation(entry.label) {
                None => return Code::NO_LABEL_ENTRY.at(depth).into(),
                Some(Operation::Pop) => {}
                Some(Operation::Switch(hops)) => return self.transit(request, stack, at, hops),
            }
        }
        self.egress(request, stack).into()
    }

    fn operation(&self, label: Label) -> Option<&Operation> {
        let found = self.entries.iter().find(|(each, _)| *each == label).map(|(_, operation)| operation);
        if is_popped_everywhere(label) { Some(&Operation::Pop) } else { found }
            .filter(|_| self.accepts_labels)
    }

    /// Step 4, for the label at place `at` from the top.
    fn transit(&self, request: &Echo, stack: &[StackEntry], at: usize, hops: &[NextHop]) -> Finding {
        let depth = stack.len() - at;
        let expected = request.downstream.first();
        if expected.is_some_and(|expected| !self.is_as_expected(expected, stack)) {
            return Code::MISMATCH.at(depth).into();
        }
        let describe = |hop: &NextHop| {
            let mut mapping = Downstream::ldp(hop.gateway, hop.mtu, hop.labels.as_ref()?);
            let inner =
                |it: &StackEntry| DownstreamLabel { label: it.label, protocol: DownstreamLabel::UNKNOWN };
            mapping.labels.extend(stack.iter().skip(at + 1).map(inner));
            Some(mapping)
        };
        let downstream: Vec<Downstream> = hops.iter().filter_map(describe).collect();
        let outcome = match expected {
            _ if hops.is_empty() || downstream.len() < hops.len() => Code::UNLABELLED.at(depth),
            Some(expected) if !expected.interface.is_all_routers() => {
                let code =
                    if expected.interface.is_unknown() { Code::UPSTREAM_UNKNOWN } else { Code::SWITCHED };
                self.check_switched(request, expected, stack[at].label, depth).err().unwrap_or(code.at(depth))
            }
            _ => Code::SWITCHED.at(depth),
        };
        Finding {
            outcome,
            downstream: if expected.is_some() { downstream } else { Vec::new() },
            arrival: None,
        }
    }

    /// The end of step 4. Implicit nulls have a FEC but no label, so the two depths can differ.
    fn check_switched(
        &self,
        request: &Echo,
        expected: &Downstream,
        label: Label,
        depth: usize,
    ) -> Result<(), Outcome> {
        let from_bottom = (1..).zip(expected.labels.iter().rev());
        let mut real = from_bottom.filter(|(_, it)| it.label != Label::IMPLICIT_NULL);
        let fec_depth = real.nth(depth - 1).map_or(depth, |(fec_depth, _)| fec_depth);
        match fecs_to_check(request).nth(fec_depth - 1).map(|fec| self.check_fec(fec, label)) {
            None | Some(Ok(Binding::ThatLabel)) => Ok(()),
            Some(Ok(Binding::ImplicitNull)) => Err(Code::WRONG_LABEL.at(fec_depth)),
            Some(Err(code)) => Err(code.at(fec_depth)),
        }
    }

    /// Steps 5 and 6. Each FEC is compared with the label that was popped for it: taken to the letter,
    /// step 3 would forget that label, and fail every egress that advertises explicit null.
    fn egress(&self, request: &Echo, stack: &[StackEntry]) -> Outcome {
        if request.downstream.first().is_some_and(|expected| !self.is_as_expected(expected, stack)) {
            return Code::MISMATCH.at(usize::from(!stack.is_empty()));
        }
        let mut labels = stack.iter().rev().peekable();
        let mut outcome = Code::EGRESS.at(1);
        for (depth, fec) in (1..).zip(fecs_to_check(request)) {
            match self.check_fec(fec, labels.peek().map_or(Label::IMPLICIT_NULL, |entry| entry.label)) {
                Err(code) => return code.at(depth),
                Ok(Binding::ThatLabel) => _ = labels.next(),
                Ok(Binding::ImplicitNull) => {}
            }
            outcome = Code::EGRESS.at(depth);
        }
        outcome
    }

    /// Section 4.4.1.
    fn check_fec(&self, fec: &Fec, label: Label) -> Result<Binding, Code> {
        let Fec::Ldp(prefix) = fec else {
            return if is_popped_everywhere(label) { Ok(Binding::ThatLabel) } else { Err(Code::WRONG_LABEL) };
        };
        match self.mappings.iter().find(|(each, _)| each == prefix).ok_or(Code::NO_MAPPING)?.1 {
            Label::IMPLICIT_NULL => Ok(Binding::ImplicitNull),
            ours if ours == label => Ok(Binding::ThatLabel),
            _ => Err(Code::WRONG_LABEL),
        }
    }

    /// Whether the request came where, and with the labels that, the router before said it would.
    fn is_as_expected(&self, expected: &Downstream, stack: &[StackEntry]) -> bool {
        let labels = expected.labels.iter().map(|it| it.label).filter(|label| *label != Label::IMPLICIT_NULL);
        let same_labels = expected.labels.is_empty() || labels.eq(stack.iter().map(|entry| entry.label));
        let interface = expected.interface;
        interface.is_all_routers()
            || (same_labels && (interface.is_unknown() || self.is_interface(interface)))
    }

    /// The index of an unnumbered interface is the other router's, so it says nothing here.
    fn is_interface(&self, interface: Interface) -> bool {
        let is_here = |address: IpAddr| self.interface_addresses.contains(&address);
        let is_ours = |address: IpAddr| is_here(address) || self.names.contains(&address);
        // A neighbor reaches an interface that has no address by one of the router's.
        let borrows = |address: IpAddr| is_ours(address) && self.address_like(address).is_none();
        is_ours(interface.router()) && interface.address().is_none_or(|it| is_here(it) || borrows(it))
    }

    fn address_like(&self, other: IpAddr) -> Option<IpAddr> {
        self.interface_addresses.iter().copied().find(|address| address.is_ipv4() == other.is_ipv4())
    }

    fn own_interface(&self) -> Interface {
        let unnumbered = Interface::Unnumbered { router: self.address, index: self.interface };
        self.address_like(self.address).map_or(unnumbered, Interface::numbered)
    }
}

/// What a FEC that passed its check is bound to.
enum Binding {
    ThatLabel,
    ImplicitNull,
}

/// From the bottom. An outermost Nil FEC hides the LSP, and then nothing is checked.
fn fecs_to_check(request: &Echo) -> impl Iterator<Item = &Fec> {
    let hidden = matches!(request.fecs.first(), Some(Fec::Nil(_)));
    request.fecs.iter().rev().filter(move |_| !hidden)
}
