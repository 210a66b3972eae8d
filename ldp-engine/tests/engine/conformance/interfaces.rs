//! Interfaces and addresses that come and go (RFC 5036 sections 3.5.2.1, 3.5.5 and 3.5.6).

use ldp_engine::view::InterfaceState;
use ldp_engine::{Action, HelloTimers, InterfaceConfig};

use super::support::*;

fn listening(router: &Router) -> Vec<u32> {
    let list = |(_, action): &(_, Action)| match action {
        Action::Interfaces(list) => Some(list.clone()),
        _ => None,
    };
    router.actions.iter().rev().find_map(list).unwrap()
}

#[test]
fn the_first_matching_pattern_gives_an_interface_its_settings() {
    let mut router = Router::with(|config| {
        config.interfaces = ["eth2", "eth?", "l*"].map(InterfaceConfig::new).into();
        config.interfaces[0].hello = HelloTimers { interval: secs(1), hold: 4 };
    });
    for (index, name) in [(4, "eth10"), (5, "lo"), (6, "lan0")] {
        set_link(&mut router, index, name, true);
        set_address(&mut router, index, &format!("10.0.{index}.5"), true);
    }
    router.wait(secs(1));
    assert_eq!(listening(&router), [1, 2, 3, 6]);
    let holds = (1..=6).map(|index| hellos(&router, Some(index)).first().map(|it| it.hello.hold_time));
    assert_eq!(holds.collect::<Vec<_>>(), [Some(15), Some(4), Some(15), None, None, Some(15)]);
    Peer::new(9, 4, None).greet(&mut router);
    assert_eq!(router.engine.status().neighbors, 0);
}

#[test]
fn an_interface_that_appears_late_is_taken_up() {
    let mut router = Router::with(|config| config.interfaces.push(InterfaceConfig::new("wan0")));
    assert_eq!(interface(&router, "wan0").state, InterfaceState::Missing);
    set_link(&mut router, 4, "wan0", false);
    assert_eq!(interface(&router, "wan0").state, InterfaceState::Down);
    set_link(&mut router, 4, "wan0", true);
    assert_eq!(interface(&router, "wan0").state, InterfaceState::NoAddress);
    router.wait(secs(1));
    assert_eq!(hellos(&router, Some(4)).len(), 0);
    set_address(&mut router, 4, "10.0.4.5", true);
    assert_eq!(
        (interface(&router, "wan0").state, hellos(&router, Some(4)).len()),
        (InterfaceState::Active, 1)
    );

    let mut peer = Peer::up(&mut router, 9, 4, None);
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    assert_eq!(pushed(&router, fec(1)), [(4, Some(100))]);
}

#[test]
fn an_interface_that_goes_down_loses_its_adjacencies_at_once() {
    let mut router = Router::new();
    let (mut peer, mut other) = (Peer::up(&mut router, 9, 1, None), Peer::up(&mut router, 8, 2, None));
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    set_link(&mut router, 1, "eth1", false);
    peer.assert_closed_with(&mut router, "Hold Timer Expired");
    assert_eq!(router.pushes(1), []);
    router.actions.clear();
    assert_eq!(idle(&mut router, &mut other, 10), ["Mapping 20.0.1.0/24 16", "AddressWithdraw [10.0.1.5]"]);
    assert_eq!((hellos(&router, Some(1)).len(), state(&router, &peer)), (0, None));

    set_link(&mut router, 1, "eth1", true);
    assert_eq!(hellos(&router, Some(1)).len(), 1);
    peer.establish(&mut router);
    peer.send(&mut router, mapping(1, 101));
    assert_eq!(router.swaps(16), Some(vec![Some(101)]));
}

#[test]
fn an_interface_that_is_deleted_and_made_again_works_under_its_new_index() {
    let mut router = Router::new();
    let (mut peer, other) = (Peer::up(&mut router, 9, 1, None), Peer::up(&mut router, 8, 2, None));
    router.tell(|engine, now| engine.handle_link(now, 1, None));
    assert!(peer.is_closed(&router));
    assert_eq!(listening(&router), [2, 3]);
    peer.stop_greeting(&mut router);

    set_link(&mut router, 7, "eth1", true);
    set_address(&mut router, 7, "10.0.1.5", true);
    assert_eq!(listening(&router), [2, 3, 7]);
    assert_eq!(other.hears(&mut router), ["AddressWithdraw [10.0.1.5]", "Address [10.0.1.5]"]);
    peer.arrival.interface = 7;
    peer.establish(&mut router);
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    assert_eq!(pushed(&router, fec(1)), [(7, Some(100))]);
}

#[test]
fn an_interface_that_is_renamed_out_of_the_patterns_stops_speaking() {
    let mut router = Router::new();
    let peer = Peer::up(&mut router, 9, 1, None);
    set_link(&mut router, 1, "mgmt0", true);
    assert!(peer.is_closed(&router));
    assert_eq!(listening(&router), [2, 3]);
}

#[test]
fn an_address_is_advertised_for_as_long_as_any_interface_has_it() {
    let mut router = Router::new();
    let peer = Peer::up(&mut router, 9, 1, None);
    set_address(&mut router, 2, "127.0.0.1", true);
    set_address(&mut router, 2, "10.9.9.9", true);
    set_address(&mut router, 3, "10.9.9.9", true);
    set_address(&mut router, 2, "10.9.9.9", false);
    assert_eq!(peer.hears(&mut router), ["Address [10.9.9.9]"]);
    set_address(&mut router, 3, "10.9.9.9", false);
    assert_eq!(peer.hears(&mut router), ["AddressWithdraw [10.9.9.9]"]);
}
