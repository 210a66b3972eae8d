//! Making the kernel match the wanted table. `labels` and `pushes` decide, without I/O; `writer` acts.

pub mod former;
mod hops;
mod installed;
mod labels;
mod pushes;
mod rules;
pub mod settings;
pub mod steers;
#[cfg(test)]
mod tests;
mod writer;

pub use hops::{fit_label_route, fit_push_entry};
pub use installed::{read_labels, remove_entries};
pub use rules::Rules;
pub use settings::has_mpls;
pub use writer::Writer;
