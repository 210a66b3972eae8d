//! What is wrong with a file, told as `:LINE: KEY: CAUSE; FIX`. No line is ever quoted: it may hold a secret.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub type Result<T, E = Fault> = std::result::Result<T, E>;

pub struct Fault {
    /// From the outermost section to the key.
    pub(super) key: Vec<String>,
    /// Where in the text, if that is known without the key.
    pub(super) offset: Option<usize>,
    pub(super) message: String,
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

pub(super) fn is_bare(key: &str) -> bool {
    !key.is_empty() && key.chars().all(|each| each.is_ascii_alphanumeric() || "-_".contains(each))
}

/// The tables directly inside a value.
pub(super) fn tables<'a, 'i>(value: &'a Spanned<DeValue<'i>>) -> Vec<&'a DeTable<'i>> {
    match value.get_ref() {
        DeValue::Table(table) => vec![table],
        DeValue::Array(items) => items.iter().flat_map(tables).collect(),
        DeValue::String(_)
        | DeValue::Integer(_)
        | DeValue::Float(_)
        | DeValue::Boolean(_)
        | DeValue::Datetime(_) => Vec::new(),
    }
}

/// Where a key is, or else the innermost section around it that the file has.
fn offset_of(table: &DeTable<'_>, path: &[String]) -> Option<usize> {
    let (first, rest) = path.split_first()?;
    let (key, value) = table.iter().find(|(key, _)| key.get_ref() == first)?;
    tables(value).into_iter().find_map(|table| offset_of(table, rest)).or(Some(key.span().start))
}
