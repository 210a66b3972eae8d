//! Real routers' traffic, from the folder that `LDP_CAPTURES` names, decodes to what tshark shows.

use std::path::{Path, PathBuf};

use ldp_wire::{DEFAULT_MAX_PDU, Pdu};

use crate::support::{say_not_run, skip};
use crate::tshark;

fn capture_files(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| capture_files(&entry.unwrap().path())).collect();
    }
    let is_capture = path.extension().is_some_and(|it| it == "pcap" || it == "pcapng" || it == "cap");
    is_capture.then(|| path.into()).into_iter().collect()
}

/// Returns the number of messages in the file.
fn check(file: &Path) -> usize {
    println!("{}", file.display());
    let pdus = tshark::read(file);
    for shown in &pdus {
        let (pdu, rest) = Pdu::parse(&shown.bytes, DEFAULT_MAX_PDU).unwrap().expect("a whole PDU");
        assert_eq!((&pdu.sender.to_string(), rest.len()), (&shown.sender, 0));
        assert_eq!(pdu.messages().count(), shown.messages.len());
        pdu.messages().zip(&shown.messages).for_each(|(message, shown)| shown.assert_is(&message.unwrap()));
    }
    pdus.iter().map(|pdu| pdu.messages.len()).sum()
}

#[test]
fn every_captured_message_decodes_to_what_tshark_shows() {
    let Some(folder) = std::env::var_os("LDP_CAPTURES").filter(|it| !it.is_empty()).map(PathBuf::from) else {
        return say_not_run("the test of captures needs LDP_CAPTURES to name a folder of pcap files");
    };
    if !folder.is_dir() {
        return skip(&format!("LDP_CAPTURES names {}, which is no folder", folder.display()));
    }
    if tshark::is_installed() {
        let count: usize = capture_files(&folder).iter().map(|file| check(file)).sum();
        println!("{count} messages");
        assert!(count > 0, "no LDP under {}", folder.display());
    }
}
