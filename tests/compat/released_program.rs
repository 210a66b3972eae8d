//! Uses every public item of the released libraries. It is only compiled, and nothing in it runs.

// A released name may be deprecated, and the rest is generated.
#![allow(deprecated, non_snake_case, unreachable_patterns, unused)]
#![allow(clippy::all, clippy::wildcard_enum_match_arm)]

include!("release/public-items.rs");
