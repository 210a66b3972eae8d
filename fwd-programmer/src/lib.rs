//! Follows the kernel's links, addresses and routes, and makes its MPLS state match a wanted table.

mod api;

pub use api::*;
use tokio::sync::mpsc;

/// A handle to the thread that talks to the kernel.
#[derive(Clone)]
pub struct Programmer(());

impl Programmer {
    pub async fn start(_options: Options) -> Result<(Programmer, mpsc::Receiver<Vec<Event>>), Error> {
        Err(Error::NoMpls)
    }
    pub fn apply(&self, _updates: Vec<Update>) {}
    pub fn set_mpls_interfaces(&self, _indexes: Vec<u32>) {}
    pub fn sweep(&self) {}
    pub fn stats(&self) -> Stats {
        Stats::default()
    }
    pub async fn stop(&self) {}
}

pub async fn flush(_options: &Options) -> Result<usize, Error> {
    Err(Error::NoMpls)
}
