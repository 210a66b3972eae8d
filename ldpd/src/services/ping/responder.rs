//! Answers echo requests, one at a time. The event loop only looks up their prefixes.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant, SystemTime};

use lsp_ping::{Packet, Request};
use tokio::sync::watch;

use super::context::Handle;
use super::limiter::Limiter;
use super::router::PartialRouter;
use super::sockets::{self, Frame, Tap};
use crate::config::PingSettings;
use crate::io::log::Throttle;

/// After this many frames that got no answer, reading pauses, and the kernel drops the rest of a flood.
const MAX_UNANSWERED: u64 = 64;
const FLOOD_PAUSE: Duration = Duration::from_millis(10);

static FAILURES: Throttle = Throttle::new();

/// What became of a request.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Answered,
    Denied,
    Limited,
    Ignored,
    Failed,
}

/// In the order of [`Outcome`].
const OUTCOMES: [&str; 5] = ["answered", "denied", "rate-limited", "ignored", "failed"];

#[derive(Default)]
struct Counters {
    listening: AtomicBool,
    outcomes: [AtomicU64; OUTCOMES.len()],
}

#[derive(Clone)]
struct Parameters {
    settings: PingSettings,
    interfaces: Vec<u32>,
}

/// The event loop's end. The task stops when this is dropped.
pub struct Responder {
    parameters: watch::Sender<Parameters>,
    counters: Arc<Counters>,
}

impl Responder {
    pub fn start(settings: &PingSettings, handle: Handle) -> Responder {
        let first = Parameters { settings: settings.clone(), interfaces: Vec::new() };
        let (parameters, changes) = watch::channel(first.clone());
        let counters = Arc::<Counters>::default();
        let task = Task {
            parameters: first,
            handle,
            counters: counters.clone(),
            limiter: Limiter::default(),
            tap: None,
            warned: false,
        };
        tokio::spawn(task.run(changes));
        Responder { parameters, counters }
    }

    pub fn reconfigure(&self, settings: &PingSettings) {
        self.parameters.send_modify(|parameters| parameters.settings = settings.clone());
    }

    pub fn set_interfaces(&self, interfaces: &[u32]) {
        self.parameters.send_modify(|parameters| parameters.interfaces = interfaces.to_vec());
    }

    pub fn is_listening(&self) -> bool {
        self.counters.listening.load(Relaxed)
    }

    /// Requests so far, by what became of them.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        OUTCOMES.into_iter().zip(self.counters.outcomes.iter().map(|count| count.load(Relaxed)))
    }
}

struct Task {
    parameters: Parameters,
    handle: Handle,
    counters: Arc<Counters>,
    limiter: Limiter,
    tap: Option<Tap>,
    warned: bool,
}

impl Task {
    async fn run(mut self, mut changes: watch::Receiver<Parameters>) {
        let mut unanswered = 0u64;
        loop {
            let frame = tokio::select! {
                biased;
                changed = changes.changed() => {
                    let Ok(()) = changed else { return self.close_tap() };
                    self.apply(changes.borrow_and_update().clone());
                    continue;
                }
                Some(frame) = async { Some(self.tap.as_ref()?.next().await) } => frame,
            };
            let outcome = async { self.consider(frame?).await }.await.unwrap_or_else(|error| {
                FAILURES.warn(format_args!("cannot answer an LSP ping: {error}"));
                Outcome::Failed
            });
            self.counters.outcomes[outcome as usize].fetch_add(1, Relaxed);
            unanswered += u64::from(outcome != Outcome::Answered);
            if unanswered == MAX_UNANSWERED {
                unanswered = 0;
                tokio::time::sleep(FLOOD_PAUSE).await;
            }
        }
    }

    fn apply(&mut self, parameters: Parameters) {
        let wanted = parameters.settings.responder && !parameters.interfaces.is_empty();
        let outcome = match &self.tap {
            _ if !wanted => {
                self.close_tap();
                Ok(())
            }
            Some(tap) => tap.watch(&parameters.interfaces),
            None => Tap::open(&parameters.interfaces).map(|tap| self.tap = Some(tap)),
        };
        if let Err(error) = outcome
            && !std::mem::replace(&mut self.warned, true)
        {
            tracing::warn!(
                "LSP pings are not answered: {error}; give ldpd CAP_NET_RAW, or set responder = false under [ping]"
            );
        }
        self.counters.listening.store(self.tap.is_some(), Relaxed);
        self.parameters = parameters;
    }

    fn close_tap(&mut self) {
        if let Some(tap) = self.tap.take() {
            tap.close();
        }
    }

    async fn consider(&mut self, frame: Frame) -> io::Result<Outcome> {
        let Parameters { settings, interfaces } = &self.parameters;
        let packet =
            Packet::decode(&frame.bytes, frame.labelled).filter(|_| interfaces.contains(&frame.interface));
        let Some(request) = packet.and_then(Request::accept) else { return Ok(Outcome::Ignored) };
        let source = request.source.ip();
        if settings.allow.as_ref().is_some_and(|allowed| !allowed.iter().any(|it| it.contains(&source))) {
            return Ok(Outcome::Denied);
        }
        if !self.limiter.admits(Instant::now(), settings.rate) {
            return Ok(Outcome::Limited);
        }
        answer(&self.handle, frame.interface, request).await
    }
}

async fn answer(handle: &Handle, interface: u32, request: Request) -> io::Result<Outcome> {
    let received = SystemTime::now().into();
    let source = request.source.ip();
    let prefixes: Vec<_> = request.prefixes().collect();
    let partial =
        handle.call(move |context| PartialRouter::new(&context, interface, source, &prefixes)).await;
    let Ok(Some(partial)) = partial else { return Ok(Outcome::Ignored) };
    let finish = move || {
        let reply_to = if partial.is_before_egress() { Request::reply_before_egress } else { Request::reply };
        let reply =
            partial.complete(&request.labels)?.and_then(|router| reply_to(&request, &router, received));
        reply.map_or(Ok(Outcome::Ignored), |reply| sockets::send_routed(&reply).map(|()| Outcome::Answered))
    };
    let sent = tokio::task::spawn_blocking(finish).await?;
    sent.map_err(|error| io::Error::new(error.kind(), format!("to {source}: {error}")))
}
