//! The gRPC API of ldpd, generated from the `.proto` files beside this crate.

/// Where the daemon listens unless it is configured otherwise.
pub const DEFAULT_SOCKET: &str = "/run/ldpd/ldpd.sock";

/// Package `ldpd.v1`.
pub mod v1 {
    tonic::include_proto!("ldpd.v1");
}
