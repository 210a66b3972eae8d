//! Values as people read them. An empty string means that there is no value.

use std::borrow::Cow;

/// Controls, and the marks that make a terminal reorder text.
pub fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text from the daemon can hold anything that a peer or an interface name brought in.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let show =
        |each: char| if is_unprintable(each) { each.escape_default().to_string() } else { each.into() };
    Cow::Owned(text.chars().map(show).collect())
}

pub fn text(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

pub fn label(label: Option<u32>) -> String {
    match label {
        None => String::new(),
        Some(0 | 2) => "explicit-null".into(),
        Some(3) => "implicit-null".into(),
        Some(label) => label.to_string(),
    }
}

/// A stack, outermost first.
pub fn labels(stack: &[u32]) -> String {
    stack.iter().map(|each| label(Some(*each))).collect::<Vec<_>>().join("/")
}

/// The two largest units.
pub fn duration(milliseconds: u64) -> String {
    let seconds = milliseconds / 1000;
    let minutes = seconds / 60;
    let hours = seconds / 3600;
    let days = seconds / 86_400;
    match milliseconds {
        1..1000 => format!("{milliseconds}ms"),
        _ if minutes == 0 => format!("{seconds}s"),
        _ if hours == 0 => format!("{minutes}m{:02}s", seconds % 60),
        _ if days == 0 => format!("{hours}h{:02}m", minutes % 60),
        _ => format!("{days}d{:02}h", hours % 24),
    }
}

pub fn bytes(bytes: u64) -> String {
    match bytes {
        0..0x400 => format!("{bytes} B"),
        0x400..0x10_0000 => format!("{:.1} KiB", bytes as f64 / 1024.0),
        _ => format!("{:.1} MiB", bytes as f64 / (1024.0 * 1024.0)),
    }
}

pub fn yes_no(value: bool) -> &'static str {
    if value { "yes" } else { "no" }
}

/// The names of the flags that are set.
pub fn flags(flags: &[(bool, &str)]) -> String {
    flags.iter().filter(|(set, _)| *set).map(|&(_, name)| name).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    #[test]
    fn durations_show_their_two_largest_units() {
        let shown = [0, 999, 59_999, 60_000, 3_599_000, 3_660_000, 90_000_000].map(super::duration);
        assert_eq!(shown, ["0s", "999ms", "59s", "1m00s", "59m59s", "1h01m", "1d01h"]);
    }
}
