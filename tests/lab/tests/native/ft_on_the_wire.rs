//! tshark reads a planned restart between two daemons as we meant it.

use ldp_lab::{Capture, Dissected, Lab, Router, SmallDisk};

const PROTECTION: &str = "tlv.ft_protect.sequence_num";
const ACK: &str = "tlv.ft_ack.sequence_num";
const END_OF_LIB: u32 = 0x2f;

/// The passive daemon `a` was restarted with SIGTERM.
struct Restart {
    a: Router,
    b: Router,
    /// The last sequence numbers that `a` and `b` had issued before it, by their own account.
    issued: [u32; 2],
    before: Vec<Dissected>,
    /// From the first Initialization of the second connection.
    after: Vec<Dissected>,
}

/// Only the active daemon is told the mode. Each has timers of its own, so none can be an echo.
fn restart(lab: &Lab, mode: &str) -> Option<Restart> {
    let [a, b] = lab.chain();
    a.configure("[fault-tolerance]\nreconnect-timeout = 300\nrecovery-time = 77");
    b.configure(&format!("[fault-tolerance]\nreconnect-timeout = 400\nrecovery-time = 88\nmode = '{mode}'"));
    // In memory, so that a busy disk cannot use up the 2 s that quiescing may take.
    let _disks = [&a, &b].map(SmallDisk::mount);
    let capture = Capture::start(&a, &b)?;
    lab.start_all();
    let issued = [(&a, &b), (&b, &a)]
        .map(|(router, peer)| router.wait_for_session(peer).sequence_numbers.unwrap_or_default().issued);
    a.terminate();
    a.start();
    lab.converge();
    let mut before = capture.finish();
    let farewell = before.iter().position(|message| message.says("Temporary Shutdown")).expect("no farewell");
    let after = before.split_off(farewell + before[farewell..].iter().position(is_init).unwrap());
    Some(Restart { a, b, issued, before, after })
}

fn is_init(message: &Dissected) -> bool {
    message.says("Initialization Message")
}

fn init<'a>(messages: &'a [Dissected], sender: &Router) -> &'a Dissected {
    messages.iter().find(|message| is_init(message) && message.is_from(sender)).unwrap()
}

/// The letters of the flags that are set, the reconnect timeout and the recovery time.
fn ft_session(init: &Dissected) -> String {
    let field = |name: &str| init.number(&format!("tlv.ft_sess.{name}")).unwrap();
    assert_eq!((field("flag_res"), field("res")), (0, 0));
    let flags: String = "rsacl".chars().filter(|flag| field(&format!("flag_{flag}")) == 1).collect();
    format!("{} {} {}", flags.to_uppercase(), field("reconn_to"), field("recovery_time"))
}

fn numbers(messages: &[Dissected], sender: &Router, field: &str) -> Vec<u32> {
    messages.iter().filter(|each| each.is_from(sender)).filter_map(|each| each.number(field)).collect()
}

impl Restart {
    /// Those of `a` and `b` on the first connection, and then on the second.
    fn inits(&self) -> [&Dissected; 4] {
        let Restart { a, b, before, after, .. } = self;
        [init(before, a), init(before, b), init(after, a), init(after, b)]
    }

    fn all(&self) -> impl Iterator<Item = &Dissected> {
        self.before.iter().chain(&self.after)
    }

    fn assert_temporary_shutdown(&self) {
        let farewell = self.before.iter().rfind(|message| message.is_from(&self.a)).unwrap();
        let status = ["data", "ebit", "fbit"].map(|name| farewell.number(&format!("tlv.status.{name}")));
        assert_eq!(status, [0x20, 0, 0].map(Some));
    }

    /// Each Mapping and Address message has the next number, and the peer acknowledges the last.
    fn assert_numbered(&self, corks: [u32; 2]) {
        let Restart { a, b, before, issued, .. } = self;
        for (sender, receiver, last) in [(a, b, issued[0] + corks[0]), (b, a, issued[1] + corks[1])] {
            assert_eq!(numbers(before, sender, PROTECTION), Vec::from_iter(1..=last));
            assert!(numbers(before, receiver, ACK).is_sorted());
            assert_eq!(init(&self.after, receiver).number(ACK), Some(last));
        }
        let stateful =
            |message: &&Dissected| message.says("Label Mapping") || message.says("Address Message");
        assert!(before.iter().filter(stateful).all(|message| message.number(PROTECTION).is_some()));
        assert_eq!(self.after.iter().filter(stateful).count(), 0, "something was advertised again");
    }

    /// RFC 3479 section 8.5: with nothing of its own outstanding, the peer answers in one message.
    fn assert_quiesced(&self) {
        let corks = self.before.iter().filter(|message| message.says("FT Cork TLV"));
        let corks: Vec<_> =
            corks.map(|it| (it.is_from(&self.a), it.number(PROTECTION), it.number(ACK))).collect();
        let [ours, theirs] = self.issued;
        let handshake = [(true, Some(ours + 1), Some(theirs)), (false, None, Some(ours + 1))];

        assert_eq!(corks, handshake);
    }
}

#[test]
fn tshark_reads_rfc3479() {
    let Some(lab) = Lab::native() else { return };
    let Some(seen) = restart(&lab, "rfc3479") else { return };
    assert_eq!(seen.inits().map(ft_session), ["SA 300000 0", "SA 400000 0", "RSA 300000 0", "RSA 400000 0"]);
    seen.assert_numbered([1, 0]);
    seen.assert_quiesced();
    seen.assert_temporary_shutdown();
    // tshark 4.0 cannot read the typed wildcard of RFC 5918 in an End-of-LIB.
    for message in seen.all().filter(|message| message.number("tlv.status.data") != Some(END_OF_LIB)) {
        assert!(!message.malformed, "{message:?}");
    }
}

#[test]
fn tshark_reads_check_pointing() {
    let Some(lab) = Lab::native() else { return };
    let Some(seen) = restart(&lab, "checkpoint") else { return };
    assert_eq!(seen.inits().map(ft_session), ["C 300000 0", "C 400000 0", "RC 300000 0", "RC 400000 0"]);
    assert!(seen.all().all(|message| message.number(PROTECTION).is_none() || message.says("Keep Alive")));
    seen.assert_quiesced();
    seen.assert_temporary_shutdown();
}

#[test]
fn tshark_reads_rfc3478() {
    let Some(lab) = Lab::native() else { return };
    let Some(seen) = restart(&lab, "rfc3478") else { return };
    assert_eq!(
        seen.inits().map(ft_session),
        ["L 300000 0", "L 400000 0", "L 300000 77000", "L 400000 88000"]
    );
    assert!(seen.all().all(|it| it.number(PROTECTION).or(it.number(ACK)).is_none() && !it.says("FT Cork")));
}

/// tshark knows the draft's FT Session TLV by its type but not its four bytes, so those are compared here.
#[test]
fn tshark_reads_the_draft_as_far_as_it_knows_it() {
    let Some(lab) = Lab::native() else { return };
    let Some(seen) = restart(&lab, "draft-00") else { return };
    for (init, (flags, seconds)) in
        seen.inits().iter().zip([(0, 300), (0, 400), (0x8000, 300), (0x8000, 400)])
    {
        assert!(init.says("FT Session TLV"));
        assert!(init.hex.contains(&format!("85030004{flags:04x}{seconds:04x}")), "{}", init.hex);
    }
    seen.assert_numbered([0, 0]);
    assert!(!seen.all().any(|message| message.says("FT Cork")));
}
