//! How tasks reach the daemon's state: by short calls that run on the event loop, which owns it all.

use tokio::sync::{mpsc, oneshot};
use tonic::Status;

use crate::daemon::Daemon;

pub type Call = Box<dyn FnOnce(&mut Daemon) + Send>;

/// What a gRPC method returns.
pub type Answer<T> = Result<tonic::Response<T>, Status>;

#[derive(Clone)]
pub struct Handle(mpsc::Sender<Call>);

impl Handle {
    /// Also returns the calls that the event loop is to run.
    pub fn new() -> (Handle, mpsc::Receiver<Call>) {
        let (sender, calls) = mpsc::channel(8);
        (Handle(sender), calls)
    }

    /// `work` must not block. It waits until the kernel's routes have been read.
    pub async fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Daemon) -> T + Send + 'static,
    ) -> Result<T, Status> {
        let stopping = || Status::unavailable("the daemon is stopping");
        let (sender, answer) = oneshot::channel();
        self.0.send(Box::new(move |daemon| drop(sender.send(work(daemon))))).await.map_err(|_| stopping())?;
        answer.await.map_err(|_| stopping())
    }
}
