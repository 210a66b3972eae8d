//! `ldpctl shutdown`: asks the daemon to stop, and waits until a new one could start.

use std::os::fd::OwnedFd;
use std::time::Duration;

use ldp_proto::v1::{ShutdownRequest, ShutdownResponse};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, PidfdFlags, pidfd_open};

use crate::client::Client;
use crate::error::Error;
use crate::output::Output;

pub async fn run(client: &Client, withdraw: bool, out: &mut Output) -> Result<(), Error> {
    let pid = client.status().await?.pid;
    let process = open_process(client, pid);
    match client.call(client.api().shutdown(ShutdownRequest { withdraw })).await {
        // A quick daemon can be gone before its answer is out.
        Ok(_) | Err(Error::Lost(..)) => {}
        Err(error) => return Err(error),
    }
    let gone = async {
        while !match &process {
            Some(process) => has_exited(process),
            None => has_left_socket(client, pid).await,
        } {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    let in_time = tokio::time::timeout(client.timeout, gone).await;
    in_time.map_err(|_| Error::StillRunning(client.daemon.name(), client.timeout))?;
    Ok(out.object(&ShutdownResponse {}, |_, _| Ok(()))?)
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
