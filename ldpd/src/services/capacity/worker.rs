//! The thread of one transfer, which yields the processor to LDP.

use std::io;
use std::time::Duration;

use tokio::sync::oneshot;

const NICENESS: i32 = 10;

/// A thread of its own, because a priority that was lowered cannot be raised for a pool's next job.
pub async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> io::Result<T> {
    let (sender, outcome) = oneshot::channel();
    std::thread::Builder::new().name("capacity".into()).spawn(move || {
        // On Linux this applies to the calling thread alone.
        let _ = sender.send(rustix::process::nice(NICENESS).map(|_| work()));
    })?;
    Ok(outcome.await.map_err(|_| io::Error::other("the transfer's thread failed"))??)
}

/// Tells how much of the time this thread had work to do.
pub struct Load(Option<Duration>);

impl Load {
    pub fn start() -> Load {
        Load(runnable_time())
    }

    /// The work since the start as a share of `span`, from 0 to 1. `None` if the kernel keeps no account.
    pub fn share(&self, span: Duration) -> Option<f64> {
        let share = runnable_time()?.checked_sub(self.0?)?.div_duration_f64(span);
        share.is_finite().then(|| share.min(1.0))
    }
}

/// On a processor, and waiting for one.
fn runnable_time() -> Option<Duration> {
    let text = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    let mut numbers = text.split_whitespace().map(|number| number.parse::<u64>().ok());
    let running = numbers.next()??;
    let waiting = numbers.next()??;
    let slices = numbers.next()??;
    (slices > 0).then(|| Duration::from_nanos(running + waiting))
}
