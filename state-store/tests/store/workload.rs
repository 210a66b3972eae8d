//! The commits that a router makes, from a seed.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use ipnet::IpNet;
use ldp_state::*;
use ldp_wire::{Init, Label, LdpId, Seq};

pub const PEER: PeerSlot = PeerSlot(0);

/// A small generator whose sequence no dependency can change.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 32) as usize % bound
    }
}

pub fn head(step: u64) -> Record {
    Record::Head(Head {
        router_id: Ipv4Addr::new(192, 0, 2, 1),
        boot_id: u128::MAX / 7,
        alive_until: Time(step),
        next_label: Label::FIRST_UNRESERVED,
    })
}

/// The step of the workload that wrote `records`, or 0 if there are none.
pub fn step_of(records: &[Record]) -> u64 {
    match records.first() {
        Some(Record::Head(head)) => head.alive_until.0,
        _ => 0,
    }
}

pub fn peer(step: u64) -> Record {
    let id = LdpId::platform(Ipv4Addr::new(192, 0, 2, 2));
    let session = SessionRecord {
        transport: id.lsr_id.into(),
        ours: Init::new(id, 180),
        theirs: Init::new(id, 30),
        expires_at: None,
        issued: Seq(step as u32),
        acknowledged: Seq(step as u32),
        received: Seq(step as u32),
        last_message_id: step as u32,
        ipv4: true,
        ipv6: false,
        interfaces: vec![2],
        link_locals: vec![],
        synchronized: true,
        gtsm: true,
        awaits_labels: false,
        released_unasked: false,
    };
    Record::Peer(Box::new(PeerRecord { slot: PEER, id, learned_form: None, session: Some(session) }))
}

/// A full page of host routes, and its bindings.
pub fn pages(page: u32, step: u64) -> [Record; 2] {
    let number = |index| page * PAGE_LEN as u32 + index;
    let fec = |index: u32| FecRecord {
        index: index as u8,
        prefix: IpNet::new(Ipv4Addr::from(0x0a00_0000 + number(index)).into(), 32).unwrap(),
        label: Some(Label::from_low_bits(number(index) + step as u32)),
        rests_until: None,
    };
    let places = 0..PAGE_LEN as u32;
    let bindings = places.clone().map(|index| Binding(number(index) ^ step as u32)).collect();
    [
        Record::Fecs(FecPage { page, fecs: places.map(fec).collect() }),
        Record::Bindings(BindingPage { peer: PEER, page, bindings, details: Vec::new() }),
    ]
}

pub fn log(page: u64, len: usize) -> Record {
    Record::Log(LogPage { peer: PEER, page, messages: vec![page as u8 | 1; len] })
}

/// Commit `step`, from 1, of endless churn: some of `table` pages change, and the log moves on.
pub fn churn(table: u32, step: u64) -> Commit {
    let mut random = Random(step.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut put = vec![head(step), peer(step), log(step, (40 << random.below(11)).min(32 << 10))];
    for _ in 0..=random.below(6) {
        put.extend(pages(random.below(table as usize) as u32, step));
    }
    Commit { delete: vec![Key::Log { peer: PEER, page: step.wrapping_sub(3) }], put }
}

/// What a store must hold.
#[derive(Default)]
pub struct Model(BTreeMap<Key, Record>);

impl Model {
    pub fn after_churn(table: u32, steps: u64) -> Model {
        let mut model = Model::default();
        (1..=steps).for_each(|step| model.apply(&churn(table, step)));
        model
    }

    pub fn apply(&mut self, commit: &Commit) {
        commit.delete.iter().for_each(|key| drop(self.0.remove(key)));
        self.0.extend(commit.put.iter().map(|record| (record.key(), record.clone())));
    }

    pub fn matches(&self, records: &[Record]) -> bool {
        self.0.values().eq(records)
    }
}
