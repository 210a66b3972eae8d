//! Explicitly routed LSPs, through ldpctl and the configuration file.

use ldp_lab::{Capture, Frr, Lab, Router, wait_until};
use ldp_wire::Family;
use serde_json::json;

const REFUSED: i32 = 1;
const FAULT: i32 = 5;

/// The role and the state of each LSP.
fn lsps(router: &Router) -> Vec<String> {
    let listed = router.ldpctl_json("show lsps");
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    listed.as_array().unwrap().iter().map(|it| text(&it["role"]) + " " + &text(&it["state"])).collect()
}

fn wait_for_booking(router: &Router, interface: &str, bits: u64) {
    wait_until(&format!("{bits} bit/s are booked"), || {
        router.ldpctl_json(&format!("show interfaces {interface}"))[0]["booked_bps"] == bits
    });
}

#[test]
fn an_lsp_is_added_modified_refused_preempted_and_deleted() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.chain();
    b.configure("interface.eth2.bandwidth = '100M'");
    lab.start_all();
    let added =
        a.ldpctl_json("lsp add gold --to 192.0.2.3 --via 192.0.2.2 --bandwidth 60M --steer 10.9.0.0/16");
    assert_eq!((&added["state"], &added["next_hop"]["peer"]), (&json!("up"), &json!("192.0.2.2")));
    assert_eq!([&a, &b, &c].map(lsps), [["ingress up"], ["transit up"], ["egress up"]]);
    assert_eq!(b.ldpctl_json("show lsps")[0]["in_label"], added["next_hop"]["out_label"]);
    a.wait_for_ldpctl("explain 10.9.0.0/16", 0, &["steered into LSP \"gold\""]);

    a.ldpctl("lsp modify gold --bandwidth 90M");
    wait_for_booking(&b, "eth2", 90_000_000);
    let refusal = ["Resource Unavailable at 192.0.2.2", "goes on as it was"];
    a.wait_for_ldpctl("lsp modify gold --bandwidth 101M", FAULT, &refusal);
    a.ldpctl("lsp modify gold --bandwidth 90M");

    a.ldpctl("lsp add urgent --to 192.0.2.3 --via 10.0.1.2,10.0.2.3 --bandwidth 20M --setup-priority 1");
    a.wait_for_ldpctl("show lsps gold", 0, &["down", "at 192.0.2.2"]);
    a.wait_for_ldpctl("doctor", FAULT, &["LSP \"gold\" is not as defined"]);
    assert!(a.log().contains("LSP Preempted at 192.0.2.2"), "{}", a.log());

    a.ldpctl("lsp delete urgent");
    wait_for_booking(&b, "eth2", 90_000_000);
    a.ldpctl("lsp delete gold");
    wait_until("nothing is left", || [&a, &b, &c].iter().all(|router| lsps(router).is_empty()));
    wait_for_booking(&b, "eth2", 0);
}

#[test]
fn a_bad_definition_names_its_fault_and_changes_nothing() {
    let Some(lab) = Lab::native() else { return };
    let [a, _b] = lab.chain();
    a.configure("lsp.filed = { to = '192.0.2.2', steer = ['10.8.0.0/16'] }");
    lab.start_all();
    a.ldpctl("lsp add taken --to 192.0.2.2");
    for (command, status, text) in [
        ("add x --via 192.0.2.2", 2, "--to"),
        ("add x --to 192.0.2.2 --bandwidth fast", 2, "fast"),
        ("add x --to 192.0.2.2 --via r2", REFUSED, "\"r2\" is not an address"),
        ("add x --to 192.0.2.2 --steer 10.9.0.1/16", REFUSED, "did you mean 10.9.0.0/16"),
        ("add x --to 192.0.2.2 --steer 10.8.0.0/16", REFUSED, "both in the configuration file"),
        ("add x --to 192.0.2.2 --setup-priority 1 --holding-priority 2", REFUSED, "0 to 1"),
        ("add x/y --to 192.0.2.2", REFUSED, "a name has"),
        ("add taken --to 192.0.2.2", REFUSED, "exists"),
        ("modify taken", 2, "name something to change"),
        ("modify x --bandwidth 1M", REFUSED, "no LSP of that name"),
        ("delete filed", REFUSED, "configuration file"),
    ] {
        let (code, output) = a.try_ldpctl(&format!("lsp {command}"));
        assert!(code == status && output.contains(text), "{command}: exit {code}: {output}");
    }
    wait_until("both are as they were", || lsps(&a) == ["ingress up"; 2]);
}

#[test]
fn lsps_of_the_api_outlive_a_kill_and_the_loss_of_the_store() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, _c] = lab.chain();
    lab.start_all();
    let before = a.ldpctl_json("lsp add gold --to 192.0.2.3 --via 192.0.2.2 --bandwidth 10M --pinned");
    a.kill();
    a.start();
    lab.converge();
    assert_eq!(a.ldpctl_json("show lsps gold")[0], before);

    // No reboot does worse to the store, which is not synced.
    a.kill();
    std::fs::remove_dir_all(a.state_dir().join("store")).unwrap();
    a.start();
    wait_until("it is set up again", || lsps(&a) == ["ingress up"] && lsps(&b) == ["transit up"]);
    assert_eq!(a.ldpctl_json("show lsps gold")[0]["definition"], before["definition"]);

    a.kill();
    std::fs::write(a.state_dir().join("lsps.toml"), "[lsp").unwrap();
    assert!(a.run_ldpd(&[]).unwrap_err().contains("lsps.toml"));
}

#[test]
fn a_reload_adds_and_modifies_the_lsps_of_the_file() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, _c] = lab.chain();
    lab.start_all();
    a.reload("lsp.gold = { to = '192.0.2.3', bandwidth = '10M' }");
    wait_for_booking(&b, "eth2", 10_000_000);
    a.reload("lsp.gold.bandwidth = '2.5M'");
    wait_for_booking(&b, "eth2", 2_500_000);
    assert_eq!(a.wait_for_session(&b).established_count, 1);

    a.ldpctl("lsp add n0 --to 192.0.2.3 --bandwidth 50M");
    a.reload(&(0..200).map(|number| format!("lsp.n{number}.to = '192.0.2.3'\n")).collect::<String>());
    wait_until("all are listed", || lsps(&a) == ["ingress up"; 201] && lsps(&b) == ["transit up"; 201]);
    wait_for_booking(&b, "eth2", 2_500_000);
    assert!(a.log().contains("the configuration file wins"));
}

#[test]
fn a_peer_without_cr_ldp_gives_a_clear_error_and_keeps_its_session() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, theirs] = lab.chain();
    let Some(mut frr) = Frr::start(&theirs) else { return };
    frr.run_ldp("");
    a.start();
    b.start();
    a.wait_for_session(&b);
    b.wait_for_session(&theirs);
    for ingress in [&a, &b] {
        let (code, output) = ingress.try_ldpctl("lsp add gold --to 192.0.2.3 --bandwidth 10M");
        assert!(code == FAULT && output.contains("at 192.0.2.3: it does not speak CR-LDP"), "{output}");
    }
    b.route("10.9.1.0/24", &[&a]);
    wait_until("FRR still takes labels", || frr.labels_from(&b).contains_key("10.9.1.0/24"));
    assert_eq!(b.wait_for_session(&theirs).established_count, 1);
    wait_for_booking(&b, "eth2", 0);
}

#[test]
fn tshark_reads_our_cr_ldp_messages_with_the_values_we_meant() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.chain();
    [&a, &b, &c].iter().for_each(|router| router.speak(&Family::ALL));
    a.route_both_ways(Family::Ipv6, &b);
    b.route_both_ways(Family::Ipv6, &c);
    for router in [&a, &b] {
        router.configure(
            "transport-preference = 'ipv4'\ninterface.'eth*' = { bandwidth = '1G', classes = [2] }",
        );
    }
    c.configure("transport-preference = 'ipv4'");
    b.configure("interface.eth2 = { bandwidth = '50M', classes = [2] }");
    let Some(capture) = Capture::start(&a, &b) else { return };
    [&a, &b, &c].iter().for_each(|router| router.start());
    [&a, &c].iter().for_each(|router| drop(b.wait_for_session(router)));
    let route = "--to 2001:db8::3 --via 10.0.1.2 --bandwidth 8M --classes 0,2 --pinned";
    a.ldpctl(&format!("lsp add gold {route} --setup-priority 5 --holding-priority 3 --no-wait"));
    wait_until("it is up", || lsps(&a) == ["ingress up"]);
    let label = b.ldpctl_json("show lsps")[0]["in_label"].as_u64().map(|label| label as u32);
    a.wait_for_ldpctl("lsp modify gold --bandwidth 80M", FAULT, &["Resource Unavailable"]);
    a.ldpctl("lsp delete gold");
    wait_until("it is gone", || lsps(&b).is_empty());

    let mut messages = capture.finish();
    messages.retain(|message| message.text("tlv.lspid.lsrid").is_some());
    assert!(messages.iter().all(|message| !message.malformed));
    let find = |kind: u32, modify: u32| {
        let mut all = messages.iter().rev().filter(|it| it.number("tlv.lspid.actflg") == Some(modify));
        all.find(|it| it.number("type") == Some(kind)).unwrap_or_else(|| panic!("{kind:#x}: {messages:#?}"))
    };
    let [request, modify, mapping, refusal, release] =
        [(0x401, 0), (0x401, 1), (0x400, 0), (0x001, 0), (0x403, 0)].map(|(kind, flag)| find(kind, flag));
    let numbers =
        ["lspid.locallspid", "fec.type", "set_prio", "hold_prio", "resource_class", "route_pinning"];
    assert_eq!(numbers.map(|name| request.number(&format!("tlv.{name}"))), [1, 4, 5, 3, 5, 1].map(Some));
    assert_eq!(request.text("tlv.lspid.lsrid"), Some("192.0.2.1"));
    // tshark 4.0 shows an Explicit Route as bytes: a strict 10.0.1.2/32, and a loose 2001:db8::3/128.
    let hops =
        ["08010008", "00000020", "0a000102", "08020014", "80000080", "20010db8000000000000000000000003"];
    assert!(
        request.says("Explicit Route TLV (0x800)")
            && request.hex.contains(&format!("08000024{}", hops.concat()))
    );
    let rate = |it: &ldp_lab::Dissected| it.text("tlv.cdr").unwrap().parse::<f64>().unwrap() * 8.0;
    assert_eq!([request, modify].map(rate), [8e6, 80e6]);
    assert_eq!([mapping, release].map(|it| it.number("tlv.generic.label")), [label; 2]);
    assert_eq!(mapping.number("tlv.lbl_req_msg_id"), request.number("id"));
    assert!(refusal.says("Resource Unavailable") && refusal.is_from(&b));
    for message in [request, modify, mapping, refusal, release] {
        assert!(message.says("FT Protection"), "{message:#?}");
    }
}
