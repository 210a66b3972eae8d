//! The codec and the receive procedure, from bytes to bytes.

mod procedure;
mod properties;
mod support;
