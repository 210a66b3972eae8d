//! Following the kernel. Only `reader` does I/O.

mod candidates;
mod journal;
mod reader;
mod routes;
#[cfg(test)]
mod tests;
mod topology;
mod view;

pub use reader::{News, Reader};
pub use topology::Best;
pub use view::{Suspects, View};
