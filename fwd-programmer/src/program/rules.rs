//! The policy rules that lead to our table.
//!
//! Our table stands in for the main table, so it is consulted just before it, and after every other rule.

use std::io;

use netlink_packet_route::rule::{RuleAction, RuleAttribute, RuleMessage, RulePortRange};

use crate::api::Options;
use crate::inspection::RuleReading;
use crate::model::MAIN_TABLE;
use crate::netlink::RuleRequests;

/// Where the kernel puts the rule for the main table.
const MAIN_PRIORITY: u32 = 32766;

/// A rule that sends every packet to the main table.
#[derive(Clone, Copy)]
struct MainLookup {
    priority: u32,
    /// It ignores routes of up to this length, as wg-quick's does with the default route.
    suppressed: Option<u32>,
}

/// A rule that we make.
struct Rule {
    action: RuleAction,
    attributes: Vec<RuleAttribute>,
    /// It would hide the other rules of its priority that came after it.
    must_be_last: bool,
}

impl Rule {
    fn is(&self, rule: &RuleMessage) -> bool {
        has_only(rule, self.action, &self.attributes)
            && self.attributes.iter().all(|it| rule.attributes.contains(it))
    }
}

pub(crate) struct Rules {
    requests: RuleRequests,
    options: Options,
}

impl Rules {
    /// Runs its connection as a task of the current runtime.
    pub(crate) fn open(options: &Options) -> io::Result<Self> {
        Ok(Self { requests: RuleRequests::open()?, options: options.clone() })
    }

    /// Leaves our rules in each wanted family and none in the other. Returns the number of changes.
    pub(crate) async fn set(&self, ipv4: bool, ipv6: bool, steering: bool) -> io::Result<usize> {
        let changes = self.set_family(false, ipv4, steering).await?;
        match self.set_family(true, ipv6, steering).await {
            Err(error) if !ipv6 && error.raw_os_error() == Some(libc::EAFNOSUPPORT) => Ok(changes),
            result => Ok(changes + result?),
        }
    }

    /// Whether any IPv4 rule is ours.
    pub(crate) async fn exist(&self) -> io::Result<bool> {
        Ok(self.requests.list(false).await?.iter().any(|rule| self.is_ours(rule)))
    }

    pub(crate) async fn read(&self, ipv6: bool) -> io::Result<RuleReading> {
        let all = self.requests.list(ipv6).await?;
        let wanted = self.wanted(&all, false);
        let present = !wanted.is_empty() && wanted.iter().all(|it| all.iter().any(|rule| it.is(rule)));
        let first = all.iter().filter_map(main_lookup).find(|it| it.suppressed.is_none());
        let hidden_by =
            first.map(|it| it.priority).filter(|first| anchor(&all).is_some_and(|it| *first < it.priority));
        Ok(RuleReading { ipv6, present, hidden_by, bypass: None })
    }

    /// The priority of the first rule of someone else's that leads to `table`, or with `None` that rejects.
    pub(crate) async fn first_leading_to(&self, ipv6: bool, table: Option<u32>) -> io::Result<Option<u32>> {
        let leads = |rule: &&RuleMessage| match table {
            Some(table) => rule.attributes.contains(&RuleAttribute::Table(table)),
            None => !matches!(rule.header.action, RuleAction::ToTable | RuleAction::Goto | RuleAction::Nop),
        };
        Ok(self
            .requests
            .list(ipv6)
            .await?
            .iter()
            .filter(|rule| !self.is_ours(rule))
            .find(leads)
            .map(priority))
    }

    async fn set_family(&self, ipv6: bool, enabled: bool, steering: bool) -> io::Result<usize> {
        let all = self.requests.list(ipv6).await?;
        // Of rules with one priority, the newest is last. One of ours that is not last is made again.
        let is_last = |at: usize| {
            let mut equals = all[at..].iter().take_while(|rule| priority(rule) == priority(&all[at]));
            equals.all(|rule| self.is_ours(rule))
        };
        let mut unwanted: Vec<usize> = (0..all.len()).filter(|at| self.is_ours(&all[*at])).collect();
        let mut added = 0;
        for rule in if enabled { self.wanted(&all, steering) } else { Vec::new() } {
            let in_place = |at: &usize| rule.is(&all[*at]) && (!rule.must_be_last || is_last(*at));
            if let Some(found) = unwanted.iter().position(in_place) {
                unwanted.remove(found);
                continue;
            }
            self.requests.add(ipv6, rule.action, rule.attributes).await?;
            added += 1;
        }
        for at in &unwanted {
            self.requests.delete(all[*at].clone()).await?;
        }
        Ok(added + unwanted.len())
    }

    fn wanted(&self, all: &[RuleMessage], steering: bool) -> Vec<Rule> {
        let Some(anchor) = anchor(all) else { return Vec::new() };
        let mut lookups: Vec<MainLookup> = all.iter().filter_map(main_lookup).collect();
        lookups.retain(|it| it.suppressed.is_some() && it.priority < anchor.priority);
        lookups.push(anchor);
        // There is no room ahead of the first priorities.
        lookups.retain(|it| it.priority >= 2);
        let ports = RulePortRange { start: self.options.control_port, end: self.options.control_port };
        let mut rules = Vec::new();
        for lookup in lookups {
            if steering {
                rules.push(self.control_rule(lookup, RuleAttribute::DestinationPortRange(ports)));
                rules.push(self.control_rule(lookup, RuleAttribute::SourcePortRange(ports)));
            }
            rules.push(self.table_rule(lookup));
        }
        rules
    }

    fn table_rule(&self, before: MainLookup) -> Rule {
        use RuleAttribute::{Priority, Protocol, SuppressPrefixLen, Table};
        let Options { table, protocol, .. } = self.options;
        let mut attributes = vec![Protocol(protocol.into()), Table(table), Priority(before.priority - 1)];
        attributes.extend(before.suppressed.map(SuppressPrefixLen));
        Rule { action: RuleAction::ToTable, attributes, must_be_last: true }
    }

    /// Keeps the control connections out of our table, while prefixes are steered. Sent along an LSP,
    /// those with a neighbor would arrive with too low a TTL for GTSM, and would depend on what they carry.
    fn control_rule(&self, before: MainLookup, port: RuleAttribute) -> Rule {
        use RuleAttribute::{Goto, Iifname, IpProtocol, Priority, Protocol, Table};
        // A copy of wg-quick's lookup would be deleted in place of its own when its tunnel goes down.
        let (action, target) = match before.suppressed {
            Some(_) => (RuleAction::Goto, Goto(before.priority)),
            None => (RuleAction::ToTable, Table(MAIN_TABLE)),
        };
        let own = Iifname("lo".to_owned());
        let tcp = IpProtocol(netlink_packet_route::IpProtocol::Tcp);
        let protocol = Protocol(self.options.protocol.into());
        Rule {
            action,
            attributes: vec![protocol, target, Priority(before.priority - 2), own, tcp, port],
            must_be_last: false,
        }
    }

    /// Ours even if someone has changed its conditions.
    fn is_ours(&self, rule: &RuleMessage) -> bool {
        let has = |attribute| rule.attributes.contains(&attribute);
        let ports = RulePortRange { start: self.options.control_port, end: self.options.control_port };
        has(RuleAttribute::Protocol(self.options.protocol.into()))
            && (has(RuleAttribute::Table(self.options.table))
                || has(RuleAttribute::DestinationPortRange(ports))
                || has(RuleAttribute::SourcePortRange(ports)))
    }
}

/// The usual lookup of the main table, wherever it has been moved to. One that is added ahead of it is
/// taken to be meant to pass us by.
fn anchor(all: &[RuleMessage]) -> Option<MainLookup> {
    let whole = || all.iter().filter_map(main_lookup).filter(|it| it.suppressed.is_none());
    whole().find(|it| it.priority >= MAIN_PRIORITY).or_else(|| whole().next_back())
}

fn main_lookup(rule: &RuleMessage) -> Option<MainLookup> {
    let suppressed = rule.attributes.iter().find_map(|it| {
        let RuleAttribute::SuppressPrefixLen(length) = *it else { return None };
        (length != u32::MAX).then_some(length)
    });
    let conditions = Vec::from_iter(suppressed.map(RuleAttribute::SuppressPrefixLen));
    let is_lookup = has_only(rule, RuleAction::ToTable, &conditions)
        && rule.attributes.contains(&RuleAttribute::Table(MAIN_TABLE));
    is_lookup.then(|| MainLookup { priority: priority(rule), suppressed })
}

fn priority(rule: &RuleMessage) -> u32 {
    let of = |attribute: &RuleAttribute| {
        if let RuleAttribute::Priority(it) = attribute { Some(*it) } else { None }
    };
    rule.attributes.iter().find_map(of).unwrap_or(0)
}

/// Whether it takes this action, on no conditions but these.
fn has_only(rule: &RuleMessage, action: RuleAction, conditions: &[RuleAttribute]) -> bool {
    use RuleAttribute::{Other, Priority, Protocol, SuppressPrefixLen, Table};
    let neutral = |it: &RuleAttribute| {
        matches!(it, Table(_) | Protocol(_) | Priority(_) | SuppressPrefixLen(u32::MAX) | Other(_))
    };
    let header = &rule.header;
    let plain = header.action == action && header.tos == 0 && header.flags.is_empty();
    plain && rule.attributes.iter().all(|it| neutral(it) || conditions.contains(it))
}
