//! Real daemons with `mode = "none"`, which run on any kernel.

mod beside_frr;
mod crowd;
mod frr;
mod gtsm;
mod interfaces;
mod ipv6;
mod lab;
mod ldpctl;
mod md5;
mod reissue;
mod restart;
mod session;
mod start;
mod targeted;
