//! Explicitly routed LSPs (RFC 3212 and RFC 3214). Peer 8 is upstream on link 1, and peers 9 and 7 are
//! downstream on links 2 and 3. A hop written as a number N is 192.0.2.N, and rates are in Mbit/s.

mod admission;
mod fault_tolerance;
mod ingress;
mod modification;
mod route;
mod signalling;

use ldp_engine::view::LspState;
use ldp_engine::{InterfaceConfig, LspSpec};
use ldp_wire::*;

use super::support::*;

const MEGA: u64 = 1_000_000;

struct Net {
    router: Router,
    up: Peer,
    down: Peer,
    side: Peer,
}

/// Link 2 has 100 Mbit/s and class 1.
fn network_with(ft: Option<FtSession>, configure: impl FnOnce(&mut ldp_engine::Config)) -> Net {
    let mut router = Router::with(|config| {
        let mut limited = InterfaceConfig::new("eth2");
        (limited.bandwidth, limited.classes) = (Some(100 * MEGA), 0b10);
        config.interfaces.insert(0, limited);
        configure(config);
    });
    let [up, down, side] = [(8, 1), (9, 2), (7, 3)].map(|(host, link)| Peer::up(&mut router, host, link, ft));
    Net { router, up, down, side }
}

fn network() -> Net {
    network_with(sequenced(), |_| {})
}

fn hops(route: &str) -> Vec<RouteHop> {
    let hop = |text: &str| {
        let node = text.trim_start_matches("loose:");
        let node = node.parse().unwrap_or_else(|_| {
            node.parse::<u8>().map_or_else(|_| ip(node), |host| [192, 0, 2, host].into()).into()
        });
        RouteHop::Prefix { node, loose: text.starts_with("loose:") }
    };
    route.split_whitespace().map(hop).collect()
}

fn about_lsp(kind: LabelKind, local: u16, label: Option<u32>) -> LabelMessage {
    let mut message = LabelMessage::new(kind, Fec::CrLsp, label.and_then(Label::new));
    message.explicit = Some(Explicit::about(Some(LspId { ingress: [192, 0, 2, 8].into(), local })));
    message
}

fn ask_with(local: u16, route: &str, rate: u64, edit: impl FnOnce(&mut Explicit)) -> Body {
    let mut request = about_lsp(LabelKind::Request, local, None);
    let explicit = request.explicit.as_mut().unwrap();
    explicit.constraints.route = hops(route);
    explicit.constraints.traffic = (rate > 0).then(|| Traffic::committed(rate * MEGA));
    edit(explicit);
    Body::Label(request)
}

fn ask(local: u16, route: &str, rate: u64) -> Body {
    ask_with(local, route, rate, |_| {})
}

fn tell(kind: LabelKind, local: u16, label: u32) -> Body {
    Body::Label(about_lsp(kind, local, Some(label)))
}

/// For example `Request 1 via 9 loose:20 10M modify`, or `Refusal 1 (Resource Unavailable) at 5`.
fn describe(message: &Message) -> Option<String> {
    let (kind, explicit, label, status) = match &message.body {
        Body::Label(it) => (format!("{:?}", it.kind), it.explicit.as_ref()?, it.label, it.status),
        Body::Notification(it) => ("Refusal".to_owned(), it.explicit.as_ref()?, None, Some(it.status)),
        _ => return None,
    };
    let Constraints { route, traffic, .. } = &explicit.constraints;
    let mut words = vec![kind, explicit.lsp?.local.to_string()];
    words.extend(label.map(|label| format!("label {}", label.value())));
    words.extend((!route.is_empty()).then(|| "via".to_owned()));
    words.extend(route.iter().map(RouteHop::to_string));
    words.extend(traffic.map(|it| format!("{}M", it.bits_per_second() / MEGA)));
    words.extend(explicit.modify.then(|| "modify".to_owned()));
    words.extend(status.map(|status| format!("({})", status.code)));
    words.extend(explicit.origin.map(|router| format!("at {router}")));
    Some(words.join(" ").replace("192.0.2.", ""))
}

/// What the peer has been told about LSPs since the last call.
fn heard(router: &mut Router, peer: &Peer) -> Vec<String> {
    peer.messages(router).iter().filter_map(describe).collect()
}

/// The last message to the peer, which must be this Request.
#[track_caller]
fn requested(router: &mut Router, peer: &Peer, text: &str) -> Message {
    let request = peer.messages(router).into_iter().rfind(|message| describe(message).is_some());
    assert_eq!(request.as_ref().and_then(describe).as_deref(), Some(text), "{:#?}", router.log);
    request.unwrap()
}

fn lsp_of(request: &Message) -> Box<Explicit> {
    let Body::Label(body) = &request.body else { panic!("{request:?}") };
    Explicit::about(body.explicit.as_ref().unwrap().lsp)
}

fn answer(request: &Message, label: u32) -> Body {
    let mut mapping = LabelMessage::new(LabelKind::Mapping, Fec::CrLsp, Label::new(label));
    (mapping.request_id, mapping.explicit) = (Some(request.id), Some(lsp_of(request)));
    Body::Label(mapping)
}

/// As a router that knows no more than the standard would.
fn refuse(request: &Message, code: StatusCode) -> Body {
    Body::Notification(Status::from(code).about(request.id, MessageType::LABEL_REQUEST).into())
}

#[track_caller]
fn grant(router: &mut Router, peer: &mut Peer, text: &str, label: u32) {
    let request = requested(router, peer, text);
    peer.send(router, answer(&request, label));
}

fn booked(router: &Router, link: u8) -> u64 {
    interface(router, &format!("eth{link}")).booked / MEGA
}

impl Net {
    /// An LSP from peer 8 to peer 9, which gives it the label 50 plus its number.
    #[track_caller]
    fn transit(&mut self, local: u16, rate: u64, holding: u8) {
        let priorities = Some(Priorities { setup: 7, holding });
        self.up.send(
            &mut self.router,
            ask_with(local, "5 9", rate, |it| it.constraints.priorities = priorities),
        );
        let text = format!("Request {local} via 9 {rate}M");
        grant(&mut self.router, &mut self.down, &text, 50 + u32::from(local));
        assert!(heard(&mut self.router, &self.up)[0].starts_with("Mapping"));
    }

    /// Makes "x" the one LSP that starts here. It steers `fec(1)`.
    fn want(&mut self, to: u8, via: &str, edit: impl FnOnce(&mut LspSpec)) {
        let mut spec = LspSpec::new([192, 0, 2, to].into());
        (spec.via, spec.steer) = (hops(via), vec![fec(1)]);
        edit(&mut spec);
        self.router.config.lsps.insert("x".to_owned(), spec);
        let lsps = self.router.config.lsps.clone();
        self.router.tell(|engine, now| engine.set_lsps(now, lsps));
    }

    /// The link and the label that the kernel sends `fec(1)` with.
    fn steered(&self) -> Option<(u32, Option<u32>)> {
        self.router.steered.get(&fec(1)).map(|hop| (hop.interface, hop.label.map(Label::value)))
    }

    fn state(&self) -> (LspState, String) {
        let lsp = self.router.engine.lsp("x").unwrap();
        (lsp.state, lsp.failure.map(|failure| failure.to_string()).unwrap_or_default())
    }
}
