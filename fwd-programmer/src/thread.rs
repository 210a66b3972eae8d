//! The threads on which the kernel is talked to.

use std::thread::{self, JoinHandle};

use tokio::sync::oneshot;

use crate::api::Error;

/// Where a job puts its one answer.
pub(crate) type Reply<T> = oneshot::Sender<Result<T, Error>>;

/// Runs `job` on a new thread, which shares the caller's network namespace, and waits for its reply.
pub(crate) async fn spawn<T: Send + 'static>(
    job: impl AsyncFnOnce(Reply<T>) + Send + 'static,
) -> Result<(T, JoinHandle<()>), Error> {
    let failed = Error::during("start a thread");
    let (reply, answer) = oneshot::channel();
    let run = move || match tokio::runtime::Builder::new_current_thread().enable_all().build() {
        Ok(runtime) => runtime.block_on(job(reply)),
        Err(error) => _ = reply.send(Err(Error::during("start a runtime")(error))),
    };
    let thread = thread::Builder::new().name("forwarding".into()).spawn(run).map_err(&failed)?;
    let value = answer.await.map_err(|ended| failed(std::io::Error::other(ended)))??;
    Ok((value, thread))
}
