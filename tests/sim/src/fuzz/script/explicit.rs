//! The steps about explicitly routed LSPs.

use std::net::IpAddr;

use ldp_engine::LspSpec;
use ldp_wire::{
    Body, Constraints, Explicit, Family, Fec, Float, Label, LabelKind, LabelMessage, LspId, Notification,
    Priorities, RouteHop, StatusCode, Traffic,
};

use super::{Script, US};
use crate::topology::{customer, router_id};

/// Of each link.
pub const BANDWIDTH: u64 = 4000;

impl Script<'_> {
    fn hop(&mut self) -> RouteHop {
        let node = match self.below(4) {
            3 => customer(self.below(6), Family::Ipv4),
            router => IpAddr::from(router_id(router.into())).into(),
        };
        RouteHop::Prefix { node, loose: self.below(4) == 0 }
    }

    fn rate(&mut self) -> u64 {
        BANDWIDTH / 4 * u64::from(self.below(6))
    }

    fn priorities(&mut self) -> Priorities {
        Priorities { setup: self.below(8), holding: self.below(8) }
    }

    fn constraints(&mut self) -> Constraints {
        let choice = self.byte();
        let mut traffic = Traffic::committed(self.rate());
        if choice > 240 {
            traffic.committed_rate = Float(u32::from(self.byte()) << 24 | u32::from(self.byte()) << 16);
        }
        let mut route = vec![RouteHop::Prefix { node: IpAddr::from(router_id(US)).into(), loose: false }];
        route.truncate(usize::from(!choice.is_multiple_of(16)));
        route.extend((0..self.below(3)).map(|_| self.hop()));
        let pinned = choice & 16 != 0;
        let classes = (choice < 32).then_some((choice % 4).into());
        Constraints { route, traffic: Some(traffic), pinned, classes, priorities: Some(self.priorities()) }
    }

    pub(super) fn lsp_message(&mut self, peer: usize) -> Body {
        let kind = self.below(9);
        let choice = self.byte();
        let ingress = router_id([2 * peer, 2 - 2 * peer, US][usize::from(choice % 3)]);
        let mut explicit =
            Explicit::about((choice < 240).then_some(LspId { ingress, local: (choice >> 7 ^ 1).into() }));
        explicit.modify = choice & 64 != 0;
        explicit.constraints = self.constraints();
        let kinds = [LabelKind::Request, LabelKind::Mapping].into_iter().chain(LabelKind::ALL);
        let Some(kind) = kinds.chain([LabelKind::Request]).nth(kind.into()) else {
            let mut refusal = Notification::from(ldp_wire::Status::from(StatusCode::RESOURCE_UNAVAILABLE));
            refusal.explicit = Some(explicit);
            return Body::Notification(refusal);
        };
        let label = [16, 17, 3, 3, 7, u32::MAX][usize::from(self.below(6))];
        let mut message = LabelMessage::new(kind, Fec::CrLsp, Label::new(label));
        message.request_id = (kind == LabelKind::Abort).then(|| self.below(4).into());
        message.explicit = Some(explicit);
        Body::Label(message)
    }

    pub(super) fn set_lsp(&mut self) {
        let mut spec = LspSpec::new(router_id(self.below(4).into()).into());
        spec.via = (0..self.below(3)).map(|_| self.hop()).collect();
        spec.steer = vec![customer(0, Family::Ipv4)];
        spec.bandwidth = self.rate();
        spec.priorities = self.priorities();
        let wanted = (self.below(4) > 0).then(|| ("x".to_owned(), spec));
        self.driver.config.lsps = wanted.into_iter().collect();
        self.driver.engine.set_lsps(self.driver.now, self.driver.config.lsps.clone());
    }
}
