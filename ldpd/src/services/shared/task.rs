//! Work that a request hands to another task or thread.

use std::io;

use tokio::sync::Mutex;

use super::error::Error;

/// Held through a reload or a change of an LSP, so that an older reading is never applied after a newer one.
pub static RECONFIGURING: Mutex<()> = Mutex::const_new(());

/// Runs `work` to its end, even if the client that waits for it goes away.
pub async fn detached<T: Send + 'static>(
    work: impl Future<Output = Result<T, Error>> + Send + 'static,
) -> Result<T, Error> {
    tokio::spawn(work).await.map_err(|error| Error::internal(error.to_string()))?
}

/// Keeps `work` off the event loop's thread.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    tokio::task::spawn_blocking(work).await?
}
