//! What an operator can do to a running engine: change its configuration, and clear sessions.

use std::net::Ipv4Addr;

use ldp_state::{PeerSlot, RestartForm};
use ldp_wire::{LdpId, StatusCode};

use crate::ft::{self, offered_form, same_parameters};
use crate::peer::Peer;
use crate::session::Session;
use crate::{CloseReason, Config, Engine, ReleaseReason, Time};

/// What a new configuration does to the sessions. Those not named notice nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Impact {
    /// They cannot go on in their agreed modes, and start afresh.
    pub restarted: Vec<LdpId>,
    /// They keep the timers and lengths that they agreed on, until they next start afresh.
    pub outdated: Vec<LdpId>,
}

impl Config {
    /// Takes over from `running` what only a new engine can change.
    pub fn keep_identity(&mut self, running: &Config) {
        self.router_id = running.router_id;
        (self.ipv4_transport, self.ipv6_transport) = (running.ipv4_transport, running.ipv6_transport);
        self.transport_preference = running.transport_preference;
        self.labels.range = running.labels.range.clone();
        self.forwarding = running.forwarding;
    }
}

impl Session {
    /// Whether the configuration still has the modes that the session agreed on.
    pub(crate) fn is_allowed(&self, config: &Config, peer: LdpId) -> bool {
        let (settings, form) = (config.for_neighbor(peer.lsr_id), self.terms.form);
        settings.restart_form.is_none_or(|pinned| pinned == form || form == RestartForm::Plain)
            && settings.on_demand == self.ours.on_demand
            && config.labels.loop_detection == self.ours.loop_detection
    }
}

impl Engine {
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// What [`Engine::reconfigure`] would do.
    pub fn impact_of(&self, new: &Config) -> Impact {
        let mut impact = Impact::default();
        for (id, session) in self.peers.iter().filter_map(|peer| Some((peer.id, peer.session.as_deref()?))) {
            let offer = |config| ft::offer(config, id, offered_form(&session.ours), false);
            // Whatever a plain session offered, a new offer may now find a form in common.
            let pinned = |config: &Config| config.for_neighbor(id.lsr_id).restart_form;
            let may_gain = session.terms.form == RestartForm::Plain
                && pinned(new) != pinned(&self.config)
                && pinned(new) != Some(RestartForm::Plain);
            if !session.is_allowed(new, id) {
                impact.restarted.push(id);
            } else if may_gain || !same_parameters(&offer(&self.config), &offer(new)) {
                impact.outdated.push(id);
            }
        }
        impact
    }

    /// Applies a new configuration, but for what [`Config::keep_identity`] keeps.
    pub fn reconfigure(&mut self, now: Time, mut new: Config) -> Impact {
        self.tick(now);
        new.keep_identity(&self.config);
        let (impact, old) = (self.impact_of(&new), std::mem::replace(&mut self.config, new));
        let mut policy_changed = self.config.labels != old.labels;
        for slot in self.peers.slots(|_| true) {
            policy_changed |= self.reconfigure_peer(slot, &old, &impact);
        }
        self.reconfigure_discovery();
        self.follow_lsp_specs(&old.lsps);
        self.retry_lsps();
        self.lib.rest_at_least(self.config.longest_hold());
        self.reconsider_unlabelled_routes();
        if policy_changed {
            self.reconsider_all_fecs();
        }
        impact
    }

    /// Returns whether the peer's prefix lists are others now.
    fn reconfigure_peer(&mut self, slot: PeerSlot, old: &Config, impact: &Impact) -> bool {
        let Some(peer) = self.peers.get_mut(slot) else { return false };
        let (id, settings) = (peer.id, self.config.for_neighbor(peer.id.lsr_id).clone());
        let before = old.for_neighbor(id.lsr_id);
        let offer_changed = !same_parameters(
            &ft::offer(old, id, RestartForm::Sequenced, false),
            &ft::offer(&self.config, id, RestartForm::Sequenced, false),
        ) || before.restart_form != settings.restart_form;
        let opening = peer.session.as_ref().is_none_or(|session| !session.is_present());
        peer.backoff.hurry(offer_changed);
        peer.session.iter_mut().for_each(|session| session.settings = settings.clone());
        if impact.restarted.contains(&id) {
            self.end_session(slot, CloseReason::Reconfigured, ReleaseReason::ConfigurationChanged);
        } else if before.signed != settings.signed || (opening && offer_changed) {
            self.reconnect(slot);
        }
        (&before.accept, &before.advertise) != (&settings.accept, &settings.advertise)
    }

    fn reconsider_all_fecs(&mut self) {
        self.lib.fecs.ids().collect::<Vec<_>>().into_iter().for_each(|id| self.lib.reroute(id));
    }

    /// Ends the sessions with a router, or with all, and returns whose they were. With `keep_labels`
    /// only the connections end, so that fault-tolerant sessions resume with nothing lost.
    pub fn clear_neighbors(&mut self, now: Time, only: Option<Ipv4Addr>, keep_labels: bool) -> Vec<LdpId> {
        self.tick(now);
        let slots = self.peers.slots(|peer| only.is_none_or(|id| id == peer.id.lsr_id));
        for slot in slots.iter().copied() {
            match keep_labels {
                true => self.reconnect(slot),
                false => self.end_session(slot, CloseReason::Cleared, ReleaseReason::Cleared),
            }
        }
        slots.into_iter().filter_map(|slot| Some(self.peers.get(slot)?.id)).collect()
    }

    /// A router's TCP MD5 key is another now, so its connection is made again.
    pub fn handle_new_key(&mut self, now: Time, lsr_id: Ipv4Addr) {
        self.peers.iter_mut().filter(|peer| peer.id.lsr_id == lsr_id).for_each(|peer| peer.repeat_key = true);
        self.clear_neighbors(now, Some(lsr_id), true);
    }

    fn reconnect(&mut self, slot: PeerSlot) {
        self.invite(slot);
        let Some(peer) = self.peers.get(slot) else { return };
        let graceful = peer.session.as_ref().is_some_and(|it| it.terms.form == RestartForm::Graceful);
        match peer.connection {
            // RFC 3478 has no Notification that says "keep my labels".
            Some(id) if graceful => self.close(id, None, CloseReason::Reconnecting),
            Some(id) => self.time_out(id, StatusCode::SHUTDOWN, CloseReason::Reconnecting),
            None => {}
        }
        self.peers.get_mut(slot).into_iter().for_each(|peer| peer.backoff.hurry(true));
    }

    fn end_session(&mut self, slot: PeerSlot, closed: CloseReason, released: ReleaseReason) {
        self.invite(slot);
        if let Some(id) = self.peers.get(slot).and_then(|peer| peer.connection) {
            self.close(id, Some(StatusCode::SHUTDOWN.into()), closed);
        }
        self.release_session(slot, Some(released));
        self.peers.get_mut(slot).into_iter().for_each(|peer| peer.backoff.hurry(true));
    }

    /// Tells a peer that is backing off from a refusal to try again (RFC 5036 section 3.5.2.1).
    fn invite(&mut self, slot: PeerSlot) {
        let waits = |peer: &Peer| peer.connection.is_none() && peer.active_ends(&self.config).is_none();
        if self.peers.get(slot).is_some_and(waits) {
            self.discovery.announce_change();
        }
    }
}
