//! Making the kernel match the wanted table. `labels` and `pushes` decide, without I/O; `writer` acts.

pub mod former;
mod holdings;
mod hops;
mod labels;
mod pushes;
mod rules;
pub mod settings;
pub mod steers;
#[cfg(test)]
mod tests;
mod writer;

pub use holdings::{read_labels, read_table, remove_entries};
pub use hops::{fit_label_route, fit_push_entry};
pub use rules::Rules;
pub use settings::has_mpls;
pub use writer::Writer;
