//! Real daemons that program a real kernel, with labelled traffic through it.

mod drill;
mod forwarding;
mod restart;
