//! JSON for programs: the messages of the API, field for field.

use std::io::{self, Write};

use serde::Serialize;

use super::words::is_unprintable;

pub fn object(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    write_value(out, value)?;
    writeln!(out)
}

/// One element a line, so that `grep` works on it too.
pub fn array(out: &mut dyn Write, values: &[impl Serialize]) -> io::Result<()> {
    write!(out, "[")?;
    for (index, value) in values.iter().enumerate() {
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        write_value(out, value)?;
    }
    writeln!(out, "{}]", if values.is_empty() { "" } else { "\n" })
}

/// JSON lets DEL and the C1 controls stand unescaped, and terminals act on them. In compact JSON they can
/// only be inside a string, where an escape means the same.
fn write_value(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_string(value)?;
    let mut done = 0;
    for (at, character) in text.char_indices().filter(|&(_, character)| is_unprintable(character)) {
        write!(out, "{}\\u{:04x}", &text[done..at], u32::from(character))?;
        done = at + character.len_utf8();
    }
    out.write_all(&text.as_bytes()[done..])
}
