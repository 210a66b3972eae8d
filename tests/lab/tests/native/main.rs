//! Real daemons with `mode = "none"`, which run on any kernel.

mod acknowledgement;
mod beside_frr;
mod crowd;
mod diagnose;
mod frr;
mod ft_on_the_wire;
mod ft_peer;
mod grpc;
mod gtsm;
mod interfaces;
mod ipv6;
mod lab;
mod ldpctl;
mod md5;
mod observability;
mod reissue;
mod reload;
mod remote;
mod restart;
mod restart_modes;
mod session;
mod start;
mod stop;
mod store_faults;
mod storm;
mod targeted;
