//! Do no harm: on seeded random set-ups, every probe meets the same fate with the daemons as without them.
//!
//! ```text
//! client -IP- ingress -LDP- middle -LDP- edge -IP-- plain
//!                              |           +--LDP-- labelled
//!                            side          +--VRF-- tenant
//! ```

mod network;
mod probes;
mod setups;

use ldp_lab::{Lab, wait_for, wait_ok};

use network::Network;
use probes::Prober;

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn every_probe_meets_the_same_fate_with_the_daemons_as_without() {
    let setting = |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let first = setting("LDP_FATE_SEED", 0);
    for seed in first..first + setting("LDP_FATE_SEEDS", 3) {
        compare(seed);
    }
}

fn compare(seed: u64) {
    let (lab, mut rng) = (Lab::kernel(), fastrand::Rng::with_seed(seed));
    let network = Network::build(&lab, seed);
    let (prefixes, story) = setups::apply(&network, &mut rng);
    let prober = Prober::new(&network, &prefixes);
    // The first rounds wait for neighbor discovery.
    let mut last = prober.round();
    let without = wait_for("plain IP gives the same fates twice", || {
        let next = prober.round();
        (std::mem::replace(&mut last, next) == last && prober.reached_every_way_out(&last))
            .then(|| last.clone())
    });

    network.start_daemons();
    lab.settle();
    let (switched, pushed) = (network.middle.label_routes().len(), network.ingress.push_routes().len());
    assert!(switched > 2 && pushed > 2, "the probes would hardly be labelled:\n{story}");
    wait_ok(&format!("the same fates with seed {seed}"), || {
        let with = prober.round();
        let (lost, new): (Vec<_>, Vec<_>) =
            (without.difference(&with).collect(), with.difference(&without).collect());
        if with == without {
            Ok(())
        } else {
            Err(format!("{story}\nonly without: {lost:#?}\nonly with: {new:#?}"))
        }
    });
    println!(
        "seed {seed}: {} probes, {} packets seen, {switched} labels switched",
        prober.count(),
        without.len()
    );
}
