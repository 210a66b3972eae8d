//! The rate of a transfer between samples.

use ldp_proto::v1::CapacitySample;

/// Bits a second from one sample to another.
pub fn between(from: &CapacitySample, to: &CapacitySample) -> f64 {
    to.unique_bytes.saturating_sub(from.unique_bytes) as f64 * 8000.0
        / (to.elapsed_ms - from.elapsed_ms).max(0.001)
}
