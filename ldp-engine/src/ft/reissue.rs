//! Which messages to send again on a new connection (RFC 3479 section 5.5.1).

use hashbrown::HashSet;
use ldp_wire::{Body, LabelKind, Message, Seq};

use super::terms::Numbering;

/// Keeps the FT messages that `ack` does not cover, less the first half of each net-zero pair.
pub(super) fn select(mut messages: Vec<Message>, numbering: Numbering, ack: Seq) -> Vec<Message> {
    let covered = |message: &Message| message.ft.protection.is_some_and(|seq| !seq.is_after(ack));
    if numbering == Numbering::Checkpoints {
        messages.drain(..messages.iter().rposition(covered).map_or(0, |last| last + 1));
    } else {
        messages.retain(|message| message.ft.protection.is_some() && !covered(message));
    }
    drop_net_zero(&mut messages);
    // A Cork spoke of the connection that it was sent on.
    for message in messages.iter_mut() {
        message.ft.cork = false;
    }
    messages
}

/// Drops a Mapping that a later Withdraw undoes, and a Request that a later Abort undoes. The
/// Withdraw or Abort still goes out: the peer may have acted on more than it had secured.
fn drop_net_zero(messages: &mut Vec<Message>) {
    let mut withdrawn = HashSet::new();
    let mut aborted = HashSet::new();
    messages.reverse();
    messages.retain(|message| {
        let Body::Label(body) = &message.body else { return true };
        // The peer waits for an answer to a request for an LSP, whatever follows it.
        if body.explicit.is_some() {
            return true;
        }
        let binding = (body.fecs.first().copied(), body.label);
        match body.kind {
            LabelKind::Withdraw => drop(withdrawn.insert(binding)),
            LabelKind::Abort => drop(aborted.insert(body.request_id)),
            LabelKind::Mapping => return !withdrawn.contains(&binding),
            LabelKind::Request => return !aborted.contains(&Some(message.id)),
            LabelKind::Release => {}
        }
        true
    });
    messages.reverse();
}
