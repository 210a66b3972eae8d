//! The guard under virtual time.

mod defence;
mod probing;
mod properties;
mod rig;
