//! Translation between the forwarding programmer, which knows nothing of LDP, and the engine.

use anyhow::{Context, Result};
use fwd_programmer::{Event, Options, Programmer};
use ldp_engine::{Engine, Hop, Hops, Link, NextHop, Time, Update};
use ldp_wire::Label;
use smallvec::SmallVec;
use tokio::sync::mpsc::Receiver;

/// `RTPROT_BGP`. Such routes follow the LSP of their next hop, and get no labels of their own.
pub const BGP: u8 = 186;

pub struct Kernel {
    pub programmer: Programmer,
    pub events: Receiver<Vec<Event>>,
    inherited: Vec<Label>,
    /// Whether the first reading of the kernel is complete.
    pub synced: bool,
}

impl Kernel {
    pub async fn start(options: &Options) -> Result<Kernel> {
        let (programmer, events) = Programmer::start(options.clone()).await?;
        Ok(Kernel { programmer, events, inherited: Vec::new(), synced: false })
    }

    pub fn deliver(&mut self, engine: &mut Engine, now: Time, event: Event) {
        tracing::trace!("from the kernel: {event:?}");
        match event {
            Event::Route { prefix, route } => {
                let hops = route
                    .iter()
                    .filter(|route| route.protocol != BGP)
                    .flat_map(|route| route.next_hops.iter());
                let hops: SmallVec<[NextHop; 4]> =
                    hops.map(|hop| NextHop { interface: hop.interface, gateway: hop.gateway }).collect();
                engine.handle_route(now, prefix, &hops);
            }
            Event::Link { index, name, up, loopback, .. } => {
                engine.handle_link(now, index, Some(Link { name, up, loopback }))
            }
            Event::LinkRemoved { index } => engine.handle_link(now, index, None),
            Event::Address { interface, address, present } => {
                engine.handle_address(now, interface, address, present)
            }
            Event::ForeignLabel { label, present } => {
                engine.handle_foreign_label(now, Label::from_low_bits(label), present)
            }
            Event::Inherited { labels } => self.inherited = labels_of(labels),
            Event::Synced => {
                engine.handle_synced(now, &std::mem::take(&mut self.inherited));
                self.synced = true;
            }
            Event::Applied { refused } => engine.handle_programmed(now, &labels_of(refused)),
        }
    }

    /// Why the events have ended.
    pub fn epitaph(&self) -> String {
        let cause = self.programmer.stats().last_error.unwrap_or_else(|| "its thread ended".to_owned());
        format!("cannot follow the kernel: {cause}")
    }

    pub fn apply(&self, updates: Vec<Update>) {
        tracing::debug!("{} updates go to the kernel", updates.len());
        updates.iter().for_each(|update| tracing::trace!("to the kernel: {update:?}"));
        self.programmer.apply(updates.into_iter().filter_map(translate).collect());
    }
}

fn labels_of(values: Vec<u32>) -> Vec<Label> {
    values.into_iter().map(Label::from_low_bits).collect()
}

pub fn convert(hop: Hop) -> fwd_programmer::Hop {
    fwd_programmer::Hop { interface: hop.interface, gateway: hop.gateway, label: hop.label.map(Label::value) }
}

fn translate(update: Update) -> Option<fwd_programmer::Update> {
    use fwd_programmer::Update as Write;
    let all = |hops: Hops| hops.into_iter().map(convert).collect();
    Some(match update {
        Update::Label { label, prefix, hops } => {
            Write::Label { label: label.value(), prefix, hops: all(hops) }
        }
        Update::LspLabel { label, hop, .. } => {
            Write::Label { label: label.value(), prefix: Default::default(), hops: [convert(hop)].into() }
        }
        Update::RemoveLabel { label } => Write::RemoveLabel { label: label.value() },
        Update::Push { prefix, hops } => Write::Push { prefix, hops: all(hops) },
        Update::RemovePush { prefix } => Write::RemovePush { prefix },
        Update::Steer { prefix, hop } => Write::Steer { prefix, hop: convert(hop) },
        Update::RemoveSteer { prefix } => Write::RemoveSteer { prefix },
        _ => return None,
    })
}

/// Removes everything of ours from the kernel.
pub async fn flush(options: &Options) -> Result<()> {
    let removed = fwd_programmer::flush(options).await.context("cannot clean the kernel")?;
    tracing::info!("removed {removed} entries from the kernel");
    Ok(())
}
