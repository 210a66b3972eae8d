use proptest::prelude::*;

use super::frame::{self, Builder};
use super::{decode, encode};
use crate::api::{Hop, Hops, Options};
use crate::fixtures::{hop, prefixes, seeded};
use crate::model::{Attributes, Entry, LabelRoute, Notice, Write};

fn hops() -> impl Strategy<Value = Hops> {
    let one =
        (2..9u32, prop::option::of(0..1u32 << 20), any::<bool>()).prop_map(|(interface, label, ipv6)| {
            let hop = hop(interface, label);
            if ipv6 { Hop { gateway: [0xfe80, 0, 0, 0, 0, 0, 0, 1].into(), ..hop } } else { hop }
        });
    prop::collection::btree_set(one, 1..4).prop_map(|hops| hops.into_iter().collect())
}

fn bytes(write: &Write) -> Vec<u8> {
    let mut out = Builder::default();
    encode::write(&mut out, 1, write, &Options::default());
    out.bytes().to_vec()
}

fn notices(bytes: &[u8]) -> Vec<Notice> {
    frame::messages(bytes).filter_map(|message| decode::notice(&message)).collect()
}

fn push(hops: &Hops) -> Entry {
    let attributes = Attributes {
        source: Some([10, 0, 0, 1].into()),
        metrics: Some([8, 0, 2, 0, 1, 2, 3, 4].into()),
        has_mtu: true,
    };
    Entry::Push { paths: hops.iter().map(Hop::path).collect(), attributes }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_label_route_reads_back(label in 16..1u32 << 20, hops in hops()) {
        let route = Some(LabelRoute { protocol: 201, hops: Some(hops.clone()) });
        let write = Write::Label { label, hops, replace: true };
        prop_assert_eq!(notices(&bytes(&write)), [Notice::Label { label, route }]);
    }

    #[test]
    fn a_push_entry_reads_back(prefix in prefixes(), hops in hops()) {
        let read = notices(&bytes(&Write::Route { prefix, metric: 7, entry: push(&hops) }));
        let [Notice::Route { table: 646, prefix: found, route, .. }] = &read[..] else { panic!("{read:?}") };
        let entry = Entry::Push { paths: route.paths().into(), attributes: route.attributes.clone() };
        prop_assert_eq!((*found, route.metric, entry), (prefix, 7, push(&hops)));
    }

    #[test]
    fn damaged_messages_cause_no_panic(
        prefix in prefixes(),
        hops in hops(),
        kind in prop::sample::select(&[16u16, 20, 24, 25, 104]),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..6),
    ) {
        let mut bytes = bytes(&Write::Route { prefix, metric: 7, entry: push(&hops) });
        bytes[4..6].copy_from_slice(&kind.to_ne_bytes());
        for (at, byte) in damage {
            *at.get_mut(&mut bytes) = byte;
        }
        for length in 0..=bytes.len() {
            bytes[..4].copy_from_slice(&(length as u32).to_ne_bytes());
            notices(&bytes);
        }
    }
}
