//! Reads a crate's source, and finds import circles and imports against its layers.
//!
//! An import is any path that names another module, in a `use` or elsewhere. Code under `#[cfg(test)]` is left
//! out. The crates and their layers are listed in `tests/layers.rs`.

mod circles;
mod imports;
mod rules;
mod tokens;

pub use rules::Rules;
