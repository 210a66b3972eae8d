//! The caller's side of the worker thread.

use std::sync::Arc;
use std::thread::JoinHandle;

use tokio::sync::mpsc::{self, Receiver};
use tokio_util::sync::CancellationToken;

use crate::api::{Error, Event, Options, Stats, Update};
use crate::report::{Report, Selection};
use crate::thread::{self, Reply};
use crate::worker::{Setup, Shared, Worker};

/// Batches of events that can wait for the reader. Further changes merge until there is room.
const BATCHES: usize = 4;
/// Room for some 80,000 notifications. The kernel uses the memory only while they wait.
const NOTIFICATION_BUFFER: usize = 32 << 20;

/// A handle to the thread that talks to the kernel.
///
/// Dropping the last handle ends the thread and waits for it. The kernel keeps its entries.
#[derive(Clone)]
pub struct Programmer(Arc<Thread>);

struct Thread {
    shared: Arc<Shared>,
    ended: CancellationToken,
    join: Option<JoinHandle<()>>,
}

impl Programmer {
    /// Starts in the calling thread's network namespace. Returns once the kernel is known to
    /// cooperate; the routes are read in the background. The channel closes if that fails, and
    /// [`Stats::last_error`] says why.
    pub async fn start(options: Options) -> Result<(Programmer, Receiver<Vec<Event>>), Error> {
        Self::start_with_buffer(options, NOTIFICATION_BUFFER).await
    }

    /// Like [`Self::start`], with a socket buffer of `bytes` for the kernel's notifications.
    pub async fn start_with_buffer(
        options: Options,
        bytes: usize,
    ) -> Result<(Programmer, Receiver<Vec<Event>>), Error> {
        Self::launch(
            options,
            Setup { buffer: bytes, selection: None, former_protocol: None },
            Report::into_event,
        )
        .await
    }

    /// Like [`Self::start`], but tells of the selected routes only, and says more about them and about links.
    /// If an earlier run is known to have left entries, `former_protocol` is the number that it used.
    pub async fn open(
        options: Options,
        selection: Selection,
        former_protocol: Option<u8>,
    ) -> Result<(Programmer, Receiver<Vec<Report>>), Error> {
        Self::launch(
            options,
            Setup { buffer: NOTIFICATION_BUFFER, selection: Some(selection), former_protocol },
            Some,
        )
        .await
    }

    async fn launch<T: Send + 'static>(
        options: Options,
        setup: Setup,
        convert: fn(Report) -> Option<T>,
    ) -> Result<(Programmer, Receiver<Vec<T>>), Error> {
        options.check()?;
        let (events, receiver) = mpsc::channel(BATCHES);
        // Made first, so that the worker also stops if the caller gives up waiting.
        let mut thread = Thread { shared: Arc::default(), ended: CancellationToken::new(), join: None };
        let shared = thread.shared.clone();
        let ended = thread.ended.clone();
        let job = async move |reply: Reply<()>| {
            let _ended = ended.drop_guard();
            match Worker::open(&options, setup, &shared).await {
                Ok(worker) => {
                    _ = reply.send(Ok(()));
                    worker.run(shared, events, convert).await;
                }
                Err(error) => _ = reply.send(Err(error)),
            }
        };
        thread.join = Some(thread::spawn(job).await?.1);
        Ok((Programmer(Arc::new(thread)), receiver))
    }

    /// Changes the wanted table, and never blocks. Wait for [`Event::Applied`] before the next batch.
    pub fn apply(&self, updates: Vec<Update>) {
        self.0.shared.post(|inbox| inbox.batches.push(updates));
    }

    /// Keeps `net.mpls.conf.IF.input` on for these links, from before any later batch is reported.
    /// Links that leave the list keep their setting, because other programs may rely on it, unless they
    /// have moved into a VRF.
    pub fn set_mpls_interfaces(&self, indexes: Vec<u32>) {
        self.0.shared.post(|inbox| inbox.interfaces = Some(indexes));
    }

    /// Replaces the selection, and reports every route again. The ignored protocol must stay the same.
    pub fn select(&self, selection: Selection) {
        self.0.shared.post(|inbox| inbox.selection = Some(selection));
    }

    /// The wanted table is now complete: deletes the inherited entries that no update has named,
    /// before any later batch is reported.
    pub fn sweep(&self) {
        self.0.shared.post(|inbox| inbox.sweep = true);
    }

    /// Never older than the last event received.
    pub fn stats(&self) -> Stats {
        self.0.shared.stats()
    }

    /// Finishes what was asked for so far, and ends the thread. The kernel keeps its entries.
    pub async fn stop(&self) {
        self.0.shared.post(|inbox| inbox.stop = true);
        self.0.ended.cancelled().await;
    }
}

impl Drop for Thread {
    /// Waits, so that a [`crate::flush`] that follows does not race with repairs.
    fn drop(&mut self) {
        self.shared.post(|inbox| inbox.stop = true);
        if let Some(join) = self.join.take() {
            _ = join.join();
        }
    }
}
