//! Enum values as people, configuration files and JSON spell them.

use crate::v1;

/// An enum of the API.
pub trait Named: TryFrom<i32> + Default {
    /// `SESSION_STATE_NON_EXISTENT` is `non-existent`. The zero value of every enum is `unknown`.
    fn name(self) -> String;
}

macro_rules! named {
    ($kind:ident) => {
        impl Named for v1::$kind {
            fn name(self) -> String {
                shorten(self.as_str_name(), Self::Unspecified.as_str_name())
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/named.rs"));

fn shorten(value: &str, zero: &str) -> String {
    match value.strip_prefix(zero.trim_end_matches("UNSPECIFIED")).unwrap_or(value) {
        "UNSPECIFIED" => "unknown".to_owned(),
        name => name.to_ascii_lowercase().replace('_', "-"),
    }
}

/// A value from a newer daemon reads as the zero value.
pub(crate) fn serialize<E: Named, S: serde::Serializer>(value: &i32, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(&E::try_from(*value).unwrap_or_default().name())
}
