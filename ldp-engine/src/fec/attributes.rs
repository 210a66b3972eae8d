//! The hop count, path vector and unknown TLVs that come with a label.

use ldp_wire::Path;

use crate::config::Config;

/// The most that is kept of a Mapping's unknown TLVs, in bytes.
const MAX_FORWARDED: usize = 256;

/// The part of a received message's attributes that is stored.
pub(super) fn attributes_to_keep(config: &Config, path: &Path) -> Path {
    let mut kept = Path::default();
    kept.forwarded.clone_from(&path.forwarded);
    if kept.encoded_len() > MAX_FORWARDED {
        kept.forwarded = Vec::new();
    }
    kept.hop_count = path.hop_count;
    if config.labels.loop_detection {
        kept.vector.clone_from(&path.vector);
    }
    kept
}

/// PMpA.10 and PMpA.11: the hop count to pass on. Zero is unknown, and stays so.
pub(super) fn next_hop_count(received: Option<u8>) -> Option<u8> {
    received.map(|count| if count == 0 { 0 } else { count.saturating_add(1) })
}
