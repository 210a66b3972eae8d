//! Leaving the kernel for good.

use std::io;

use crate::model::Write;
use crate::netlink::Requests;
use crate::program::{Rules, has_mpls, read_labels, read_table};
use crate::worker::{self, Reply};
use crate::{Error, Options};

/// Removes every entry and rule of ours, and returns how many there were. The sysctls stay.
///
/// A running [`crate::Programmer`] would put them back: stop it or drop it first.
pub async fn flush(options: &Options) -> Result<usize, Error> {
    options.check()?;
    let options = options.clone();
    let job = async move |reply: Reply<usize>| {
        _ = reply.send(remove_all(&options).await.map_err(Error::during("remove the forwarding entries")));
    };
    Ok(worker::spawn(job).await?.0)
}

async fn remove_all(options: &Options) -> io::Result<usize> {
    // The rules go first: that returns all traffic to the main table at once.
    let rules = Rules::open(options)?.set(false, false, false).await?;
    let mut requests = Requests::open(options)?;
    let mut writes = read_table(&mut requests, options)?.removals();
    if has_mpls() {
        let labels = read_labels(&mut requests)?.into_iter();
        let ours = labels.filter(|(_, route)| route.protocol == options.protocol);
        writes.extend(ours.map(|(label, _)| Write::RemoveLabel { label }));
    }
    let refusals = requests.write(&writes)?;
    match refusals.iter().find(|(at, refusal)| !refusal.leaves_as_wanted(&writes[*at])) {
        Some((_, refusal)) => Err(io::Error::from_raw_os_error(refusal.errno)),
        None => Ok(rules + writes.len() - refusals.len()),
    }
}
