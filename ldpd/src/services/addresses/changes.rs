//! Claiming, releasing and giving up: all that changes the kernel's addresses or the file of claims.
//! Each runs as a task of its own, so a client that goes away cannot leave one half done.

use std::io;
use std::net::Ipv4Addr;
use std::time::Duration;

use address_guard::{Conflict, Key, Outcome};
use fwd_programmer::{add_address, remove_address};
use ipnet::Ipv4Net;
use ldp_proto::v1::{AddressProbe, EventKind, ProbeOutcome};
use tokio::sync::Mutex;
use tokio_util::sync::CancellationToken;

use super::context::Handle;
use super::requests::Pending;
use super::watcher::Watcher;
use crate::services::shared::{Error, ErrorKind, blocking};

/// For the kernel's report of an address that it has accepted.
const REPORT_TIMEOUT: Duration = Duration::from_secs(10);

/// Runs one step on the event loop.
pub async fn step<T: Send + 'static>(
    handle: &Handle,
    work: impl FnOnce(&mut Watcher) -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    handle.call(|context| work(context.watcher)).await?
}

pub async fn outcome(pending: Pending) -> Result<Outcome, Error> {
    pending.await.map_err(|_| Error::stopping())
}

/// `cancelled` has an effect only until the address is found free.
pub async fn claim(
    handle: Handle,
    interface: String,
    address: Ipv4Net,
    cancelled: CancellationToken,
) -> Result<AddressProbe, Error> {
    let key = key(&handle, interface, address.addr()).await?;
    let length = address.prefix_len();
    if let Some(pending) = step(&handle, move |it| it.begin_claim(key, length)).await? {
        let taken = probe_and_add(&handle, key, length, pending, &cancelled).await;
        if !matches!(taken, Ok(Outcome::Free)) {
            handle.call(move |context| context.watcher.end_claim(key)).await?;
            prune_file(handle.clone()).await;
            return step(&handle, move |it| it.answer(key, taken?)).await;
        }
        publish(&handle, key, "is claimed").await?;
    }
    step(&handle, move |it| Ok(it.plain_answer(key, ProbeOutcome::Claimed))).await
}

async fn probe_and_add(
    handle: &Handle,
    key: Key,
    length: u8,
    mut pending: Pending,
    cancelled: &CancellationToken,
) -> Result<Outcome, Error> {
    // Written while the probes go out: no crash leaves an address without its claim, and no disk stands
    // between the last probe and the first announcement.
    save(handle).await?;
    match pending.try_recv() {
        Ok(Outcome::Free) => {
            return Err(Error::aborted(
                "the disk was slower than the probes, so their answer is stale; try again",
            ));
        }
        Ok(found) => return Ok(found),
        Err(_) => {}
    }
    let found = cancelled.run_until_cancelled(outcome(pending)).await;
    let found = found.ok_or_else(Error::client_gone)??;
    if found == Outcome::Free {
        let appeared = step(handle, move |it| it.expect_address(key, length)).await?;
        blocking(move || add_address(key.interface, key.address, length))
            .await
            .map_err(|error| cannot("add", &error))?;
        let vanished = |_| Error::aborted("the address was added, but the kernel has not reported it");
        let _ = tokio::time::timeout(REPORT_TIMEOUT, appeared).await.map_err(vanished)?;
    }
    Ok(found)
}

/// Returns whether an address was removed.
pub async fn release(
    handle: Handle,
    interface: String,
    address: Ipv4Addr,
    keep: bool,
) -> Result<bool, Error> {
    let key = key(&handle, interface.clone(), address).await?;
    let claimed = step(&handle, move |it| match it.is_claimed(key) {
        false if it.lost.remove(&key).is_none() => {
            Err(Error::not_found(format!("{address} is not claimed on {}", it.name_of(key))))
        }
        claimed => Ok(claimed),
    });
    if !claimed.await? {
        return Ok(false);
    }
    if !keep {
        remove(key, interface).await.map_err(|error| cannot("remove", &error))?;
    }
    // The kernel's report may have ended this claim already, and another may have begun.
    step(&handle, move |it| Ok(it.is_claimed(key).then(|| it.end_claim(key)))).await?;
    publish(&handle, key, if keep { "is released" } else { "is released and removed" }).await?;
    // Only an address that stays would bring its claim back at the next start.
    if keep {
        save(&handle).await?
    } else {
        prune_file(handle).await
    }
    Ok(!keep)
}

pub async fn give_up(handle: Handle, key: Key, interface: String, conflict: Conflict) {
    let removed = remove(key, interface).await;
    let report = handle.call(move |context| {
        let (kind, action) = match removed {
            Ok(()) => (EventKind::AddressGivenUp, "removed it, as configured".to_owned()),
            Err(error) => {
                context.watcher.lost.remove(&key);
                (EventKind::AddressConflict, cannot("remove", &error).message)
            }
        };
        context.events.publish(context.watcher.conflict_event(kind, key, conflict, &action));
    });
    let _ = report.await;
}

/// Takes ended claims out of the file. Nothing depends on that.
pub async fn prune_file(handle: Handle) {
    if let Err(error) = save(&handle).await
        && error.kind != ErrorKind::Stopping
    {
        tracing::warn!("{error}");
    }
}

async fn save(handle: &Handle) -> Result<(), Error> {
    // So that an older list is never written after a newer one.
    static TURN: Mutex<()> = Mutex::const_new(());
    let _turn = TURN.lock().await;
    let (file, entries) = step(handle, |it| Ok((it.file.clone(), it.entries()))).await?;
    let failed = |error| Error::internal(format!("cannot store the claims in the state directory: {error}"));
    blocking(move || file.write(entries)).await.map_err(failed)
}

async fn remove(key: Key, interface: String) -> io::Result<()> {
    // Each removal changes a setting of the interface, and puts it back.
    static TURN: Mutex<()> = Mutex::const_new(());
    let _turn = TURN.lock().await;
    blocking(move || remove_address(key.interface, &interface, key.address)).await
}

async fn key(handle: &Handle, interface: String, address: Ipv4Addr) -> Result<Key, Error> {
    step(handle, move |it| it.key(&interface, address)).await
}

async fn publish(handle: &Handle, key: Key, what: &'static str) -> Result<(), Error> {
    let kind = EventKind::AddressClaim;
    handle.call(move |context| context.events.publish(context.watcher.event(kind, key, what))).await
}

fn cannot(verb: &str, error: &io::Error) -> Error {
    let need =
        if error.kind() == io::ErrorKind::PermissionDenied { ", which needs CAP_NET_ADMIN" } else { "" };
    Error::failed_precondition(format!("cannot {verb} the address{need}: {error}"))
}
