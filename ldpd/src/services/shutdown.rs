//! Whether the daemon has been asked to stop, how, and who waits for the outcome.

use tokio::sync::oneshot;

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
    waiters: Vec<oneshot::Sender<Result<(), Error>>>,
}

impl Shutdown {
    /// The first request decides how the daemon stops.
    pub fn request(&mut self, mode: StopMode) -> Result<(), Error> {
        if *self.mode.get_or_insert(mode) != mode {
            return Err(Error::failed_precondition("the daemon is already stopping in the other way"));
        }
        Ok(())
    }

    /// Asks to stop for good. The receiver learns whether the kernel was cleaned.
    pub fn request_leaving(&mut self) -> Result<oneshot::Receiver<Result<(), Error>>, Error> {
        self.request(StopMode::ForGood)?;
        let (waiter, outcome) = oneshot::channel();
        self.waiters.push(waiter);
        Ok(outcome)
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

    /// Tells those who wait how the cleaning went, and returns whether there were any.
    pub fn report(self, cleaned: &anyhow::Result<()>) -> bool {
        let outcome = cleaned.as_ref().copied().map_err(|error| Error::internal(format!("{error:#}")));
        let mut awaited = false;
        for waiter in self.waiters {
            awaited |= waiter.send(outcome.clone()).is_ok();
        }
        awaited
    }
}
