//! The ldpctl binary against a mock daemon.

mod failures;
mod mock;
mod show;
