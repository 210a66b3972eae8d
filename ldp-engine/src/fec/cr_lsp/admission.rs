//! Which link a request may take, and what must give way (RFC 3212 sections 2.3, 4.3.2 and 4.6).

use std::cmp::Reverse;

use ldp_wire::{Constraints, LspId, StatusCode};

use super::bookings::{Share, asked, bandwidth};
use super::route::NeighborLink;
use super::state::LspReader;

impl LspReader<'_> {
    pub(super) fn has_class(self, interface: u32, constraints: &Constraints) -> bool {
        let classes = self.cx.interfaces.settings(interface).map_or(0, |settings| settings.classes);
        constraints.classes.is_none_or(|wanted| wanted & classes != 0)
    }

    /// Picks the link for a request, and the shares that must leave it. Nothing changes yet.
    pub(super) fn admit(
        self,
        lsp: LspId,
        constraints: &Constraints,
        links: &[NeighborLink],
    ) -> Result<(NeighborLink, Vec<Share>), StatusCode> {
        let fitting =
            links.iter().filter_map(|link| Some((*link, self.fit(lsp, constraints, link.interface)?)));
        let in_use =
            |link: &NeighborLink| self.lsps.segments.legs_of(lsp).any(|leg| leg.interface == link.interface);
        let best = fitting
            .min_by_key(|(link, victims)| {
                (self.obstacle(link).is_some(), victims.len(), Reverse(in_use(link)))
            })
            .ok_or(StatusCode::RESOURCE_UNAVAILABLE)?;
        self.obstacle(&best.0).map_or(Ok(best), Err)
    }

    /// RFC 3479 section 5.4.1: a new request does not wait for an absent peer. Nor does it for a slow
    /// one, or the requests of one peer could fill the log of another.
    fn obstacle(self, link: &NeighborLink) -> Option<StatusCode> {
        let open = self.cx.peers.session(link.peer).filter(|session| {
            link.gateway.is_some()
                && !session.channel.is_corked()
                && session.channel.backlog() < self.cx.config.limits.backlog / 8
        });
        match open {
            Some(session) => session.out_of_labels.then_some(StatusCode::NO_LABEL_RESOURCES),
            None => Some(StatusCode::NO_LDP_SESSION),
        }
    }

    fn fit(self, lsp: LspId, constraints: &Constraints, interface: u32) -> Option<Vec<Share>> {
        let settings =
            self.cx.interfaces.settings(interface).filter(|_| self.has_class(interface, constraints))?;
        let Some(capacity) = settings.bandwidth.filter(|_| asked(constraints) > 0) else {
            return Some(Vec::new());
        };
        let segments = &self.lsps.segments;
        let here = segments.legs_of(lsp).filter(|leg| leg.interface == interface);
        let room = capacity.checked_sub(here.map(bandwidth).fold(asked(constraints), u64::max))?;
        let own: Vec<Share> =
            segments.shares(lsp).into_iter().filter(|it| it.0 == interface).map(|it| it.1).collect();
        let setup = constraints.priorities.unwrap_or_default().setup;
        segments.bookings().victims(interface, room, setup.saturating_add(1), &own)
    }

    /// The shares that must leave a link whose bandwidth was lowered.
    pub(super) fn overbooked(self, interface: u32) -> Vec<Share> {
        let capacity = self.cx.interfaces.settings(interface).and_then(|settings| settings.bandwidth);
        capacity
            .and_then(|room| self.lsps.segments.bookings().victims(interface, room, 0, &[]))
            .unwrap_or_default()
    }
}
