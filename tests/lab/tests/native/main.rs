//! Real daemons with `mode = "none"`, which run on any kernel.

mod frr;
mod lab;
mod ldpctl;
mod reissue;
mod restart;
mod session;
mod start;
