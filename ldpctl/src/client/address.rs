//! The options that say where the daemon is.

use std::path::PathBuf;

/// Their heading in `--help`.
pub const CONNECTION: &str = "Connection";

#[derive(Clone, clap::Args)]
pub struct DaemonAddress {
    /// The daemon's gRPC socket
    #[arg(long, global = true, value_name = "PATH", env = "LDPCTL_SOCKET")]
    #[arg(default_value = ldp_proto::DEFAULT_SOCKET, help_heading = CONNECTION)]
    pub socket: PathBuf,
    #[command(flatten)]
    pub remote: Remote,
}

#[derive(Clone, clap::Args)]
pub struct Remote {
    /// Use TCP with mutual TLS instead of the socket
    #[arg(long, global = true, value_name = "HOST:PORT", help_heading = CONNECTION)]
    pub connect: Option<String>,
    /// The authority that signed the daemon's certificate
    #[arg(long, global = true, value_name = "FILE", env = "LDPCTL_CA", help_heading = CONNECTION)]
    pub ca: Option<PathBuf>,
    /// Our certificate
    #[arg(long, global = true, value_name = "FILE", env = "LDPCTL_CERT", help_heading = CONNECTION)]
    pub cert: Option<PathBuf>,
    /// Its private key
    #[arg(long, global = true, value_name = "FILE", env = "LDPCTL_KEY", help_heading = CONNECTION)]
    pub key: Option<PathBuf>,
    /// The name in the daemon's certificate, if that is not HOST
    #[arg(long, global = true, value_name = "NAME", help_heading = CONNECTION)]
    pub server_name: Option<String>,
}

impl DaemonAddress {
    pub fn name(&self) -> String {
        self.remote.connect.clone().unwrap_or_else(|| self.socket.display().to_string())
    }
}
