//! The policy rules that lead to our table.

use std::io;

use futures_util::TryStreamExt;
use netlink_packet_route::AddressFamily;
use netlink_packet_route::rule::{RuleAction, RuleAttribute, RuleMessage, RulePortRange};
use rtnetlink::{Handle, IpVersion};

use crate::model::MAIN_TABLE;
use crate::{Options, RuleReading};

/// Just ahead of the main table's 32766.
const PRIORITY: u32 = 32765;

/// The rules that we make.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// Everything looks in our table.
    Table,
    /// But not the control connections, while prefixes are steered. Sent along an LSP, those with a
    /// neighbor would arrive with too low a TTL for GTSM, and would depend on what they carry.
    ToControlPort,
    FromControlPort,
}

pub struct Rules {
    handle: Handle,
    options: Options,
}

impl Rules {
    /// Runs its connection as a task of the current runtime.
    pub fn open(options: &Options) -> io::Result<Self> {
        let (connection, handle, _) = rtnetlink::new_connection()?;
        tokio::spawn(connection);
        Ok(Self { handle, options: options.clone() })
    }

    /// Leaves our rules in each wanted family and none in the other. Returns the number of changes.
    pub async fn set(&self, ipv4: bool, ipv6: bool, steering: bool) -> io::Result<usize> {
        let kinds = |wanted| match (wanted, steering) {
            (false, _) => &[][..],
            (true, false) => &[Kind::Table],
            (true, true) => &[Kind::ToControlPort, Kind::FromControlPort, Kind::Table],
        };
        let changes = self.set_family(IpVersion::V4, kinds(ipv4)).await?;
        match self.set_family(IpVersion::V6, kinds(ipv6)).await {
            Err(error) if !ipv6 && error.raw_os_error() == Some(libc::EAFNOSUPPORT) => Ok(changes),
            result => Ok(changes + result?),
        }
    }

    pub async fn read(&self, ipv6: bool) -> io::Result<RuleReading> {
        let (_, all) = self.list(if ipv6 { IpVersion::V6 } else { IpVersion::V4 }).await?;
        let to_main = all.iter().filter(|rule| {
            has_only(rule, &[]) && rule.attributes.contains(&RuleAttribute::Table(MAIN_TABLE))
        });
        let hidden_by = to_main.map(priority).find(|priority| *priority < PRIORITY);
        Ok(RuleReading { ipv6, present: all.iter().any(|rule| self.is(rule, Kind::Table)), hidden_by })
    }

    async fn list(&self, version: IpVersion) -> io::Result<(AddressFamily, Vec<RuleMessage>)> {
        let family = if version == IpVersion::V4 { AddressFamily::Inet } else { AddressFamily::Inet6 };
        let all: Vec<RuleMessage> =
            self.handle.rule().get(version).execute().try_collect().await.map_err(to_io)?;
        Ok((family, all.into_iter().filter(|rule| rule.header.family == family).collect()))
    }

    async fn set_family(&self, version: IpVersion, wanted: &[Kind]) -> io::Result<usize> {
        let (family, mut ours) = self.list(version).await?;
        ours.retain(|rule| self.is_ours(rule));
        let mut added = 0;
        for kind in wanted {
            if let Some(at) = ours.iter().position(|rule| self.is(rule, *kind)) {
                ours.remove(at);
                continue;
            }
            let mut request = self.handle.rule().add().action(RuleAction::ToTable);
            request.message_mut().header.family = family;
            request.message_mut().attributes.extend(self.attributes(*kind));
            request.execute().await.map_err(to_io)?;
            added += 1;
        }
        let changes = added + ours.len();
        for rule in ours {
            self.handle.rule().del(rule).execute().await.map_err(to_io)?;
        }
        Ok(changes)
    }

    fn attributes(&self, kind: Kind) -> Vec<RuleAttribute> {
        use RuleAttribute::{
            DestinationPortRange, Iifname, IpProtocol, Priority, Protocol, SourcePortRange, Table,
        };
        let Options { table, protocol, control_port, .. } = self.options;
        let ports = RulePortRange { start: control_port, end: control_port };
        let port = match kind {
            Kind::Table => return vec![Protocol(protocol.into()), Table(table), Priority(PRIORITY)],
            Kind::ToControlPort => DestinationPortRange(ports),
            Kind::FromControlPort => SourcePortRange(ports),
        };
        let (own, tcp) = (Iifname("lo".to_owned()), IpProtocol(netlink_packet_route::IpProtocol::Tcp));
        vec![Protocol(protocol.into()), Table(MAIN_TABLE), Priority(PRIORITY - 1), own, tcp, port]
    }

    /// Ours even if someone has changed its conditions.
    fn is_ours(&self, rule: &RuleMessage) -> bool {
        let has = |attribute| rule.attributes.contains(&attribute);
        has(RuleAttribute::Protocol(self.options.protocol.into()))
            && (has(RuleAttribute::Table(self.options.table)) || priority(rule) == PRIORITY - 1)
    }

    fn is(&self, rule: &RuleMessage, kind: Kind) -> bool {
        let wanted = self.attributes(kind);
        has_only(rule, &wanted) && wanted.iter().all(|attribute| rule.attributes.contains(attribute))
    }
}

fn priority(rule: &RuleMessage) -> u32 {
    let of = |attribute: &RuleAttribute| {
        if let RuleAttribute::Priority(it) = attribute { Some(*it) } else { None }
    };
    rule.attributes.iter().find_map(of).unwrap_or(0)
}

/// Whether it leads to a table, on no conditions but these.
fn has_only(rule: &RuleMessage, conditions: &[RuleAttribute]) -> bool {
    use RuleAttribute::{Other, Priority, Protocol, SuppressPrefixLen, Table};
    let neutral = |it: &RuleAttribute| {
        matches!(it, Table(_) | Protocol(_) | Priority(_) | SuppressPrefixLen(u32::MAX) | Other(_))
    };
    let header = &rule.header;
    let plain = header.action == RuleAction::ToTable && header.tos == 0 && header.flags.is_empty();
    plain && rule.attributes.iter().all(|it| neutral(it) || conditions.contains(it))
}

fn to_io(error: rtnetlink::Error) -> io::Error {
    match error {
        rtnetlink::Error::NetlinkError(message) => message.to_io(),
        other => io::Error::other(other),
    }
}
