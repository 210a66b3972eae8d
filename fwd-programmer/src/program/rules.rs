//! The policy rules that lead to our table.

use std::io;

use futures_util::TryStreamExt;
use netlink_packet_route::AddressFamily;
use netlink_packet_route::rule::{RuleAction, RuleAttribute, RuleMessage};
use rtnetlink::{Handle, IpVersion};

use crate::model::MAIN_TABLE;
use crate::{Options, RuleReading};

/// Just ahead of the main table's 32766.
const PRIORITY: u32 = 32765;

pub struct Rules {
    handle: Handle,
    table: u32,
    protocol: u8,
}

impl Rules {
    /// Runs its connection as a task of the current runtime.
    pub fn open(options: &Options) -> io::Result<Self> {
        let (connection, handle, _) = rtnetlink::new_connection()?;
        tokio::spawn(connection);
        Ok(Self { handle, table: options.table, protocol: options.protocol })
    }

    /// Leaves one rule of ours in each wanted family and none in the other. Returns the number of changes.
    pub async fn set(&self, ipv4: bool, ipv6: bool) -> io::Result<usize> {
        let changes = self.set_family(IpVersion::V4, ipv4).await?;
        match self.set_family(IpVersion::V6, ipv6).await {
            Err(error) if !ipv6 && error.raw_os_error() == Some(libc::EAFNOSUPPORT) => Ok(changes),
            result => Ok(changes + result?),
        }
    }

    pub async fn read(&self, ipv6: bool) -> io::Result<RuleReading> {
        let (_, all) = self.list(if ipv6 { IpVersion::V6 } else { IpVersion::V4 }).await?;
        let to_main = all.iter().filter(|rule| {
            is_unconditional(rule) && rule.attributes.contains(&RuleAttribute::Table(MAIN_TABLE))
        });
        let hidden_by = to_main.map(priority).find(|priority| *priority < PRIORITY);
        Ok(RuleReading {
            ipv6,
            present: all.iter().any(|rule| self.is_ours(rule) && is_right(rule)),
            hidden_by,
        })
    }

    async fn list(&self, version: IpVersion) -> io::Result<(AddressFamily, Vec<RuleMessage>)> {
        let family = if version == IpVersion::V4 { AddressFamily::Inet } else { AddressFamily::Inet6 };
        let all: Vec<RuleMessage> =
            self.handle.rule().get(version).execute().try_collect().await.map_err(to_io)?;
        Ok((family, all.into_iter().filter(|rule| rule.header.family == family).collect()))
    }

    async fn set_family(&self, version: IpVersion, wanted: bool) -> io::Result<usize> {
        let (family, mut ours) = self.list(version).await?;
        ours.retain(|rule| self.is_ours(rule));
        let keep = ours.iter().position(|rule| wanted && is_right(rule)).map(|at| ours.remove(at));
        let add = wanted && keep.is_none();
        if add {
            let mut request = self.handle.rule().add().action(RuleAction::ToTable).priority(PRIORITY);
            request.message_mut().header.family = family;
            request.message_mut().attributes.extend(self.marks());
            request.execute().await.map_err(to_io)?;
        }
        let changes = usize::from(add) + ours.len();
        for rule in ours {
            self.handle.rule().del(rule).execute().await.map_err(to_io)?;
        }
        Ok(changes)
    }

    /// What makes a rule ours.
    fn marks(&self) -> [RuleAttribute; 2] {
        [RuleAttribute::Table(self.table), RuleAttribute::Protocol(self.protocol.into())]
    }

    fn is_ours(&self, rule: &RuleMessage) -> bool {
        self.marks().iter().all(|mark| rule.attributes.contains(mark))
    }
}

fn is_right(rule: &RuleMessage) -> bool {
    is_unconditional(rule) && priority(rule) == PRIORITY
}

fn priority(rule: &RuleMessage) -> u32 {
    let of = |attribute: &RuleAttribute| {
        if let RuleAttribute::Priority(it) = attribute { Some(*it) } else { None }
    };
    rule.attributes.iter().find_map(of).unwrap_or(0)
}

/// Whether it sends every packet to its table.
fn is_unconditional(rule: &RuleMessage) -> bool {
    use RuleAttribute::{Other, Priority, Protocol, SuppressPrefixLen, Table};
    let neutral = |it: &RuleAttribute| {
        matches!(it, Table(_) | Protocol(_) | Priority(_) | SuppressPrefixLen(u32::MAX) | Other(_))
    };
    let header = &rule.header;
    header.action == RuleAction::ToTable
        && header.tos == 0
        && header.flags.is_empty()
        && rule.attributes.iter().all(neutral)
}

fn to_io(error: rtnetlink::Error) -> io::Error {
    match error {
        rtnetlink::Error::NetlinkError(message) => message.to_io(),
        other => io::Error::other(other),
    }
}
