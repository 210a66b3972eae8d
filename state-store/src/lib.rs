//! Keeps the records of [`ldp_state`] across restarts, in sled. `docs/store-format.md` has the format.
//!
//! Every call blocks. Damaged files can make sled panic, which this crate catches, so the program must
//! not be built with `panic = "abort"`.

mod codec;
mod database;
mod error;
mod heartbeat;
mod layout;
mod ledger;
mod load;
mod lock;
mod note;
mod startup;
mod store;
mod witness;

pub use error::Error;
pub use lock::Lock;
pub use store::{Opened, SetAside, Stats, Store};

/// The format that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;
