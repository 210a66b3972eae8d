//! Which next hop and labels a transfer takes. The kernel is asked; LDP only says what the answer means.

use std::io;
use std::net::SocketAddr;

use fwd_programmer::{LiveHop, Lookup};
use ipnet::IpNet;
use ldp_engine::Engine;
use ldp_proto::v1::CapacityPath;
use ldp_wire::Label;

use crate::services::shared::{given_label, label_stack, text};

#[derive(Clone, PartialEq)]
pub struct Route {
    local: SocketAddr,
    peer: SocketAddr,
    prefix: IpNet,
    hop: LiveHop,
    interface: String,
}

impl Route {
    /// Blocks.
    pub fn read(local: SocketAddr, peer: SocketAddr) -> io::Result<Route> {
        let kernel = Lookup::open()?;
        let (length, hop) = kernel.udp_route(local, peer)?.ok_or(io::ErrorKind::NetworkUnreachable)?;
        let prefix = IpNet::new(peer.ip(), length).map_err(io::Error::other)?.trunc();
        Ok(Route { local, peer, prefix, interface: kernel.link(hop.interface)?.name, hop })
    }

    pub fn describe(&self, engine: &Engine) -> CapacityPath {
        let (explicit_lsp, label) = self.explicit_lsp(engine).unzip();
        let label = label.or_else(|| given_label(&engine.fec(self.prefix)?, &self.hop));
        CapacityPath {
            source: self.local.ip().to_string(),
            destination: self.peer.ip().to_string(),
            prefix: self.prefix.to_string(),
            next_hop: text(self.hop.gateway),
            interface: self.interface.clone(),
            labels: self.hop.labels.clone(),
            implicit_null: self.hop.labels.is_empty() && label == Some(Label::IMPLICIT_NULL),
            explicit_lsp: explicit_lsp.unwrap_or_default(),
        }
    }

    /// The LSP that the prefix is steered into, with its label, if the kernel does as that LSP wants.
    fn explicit_lsp(&self, engine: &Engine) -> Option<(String, Label)> {
        engine.steering().get(&self.prefix)?;
        let (name, _) = engine.config().lsps.iter().find(|(_, spec)| spec.steer.contains(&self.prefix))?;
        let onward = engine.lsp(name)?.onward?;
        let pushed = label_stack(&self.hop).first().copied().unwrap_or(Label::IMPLICIT_NULL);
        ((onward.interface, onward.label) == (self.hop.interface, Some(pushed)))
            .then(|| (name.clone(), pushed))
    }
}
