//! Printing, for people or as JSON.

mod json;
mod stdout;
pub mod table;
pub mod words;

pub use stdout::Output;
