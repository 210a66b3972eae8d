//! Bits a second as people write them, in the configuration and on the command line.

const UNITS: [(&str, u64); 5] =
    [("T", 1_000_000_000_000), ("G", 1_000_000_000), ("M", 1_000_000), ("k", 1000), ("", 1)];

/// Such as `10M`, `2.5G` or `64000`. Units are decimal, and `bit`, `bit/s` or `bps` may follow.
pub fn parse_rate(text: &str) -> Result<u64, String> {
    let bare =
        ["bit/s", "bit", "bps"].iter().find_map(|end| text.trim().strip_suffix(end)).unwrap_or(text.trim());
    let (number, unit) =
        bare.split_at(bare.find(|each: char| !each.is_ascii_digit() && each != '.').unwrap_or(bare.len()));
    let scale =
        UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim())).map(|(_, scale)| *scale as f64);
    let rate = number.parse::<f64>().ok().zip(scale).map(|(number, scale)| (number * scale).round());
    rate.filter(|rate| *rate <= MAX_RATE as f64).map(|rate| rate as u64).ok_or_else(|| {
        format!("{text:?} is not a rate in bits a second, such as \"10M\" or \"2.5G\", up to 1000T")
    })
}

/// The highest rate that [`parse_rate`] takes.
pub const MAX_RATE: u64 = 1_000_000_000_000_000;

/// To three decimal places of its unit.
pub fn format_rate(rate: u64) -> String {
    let (unit, scale) = UNITS.into_iter().find(|(_, scale)| rate >= *scale).unwrap_or(("", 1));
    format!("{}{unit}", (rate as f64 / scale as f64 * 1000.0).round() / 1000.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_read_and_print_as_operators_write_them() {
        for (text, rate) in
            [("10M", 10_000_000), ("2.5G", 2_500_000_000), ("64k", 64_000), ("0", 0), ("999", 999)]
        {
            assert_eq!((parse_rate(text), format_rate(rate)), (Ok(rate), text.to_owned()));
        }
        assert_eq!(["10 Mbit/s", "10mbps", " 10m "].map(parse_rate), [(); 3].map(|()| Ok(10_000_000)));
        for bad in ["", "M", "-1", "10MB", "10Mi", "1,5G", "1e3", "2000T", "1.2.3"] {
            assert!(parse_rate(bad).is_err(), "{bad}");
        }
    }
}
