//! What an operator can do to a running engine: change its configuration, and clear sessions.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use ldp_wire::LdpId;

use super::state::Engine;
use crate::config::Config;
use crate::discovery::drop_unwanted_targeted;
use crate::lsp_spec::LspSpec;
use crate::session::{Impact, impact_of};
use crate::time::Time;

impl Engine {
    pub fn id(&self) -> LdpId {
        self.shared.config.id()
    }

    pub fn config(&self) -> &Config {
        &self.shared.config
    }

    /// What [`Engine::reconfigure`] would do.
    pub fn impact_of(&self, new: &Config) -> Impact {
        impact_of(&self.shared.peers, &self.shared.config, new)
    }

    /// Applies a new configuration, but for what [`Config::keep_identity`] keeps.
    pub fn reconfigure(&mut self, now: Time, mut new: Config) -> Impact {
        self.tick(now);
        new.keep_identity(&self.shared.config);
        let impact = self.impact_of(&new);
        let old = std::mem::replace(&mut self.shared.config, new);
        self.sessions().reconfigure(&old, &impact);
        self.reconfigure_discovery();
        self.for_each_kind(|kind| kind.reconfigure(&old));
        self.shared.pool.extend_hold_down(self.shared.config.longest_hold());
        impact
    }

    /// Neighbors hear of new timers at once, before their old ones matter.
    fn reconfigure_discovery(&mut self) {
        self.shared.interfaces.reconfigure(&self.shared.config);
        self.interfaces_changed();
        let lost = drop_unwanted_targeted(&mut self.shared.lend());
        self.sessions().follow_adjacencies(lost);
        let all = self.shared.peers.slots(|_| true);
        self.sessions().follow_adjacencies(all);
        self.hellos.send_all_soon();
    }

    /// These are now the LSPs that start here. [`crate::Config::lsps`] has them at the start.
    pub fn set_lsps(&mut self, now: Time, lsps: BTreeMap<String, LspSpec>) {
        self.tick(now);
        let old = std::mem::replace(&mut self.shared.config.lsps, lsps);
        self.fecs.lsps_mut(self.shared.lend()).follow_lsp_specs(&old);
    }

    /// Ends the sessions with a router, or with all, and returns whose they were. With `keep_labels`
    /// only the connections end, so that fault-tolerant sessions resume with nothing lost.
    pub fn clear_neighbors(&mut self, now: Time, only: Option<Ipv4Addr>, keep_labels: bool) -> Vec<LdpId> {
        self.tick(now);
        self.sessions().clear_neighbors(only, keep_labels)
    }

    /// A router's TCP MD5 key is another now, so its connection is made again.
    pub fn handle_new_key(&mut self, now: Time, lsr_id: Ipv4Addr) {
        for peer in self.shared.peers.iter_mut().filter(|peer| peer.id.lsr_id == lsr_id) {
            peer.repeat_key = true;
        }
        self.clear_neighbors(now, Some(lsr_id), true);
    }
}
