//! The promise of `docs/store-format.md`: every release opens format 1.

use std::fs;
use std::process::Command;

use ldp_state::*;
use ldp_wire::{
    Capability, CapabilityCode, Constraints, Float, FtSession, Init, Label, LdpId, LspId, Path, Priorities,
    RawTlv, RouteHop, Seq, Traffic,
};
use tempfile::{TempDir, tempdir};

use crate::support::*;
use crate::workload::head;

/// A state directory that release 0.1 wrote. It is never made again.
const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1.tar.gz");
/// The state directories of three daemons of that release, which were killed. It is never made again either.
const ROUTERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1-routers.tar.gz");
const PEER: PeerSlot = PeerSlot(0x0102);

fn label(value: u32) -> Label {
    Label::new(value).unwrap()
}

fn fecs() -> FecPage {
    let fec = |index, prefix: &str, value: Option<u32>, rests_until: Option<u64>| FecRecord {
        index,
        prefix: prefix.parse().unwrap(),
        label: value.map(label),
        rests_until: rests_until.map(Time),
    };
    let fecs = vec![
        fec(0, "192.0.2.0/24", Some(17), None),
        fec(5, "198.51.100.7/32", None, None),
        fec(127, "2001:db8::/32", Some(0xf_ffff), Some(90_000)),
    ];
    FecPage { page: 7, fecs }
}

fn session() -> SessionRecord {
    let mut ours = Init::new(LdpId { lsr_id: [192, 0, 2, 2].into(), label_space: 3 }, 180);
    let ft = FtSession { reconnect_timeout_ms: 60_000, ..FtSession::default() };
    ours.ft = Some(FtSession { reconnect: true, save_state: true, all_labels: true, ..ft });
    ours.capabilities = vec![Capability { code: CapabilityCode::TYPED_WILDCARD, enabled: true }];
    let mut theirs = Init::new(LdpId::platform([192, 0, 2, 1].into()), 30);
    theirs.ft = Some(FtSession { checkpoint: true, learn: true, draft: true, recovery_time_ms: 7, ..ft });
    (theirs.on_demand, theirs.path_vector_limit, theirs.max_pdu_length) = (true, 32, 1500);
    ours.loop_detection = true;
    SessionRecord {
        transport: "2001:db8::2".parse().unwrap(),
        ours,
        theirs,
        expires_at: Some(Time(70_000)),
        issued: Seq(u32::MAX),
        acknowledged: Seq(94),
        received: Seq(27),
        last_message_id: 1000,
        ipv4: true,
        ipv6: true,
        interfaces: vec![2, 300],
        link_locals: vec![(300, "fe80::2".parse().unwrap())],
        synchronized: true,
        gtsm: true,
        awaits_labels: true,
        released_unasked: true,
    }
}

fn peer(slot: PeerSlot, learned_form: Option<RestartForm>, session: Option<SessionRecord>) -> Record {
    let id = LdpId { lsr_id: [192, 0, 2, 2].into(), label_space: 3 };
    Record::Peer(Box::new(PeerRecord { slot, id, learned_form, session }))
}

fn bindings() -> BindingPage {
    let (mut received_path, mut sent_path) = (Path::default(), Path::default());
    received_path.hop_count = Some(0);
    received_path.forwarded = vec![RawTlv { kind: 0xfe01, value: vec![1, 2, 3] }];
    sent_path.vector = vec![[192, 0, 2, 1].into(), [192, 0, 2, 9].into()];
    let detail = BindingDetail {
        their_request: Some(0),
        request_protected: true,
        our_request: Some(41),
        received_path,
        sent_path,
    };
    let bindings = vec![Binding(0x157f_ffff), Binding::EMPTY, Binding(0x0010_0003)];
    BindingPage { peer: PEER, page: 7, bindings, details: vec![(2, detail)] }
}

fn segments() -> [Record; 2] {
    let path = bindings().details[0].1.received_path.clone();
    let traffic = Traffic {
        negotiable: 4,
        frequency: 2,
        weight: 9,
        excess_burst: Float::new(1.5),
        ..Traffic::committed(8000)
    };
    let route = vec![
        RouteHop::Prefix { node: "2001:db8::/32".parse().unwrap(), loose: true },
        RouteHop::Other(RawTlv { kind: 0x0803, value: vec![0, 0, 0xfc, 0] }),
    ];
    let priorities = Some(Priorities { setup: 5, holding: 3 });
    let constraints =
        Constraints { route, traffic: Some(traffic), pinned: true, classes: Some(6), priorities };
    let leg = Leg {
        serial: 8,
        peer: PEER,
        interface: 2,
        gateway: [10, 0, 1, 2].into(),
        request_id: 77,
        constraints,
        grant: None,
    };
    let grant = Some(Grant { label: label(51), traffic: Some(Traffic::committed(800)), path: path.clone() });
    let upstream =
        Upstream { peer: PeerSlot(1), request_id: 76, protected: true, path, stage: Stage::Withdrawn };
    [(1, Origin::Here("gold".to_owned())), (1 << 40, Origin::Peer(upstream))].map(|(serial, origin)| {
        let (lsp, active) = (
            LspId { ingress: [192, 0, 2, 9].into(), local: 300 },
            Leg { grant: grant.clone(), ..leg.clone() },
        );
        Record::Segment(Box::new(Segment {
            serial,
            lsp,
            origin,
            label: Some(label(19)),
            active: Some(active),
            pending: Some(leg.clone()),
        }))
    })
}

/// Every kind of record, and every field with a value that is not its default.
fn fixture_records() -> Vec<Record> {
    use RestartForm::*;
    let forms = (0..).zip([Plain, Sequenced, Checkpointed, Draft, Graceful]);
    let mut records = vec![
        Record::Head(Head {
            router_id: [192, 0, 2, 1].into(),
            boot_id: 0x0011_2233_4455_6677_8899_aabb_ccdd_eeff,
            alive_until: Time(10_000),
            next_label: label(18),
        }),
        Record::Quarantine(Quarantine { labels: [100, 101, 16, 0xf_ffff].map(label).into(), until: Time(5) }),
        Record::Fecs(fecs()),
    ];
    records.extend(forms.map(|(slot, form)| peer(PeerSlot(slot), Some(form), None)));
    records.extend([
        peer(PEER, None, Some(session())),
        Record::Addresses(AddressesRecord {
            peer: PEER,
            received: vec!["192.0.2.2".parse().unwrap(), "2001:db8::2".parse().unwrap()],
            sent: vec!["192.0.2.1".parse().unwrap()],
        }),
        Record::Bindings(bindings()),
        Record::Log(LogPage {
            peer: PEER,
            page: 1 << 40,
            messages: (0..13_000).map(|at| (at % 7) as u8).collect(),
        }),
    ]);
    records.extend(segments());
    records.push(Record::RestingLabel(RestingLabel {
        label: label(20),
        until: Time(80_000),
        peer: session().ours.receiver,
    }));
    records
}

fn unpack(archive: &str) -> TempDir {
    let dir = tempdir().unwrap();
    assert!(Command::new("tar").args(["-xzf", archive, "-C"]).arg(dir.path()).status().unwrap().success());
    dir
}

/// Every key and value but the seal, which counts commits.
fn stored_pairs(dir: &std::path::Path) -> Vec<(sled::IVec, sled::IVec)> {
    with_tree(dir, |tree| tree.iter().skip(1).map(Result::unwrap).collect())
}

#[test]
fn the_fixtures_are_as_the_release_wrote_them() {
    for (archive, sha256) in [
        (FIXTURE, "3f853a04045380297b92b49b9a503e546ade6b152720e96ceb6e75bfdb89ae94"),
        (ROUTERS, "5c17eb090faa7cf2f54d0164710ef84d171657e8a8a6aa7b2003fd0e1f442f05"),
    ] {
        let output = Command::new("sha256sum").arg(archive).output().unwrap();
        let found = String::from_utf8(output.stdout).unwrap();
        assert!(found.contains(sha256), "restore {archive}, and mend the code that cannot read it: {found}");
    }
}

/// If the records that were read give the same bytes again, nothing was dropped or changed on the way. The
/// release can then also read what today's store writes of them.
#[test]
fn each_released_store_is_read_without_loss() {
    let fixture = unpack(FIXTURE);
    let routers = unpack(ROUTERS);
    let mut stores = vec![fixture.path().to_owned()];
    stores.extend(["r1", "r2", "r3"].map(|name| routers.path().join(name).join("state")));
    for released in stores {
        let pairs = stored_pairs(&released);
        assert!(pairs.len() > 4, "{released:?}");
        let copy = tempdir().unwrap();
        open(copy.path()).0.commit(&put(open(&released).1)).unwrap();
        let copied = stored_pairs(copy.path());
        // The head takes its time from `store/alive`.
        assert_eq!(copied[1..], pairs[1..], "{released:?}");
        assert_eq!(copied[0].0, pairs[0].0);
    }
}

#[test]
fn the_released_heartbeat_moves_the_time_of_the_head() {
    let routers = unpack(ROUTERS);
    let alive_until = |dir: &std::path::Path| {
        let Record::Head(head) = open(dir).1.remove(0) else { panic!("the head is not first") };
        head.alive_until
    };
    let idle = routers.path().join("r3/state");
    let heartbeat = fs::read(idle.join("store/alive")).unwrap();
    let time = Time(u64::from_be_bytes(heartbeat[8..16].try_into().unwrap()));
    assert_eq!(alive_until(&idle), time);

    let without = unpack(ROUTERS);
    fs::remove_file(without.path().join("r3/state/store/alive")).unwrap();
    assert!(alive_until(&without.path().join("r3/state")) < time);
}

#[test]
fn the_fixture_opens_to_exactly_its_records_and_takes_commits() {
    let dir = unpack(FIXTURE);
    let (mut store, records) = open(dir.path());
    assert_eq!(records, fixture_records());
    store.commit(&put([head(1)])).unwrap();
    drop(store);
    assert_eq!(open(dir.path()).1[1..], fixture_records()[1..]);
}

#[test]
fn a_fec_page_has_the_documented_bytes() {
    let dir = tempdir().unwrap();
    let page = FecPage { page: 7, fecs: fecs().fecs[..1].into() };
    open(dir.path()).0.commit(&put([Record::Fecs(page)])).unwrap();
    let (key, value) = with_tree(dir.path(), |tree| tree.last().unwrap().unwrap());
    assert_eq!(*key, [0x40, 0, 0, 0, 7, 0, 0, 0, 0]);
    assert_eq!(*value, [0x0a, 9, 0, 0x10, 0, 0x11, 24, 192, 0, 2, 0]);
}

#[test]
fn fields_and_kinds_of_later_releases_are_passed_over() {
    const LATER_KEY: [u8; 6] = [0x90, 1, 0, 0, 0, 0];
    let dir = tempdir().unwrap();
    open(dir.path()).0.commit(&put(fixture_records())).unwrap();
    with_tree(dir.path(), |tree| {
        for (key, value) in tree.range([0x10]..[0x70]).map(Result::unwrap) {
            // Field 100, a varint.
            tree.insert(key, [&value[..], &[0xa0, 0x06, 1]].concat()).unwrap();
        }
        tree.insert(LATER_KEY, "later").unwrap();
        reseal(tree, 1);
    });
    let (mut store, records) = open(dir.path());
    assert_eq!(records, fixture_records());
    bloat(&mut store);
    assert!(store.stats().compactions > 0);
    drop(store);
    assert_eq!(with_tree(dir.path(), |tree| tree.get(LATER_KEY).unwrap().unwrap()), "later");
}
