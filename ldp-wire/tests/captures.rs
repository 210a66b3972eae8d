//! Real routers' traffic, from the folder that `LDP_CAPTURES` names, decodes to what tshark shows.
//!
//! It has a harness of its own, because the standard one counts a test that finds nothing to do as passed.

#[allow(dead_code, reason = "the target `wire` uses the rest")]
#[path = "wire/support.rs"]
mod support;
#[allow(dead_code, reason = "the target `wire` uses the rest")]
#[path = "wire/tshark.rs"]
mod tshark;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use ldp_wire::{DEFAULT_MAX_PDU, Pdu};
use libtest_mimic::{Arguments, Completion, Trial};

fn capture_files(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| capture_files(&entry.unwrap().path())).collect();
    }
    let is_capture = path.extension().is_some_and(|it| it == "pcap" || it == "pcapng" || it == "cap");
    if is_capture { vec![path.into()] } else { Vec::new() }
}

/// Returns the number of messages in the file.
fn check(file: &Path) -> usize {
    println!("{}", file.display());
    let pdus = tshark::read(file);
    for shown in &pdus {
        let (pdu, rest) = Pdu::parse(&shown.bytes, DEFAULT_MAX_PDU).unwrap().expect("a whole PDU");
        assert_eq!((&pdu.sender.to_string(), rest.len()), (&shown.sender, 0));
        assert_eq!(pdu.messages().count(), shown.messages.len());
        for (message, shown) in pdu.messages().zip(&shown.messages) {
            shown.assert_is(&message.unwrap());
        }
    }
    pdus.iter().map(|pdu| pdu.messages.len()).sum()
}

/// The one `#[test]` of this target, under the name that docs/conformance.md cites.
fn every_captured_message_decodes_to_what_tshark_shows() -> Completion {
    let Some(folder) = std::env::var_os("LDP_CAPTURES").filter(|it| !it.is_empty()).map(PathBuf::from) else {
        return Completion::ignored_with("skipped: set LDP_CAPTURES to a folder of pcap files to run it");
    };
    assert!(folder.is_dir(), "LDP_CAPTURES names {}, which is no folder", folder.display());
    let files = capture_files(&folder);
    assert!(!files.is_empty(), "LDP_CAPTURES names {}, which holds no capture", folder.display());
    if !tshark::is_installed() {
        return Completion::ignored_with("skipped: install tshark to run it");
    }
    let count: usize = files.iter().map(|file| check(file)).sum();
    println!("{count} messages");
    assert!(count > 0, "no LDP under {}", folder.display());
    Completion::Completed
}

/// The standard harness takes several filters, and this one only one, so the best of them is passed on.
fn arguments(test: &str) -> Arguments {
    const WITH_VALUE: [&str; 6] = ["--skip", "--test-threads", "--logfile", "--color", "--format", "-Z"];
    let mut options: Vec<String> = Vec::new();
    let mut filters = Vec::new();
    for argument in std::env::args() {
        if argument.starts_with('-') || options.last().is_none_or(|last| WITH_VALUE.contains(&last.as_str()))
        {
            options.push(argument);
        } else {
            filters.push(argument);
        }
    }
    options.extend(filters.into_iter().max_by_key(|filter| test.contains(filter)));
    Arguments::from_iter(options)
}

fn main() -> ExitCode {
    let name = "every_captured_message_decodes_to_what_tshark_shows";
    let test = Trial::ignorable_test(name, || Ok(every_captured_message_decodes_to_what_tshark_shows()));
    libtest_mimic::run(&arguments(name), vec![test]).exit_code()
}
