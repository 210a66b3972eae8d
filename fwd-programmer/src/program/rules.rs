//! The policy rules that lead to our table.

use std::io;

use futures_util::TryStreamExt;
use netlink_packet_route::AddressFamily;
use netlink_packet_route::rule::{RuleAction, RuleAttribute, RuleMessage};
use rtnetlink::{Handle, IpVersion};

use crate::Options;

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

    async fn set_family(&self, version: IpVersion, wanted: bool) -> io::Result<usize> {
        let family = if version == IpVersion::V4 { AddressFamily::Inet } else { AddressFamily::Inet6 };
        let mut ours: Vec<RuleMessage> =
            self.handle.rule().get(version).execute().try_collect().await.map_err(to_io)?;
        ours.retain(|rule| {
            rule.header.family == family && self.marks().iter().all(|m| rule.attributes.contains(m))
        });
        let keep = ours.iter().position(|rule| wanted && self.is_right(rule)).map(|at| ours.remove(at));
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

    fn is_right(&self, rule: &RuleMessage) -> bool {
        let priority = RuleAttribute::Priority(PRIORITY);
        let unconditional = rule.attributes.iter().all(|attribute| {
            self.marks().contains(attribute)
                || *attribute == priority
                || matches!(attribute, RuleAttribute::SuppressPrefixLen(u32::MAX) | RuleAttribute::Other(_))
        });
        let header = &rule.header;
        let plain = header.action == RuleAction::ToTable && header.tos == 0 && header.flags.is_empty();
        plain && unconditional && rule.attributes.contains(&priority)
    }
}

fn to_io(error: rtnetlink::Error) -> io::Error {
    match error {
        rtnetlink::Error::NetlinkError(message) => message.to_io(),
        other => io::Error::other(other),
    }
}
