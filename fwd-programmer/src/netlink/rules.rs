//! Listing, adding and deleting policy rules. There are few, so rtnetlink does it.

use std::io;

use futures_util::TryStreamExt;
use netlink_packet_route::rule::{RuleAction, RuleAttribute, RuleMessage};
use rtnetlink::{Handle, IpVersion};

use super::socket::family;

pub(crate) struct RuleRequests(Handle);

impl RuleRequests {
    /// Runs its connection as a task of the current runtime.
    pub(crate) fn open() -> io::Result<Self> {
        let (connection, handle, _) = rtnetlink::new_connection()?;
        tokio::spawn(connection);
        Ok(Self(handle))
    }

    pub(crate) async fn list(&self, ipv6: bool) -> io::Result<Vec<RuleMessage>> {
        let version = if ipv6 { IpVersion::V6 } else { IpVersion::V4 };
        let all: Vec<RuleMessage> =
            self.0.rule().get(version).execute().try_collect().await.map_err(to_io)?;
        Ok(all.into_iter().filter(|rule| rule.header.family == family(ipv6)).collect())
    }

    pub(crate) async fn add(
        &self,
        ipv6: bool,
        action: RuleAction,
        attributes: Vec<RuleAttribute>,
    ) -> io::Result<()> {
        // Without `replace` the kernel would refuse a second copy. It replaces nothing.
        let mut request = self.0.rule().add().action(action).replace();
        request.message_mut().header.family = family(ipv6);
        request.message_mut().attributes.extend(attributes);
        request.execute().await.map_err(to_io)
    }

    pub(crate) async fn delete(&self, rule: RuleMessage) -> io::Result<()> {
        self.0.rule().del(rule).execute().await.map_err(to_io)
    }
}

fn to_io(error: rtnetlink::Error) -> io::Error {
    if let rtnetlink::Error::NetlinkError(message) = error {
        message.to_io()
    } else {
        io::Error::other(error)
    }
}
