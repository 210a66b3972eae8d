//! What a router may say: only what is secured, only labels that it switches, only claims that are true.

use ldp_engine::{CloseReason, Event, Refusal, RestartForm, Start};
use ldp_wire::{Body, DEFAULT_MAX_PDU, Fec, LabelKind, Message, Pdu, Seq, StatusCode};

use super::{ensure, ledger};
use crate::topology::{router_id, router_of};
use crate::world::World;

pub fn sent(world: &mut World, from: usize, to: usize, mut bytes: &[u8]) -> Result<(), String> {
    let max_pdu = usize::from(world.routers[from].config.neighbor.max_pdu_length).min(DEFAULT_MAX_PDU);
    while !bytes.is_empty() {
        let (pdu, rest) =
            Pdu::parse(bytes, max_pdu).ok().flatten().ok_or(format!("r{from} wrote a broken PDU"))?;
        bytes = rest;
        for message in pdu.messages() {
            let message = message.map_err(|error| format!("r{from} wrote a broken message: {error}"))?;
            world.log(format_args!("r{from} > r{to} {}", Brief(&message)));
            check_message(world, from, to, &message)?;
        }
    }
    Ok(())
}

fn check_message(world: &mut World, from: usize, to: usize, message: &Message) -> Result<(), String> {
    let router = &world.routers[from];
    if let Some(seq) = message.ft.protection {
        let secured = router.disk.session(router_id(to)).map_or(Seq::NONE, |(_, session)| session.issued);
        ensure!(
            !seq.is_after(secured),
            "secure, then speak: r{from} sent {seq} to r{to} with {secured} on disk"
        );
    }
    match &message.body {
        Body::Init(init) if init.ft.is_some_and(|ft| ft.reconnect) => {
            ensure!(
                world.memory.history.contains(&(from, to)),
                "claim only what is true: r{from} has no session with r{to} to resume"
            );
        }
        Body::Label(body) if body.kind == LabelKind::Mapping => {
            if let (Some(label), [Fec::Prefix(prefix)]) =
                (body.label.filter(|label| !label.is_reserved()), &body.fecs[..])
            {
                let meaning = router.kernel.meaning(label);
                ensure!(
                    meaning == Some(*prefix),
                    "program, then advertise: r{from} gave {label} for {prefix}, but switches it for {meaning:?}"
                );
            }
        }
        Body::Label(body) if body.kind == LabelKind::Request => world.count("label requests"),
        _ if message.ft.cork => world.count("corked keepalives"),
        _ => {}
    }
    message.ft.ack.map_or(Ok(()), |ack| ledger::acknowledged(world, from, to, ack))
}

pub fn started(world: &mut World, router: usize, start: Start) {
    world.count(if start == Start::Warm { "warm starts" } else { "first and cold starts" });
    world.topology.ports(router).for_each(|port| _ = world.memory.last_hello.remove(&port.interface));
}

/// Two correct routers never find fault with each other's messages.
pub fn event(world: &mut World, router: usize, event: &Event) -> Result<(), String> {
    match *event {
        Event::SessionUp { peer, form, resumed, reissued } => {
            world.memory.history.insert((router, router_of(peer.lsr_id.into())));
            *world.tally.entry("messages re-issued").or_default() += reissued as u64;
            world.count(match (form, resumed) {
                (RestartForm::Sequenced, true) => "sessions resumed: rfc3479",
                (RestartForm::Checkpointed, true) => "sessions resumed: checkpoint",
                (RestartForm::Draft, true) => "sessions resumed: draft-00",
                (RestartForm::Graceful, true) => "sessions resumed: rfc3478",
                (RestartForm::Plain, _) => "sessions begun: plain",
                _ => "sessions begun: fault tolerant",
            });
        }
        Event::SessionDown { reason: CloseReason::Sent(code), .. }
        | Event::SessionFailed { reason: CloseReason::Sent(code), .. } => {
            ensure!(
                code == StatusCode::SHUTDOWN && world.routers[router].stopping.is_some(),
                "r{router}: {event}"
            );
        }
        Event::AdvisorySent { .. } | Event::OldParametersKept { .. } | Event::LabelEvicted { .. } => {
            return Err(format!("r{router}: {event}"));
        }
        Event::AdjacencyUp { interface: None, .. } => world.count("targeted adjacencies"),
        Event::LabelLimitReached { .. }
        | Event::HelloRefused { reason: Refusal::TooManyNeighbors, .. }
        | Event::ConnectionRefused { reason: Refusal::TooManyConnections, .. } => {
            world.count("refusals at a limit")
        }
        Event::LabelsExhausted => world.count("label ranges used up"),
        Event::StateReleased { .. } => world.count("preserved sessions given up"),
        _ => {}
    }
    Ok(())
}

/// A message on one line of the trace.
struct Brief<'a>(&'a Message);

impl std::fmt::Display for Brief<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Message { id, body, ft } = self.0;
        write!(
            f,
            "#{id} seq {:?} ack {:?}{} ",
            ft.protection.map(|it| it.0),
            ft.ack.map(|it| it.0),
            if ft.cork { " cork" } else { "" }
        )?;
        match body {
            Body::Label(it) => write!(
                f,
                "{:?} {} {:?} {:?} {:?}",
                it.kind, it.fecs[0], it.label, it.request_id, it.path.vector
            ),
            Body::Notification(it) => write!(f, "{} about #{}", it.status.code, it.status.message_id),
            Body::Init(it) => write!(f, "Init {:?}", it.ft),
            other => write!(f, "{other:?}"),
        }
    }
}
