//! How a service's tasks reach state: by short calls that run on the event loop, which owns it all.
//!
//! A service names what it needs in a context of references. Its handle lends that context to each call,
//! and nothing else.

use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::sync::{mpsc, oneshot};

use super::error::Error;

/// Names a context without its lifetime.
pub trait Access: 'static {
    type Context<'a>;
}

type Work<A> = Box<dyn FnOnce(<A as Access>::Context<'_>) + Send>;

pub struct Handle<A: Access>(Arc<dyn Fn(Work<A>) -> BoxFuture<'static, ()> + Send + Sync>);

impl<A: Access> Clone for Handle<A> {
    fn clone(&self) -> Self {
        Handle(self.0.clone())
    }
}

impl<A: Access> Handle<A> {
    /// `work` must not block. It waits until the kernel's routes have been read.
    pub async fn call<T: Send + 'static>(
        &self,
        work: impl FnOnce(A::Context<'_>) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let (sender, answer) = oneshot::channel();
        (self.0)(Box::new(move |context| drop(sender.send(work(context))))).await;
        answer.await.map_err(|_| Error::stopping())
    }
}

pub type Call<S> = Box<dyn FnOnce(&mut S) + Send>;

/// The calls that wait for the event loop, whose state is `S`.
pub struct Calls<S> {
    sender: mpsc::Sender<Call<S>>,
    receiver: mpsc::Receiver<Call<S>>,
}

impl<S: 'static> Calls<S> {
    pub fn new() -> Self {
        let (sender, receiver) = mpsc::channel(8);
        Calls { sender, receiver }
    }

    /// A handle whose calls get what `lend` takes out of the state.
    pub fn handle<A: Access>(&self, lend: fn(&mut S) -> A::Context<'_>) -> Handle<A> {
        let sender = self.sender.clone();
        Handle(Arc::new(move |work| {
            let sender = sender.clone();
            let call: Call<S> = Box::new(move |state| work(lend(state)));
            // A call that is refused is dropped, which its caller notices.
            async move { drop(sender.send(call).await) }.boxed()
        }))
    }

    pub async fn next(&mut self) -> Option<Call<S>> {
        self.receiver.recv().await
    }

    /// Refuses all further calls.
    pub fn close(&mut self) {
        self.receiver.close();
    }
}
