//! Following the kernel. Only `reader` and `reading` do I/O.

mod addresses;
mod candidates;
mod journal;
mod pool;
mod reader;
mod reading;
mod routes;
mod silent;
mod suspects;
#[cfg(test)]
mod tests;
mod topology;
mod view;

pub use reader::{News, Reader};
pub use suspects::Suspects;
pub use topology::Best;
pub use view::View;
