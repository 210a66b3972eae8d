//! Whether the daemon has been asked to stop, and how.

use super::shared::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StopMode {
    /// Peers keep our labels, and the kernel keeps forwarding.
    ForRestart,
    /// Labels are withdrawn, and the kernel is cleaned.
    ForGood,
}

#[derive(Default)]
pub struct Shutdown {
    mode: Option<StopMode>,
    begun: bool,
}

impl Shutdown {
    /// The first request decides how the daemon stops.
    pub fn request(&mut self, mode: StopMode) -> Result<(), Error> {
        if *self.mode.get_or_insert(mode) != mode {
            return Err(Error::failed_precondition("the daemon is already stopping in the other way"));
        }
        Ok(())
    }

    /// The way to stop, once only, for the event loop to act on.
    pub fn begin(&mut self) -> Option<StopMode> {
        let mode = self.mode.filter(|_| !self.begun)?;
        self.begun = true;
        Some(mode)
    }

    pub fn mode(&self) -> Option<StopMode> {
        self.mode
    }
}
