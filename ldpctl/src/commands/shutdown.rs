//! `ldpctl shutdown`: asks the daemon to stop, and waits until a new one could start.

use std::os::fd::OwnedFd;
use std::time::Duration;

use ldp_proto::v1::control_client::ControlClient;
use ldp_proto::v1::{LeaveRequest, ShutdownRequest, ShutdownResponse};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, PidfdFlags, pidfd_open};
use tonic::Code;

use crate::client::Client;
use crate::error::Error;
use crate::output::Output;

pub async fn run(client: &Client, withdraw: bool, out: &mut Output) -> Result<(), Error> {
    let pid = client.status().await?.pid;
    let process = open_process(client, pid);
    let cleaning_error =
        if withdraw { leave(client).await? } else { stop(client, false).await.map(|()| None)? };
    let gone = async {
        while !has_gone(client, process.as_ref(), pid).await {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    // Also after a failure, so that `ldpd --flush` can follow at once.
    let in_time = tokio::time::timeout(client.timeout, gone).await;
    if let Some(cause) = cleaning_error {
        return Err(Error::NotClean(client.daemon.name(), cause));
    }
    in_time.map_err(|_| still_running(client))?;
    Ok(out.object(&ShutdownResponse {}, |_, _| Ok(()))?)
}

async fn stop(client: &Client, withdraw: bool) -> Result<(), Error> {
    match client.call(client.api().shutdown(ShutdownRequest { withdraw })).await {
        // A quick daemon can be gone before its answer is out.
        Ok(_) | Err(Error::Lost(..)) => Ok(()),
        Err(error) => Err(error),
    }
}

/// Returns why the kernel was not cleaned, if it was not. A daemon that ends without an answer is an error.
async fn leave(client: &Client) -> Result<Option<String>, Error> {
    let mut control = ControlClient::new(client.channel());
    let answer = tokio::time::timeout(client.timeout, control.leave(LeaveRequest {})).await;
    let Err(status) = answer.map_err(|_| still_running(client))? else { return Ok(None) };
    if status.code() == Code::Unimplemented {
        // Release 0.1 cannot tell the outcome.
        return stop(client, true).await.map(|()| None);
    }
    let error = client.failure(&status);
    if status.code() == Code::Internal
        && let Error::Refused(_, cause) = error
    {
        return Ok(Some(cause));
    }
    Err(error)
}

fn still_running(client: &Client) -> Error {
    Error::StillRunning(client.daemon.name(), client.timeout)
}

async fn has_gone(client: &Client, process: Option<&OwnedFd>, pid: u32) -> bool {
    match process {
        Some(process) => has_exited(process),
        None => has_left_socket(client, pid).await,
    }
}

/// The daemon's PID means nothing here if it runs in a container or behind a forwarded socket, so the kernel
/// must agree that this is the process we are talking to.
fn open_process(client: &Client, pid: u32) -> Option<OwnedFd> {
    let pid = client.listener_pid.filter(|&listener| i64::from(listener) == i64::from(pid))?;
    pidfd_open(Pid::from_raw(pid)?, PidfdFlags::empty()).ok()
}

fn has_exited(process: &OwnedFd) -> bool {
    poll(&mut [PollFd::new(process, PollFlags::IN)], Some(&Timespec::default())) == Ok(1)
}

/// Nothing listens on the socket, or a successor does.
async fn has_left_socket(client: &Client, pid: u32) -> bool {
    match Client::connect(&client.daemon, client.timeout).await {
        Ok(probe) => probe.status().await.is_ok_and(|status| status.pid != pid),
        Err(_) => true,
    }
}
