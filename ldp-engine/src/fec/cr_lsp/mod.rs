//! Explicitly routed LSPs: CR-LDP (RFC 3212), with modification (RFC 3214).
//!
//! They are requested on demand under ordered control, beside whatever else a session carries. Each
//! request that passes through is a segment, with a leg for each request sent on. Changing an
//! LSP, at its ingress or to follow a route, adds a second leg and then drops the first.
//!
//! Every message goes into the session's log in the commit that holds its cause, also while a
//! fault-tolerant peer is away. So a restart needs nothing but the segments.

mod admission;
mod bookings;
mod ingress;
mod ingresses;
mod kind;
mod program;
mod programming;
mod receive;
mod review;
mod route;
mod segments;
mod signal;
mod state;
mod store;
mod teardown;
mod view;

pub(super) use state::{LspProcedures, LspReader, Lsps};
