//! What the API, the metrics and `doctor` see.

use std::collections::BTreeMap;

use address_guard::{Activity, CONFLICT_MEMORY, Conflict, Key, Response};
use ldp_proto::v1::{AddressConflict, AddressState, ConflictResponse, GuardedAddress};

use super::watcher::{Interface, Watcher};
use crate::services::shared::millis;

impl Watcher {
    /// Ordered by interface index and address.
    pub fn list(&self) -> Vec<GuardedAddress> {
        let mut all = BTreeMap::new();
        for (&index, interface) in &self.interfaces {
            let keys = interface.addresses.iter().map(|&address| Key { interface: index, address });
            let shown = keys.filter(|key| interface.runs_ldp || self.is_claimed(*key));
            all.extend(shown.map(|key| (key, self.describe(key, interface))));
        }
        for (&key, &lost) in &self.lost {
            let state = AddressState::GivenUp.into();
            let conflict = Some(conflict(lost));
            all.entry(key).or_insert_with(|| GuardedAddress { state, conflict, ..self.blank(key) });
        }
        all.into_values().collect()
    }

    pub fn packets_sent(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.socket.sent()
    }

    pub fn packets_received(&self) -> u64 {
        self.socket.received
    }

    pub fn conflicting_packets(&self) -> u64 {
        self.guard.conflicting_packets()
    }

    fn blank(&self, key: Key) -> GuardedAddress {
        GuardedAddress {
            interface: self.name_of(key),
            address: key.address.to_string(),
            ..Default::default()
        }
    }

    fn describe(&self, key: Key, interface: &Interface) -> GuardedAddress {
        let standing = self.guard.standing(key);
        let claimed = self.is_claimed(key);
        let wanted = self.settings.response_for(key.address, claimed, interface.runs_ldp).is_some();
        let state = match standing.map(|it| it.activity) {
            Some(Activity::Listening) => AddressState::Watching,
            Some(Activity::Probing) => AddressState::Probing,
            Some(Activity::Announcing) => AddressState::Announcing,
            None if interface.mac.is_none() => AddressState::NoArp,
            None if wanted => AddressState::Unwatched,
            None => AddressState::Exempt,
        };
        let response = match standing.map(|it| it.response) {
            Some(Response::GiveUp) => ConflictResponse::GiveUp,
            Some(Response::DefendOnce) => ConflictResponse::DefendOnce,
            Some(Response::AlwaysDefend) => ConflictResponse::AlwaysDefend,
            None => ConflictResponse::Unspecified,
        };
        let conflict = standing.and_then(|it| it.conflict).map(conflict);
        GuardedAddress {
            claimed,
            state: state.into(),
            response: response.into(),
            conflict,
            ..self.blank(key)
        }
    }
}

fn conflict(Conflict { station, at, packets }: Conflict) -> AddressConflict {
    let hardware_address = station.to_string();
    let age = at.elapsed();
    AddressConflict { hardware_address, age_ms: millis(age), recent: age < CONFLICT_MEMORY, packets }
}
