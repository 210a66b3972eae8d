//! Whether the kernel holds what the daemon wants, entry by entry, and whether next hops gave labels.

use std::collections::BTreeSet;
use std::time::Duration;

use fwd_programmer::{Hop, Hops, Inspection, Options};
use ipnet::IpNet;
use ldp_engine::view::FecView;
use ldp_wire::Label;
use tonic::Status;

use super::{Report, inspect};
use crate::api::show::Scope;
use crate::handle::Handle;

/// Longer than a withdrawn label lingers, so that what differs twice is no change under way.
const SECOND_LOOK: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Difference {
    Label(u32, IpNet),
    Push(IpNet),
    StrayLabel(u32),
    StrayPush(IpNet),
}

#[derive(Default)]
struct Survey {
    entries: usize,
    differences: BTreeSet<Difference>,
    /// Routes that lead out of an LDP interface and have no label there.
    unlabelled: BTreeSet<IpNet>,
}

/// The hops of a FEC's entries, as the kernel lists them.
pub fn wanted_hops(fec: &FecView) -> Hops {
    let label = |label: Option<Label>| label.filter(|it| *it != Label::IMPLICIT_NULL).map(Label::value);
    let hops = fec.next_hops.iter().map(|it| Hop {
        interface: it.interface,
        gateway: it.gateway,
        label: label(it.label),
    });
    let mut hops: Hops = hops.collect();
    hops.sort_unstable();
    hops
}

pub async fn check(
    report: &mut Report,
    handle: &Handle,
    options: &Options,
    kernel: Inspection,
) -> Result<(), Status> {
    let mut found = survey(handle, kernel).await?;
    if let Some(example) = found.unlabelled.first() {
        let summary = format!(
            "{} routes have a next hop that gave no label, such as {example}",
            found.unlabelled.len()
        );
        report.warning("labels", summary, format!("Run `ldpctl explain {example}`."));
    }
    report.otherwise_ok("labels", "every route over an LDP interface has its labels");
    if !options.program {
        return Ok(());
    }
    if !found.differences.is_empty() {
        tokio::time::sleep(SECOND_LOOK).await;
        let again = survey(handle, inspect(options, None).await?).await?;
        found.differences.retain(|difference| again.differences.contains(difference));
    }
    let Some(example) = found.differences.first() else {
        report.ok("kernel", format!("all {} entries are as the daemon wants them", found.entries));
        return Ok(());
    };
    let refusal = handle.call(|daemon| daemon.kernel.programmer.stats().last_error).await?;
    let advice = match refusal {
        Some(error) => format!("Remove the cause of the kernel's last refusal: {error}."),
        None => {
            "Entries from before a start go within 20 s. Otherwise look for another program that writes them."
                .into()
        }
    };
    report.fault(
        "kernel",
        format!("{} entries differ: {}", found.differences.len(), describe(*example)),
        advice,
    );
    Ok(())
}

fn describe(difference: Difference) -> String {
    match difference {
        Difference::Label(label, prefix) => {
            format!("label {label} for {prefix} is missing or leads elsewhere")
        }
        Difference::Push(prefix) => format!("the push entry for {prefix} is missing or leads elsewhere"),
        Difference::StrayLabel(label) => format!("label {label} is switched, but belongs to no FEC"),
        Difference::StrayPush(prefix) => format!("a label is pushed for {prefix}, which should have none"),
    }
}

/// Takes the wanted entries out of the reading, so that the strays are left.
async fn survey(handle: &Handle, mut kernel: Inspection) -> Result<Survey, Status> {
    let (mut found, mut cursor) = (Survey::default(), Some(0));
    while let Some(from) = cursor {
        let fecs;
        (fecs, cursor) = handle.call(move |daemon| Scope::All.chunk(&daemon.engine, from)).await?;
        fecs.iter().for_each(|fec| found.compare(fec, &mut kernel));
    }
    found.differences.extend(kernel.labels.into_keys().map(Difference::StrayLabel));
    found.differences.extend(kernel.pushes.into_keys().map(Difference::StrayPush));
    Ok(found)
}

impl Survey {
    fn compare(&mut self, fec: &FecView, kernel: &mut Inspection) {
        let hops = wanted_hops(fec);
        let label = fec
            .in_label
            .map(Label::value)
            .map(|it| (kernel.labels.remove(&it), Difference::Label(it, fec.prefix)));
        let pushes = hops.iter().any(|hop| hop.label.is_some());
        let push = pushes.then(|| (kernel.pushes.remove(&fec.prefix), Difference::Push(fec.prefix)));
        for (held, difference) in label.into_iter().chain(push) {
            self.entries += 1;
            self.differences.extend((held.as_ref() != Some(&hops)).then_some(difference));
        }
        // What the operator chose not to label is no finding.
        if fec.in_label.is_some()
            && fec.next_hops.iter().any(|hop| hop.enabled && hop.label.is_none() && !hop.filtered)
        {
            self.unlabelled.insert(fec.prefix);
        }
    }
}
