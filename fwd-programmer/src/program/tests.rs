use std::collections::BTreeMap;

use hashbrown::HashMap;
use ipnet::IpNet;
use proptest::prelude::*;
use smallvec::smallvec;

use super::labels::Labels;
use super::pushes::{InstalledRoutes, Pushes};
use crate::fixtures::{candidate, hop, prefixes, seeded, set_route, view};
use crate::follow::View;
use crate::model::{Candidate, Entry, LabelRoute, Via, Write};

const OURS: u8 = 201;

type Kernel = BTreeMap<IpNet, Entry>;

fn longest(prefixes: impl Iterator<Item = IpNet>, inner: IpNet) -> Option<IpNet> {
    prefixes.filter(|outer| outer.contains(&inner)).max_by_key(IpNet::prefix_len)
}

/// The main-table routes whose packets get the label of a shorter prefix.
fn hidden(kernel: &Kernel, view: &View) -> Vec<IpNet> {
    let captured = |prefix: &IpNet| {
        longest(kernel.keys().copied(), *prefix)
            .is_some_and(|hit| hit != *prefix && kernel[&hit] != Entry::Throw)
    };
    view.table().iter().map(|(prefix, _)| prefix).filter(captured).collect()
}

/// Makes the planned writes one at a time. None may hide a route.
fn program(pushes: &mut Pushes, kernel: &mut Kernel, view: &mut View) -> usize {
    pushes.touch(view.pending.take_touched());
    let writes = pushes.plan(view);
    let already = hidden(kernel, view);
    for write in writes.iter().cloned() {
        match write {
            Write::Route { prefix, metric, entry } => {
                assert_ne!(kernel.insert(prefix, entry.clone()).as_ref(), Some(&entry));
                pushes.written(prefix, metric, Some(entry), true);
            }
            Write::RemoveRoute { prefix, metric } => {
                assert!(kernel.remove(&prefix).is_some());
                pushes.written(prefix, metric, None, true);
            }
            Write::Label { .. } | Write::RemoveLabel { .. } => panic!("{write}"),
        }
        assert!(hidden(kernel, view).iter().all(|prefix| already.contains(prefix)), "{writes:?}");
    }
    assert_eq!(hidden(kernel, view), []);
    writes.len()
}

fn dump(kernel: &Kernel) -> InstalledRoutes {
    let mut installed = InstalledRoutes::default();
    // Metrics 0 and 1 would make it a steering entry.
    let candidate = |interface| Candidate { metric: 2, ..candidate(interface) };
    for (prefix, entry) in kernel {
        installed.add(
            *prefix,
            match entry {
                Entry::Throw => Candidate { kind: libc::RTN_THROW, ..candidate(0) },
                Entry::Push { paths, .. } => Candidate { via: Via::Paths(paths.clone()), ..candidate(2) },
            },
        );
    }
    installed
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn pushes_hide_nothing_leave_nothing_and_restart_in_silence(
        steps in prop::collection::vec((0..8, prefixes(), 16..18u32, any::<bool>()), 0..80),
    ) {
        let mut view = view();
        let mut pushes = Pushes::default();
        let mut kernel = Kernel::new();
        let mut wanted = BTreeMap::new();
        program(&mut pushes, &mut kernel, &mut view);
        for (step, prefix, label, now) in steps {
            match step {
                0 => set_route(&mut view, prefix, None),
                1 => set_route(&mut view, prefix, Some(0)),
                2 | 3 => set_route(&mut view, prefix, Some(2)),
                4 => _ = wanted.remove(&prefix),
                5 | 6 => _ = wanted.insert(prefix, label),
                _ => {
                    kernel.remove(&prefix);
                    pushes.replace(dump(&kernel));
                }
            }
            if (4..=6).contains(&step) {
                pushes.want(prefix, wanted.get(&prefix).map(|label| smallvec![hop(2, Some(*label))]));
            }
            if now {
                program(&mut pushes, &mut kernel, &mut view);
            }
        }
        program(&mut pushes, &mut kernel, &mut view);

        let live: Vec<IpNet> = wanted.keys().copied().filter(|prefix| view.best(*prefix).is_some()).collect();
        let covered = |prefix: &IpNet| live.iter().any(|outer| outer.contains(prefix));
        prop_assert!(kernel.keys().copied().eq(view.table().iter().map(|(prefix, _)| prefix).filter(covered)));
        for prefix in live {
            let paths = smallvec![hop(2, Some(wanted[&prefix])).path()];
            prop_assert_eq!(&kernel[&prefix], &Entry::Push { paths, attributes: Default::default() });
        }

        let mut restarted = Pushes::new(dump(&kernel));
        prop_assert_eq!(program(&mut restarted, &mut kernel, &mut view), 0);
        restarted.sweep();
        program(&mut restarted, &mut kernel, &mut view);
        prop_assert!(kernel.is_empty());
    }

    #[test]
    fn labels_converge_and_never_touch_a_foreign_route(
        steps in prop::collection::vec((0..6, 16..20u32, 16..18u32), 0..60),
    ) {
        let mut kernel = HashMap::<u32, LabelRoute>::new();
        let mut wanted = HashMap::new();
        let mut labels = Labels::new(OURS, kernel.clone());
        for (step, label, out) in steps.into_iter().chain([(6, 16, 16)]) {
            let route = |protocol| LabelRoute { protocol, hops: Some(smallvec![hop(2, Some(out))]) };
            match step {
                0 => _ = wanted.remove(&label),
                1 | 2 => _ = wanted.insert(label, route(OURS)),
                3 => _ = kernel.remove(&label),
                4 => _ = kernel.insert(label, route(OURS)),
                5 => _ = kernel.insert(label, route(4)),
                _ => labels.retry(),
            }
            labels.want(label, wanted.get(&label).and_then(|route| route.hops.clone()));
            labels.observe(label, kernel.get(&label).cloned());
            for write in labels.plan() {
                let (label, hops) = match write {
                    Write::Label { label, hops, replace } => {
                        prop_assert_eq!(replace, kernel.contains_key(&label));
                        (label, Some(hops))
                    }
                    Write::RemoveLabel { label } => (label, None),
                    Write::Route { .. } | Write::RemoveRoute { .. } => panic!("{write}"),
                };
                prop_assert!(kernel.get(&label).is_none_or(|old| old.protocol == OURS && old.hops != hops));
                let made = step != 2;
                if made {
                    kernel.remove(&label);
                    kernel.extend(hops.clone().map(|hops| (label, LabelRoute { protocol: OURS, hops: Some(hops) })));
                }
                labels.written(label, hops, made);
            }
        }
        for label in 16..20 {
            let foreign = kernel.get(&label).is_some_and(|route| route.protocol != OURS);
            prop_assert!(foreign || kernel.get(&label) == wanted.get(&label));
            prop_assert_eq!(labels.is_refused(label), foreign && wanted.contains_key(&label));
        }
    }
}
