//! Answers echo requests, one at a time. The event loop only looks up their prefixes.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant, SystemTime};

use lsp_ping::{Packet, Request};
use tokio::sync::watch;

use super::context::Handle;
use super::limiter::Limiter;
use super::router::Draft;
use super::sockets::{self, Frame, Tap};
use crate::config::PingSettings;
use crate::io::log::Throttle;

/// After this many frames that got no answer, reading rests, and the kernel drops the rest of a flood.
const WASTE: u64 = 64;
const REST: Duration = Duration::from_millis(10);

static FAILURES: Throttle = Throttle::new();

/// What became of a request.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Answered,
    Denied,
    Limited,
    Ignored,
    Failed,
}

/// In the order of [`Fate`].
const FATES: [&str; 5] = ["answered", "denied", "rate-limited", "ignored", "failed"];

#[derive(Default)]
struct Counters {
    listening: AtomicBool,
    fates: [AtomicU64; FATES.len()],
}

#[derive(Clone)]
struct Orders {
    settings: PingSettings,
    interfaces: Vec<u32>,
}

/// The event loop's end. The task stops when this is dropped.
pub struct Responder {
    orders: watch::Sender<Orders>,
    counters: Arc<Counters>,
}

impl Responder {
    pub fn start(settings: &PingSettings, handle: Handle) -> Responder {
        let first = Orders { settings: settings.clone(), interfaces: Vec::new() };
        let ((orders, changes), counters) = (watch::channel(first.clone()), Arc::<Counters>::default());
        let task = Task {
            orders: first,
            handle,
            counters: counters.clone(),
            limiter: Limiter::default(),
            tap: None,
            warned: false,
        };
        tokio::spawn(task.run(changes));
        Responder { orders, counters }
    }

    pub fn reconfigure(&self, settings: &PingSettings) {
        self.orders.send_modify(|orders| orders.settings = settings.clone());
    }

    pub fn set_interfaces(&self, interfaces: &[u32]) {
        self.orders.send_modify(|orders| orders.interfaces = interfaces.to_vec());
    }

    pub fn is_listening(&self) -> bool {
        self.counters.listening.load(Relaxed)
    }

    /// Requests so far, by what became of them.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        FATES.into_iter().zip(self.counters.fates.iter().map(|count| count.load(Relaxed)))
    }
}

struct Task {
    orders: Orders,
    handle: Handle,
    counters: Arc<Counters>,
    limiter: Limiter,
    tap: Option<Tap>,
    warned: bool,
}

impl Task {
    async fn run(mut self, mut changes: watch::Receiver<Orders>) {
        let mut wasted = 0u64;
        loop {
            let frame = tokio::select! {
                biased;
                changed = changes.changed() => {
                    let Ok(()) = changed else { return self.tap.into_iter().for_each(Tap::close) };
                    self.obey(changes.borrow_and_update().clone());
                    continue;
                }
                Some(frame) = async { Some(self.tap.as_ref()?.next().await) } => frame,
            };
            let fate = async { self.consider(frame?).await }.await.unwrap_or_else(|error| {
                FAILURES.warn(format_args!("cannot answer an LSP ping: {error}"));
                Fate::Failed
            });
            self.counters.fates[fate as usize].fetch_add(1, Relaxed);
            wasted += u64::from(fate != Fate::Answered);
            if wasted == WASTE {
                wasted = 0;
                tokio::time::sleep(REST).await;
            }
        }
    }

    fn obey(&mut self, orders: Orders) {
        let wanted = orders.settings.responder && !orders.interfaces.is_empty();
        let outcome = match &self.tap {
            _ if !wanted => {
                self.tap.take().into_iter().for_each(Tap::close);
                Ok(())
            }
            Some(tap) => tap.watch(&orders.interfaces),
            None => Tap::open(&orders.interfaces).map(|tap| self.tap = Some(tap)),
        };
        if let Err(error) = outcome
            && !std::mem::replace(&mut self.warned, true)
        {
            tracing::warn!(
                "LSP pings are not answered: {error}; give ldpd CAP_NET_RAW, or set responder = false under [ping]"
            );
        }
        self.counters.listening.store(self.tap.is_some(), Relaxed);
        self.orders = orders;
    }

    async fn consider(&mut self, frame: Frame) -> io::Result<Fate> {
        let Orders { settings, interfaces } = &self.orders;
        let packet =
            Packet::decode(&frame.bytes, frame.labelled).filter(|_| interfaces.contains(&frame.interface));
        let Some(request) = packet.and_then(Request::accept) else { return Ok(Fate::Ignored) };
        let source = request.source.ip();
        if settings.allow.as_ref().is_some_and(|allowed| !allowed.iter().any(|it| it.contains(&source))) {
            return Ok(Fate::Denied);
        }
        if !self.limiter.admits(Instant::now(), settings.rate) {
            return Ok(Fate::Limited);
        }
        answer(&self.handle, frame.interface, request).await
    }
}

async fn answer(handle: &Handle, interface: u32, request: Request) -> io::Result<Fate> {
    let (received, source) = (SystemTime::now().into(), request.source.ip());
    let prefixes: Vec<_> = request.prefixes().collect();
    let draft = handle.call(move |context| Draft::new(&context, interface, source, &prefixes)).await;
    let Ok(Some(draft)) = draft else { return Ok(Fate::Ignored) };
    let finish = move || {
        let reply_to = if draft.is_before_egress() { Request::reply_before_egress } else { Request::reply };
        let reply = draft.complete(&request.labels)?.and_then(|router| reply_to(&request, &router, received));
        reply.map_or(Ok(Fate::Ignored), |reply| sockets::send_routed(&reply).map(|()| Fate::Answered))
    };
    let sent = tokio::task::spawn_blocking(finish).await?;
    sent.map_err(|error| io::Error::new(error.kind(), format!("to {source}: {error}")))
}
