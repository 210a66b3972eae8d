//! Nothing acknowledged is lost: when an ACK is sent, the effect of every operation that it covers is
//! on the sender's disk.

use ldp_state::{Commit, Key, Record};
use ldp_wire::{Body, Fec, Label, LabelKind, Message, Messages, Seq};

use super::ensure;
use crate::topology::{router_id, router_of};
use crate::world::World;

pub struct Operation {
    covered_by: Seq,
    label: Option<Label>,
    mapped: bool,
}

/// Notes the Mappings and Withdraws that a router is securing, before the commit is applied.
pub fn record(world: &mut World, sender: usize, commit: &Commit) {
    for old in
        world.routers[sender].disk.peers().filter(|peer| commit.delete.contains(&Key::Addresses(peer.slot)))
    {
        world.memory.promised.remove(&(sender, router_of(old.id.lsr_id.into())));
    }
    for peer in
        commit.put.iter().filter_map(|record| if let Record::Peer(peer) = record { Some(peer) } else { None })
    {
        let Some(session) = &peer.session else { continue };
        let pages = commit
            .put
            .iter()
            .filter_map(|record| if let Record::Log(page) = record { Some(page) } else { None });
        let messages: Vec<Message> = pages
            .filter(|page| page.peer == peer.slot)
            .flat_map(|page| Messages::new(&page.messages).flatten())
            .collect();
        let checkpointed = session.ours.ft.is_some_and(|ft| ft.checkpoint);
        let promised = world.memory.promised.entry((sender, router_of(peer.id.lsr_id.into()))).or_default();
        for (position, message) in messages.iter().enumerate() {
            let Body::Label(body) = &message.body else { continue };
            let (LabelKind::Mapping | LabelKind::Withdraw, [Fec::Prefix(prefix)]) =
                (body.kind, &body.fecs[..])
            else {
                continue;
            };
            let checkpoint = || {
                messages[position..]
                    .iter()
                    .find_map(|later| later.ft.protection)
                    .unwrap_or(session.issued.next())
            };
            match message.ft.protection.or_else(|| checkpointed.then(checkpoint)) {
                Some(covered_by) => promised.insert(
                    *prefix,
                    Operation { covered_by, label: body.label, mapped: body.kind == LabelKind::Mapping },
                ),
                None => promised.remove(prefix),
            };
        }
    }
}

pub fn acknowledged(world: &mut World, receiver: usize, sender: usize, ack: Seq) -> Result<(), String> {
    let router = &world.routers[receiver];
    let mut checked = 0;
    let releases = super::releases_unasked(world, receiver);
    let stored = router.disk.session(router_id(sender));
    let secured = stored.map_or(Seq::NONE, |(_, session)| session.received);
    ensure!(
        !ack.is_after(secured),
        "secure, then speak: r{receiver} acknowledged {ack} to r{sender} with {secured} on disk"
    );
    let (Some((slot, _)), Some(promised)) = (stored, world.memory.promised.get_mut(&(sender, receiver)))
    else {
        return Ok(());
    };

    let (later, covered) =
        std::mem::take(promised).into_iter().partition(|(_, operation)| operation.covered_by.is_after(ack));
    *promised = later;
    for (prefix, operation) in covered {
        let held = router
            .disk
            .binding(slot, prefix)
            .and_then(|binding| binding.received())
            .map(|received| received.label);
        let kept = if operation.mapped {
            held == operation.label || (releases && held.is_none())
        } else {
            held != operation.label
        };
        ensure!(
            kept,
            "lost after its ACK: r{receiver} acknowledged operation {} of r{sender} on {prefix}, and has {held:?} on disk",
            operation.covered_by
        );
        checked += 1;
    }
    *world.tally.entry("acknowledged operations found on disk").or_default() += checked;
    Ok(())
}
