//! From text to keys, with the parser's complaints as faults.

use serde::de::DeserializeOwned;
use toml::de::DeTable;

use super::fault::{Fault, Result, is_bare, tables};
use super::hints;

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| locate(text, &error))
}

fn locate(text: &str, error: &toml::de::Error) -> Fault {
    let message = error.message().trim_end();
    let document = DeTable::parse(text).ok();
    // A key that is missing from the top level is nowhere.
    let top = message.starts_with("missing field `router-id`");
    let offset = error.span().map(|span| span.start).filter(|start| !top && text.is_char_boundary(*start));
    let line = offset.map_or("", |offset| line_at(text, offset));
    match (document, offset) {
        (Some(document), Some(offset)) => {
            let key = key_at(document.get_ref(), offset).unwrap_or_default();
            Fault { message: hints::for_value(message, &key), key, offset: Some(offset) }
        }
        (Some(_), None) => Fault { message: hints::for_value(message, &[]), key: Vec::new(), offset },
        (None, _) => {
            let key =
                line.split_once('=').map(|(key, _)| key.trim()).filter(|key| is_bare(&key.replace('.', "")));
            let key = key.into_iter().flat_map(|key| key.split('.')).map(str::to_owned).collect();
            Fault { message: hints::for_syntax(message, line), key, offset }
        }
    }
}

fn line_at(text: &str, offset: usize) -> &str {
    let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    text[start..].lines().next().unwrap_or_default()
}

/// The innermost key whose name or value is at `offset`.
fn key_at(table: &DeTable<'_>, offset: usize) -> Option<Vec<String>> {
    table.iter().find_map(|(key, value)| {
        let inner = tables(value).into_iter().find_map(|table| key_at(table, offset));
        let here = key.span().contains(&offset) || value.span().contains(&offset);
        let mut path = inner.or(here.then(Vec::new))?;
        path.insert(0, key.get_ref().to_string());
        Some(path)
    })
}
