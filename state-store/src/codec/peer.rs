//! Peers and their sessions.
//!
//! An `Init` is kept field by field and not as on the wire, so that a stricter wire decoder can never
//! make an old store unreadable.

use ldp_state::{PeerRecord, PeerSlot, RestartForm, SessionRecord, Time};
use ldp_wire::{Capability, CapabilityCode, FtSession, Init, LdpId, Seq};
use prost::Message;

use super::{Decoded, Malformed, address, narrow};

#[derive(Clone, Copy, Debug, prost::Enumeration)]
enum StoredForm {
    Plain = 1,
    Sequenced = 2,
    Checkpointed = 3,
    Draft = 4,
    Graceful = 5,
}

fn form_number(form: RestartForm) -> Option<u32> {
    let stored = match form {
        RestartForm::Plain => StoredForm::Plain,
        RestartForm::Sequenced => StoredForm::Sequenced,
        RestartForm::Checkpointed => StoredForm::Checkpointed,
        RestartForm::Draft => StoredForm::Draft,
        RestartForm::Graceful => StoredForm::Graceful,
        _ => return None,
    };
    Some(stored as u32)
}

fn form_of(number: u32) -> Option<RestartForm> {
    Some(match StoredForm::try_from(number.cast_signed()).ok()? {
        StoredForm::Plain => RestartForm::Plain,
        StoredForm::Sequenced => RestartForm::Sequenced,
        StoredForm::Checkpointed => RestartForm::Checkpointed,
        StoredForm::Draft => RestartForm::Draft,
        StoredForm::Graceful => RestartForm::Graceful,
    })
}

#[derive(Message)]
struct StoredPeer {
    #[prost(fixed32, tag = "1")]
    lsr_id: u32,
    #[prost(uint32, tag = "2")]
    label_space: u32,
    #[prost(uint32, tag = "3")]
    learned_form: u32,
    #[prost(message, optional, tag = "4")]
    session: Option<StoredSession>,
}

#[derive(Message)]
struct StoredSession {
    #[prost(bytes = "vec", tag = "1")]
    transport: Vec<u8>,
    #[prost(message, optional, tag = "2")]
    ours: Option<StoredInit>,
    #[prost(message, optional, tag = "3")]
    theirs: Option<StoredInit>,
    #[prost(uint64, optional, tag = "4")]
    expires_at: Option<u64>,
    #[prost(uint32, tag = "5")]
    issued: u32,
    #[prost(uint32, tag = "6")]
    acknowledged: u32,
    #[prost(uint32, tag = "7")]
    received: u32,
    #[prost(uint32, tag = "8")]
    last_message_id: u32,
    #[prost(bool, tag = "9")]
    ipv4: bool,
    #[prost(bool, tag = "10")]
    ipv6: bool,
    #[prost(uint32, repeated, tag = "11")]
    interfaces: Vec<u32>,
    #[prost(bool, tag = "12")]
    synchronized: bool,
    #[prost(bool, tag = "13")]
    gtsm: bool,
    #[prost(bool, tag = "14")]
    awaits_labels: bool,
    #[prost(bool, tag = "15")]
    released_unasked: bool,
    #[prost(message, repeated, tag = "16")]
    link_locals: Vec<StoredLinkLocal>,
}

#[derive(Message)]
struct StoredLinkLocal {
    #[prost(uint32, tag = "1")]
    interface: u32,
    #[prost(bytes = "vec", tag = "2")]
    address: Vec<u8>,
}

#[derive(Message)]
struct StoredInit {
    #[prost(uint32, tag = "1")]
    version: u32,
    #[prost(uint32, tag = "2")]
    keepalive_time: u32,
    #[prost(bool, tag = "3")]
    on_demand: bool,
    #[prost(bool, tag = "4")]
    loop_detection: bool,
    #[prost(uint32, tag = "5")]
    path_vector_limit: u32,
    #[prost(uint32, tag = "6")]
    max_pdu_length: u32,
    #[prost(fixed32, tag = "7")]
    receiver_lsr_id: u32,
    #[prost(uint32, tag = "8")]
    receiver_label_space: u32,
    #[prost(message, optional, tag = "9")]
    ft: Option<StoredFt>,
    #[prost(message, repeated, tag = "10")]
    capabilities: Vec<StoredCapability>,
}

#[derive(Message)]
struct StoredFt {
    #[prost(bool, tag = "1")]
    reconnect: bool,
    #[prost(bool, tag = "2")]
    save_state: bool,
    #[prost(bool, tag = "3")]
    all_labels: bool,
    #[prost(bool, tag = "4")]
    checkpoint: bool,
    #[prost(bool, tag = "5")]
    learn: bool,
    #[prost(uint32, tag = "6")]
    reconnect_timeout_ms: u32,
    #[prost(uint32, tag = "7")]
    recovery_time_ms: u32,
    #[prost(bool, tag = "8")]
    draft: bool,
}

#[derive(Message)]
struct StoredCapability {
    #[prost(uint32, tag = "1")]
    code: u32,
    #[prost(bool, tag = "2")]
    enabled: bool,
}

/// `None` if the learned form has no number.
pub(super) fn encode(peer: &PeerRecord) -> Option<Vec<u8>> {
    let stored = StoredPeer {
        lsr_id: peer.id.lsr_id.into(),
        label_space: peer.id.label_space.into(),
        learned_form: peer.learned_form.map_or(Some(0), form_number)?,
        session: peer.session.as_ref().map(store_session),
    };
    Some(stored.encode_to_vec())
}

pub(super) fn decode(slot: PeerSlot, value: &[u8]) -> Decoded<PeerRecord> {
    let stored = StoredPeer::decode(value)?;
    Ok(PeerRecord {
        slot,
        id: LdpId { lsr_id: stored.lsr_id.into(), label_space: narrow(stored.label_space)? },
        // A form that a later release added is only a hint, and is learned again.
        learned_form: form_of(stored.learned_form),
        session: stored.session.map(load_session).transpose()?,
    })
}

fn store_session(session: &SessionRecord) -> StoredSession {
    let link_local = |(interface, source): &(u32, _)| StoredLinkLocal {
        interface: *interface,
        address: address::octets(*source),
    };
    StoredSession {
        link_locals: session.link_locals.iter().map(link_local).collect(),
        transport: address::octets(session.transport),
        ours: Some(store_init(&session.ours)),
        theirs: Some(store_init(&session.theirs)),
        expires_at: session.expires_at.map(|time| time.0),
        issued: session.issued.0,
        acknowledged: session.acknowledged.0,
        received: session.received.0,
        last_message_id: session.last_message_id,
        ipv4: session.ipv4,
        ipv6: session.ipv6,
        interfaces: session.interfaces.clone(),
        synchronized: session.synchronized,
        gtsm: session.gtsm,
        awaits_labels: session.awaits_labels,
        released_unasked: session.released_unasked,
    }
}

fn load_session(stored: StoredSession) -> Decoded<SessionRecord> {
    let link_local = |it: &StoredLinkLocal| Ok((it.interface, address::from_octets(&it.address)?));
    Ok(SessionRecord {
        link_locals: stored.link_locals.iter().map(link_local).collect::<Decoded<_>>()?,
        transport: address::from_octets(&stored.transport)?,
        ours: load_init(stored.ours.ok_or(Malformed)?)?,
        theirs: load_init(stored.theirs.ok_or(Malformed)?)?,
        expires_at: stored.expires_at.map(Time),
        issued: Seq(stored.issued),
        acknowledged: Seq(stored.acknowledged),
        received: Seq(stored.received),
        last_message_id: stored.last_message_id,
        ipv4: stored.ipv4,
        ipv6: stored.ipv6,
        interfaces: stored.interfaces,
        synchronized: stored.synchronized,
        gtsm: stored.gtsm,
        awaits_labels: stored.awaits_labels,
        released_unasked: stored.released_unasked,
    })
}

fn store_init(init: &Init) -> StoredInit {
    let capability = |it: &Capability| StoredCapability { code: it.code.0.into(), enabled: it.enabled };
    StoredInit {
        version: init.version.into(),
        keepalive_time: init.keepalive_time.into(),
        on_demand: init.on_demand,
        loop_detection: init.loop_detection,
        path_vector_limit: init.path_vector_limit.into(),
        max_pdu_length: init.max_pdu_length.into(),
        receiver_lsr_id: init.receiver.lsr_id.into(),
        receiver_label_space: init.receiver.label_space.into(),
        ft: init.ft.map(store_ft),
        capabilities: init.capabilities.iter().map(capability).collect(),
    }
}

fn load_init(stored: StoredInit) -> Decoded<Init> {
    let capability = |it: &StoredCapability| {
        Ok(Capability { code: CapabilityCode(narrow(it.code)?), enabled: it.enabled })
    };
    let receiver =
        LdpId { lsr_id: stored.receiver_lsr_id.into(), label_space: narrow(stored.receiver_label_space)? };
    let mut init = Init::new(receiver, narrow(stored.keepalive_time)?);
    init.version = narrow(stored.version)?;
    init.on_demand = stored.on_demand;
    init.loop_detection = stored.loop_detection;
    init.path_vector_limit = narrow(stored.path_vector_limit)?;
    init.max_pdu_length = narrow(stored.max_pdu_length)?;
    init.ft = stored.ft.map(load_ft);
    init.capabilities = stored.capabilities.iter().map(capability).collect::<Decoded<_>>()?;
    Ok(init)
}

fn store_ft(ft: FtSession) -> StoredFt {
    StoredFt {
        reconnect: ft.reconnect,
        save_state: ft.save_state,
        all_labels: ft.all_labels,
        checkpoint: ft.checkpoint,
        learn: ft.learn,
        reconnect_timeout_ms: ft.reconnect_timeout_ms,
        recovery_time_ms: ft.recovery_time_ms,
        draft: ft.draft,
    }
}

fn load_ft(stored: StoredFt) -> FtSession {
    FtSession {
        reconnect: stored.reconnect,
        save_state: stored.save_state,
        all_labels: stored.all_labels,
        checkpoint: stored.checkpoint,
        learn: stored.learn,
        reconnect_timeout_ms: stored.reconnect_timeout_ms,
        recovery_time_ms: stored.recovery_time_ms,
        draft: stored.draft,
    }
}
