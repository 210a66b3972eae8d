//! What is wrong with a file, told as `:LINE: KEY: CAUSE; FIX`. No line is ever quoted: it may hold a secret.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::hints;

pub type Result<T, E = Fault> = std::result::Result<T, E>;

pub struct Fault {
    /// From the outermost section to the key.
    key: Vec<String>,
    /// Where in the text, if that is known without the key.
    offset: Option<usize>,
    message: String,
}

impl From<&str> for Fault {
    fn from(message: &str) -> Fault {
        Fault { key: Vec::new(), offset: None, message: message.to_owned() }
    }
}

impl From<anyhow::Error> for Fault {
    fn from(error: anyhow::Error) -> Fault {
        format!("{error:#}").as_str().into()
    }
}

pub fn require(condition: bool, otherwise: impl AsRef<str>) -> Result<()> {
    if condition { Ok(()) } else { Err(otherwise.as_ref().into()) }
}

pub trait At<T> {
    /// Says under which keys the fault lies.
    fn at(self, keys: &[&str]) -> Result<T>;
}

impl<T, E: Into<Fault>> At<T> for Result<T, E> {
    fn at(self, keys: &[&str]) -> Result<T> {
        self.map_err(|error| {
            let mut fault = error.into();
            fault.key.splice(..0, keys.iter().map(|key| (*key).to_owned()));
            fault
        })
    }
}

impl Fault {
    pub fn from_parser(text: &str, error: &toml::de::Error) -> Fault {
        let (message, document) = (error.message().trim_end(), DeTable::parse(text).ok());
        // A key that is missing from the top level is nowhere.
        let top = message.starts_with("missing field `router-id`");
        let offset =
            error.span().map(|span| span.start).filter(|start| !top && text.is_char_boundary(*start));
        let line = offset.map_or("", |offset| line_at(text, offset));
        match (document, offset) {
            (Some(document), Some(offset)) => {
                let key = key_at(document.get_ref(), offset).unwrap_or_default();
                Fault { message: hints::for_value(message, &key), key, offset: Some(offset) }
            }
            (Some(_), None) => Fault { message: hints::for_value(message, &[]), key: Vec::new(), offset },
            (None, _) => {
                let key = line
                    .split_once('=')
                    .map(|(key, _)| key.trim())
                    .filter(|key| is_bare(&key.replace('.', "")));
                let key = key.into_iter().flat_map(|key| key.split('.')).map(str::to_owned).collect();
                Fault { message: hints::for_syntax(message, line), key, offset }
            }
        }
    }

    pub fn describe(&self, text: &str) -> String {
        let offset = self.offset.or_else(|| offset_of(DeTable::parse(text).ok()?.get_ref(), &self.key));
        let line =
            offset.map(|offset| format!(":{}", 1 + text[..offset].matches('\n').count())).unwrap_or_default();
        format!("{line}: {}", self.in_words())
    }

    /// Without its place in any file.
    pub fn in_words(&self) -> String {
        let quote = |key: &String| {
            if is_bare(key) && key.len() <= 80 {
                key.clone()
            } else {
                format!("{:?}", key.chars().take(80).collect::<String>())
            }
        };
        let key = self.key.iter().map(quote).collect::<Vec<_>>().join(".");
        let escape =
            |each: char| if each.is_control() { each.escape_default().to_string() } else { each.into() };
        let message: String = self.message.chars().map(escape).collect();
        if key.is_empty() { message } else { format!("{key}: {message}") }
    }
}

fn is_bare(key: &str) -> bool {
    !key.is_empty() && key.chars().all(|each| each.is_ascii_alphanumeric() || "-_".contains(each))
}

fn line_at(text: &str, offset: usize) -> &str {
    let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    text[start..].lines().next().unwrap_or_default()
}

/// The tables directly inside a value.
fn tables<'a, 'i>(value: &'a Spanned<DeValue<'i>>) -> Vec<&'a DeTable<'i>> {
    match value.get_ref() {
        DeValue::Table(table) => vec![table],
        DeValue::Array(items) => items.iter().flat_map(tables).collect(),
        _ => Vec::new(),
    }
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

/// Where a key is, or else the innermost section around it that the file has.
fn offset_of(table: &DeTable<'_>, path: &[String]) -> Option<usize> {
    let (first, rest) = path.split_first()?;
    let (key, value) = table.iter().find(|(key, _)| key.get_ref() == first)?;
    tables(value).into_iter().find_map(|table| offset_of(table, rest)).or(Some(key.span().start))
}
