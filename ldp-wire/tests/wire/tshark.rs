//! Runs tshark, and puts its view of a message and ours in the same terms.

use std::collections::BTreeMap;
use std::process::Command;

use ldp_wire::*;

use crate::support::{hex, skip};

/// The values of each field, in order. Names lack the `ldp.msg.` prefix, and numbers are decimal.
pub type Fields = BTreeMap<String, Vec<String>>;

#[derive(Default)]
pub struct ShownPdu {
    /// As tshark reassembled it.
    pub bytes: Vec<u8>,
    pub sender: String,
    pub messages: Vec<ShownMessage>,
}

#[derive(Default)]
pub struct ShownMessage {
    pub fields: Fields,
    /// tshark's words for the status code.
    pub status_text: String,
    tlv_type: u16,
}

/// Lengths, reserved bits and vendors' data. Any other field that tshark shows must be matched.
const NO_VALUE: &[&str] = &[
    "ubit",
    "len",
    "tlv.unknown",
    "tlv.len",
    "tlv.hello.res",
    "tlv.ft_sess.flags",
    "tlv.ft_sess.flag_res",
    "tlv.ft_sess.res",
    "tlv.vendor_id",
];
const FT_CORK: u16 = 0x0505;
const DUAL_STACK: u16 = 0x0701;

pub fn is_installed() -> bool {
    let found = Command::new("tshark").arg("--version").output().is_ok_and(|it| it.status.success());
    if !found {
        skip("tshark is not installed");
    }
    found
}

/// Every LDP PDU in a capture file.
pub fn read(file: &std::path::Path) -> Vec<ShownPdu> {
    // Through standard input, as AppArmor may keep tshark from the file's folder.
    let mut command = Command::new("tshark");
    command.args(["-n", "-r", "-", "-Y", "ldp", "-T", "pdml"]).stdin(std::fs::File::open(file).unwrap());
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8_lossy(&output.stdout);
    let protocols = text.split("<proto name=\"ldp\"").skip(1);
    protocols.map(|rest| read_pdu(rest.split("</proto>").next().unwrap())).collect()
}

/// PDML has an element a line, indented by its depth.
fn read_pdu(pdml: &str) -> ShownPdu {
    let mut pdu = ShownPdu::default();
    for line in pdml.lines().filter(|line| line.contains("<field ")) {
        let attribute =
            |name| line.split(&format!(" {name}=\"")).nth(1).and_then(|rest| rest.split('"').next());
        let [name, show, value, words] =
            ["name", "show", "value", "showname"].map(|it| attribute(it).unwrap_or(""));
        if line.starts_with("    <field ") {
            pdu.bytes.extend(hex(value));
            match name {
                "" => pdu.messages.push(ShownMessage::default()),
                "ldp.hdr.ldpid.lsr" => pdu.sender = show.into(),
                "ldp.hdr.ldpid.lsid" => pdu.sender += &format!(":{show}"),
                _ => {}
            }
        } else if let (Some(name), Some(message)) = (name.strip_prefix("ldp.msg."), pdu.messages.last_mut()) {
            message.take(name, show, value, words);
        }
    }
    pdu
}

impl ShownMessage {
    fn take(&mut self, name: &str, show: &str, value: &str, words: &str) {
        if name == "tlv.status.data" {
            self.status_text = words.into();
        }
        match name {
            "tlv.type" => {
                self.tlv_type = decimal(show).parse().unwrap();
                if self.tlv_type == FT_CORK {
                    add(&mut self.fields, "cork", [1]);
                }
            }
            // tshark knows these TLVs by name only, and shows their bytes.
            "tlv.value" if self.tlv_type == DUAL_STACK => {
                add(&mut self.fields, "dual_stack", [hex(value)[0] >> 4])
            }
            "tlv.value" if CapabilityCode::KNOWN.contains(&CapabilityCode(self.tlv_type)) => {
                add(&mut self.fields, "capability", [self.tlv_type, u16::from(hex(value)[0] >> 7)]);
            }
            "tlv.value" => {}
            _ if NO_VALUE.contains(&name) => {}
            _ => add(&mut self.fields, name, [decimal(show)]),
        }
    }

    #[track_caller]
    pub fn assert_is(&self, message: &Message) {
        let mut shown = self.fields.clone();
        // tshark 4.0 cannot read a typed wildcard, and later ones add fields for it.
        if elements(&message.body).iter().any(|fec| matches!(fec, Fec::AllPrefixes(_))) {
            shown.retain(|name, _| !name.starts_with("tlv.fec."));
        }
        assert_eq!(shown, fields(message), "tshark (left) differs on {message:?}");
    }
}

fn decimal(show: &str) -> String {
    match (show, show.strip_prefix("0x")) {
        ("True", _) => "1".into(),
        ("False", _) => "0".into(),
        (_, Some(digits)) => u64::from_str_radix(digits, 16).unwrap().to_string(),
        _ => show.into(),
    }
}

fn add<T: ToString>(fields: &mut Fields, name: &str, values: impl IntoIterator<Item = T>) {
    for value in values {
        fields.entry(name.into()).or_default().push(value.to_string());
    }
}

fn add_numbers(fields: &mut Fields, prefix: &str, numbers: &[(&str, u32)]) {
    numbers.iter().for_each(|(name, number)| add(fields, &format!("tlv.{prefix}{name}"), [number]));
}

fn elements(body: &Body) -> &[Fec] {
    match body {
        Body::Label(message) => &message.fecs,
        Body::Notification(notification) => notification.fec.as_slice(),
        _ => &[],
    }
}

/// What tshark should show for `message`.
fn fields(message: &Message) -> Fields {
    let mut all = Fields::new();
    let fields = &mut all;
    add(fields, "type", [message.body.message_type().0]);
    add(fields, "id", [message.id]);
    add(fields, "tlv.ft_protect.sequence_num", message.ft.protection);
    add(fields, "tlv.ft_ack.sequence_num", message.ft.ack);
    add(fields, "cork", message.ft.cork.then_some(1));
    elements(&message.body).iter().for_each(|fec| add_fec(fields, *fec));
    match &message.body {
        Body::Hello(hello) => add_hello(fields, hello),
        Body::Init(init) => add_init(fields, init),
        Body::Capability(capabilities) => add_capabilities(fields, capabilities),
        Body::Address(list) | Body::AddressWithdraw(list) => {
            add(fields, "tlv.addrl.addr_family", [list.family as u16]);
            add(fields, "tlv.addrl.addr", &list.addresses);
        }
        Body::Label(message) => {
            add(fields, "tlv.generic.label", message.label);
            add(fields, "tlv.lbl_req_msg_id", message.request_id);
            add(fields, "tlv.hc.value", message.path.hop_count);
            add(fields, "tlv.pv.lsrid", &message.path.vector);
            message.status.iter().for_each(|status| add_status(fields, status));
        }
        Body::Notification(notification) => {
            add_status(fields, &notification.status);
            add(fields, "tlv.extstatus.data", notification.extended_status);
            add(fields, "tlv.lbl_req_msg_id", notification.request_id);
        }
        _ => {}
    }
    all
}

fn add_fec(fields: &mut Fields, fec: Fec) {
    match fec {
        Fec::Prefix(prefix) => {
            let family = Family::of(prefix.addr()) as u32;
            add_numbers(fields, "fec.", &[("type", 2), ("af", family), ("len", prefix.prefix_len().into())]);
            add(fields, "tlv.fec.pfval", [prefix.addr()]);
        }
        Fec::Wildcard => add(fields, "tlv.fec.type", [1]),
        _ => {}
    }
}

fn add_hello(fields: &mut Fields, hello: &Hello) {
    let numbers = [
        ("hold", hello.hold_time.into()),
        ("targeted", hello.targeted.into()),
        ("requested", hello.request_targeted.into()),
        ("gtsm", hello.gtsm.into()),
    ];
    add_numbers(fields, "hello.", &numbers);
    add(fields, "tlv.ipv4.taddr", hello.ipv4_transport);
    add(fields, "tlv.ipv6.taddr", hello.ipv6_transport);
    add(fields, "tlv.hello.cnf_seqno", hello.config_sequence);
    add(fields, "dual_stack", hello.dual_stack.map(|preference| preference.0));
}

fn add_init(fields: &mut Fields, init: &Init) {
    let numbers = [
        ("ver", init.version.into()),
        ("ka", init.keepalive_time.into()),
        ("advbit", init.on_demand.into()),
        ("ldetbit", init.loop_detection.into()),
        ("pvlim", init.path_vector_limit.into()),
        ("mxpdu", init.max_pdu_length.into()),
        ("rxls", init.receiver.label_space.into()),
    ];
    add_numbers(fields, "sess.", &numbers);
    add(fields, "tlv.sess.rxlsr", [init.receiver.lsr_id]);
    add_capabilities(fields, &init.capabilities);
    let Some(ft) = init.ft else { return };
    let numbers = [
        ("flag_r", ft.reconnect.into()),
        ("flag_s", ft.save_state.into()),
        ("flag_a", ft.all_labels.into()),
        ("flag_c", ft.checkpoint.into()),
        ("flag_l", ft.learn.into()),
        ("reconn_to", ft.reconnect_timeout_ms),
        ("recovery_time", ft.recovery_time_ms),
    ];
    add_numbers(fields, "ft_sess.", &numbers);
}

fn add_capabilities(fields: &mut Fields, capabilities: &[Capability]) {
    add(fields, "capability", capabilities.iter().flat_map(|it| [it.code.0, it.enabled.into()]));
}

fn add_status(fields: &mut Fields, status: &Status) {
    let numbers = [
        ("ebit", status.fatal.into()),
        ("fbit", status.forward.into()),
        ("data", status.code.0),
        ("msg.id", status.message_id),
        ("msg.type", status.message_type.0.into()),
    ];
    add_numbers(fields, "status.", &numbers);
}
