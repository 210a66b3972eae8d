//! Prefix lists, with the meaning that routers give them.

use std::ops::RangeInclusive;
use std::str::FromStr;

use ipnet::IpNet;

/// The first rule that matches decides; a prefix that matches none is denied.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixList {
    rules: Option<Vec<PrefixRule>>,
}

impl PrefixList {
    /// The list that permits everything.
    pub fn all() -> PrefixList {
        PrefixList { rules: None }
    }

    pub fn permits(&self, prefix: IpNet) -> bool {
        self.rules.as_ref().is_none_or(|rules| {
            rules.iter().find(|rule| rule.matches(prefix)).is_some_and(|rule| rule.permit)
        })
    }
}

impl FromIterator<PrefixRule> for PrefixList {
    fn from_iter<I: IntoIterator<Item = PrefixRule>>(rules: I) -> PrefixList {
        PrefixList { rules: Some(rules.into_iter().collect()) }
    }
}

/// `[permit|deny] PREFIX [ge LENGTH] [le LENGTH]`, or `[permit|deny] any`.
/// Without `ge` and `le`, only the prefix itself matches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixRule {
    permit: bool,
    within: Option<(IpNet, RangeInclusive<u8>)>,
}

impl PrefixRule {
    fn matches(&self, prefix: IpNet) -> bool {
        self.within.as_ref().is_none_or(|(network, lengths)| {
            lengths.contains(&prefix.prefix_len()) && network.contains(&prefix)
        })
    }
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
    let (own, longest) = (network.prefix_len(), network.max_prefix_len());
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
