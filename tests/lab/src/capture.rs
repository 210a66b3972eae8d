//! The LDP messages on a link, as tshark reads them.

use std::fs::{self, File};
use std::net::UdpSocket;
use std::process::{Command, Stdio};

use crate::site::{Process, output_of};
use crate::{Router, cannot_run, wait_until};

const END: &str = "the end of the capture";
const DISCARD_PORT: u16 = 9;

/// A running tcpdump.
pub struct Capture {
    router: Router,
    neighbor: Router,
    _tcpdump: Process,
}

/// One message. Field names lack the prefix `ldp.msg.`.
#[derive(Debug, Default)]
pub struct Dissected {
    sender: String,
    fields: Vec<Field>,
    /// The whole message in hexadecimal.
    pub hex: String,
    /// Whether tshark took it for malformed.
    pub malformed: bool,
}

#[derive(Debug)]
struct Field {
    name: String,
    value: String,
    words: String,
}

impl Capture {
    /// Captures the sessions between `router` and `neighbor`. Without the tools it says so and gives `None`.
    pub fn start(router: &Router, neighbor: &Router) -> Option<Capture> {
        if ["tcpdump", "tshark"].iter().any(|tool| Command::new(tool).arg("--version").output().is_err()) {
            cannot_run("tcpdump and tshark are not both installed");
            return None;
        }
        let [packets, log] = ["capture.pcap", "tcpdump.log"].map(|name| router.file(name));
        // Both tools use standard streams, as AppArmor may keep them from the lab's folder.
        let mut command = Command::new("tcpdump");
        command.args(["-Z", "root", "-U", "-w", "-", "-i", &router.interface_to(neighbor)]);
        command.arg(format!("tcp port {} or udp port {DISCARD_PORT}", ldp_wire::PORT));
        command
            .stdin(Stdio::null())
            .stdout(File::create(packets).unwrap())
            .stderr(File::create(&log).unwrap());
        let _tcpdump = Process(router.enter(|| command.spawn()).unwrap());
        wait_until("tcpdump listens", || fs::read_to_string(&log).unwrap().contains("listening on"));
        Some(Capture { router: router.clone(), neighbor: neighbor.clone(), _tcpdump })
    }

    /// Every message so far, in order.
    pub fn finish(self) -> Vec<Dissected> {
        // tcpdump writes late but in order, so a last packet of our own shows that it has written the rest.
        let socket = self.router.enter(|| UdpSocket::bind("0.0.0.0:0")).unwrap();
        socket.send_to(END.as_bytes(), (self.neighbor.address_facing(&self.router), DISCARD_PORT)).unwrap();
        let packets = self.router.file("capture.pcap");
        wait_until("tcpdump catches up", || {
            String::from_utf8_lossy(&fs::read(&packets).unwrap()).contains(END)
        });
        let mut tshark = Command::new("tshark");
        tshark.args(["-n", "-r", "-", "-Y", "ldp", "-T", "pdml"]).stdin(File::open(packets).unwrap());
        let pdml = output_of(&mut tshark);
        pdml.split("<proto name=\"ldp\"").skip(1).flat_map(read_pdu).collect()
    }
}

/// PDML has an element a line. A message is an unnamed field of the PDU.
fn read_pdu(pdml: &str) -> Vec<Dissected> {
    let mut sender = "";
    let mut messages = Vec::<Dissected>::new();
    for line in pdml.lines().take_while(|line| !line.starts_with("</packet>")) {
        let attribute = |name| line.split(&format!(" {name}=\"")).nth(1)?.split('"').next();
        let [name, value, hex, words] =
            ["name", "show", "value", "showname"].map(|it| attribute(it).unwrap_or(""));
        match (name, messages.last_mut()) {
            ("ldp.hdr.ldpid.lsr", _) => sender = value,
            ("", _) if line.starts_with("    <field ") => {
                messages.push(Dissected { sender: sender.into(), hex: hex.into(), ..Dissected::default() });
            }
            ("_ws.malformed", Some(message)) => message.malformed = true,
            (_, Some(message)) => message.fields.extend(name.strip_prefix("ldp.msg.").map(|name| Field {
                name: name.into(),
                value: value.into(),
                words: words.into(),
            })),
            _ => {}
        }
    }
    messages
}

impl Dissected {
    /// Whether `router` sent it.
    pub fn is_from(&self, router: &Router) -> bool {
        self.sender == router.id().to_string()
    }

    /// Whether tshark describes one of its fields with these words.
    pub fn says(&self, words: &str) -> bool {
        self.fields.iter().any(|field| field.words.contains(words))
    }

    /// The first field of this name.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|field| field.name == name).map(|field| field.value.as_str())
    }

    /// The same as a number. A flag is 0 or 1, however this version of tshark spells it.
    pub fn number(&self, name: &str) -> Option<u32> {
        self.text(name).map(|text| match (text, text.strip_prefix("0x")) {
            ("True" | "False", _) => u32::from(text == "True"),
            (_, Some(digits)) => u32::from_str_radix(digits, 16).unwrap(),
            _ => text.parse().unwrap(),
        })
    }
}
