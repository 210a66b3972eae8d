//! The gRPC API of ldpd, generated from the `.proto` files beside this crate.
//!
//! Every message implements `Serialize`, with the field names of the `.proto` file and enums by
//! [`Named::name`]. That is the JSON which `ldpctl` prints.

mod names;
mod rates;

pub use names::Named;
pub use rates::{MAX_RATE, format_rate, parse_rate};

/// Where the daemon listens unless it is configured otherwise.
pub const DEFAULT_SOCKET: &str = "/run/ldpd/ldpd.sock";

/// The `.proto` files with their comments, as an encoded `FileDescriptorSet`.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// The paths of the methods that change nothing, such as `/ldpd.v1.Ldp/GetStatus`.
pub const READ_ONLY_METHODS: &[&str] = include!(concat!(env!("OUT_DIR"), "/read_only.rs"));

/// Package `ldpd.v1`.
pub mod v1 {
    tonic::include_proto!("ldpd.v1");
}
