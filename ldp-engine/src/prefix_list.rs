//! Prefix lists, with the meaning that routers give them.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::Arc;

use ipnet::IpNet;
use prefix_trie::joint::JointPrefixMap;
use smallvec::SmallVec;

/// The first rule that matches decides; a prefix that matches none is denied. Clones share their rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixList {
    rules: Option<Arc<Rules>>,
}

/// A rule, under its network in the trie.
struct Placed {
    position: usize,
    lengths: RangeInclusive<u8>,
    permit: bool,
}

#[derive(Default)]
struct Rules {
    by_network: JointPrefixMap<IpNet, SmallVec<[Placed; 1]>>,
    /// What the first `any` rule says. Nothing after it is kept.
    otherwise: bool,
    /// Stands for the rules when lists are compared, which a reload does for every neighbor.
    digest: u64,
}

// The released lists were unwind safe. The trie has cells inside, but is never changed once it is built.
impl std::panic::RefUnwindSafe for Rules {}

impl PartialEq for Rules {
    fn eq(&self, other: &Rules) -> bool {
        self.digest == other.digest
    }
}

impl Eq for Rules {}

impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rules for {} networks", self.by_network.len())
    }
}

impl PrefixList {
    /// The list that permits everything.
    pub fn all() -> PrefixList {
        PrefixList { rules: None }
    }

    pub fn permits(&self, prefix: IpNet) -> bool {
        let Some(rules) = &self.rules else { return true };
        let matches = |rule: &&Placed| rule.lengths.contains(&prefix.prefix_len());
        let matching = rules.by_network.cover_values(&prefix).filter_map(|here| here.iter().find(matches));
        matching.min_by_key(|rule| rule.position).map_or(rules.otherwise, |rule| rule.permit)
    }
}

impl FromIterator<PrefixRule> for PrefixList {
    fn from_iter<I: IntoIterator<Item = PrefixRule>>(list: I) -> PrefixList {
        let mut rules = Rules::default();
        let mut hasher = DefaultHasher::new();
        for (position, PrefixRule { permit, within }) in list.into_iter().enumerate() {
            (permit, &within).hash(&mut hasher);
            let Some((network, lengths)) = within else {
                rules.otherwise = permit;
                break;
            };
            let here = rules.by_network.entry(network).or_default();
            // Leaving out rules that can never match first keeps a network to one rule for each length.
            if !lengths.clone().all(|length| here.iter().any(|rule| rule.lengths.contains(&length))) {
                here.push(Placed { position, lengths, permit });
            }
        }
        rules.digest = hasher.finish();
        PrefixList { rules: Some(Arc::new(rules)) }
    }
}

/// `[permit|deny] PREFIX [ge LENGTH] [le LENGTH]`, or `[permit|deny] any`.
/// Without `ge` and `le`, only the prefix itself matches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixRule {
    permit: bool,
    within: Option<(IpNet, RangeInclusive<u8>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}; write \"[deny] PREFIX [ge LENGTH] [le LENGTH]\" or \"[deny] any\"")]
pub struct BadPrefixRule(String);

impl FromStr for PrefixRule {
    type Err = BadPrefixRule;

    fn from_str(text: &str) -> Result<PrefixRule, BadPrefixRule> {
        let words: Vec<&str> = text.split_whitespace().collect();
        let (permit, words) = match words.as_slice() {
            ["deny", rest @ ..] => (false, rest),
            ["permit", rest @ ..] | rest => (true, rest),
        };
        let within = match words {
            [] => return Err(BadPrefixRule("the rule is empty".into())),
            ["any"] => None,
            [prefix, bounds @ ..] => Some(parse_range(prefix, bounds).map_err(BadPrefixRule)?),
        };
        Ok(PrefixRule { permit, within })
    }
}

fn parse_range(prefix: &str, bounds: &[&str]) -> Result<(IpNet, RangeInclusive<u8>), String> {
    let network: IpNet =
        prefix.parse().map_err(|_| format!("{prefix:?} is not a prefix such as 10.0.0.0/8"))?;
    if network != network.trunc() {
        return Err(format!("{network} has host bits set (the network is {})", network.trunc()));
    }
    let own = network.prefix_len();
    let longest = network.max_prefix_len();
    let length = |word: &str| {
        let length = word.parse().ok().filter(|length| (own..=longest).contains(length));
        length.ok_or_else(|| format!("{word:?} is not a length from {own} to {longest}"))
    };
    let lengths = match bounds {
        [] => own..=own,
        ["ge", low] => length(low)?..=longest,
        ["le", high] => own..=length(high)?,
        ["ge", low, "le", high] | ["le", high, "ge", low] => length(low)?..=length(high)?,
        _ => return Err(format!("{:?} is not understood", bounds.join(" "))),
    };
    if lengths.is_empty() { Err("ge is above le".into()) } else { Ok((network, lengths)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn permits(rules: &[&str], prefix: &str) -> bool {
        rules
            .iter()
            .map(|rule| rule.parse().unwrap())
            .collect::<PrefixList>()
            .permits(prefix.parse().unwrap())
    }

    #[test]
    fn the_first_match_decides_and_the_default_is_deny() {
        let rules = ["deny 10.9.0.0/16 le 32", "10.0.0.0/8 ge 24", "192.0.2.0/24"];
        assert!(permits(&rules, "10.1.0.0/24"));
        assert!(permits(&rules, "192.0.2.0/24"));
        for denied in ["10.9.0.1/32", "10.1.0.0/23", "192.0.2.1/32", "11.0.0.0/24", "2001:db8::/32"] {
            assert!(!permits(&rules, denied), "{denied}");
        }
        assert!(permits(&["deny 10.0.0.0/8", "permit any"], "2001:db8::/32"));
        assert!(!permits(&[], "10.0.0.0/8"));
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(646),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn the_trie_decides_as_reading_the_rules_in_order_does(
            drawn in proptest::collection::vec((0..2u8, 0..=255u8, 0..8u8, 0..4u8, 0..4u8), 0..30),
        ) {
            let net = |byte: u8, length| IpNet::new_assert([byte, 0, 0, 0].into(), length).trunc();
            let rule = |&(permit, byte, length, ge, span): &(u8, u8, u8, u8, u8)| PrefixRule {
                permit: permit == 1,
                within: (byte > 4).then(|| (net(byte, length), length + ge..=length + ge + span)),
            };
            let rules: Vec<PrefixRule> = drawn.iter().map(rule).collect();
            let list: PrefixList = rules.iter().cloned().collect();
            for prefix in (0..=255).step_by(8).flat_map(|byte| (0..12).map(move |length| net(byte, length))) {
                let first = rules.iter().find(|rule| {
                    rule.within.as_ref().is_none_or(|(network, lengths)| {
                        lengths.contains(&prefix.prefix_len()) && network.contains(&prefix)
                    })
                });
                assert_eq!(list.permits(prefix), first.is_some_and(|rule| rule.permit), "{prefix}");
            }
        }
    }

    #[test]
    fn a_clone_shares_its_rules_and_lists_compare_by_content() {
        let list = |rules: &[&str]| rules.iter().map(|rule| rule.parse().unwrap()).collect::<PrefixList>();
        let first = list(&["10.0.0.0/8", "deny 11.0.0.0/8"]);
        assert!(Arc::ptr_eq(first.rules.as_ref().unwrap(), first.clone().rules.as_ref().unwrap()));
        assert_eq!(first, list(&["permit 10.0.0.0/8", "deny 11.0.0.0/8"]));
        assert_ne!(first, list(&["10.0.0.0/8", "11.0.0.0/8"]));
    }

    #[test]
    fn a_bad_rule_names_its_fault() {
        for (rule, fault) in [
            ("10.0.0.1/8", "host bits"),
            ("10.0.0.0", "not a prefix"),
            ("10.0.0.0/8 le 33", "from 8 to 32"),
            ("10.0.0.0/8 ge 24 le 16", "ge is above le"),
            ("10.0.0.0/8 orlonger", "not understood"),
            ("deny", "empty"),
        ] {
            assert!(rule.parse::<PrefixRule>().unwrap_err().to_string().contains(fault), "{rule}");
        }
    }
}
