use std::collections::BTreeMap;
use std::net::IpAddr;

use ipnet::IpNet;
use proptest::prelude::*;

use super::View;
use super::routes::Dumped;
use crate::fixtures::{candidate, link, prefixes, seeded, set_route, view};
use crate::model::Notice;
use crate::{Event, Route};

fn host(n: u32) -> IpNet {
    IpAddr::from(n.to_be_bytes()).into()
}

/// Reads one batch into `known`, and returns its number of route events.
fn read(view: &mut View, known: &mut BTreeMap<IpNet, Route>) -> usize {
    let mut count = 0;
    for event in view.batch() {
        let Event::Route { prefix, route } = event else { continue };
        assert_ne!(known.get(&prefix), route.as_ref(), "{prefix} did not change");
        known.remove(&prefix);
        known.extend(route.map(|route| (prefix, route)));
        count += 1;
    }
    count
}

fn catch_up(view: &mut View, known: &mut BTreeMap<IpNet, Route>) {
    while !view.journal.is_empty() {
        read(view, known);
    }
    let table = view.table().iter().filter_map(|(prefix, list)| Some((prefix, list.route()?)));
    assert_eq!(*known, table.collect());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_reader_of_any_speed_hears_only_changes_and_ends_up_right(
        steps in prop::collection::vec((0..6, prefixes(), prop::sample::select(&[None, Some(0), Some(2), Some(3)])), 0..60),
    ) {
        let (mut view, mut known) = (view(), BTreeMap::new());
        for (step, prefix, interface) in steps {
            match step {
                0 => _ = read(&mut view, &mut known),
                1 => _ = view.apply(link(2, interface.is_some())),
                _ => set_route(&mut view, prefix, interface),
            }
            view.settle();
        }
        catch_up(&mut view, &mut known);
    }
}

#[test]
fn changes_on_both_sides_of_the_first_delivery_arrive_once() {
    let (mut view, mut known) = (view(), BTreeMap::new());
    (0..5000).for_each(|n| set_route(&mut view, host(n), Some(2)));
    read(&mut view, &mut known);
    (0..6000).for_each(|n| set_route(&mut view, host(n), [None, Some(2), Some(3)][n as usize % 3]));
    catch_up(&mut view, &mut known);
}

#[test]
fn what_came_and_went_unread_leaves_nothing_behind() {
    let mut view = view();
    view.batch();
    for n in 10..1000 {
        view.apply(link(n, true));
        set_route(&mut view, host(n), Some(n));
        set_route(&mut view, host(n), None);
        view.apply(Notice::Link { index: n, link: None });
    }
    assert!(view.journal.is_empty());
}

#[test]
fn an_untrusted_reading_adds_at_once_and_removes_only_when_repeated() {
    let (mut view, mut known) = (view(), BTreeMap::new());
    set_route(&mut view, host(1), Some(2));
    read(&mut view, &mut known);
    for events in [1, 0, 1] {
        let mut fresh = Dumped::default();
        view.load_route(&mut fresh, host(2), candidate(2));
        view.replace_routes(fresh, |_| false);
        assert_eq!(read(&mut view, &mut known), events);
    }
    assert!(known.keys().eq([&host(2)]));
}

#[test]
fn an_interrupted_dump_removes_no_link() {
    let mut view = view();
    view.batch();
    view.replace_topology(vec![link(3, true)], false);
    assert_eq!(view.batch(), []);
    view.replace_topology(vec![link(3, true)], true);
    assert_eq!(view.batch(), [Event::LinkRemoved { index: 2 }]);
}
