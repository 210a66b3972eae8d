//! Messages that other routers send and this engine does not, made from its own on the wire.

use fastrand::Rng;
use ldp_wire::{Body, DEFAULT_MAX_PDU, Fec, LabelKind, LabelMessage, Message, Pdu, PduWriter};

/// Turns some Withdraws into wildcard ones for the same label, and follows a few Mappings with a
/// typed wildcard Request if `may_request`. Returns the new bytes, and how many wildcards they have.
pub fn with_wildcards(rng: &mut Rng, mut bytes: &[u8], may_request: bool) -> (Vec<u8>, u64) {
    let (mut out, mut count) = (Vec::new(), 0);
    while let Ok(Some((pdu, rest))) = Pdu::parse(bytes, DEFAULT_MAX_PDU) {
        bytes = rest;
        // The least that any session agrees on.
        let mut writer = PduWriter::new(&mut out, pdu.sender, 256);
        for mut message in pdu.messages().flatten() {
            let mut request = None;
            if let Body::Label(body) = &mut message.body
                && let Some(all) = body.fecs[0].family().map(Fec::AllPrefixes)
            {
                if body.kind == LabelKind::Withdraw
                    && body.label.is_some_and(|label| !label.is_reserved())
                    && rng.bool()
                {
                    body.fecs[0] = if rng.bool() { Fec::Wildcard } else { all };
                    count += 1;
                } else if body.kind == LabelKind::Mapping
                    && body.request_id.is_none()
                    && may_request
                    && rng.u32(..64) == 0
                {
                    request = Some(Message::new(
                        u32::MAX,
                        Body::Label(LabelMessage::new(LabelKind::Request, all, None)),
                    ));
                    count += 1;
                }
            }
            [Some(message), request].iter().flatten().for_each(|message| writer.push(message));
        }
    }
    (out, count)
}
