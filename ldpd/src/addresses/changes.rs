//! Claiming, releasing and giving up: all that changes the kernel's addresses or the file of claims.
//! Each runs as a task of its own, so a client that goes away cannot leave one half done.

use std::io;
use std::net::Ipv4Addr;
use std::time::Duration;

use address_guard::{Conflict, Key, Outcome};
use ipnet::Ipv4Net;
use ldp_proto::v1::{AddressProbe, EventKind, ProbeOutcome};
use tokio::sync::Mutex;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::requests::Pending;
use super::{Watcher, kernel};
use crate::handle::Handle;
use crate::task::blocking;

/// For the kernel's report of an address that it has accepted.
const PATIENCE: Duration = Duration::from_secs(10);

/// Runs one step on the event loop.
pub async fn step<T: Send + 'static>(
    handle: &Handle,
    work: impl FnOnce(&mut Watcher) -> Result<T, Status> + Send + 'static,
) -> Result<T, Status> {
    handle.call(|daemon| work(&mut daemon.addresses)).await?
}

pub async fn outcome(pending: Pending) -> Result<Outcome, Status> {
    pending.await.map_err(|_| Status::unavailable("the daemon is stopping"))
}

/// `cancelled` has an effect only until the address is found free.
pub async fn claim(
    handle: Handle,
    interface: String,
    address: Ipv4Net,
    cancelled: CancellationToken,
) -> Result<AddressProbe, Status> {
    let (key, length) = (key(&handle, interface, address.addr()).await?, address.prefix_len());
    if let Some(pending) = step(&handle, move |it| it.begin_claim(key, length)).await? {
        let taken = probe_and_add(&handle, key, length, pending, &cancelled).await;
        if !matches!(taken, Ok(Outcome::Free)) {
            handle.call(move |daemon| daemon.addresses.end_claim(key)).await?;
            tidy_file(handle.clone()).await;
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
) -> Result<Outcome, Status> {
    // Written while the probes go out: no crash leaves an address without its claim, and no disk stands
    // between the last probe and the first announcement.
    save(handle).await?;
    match pending.try_recv() {
        Ok(Outcome::Free) => {
            return Err(Status::aborted(
                "the disk was slower than the probes, so their answer is stale; try again",
            ));
        }
        Ok(found) => return Ok(found),
        Err(_) => {}
    }
    let found = cancelled.run_until_cancelled(outcome(pending)).await;
    let found = found.ok_or_else(|| Status::cancelled("the client has gone"))??;
    if found == Outcome::Free {
        let appeared = step(handle, move |it| it.expect_address(key, length)).await?;
        blocking(move || kernel::add(key, length)).await.map_err(|error| cannot("add", &error))?;
        let vanished = |_| Status::aborted("the address was added, but the kernel has not reported it");
        let _ = tokio::time::timeout(PATIENCE, appeared).await.map_err(vanished)?;
    }
    Ok(found)
}

/// Returns whether an address was removed.
pub async fn release(
    handle: Handle,
    interface: String,
    address: Ipv4Addr,
    keep: bool,
) -> Result<bool, Status> {
    let key = key(&handle, interface.clone(), address).await?;
    let claimed = step(&handle, move |it| match it.is_claimed(key) {
        false if it.lost.remove(&key).is_none() => {
            Err(Status::not_found(format!("{address} is not claimed on {}", it.name_of(key))))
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
        tidy_file(handle).await
    }
    Ok(!keep)
}

pub async fn give_up(handle: Handle, key: Key, interface: String, conflict: Conflict) {
    let removed = remove(key, interface).await;
    let report = handle.call(move |daemon| {
        let (kind, action) = match removed {
            Ok(()) => (EventKind::AddressGivenUp, "removed it, as configured".to_owned()),
            Err(error) => {
                daemon.addresses.lost.remove(&key);
                (EventKind::AddressConflict, cannot("remove", &error).message().to_owned())
            }
        };
        daemon.events.publish(daemon.addresses.conflict_event(kind, key, conflict, &action));
    });
    let _ = report.await;
}

/// Takes ended claims out of the file. Nothing depends on that.
pub async fn tidy_file(handle: Handle) {
    if let Err(status) = save(&handle).await
        && status.code() != tonic::Code::Unavailable
    {
        tracing::warn!("{}", status.message());
    }
}

async fn save(handle: &Handle) -> Result<(), Status> {
    // So that an older list is never written after a newer one.
    static TURN: Mutex<()> = Mutex::const_new(());
    let _turn = TURN.lock().await;
    let (file, entries) = step(handle, |it| Ok((it.file.clone(), it.entries()))).await?;
    let failed = |error| Status::internal(format!("cannot store the claims in the state directory: {error}"));
    blocking(move || file.write(entries)).await.map_err(failed)
}

async fn remove(key: Key, interface: String) -> io::Result<()> {
    // Each removal changes a setting of the interface, and puts it back.
    static TURN: Mutex<()> = Mutex::const_new(());
    let _turn = TURN.lock().await;
    blocking(move || kernel::remove(key, &interface)).await
}

async fn key(handle: &Handle, interface: String, address: Ipv4Addr) -> Result<Key, Status> {
    step(handle, move |it| it.key(&interface, address)).await
}

async fn publish(handle: &Handle, key: Key, what: &'static str) -> Result<(), Status> {
    let kind = EventKind::AddressClaim;
    handle.call(move |daemon| daemon.events.publish(daemon.addresses.event(kind, key, what))).await
}

fn cannot(verb: &str, error: &io::Error) -> Status {
    let need =
        if error.kind() == io::ErrorKind::PermissionDenied { ", which needs CAP_NET_ADMIN" } else { "" };
    Status::failed_precondition(format!("cannot {verb} the address{need}: {error}"))
}
