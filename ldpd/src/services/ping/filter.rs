//! The classic BPF program that picks echo requests out of all that a router receives.
//!
//! Transit traffic is refused within a dozen or so instructions, before the kernel copies anything.

use libc::{
    BPF_ABS, BPF_ADD, BPF_ALU, BPF_AND, BPF_B, BPF_H, BPF_IMM, BPF_IND, BPF_JA, BPF_JEQ, BPF_JGT, BPF_JMP,
    BPF_JSET, BPF_LD, BPF_LDX, BPF_LSH, BPF_MISC, BPF_RET, BPF_RSH, BPF_W, BPF_X,
};
use lsp_ping::{MAX_LABELS, PORT};
use socket2::SockFilter;

/// With more, the program could outgrow a socket's memory, so interfaces are left to the reader.
const MAX_INTERFACES: usize = 256;
const UDP: u32 = libc::IPPROTO_UDP as u32;
const VLAN_TAG: i32 = 44;
const VLAN_TAG_PRESENT: i32 = 48;

/// Where a jump goes.
#[derive(Clone, Copy, PartialEq)]
enum To {
    Next,
    Untagged,
    Stack,
    Ip,
    Ipv6,
    Skip,
    Udp,
    Refuse,
    Interfaces,
}

use To::*;

#[derive(Default)]
struct Program {
    steps: Vec<(u32, u32, To, To)>,
    places: Vec<(To, usize)>,
}

impl Program {
    fn op(&mut self, code: u32, k: u32) -> &mut Self {
        self.steps.push((code, k, Next, Next));
        self
    }

    fn jump(&mut self, test: u32, k: u32, yes: To, no: To) -> &mut Self {
        self.steps.push((BPF_JMP | test, k, yes, no));
        self
    }

    fn require(&mut self, k: u32) -> &mut Self {
        self.jump(BPF_JEQ, k, Next, Refuse)
    }

    /// Loads something that the kernel knows about the packet.
    fn fact(&mut self, which: i32) -> &mut Self {
        self.op(BPF_LD | BPF_W | BPF_ABS, (libc::SKF_AD_OFF + which).cast_unsigned())
    }

    /// Loads a field of the header at which the X register points.
    fn field(&mut self, size: u32, offset: u32) -> &mut Self {
        self.op(BPF_LD | size | BPF_IND, offset)
    }

    fn mark(&mut self, place: To) -> &mut Self {
        self.places.push((place, self.steps.len()));
        self
    }

    fn assemble(&self) -> Vec<SockFilter> {
        let distance = |from: usize, to: To| {
            self.places.iter().find(|(place, _)| *place == to).map_or(0, |(_, at)| (at - from - 1) as u8)
        };
        let step = |(at, &(code, k, yes, no)): (usize, &(u32, u32, To, To))| match code == BPF_JMP | BPF_JA {
            true => SockFilter::new(code as u16, 0, 0, distance(at, yes).into()),
            false => SockFilter::new(code as u16, distance(at, yes), distance(at, no), k),
        };
        self.steps.iter().enumerate().map(step).collect()
    }

    /// Frames for this host. One with a VLAN tag comes by again, on its VLAN's interface.
    fn link(&mut self) {
        self.fact(libc::SKF_AD_PKTTYPE).require(libc::PACKET_HOST.into());
        self.fact(VLAN_TAG_PRESENT).jump(BPF_JEQ, 0, Untagged, Next);
        self.fact(VLAN_TAG).jump(BPF_JSET, 0xfff, Refuse, Next);
        self.mark(Untagged).op(BPF_LDX | BPF_IMM, 0).fact(libc::SKF_AD_PROTOCOL);
        self.jump(BPF_JEQ, libc::ETH_P_IP as u32, Ip, Next).jump(BPF_JEQ, libc::ETH_P_IPV6 as u32, Ip, Next);
        self.require(libc::ETH_P_MPLS_UC as u32);
    }

    /// The top label expires here, or is explicit null or Router Alert. Leaves X after the stack.
    fn labels(&mut self) {
        self.field(BPF_W, 0).jump(BPF_JSET, 0xfe, Next, Stack).jump(BPF_JGT, (3 << 12) - 1, Refuse, Stack);
        self.mark(Stack);
        for depth in 1..=MAX_LABELS as u32 {
            self.op(BPF_LDX | BPF_IMM, 4 * depth).op(BPF_LD | BPF_B | BPF_ABS, 4 * depth - 2);
            self.jump(BPF_JSET, 1, Ip, if depth == MAX_LABELS as u32 { Refuse } else { Next });
        }
    }

    /// Unfragmented UDP to 127/8 in either family, and to our port.
    fn ip(&mut self) {
        self.mark(Ip).field(BPF_B, 0).op(BPF_ALU | BPF_RSH, 4).jump(BPF_JEQ, 4, Next, Ipv6);
        self.field(BPF_B, 16).require(127).field(BPF_B, 9).require(UDP);
        self.field(BPF_H, 6).jump(BPF_JSET, 0x3fff, Refuse, Next);
        self.field(BPF_B, 0).op(BPF_ALU | BPF_AND, 15).op(BPF_ALU | BPF_LSH, 2).jump(BPF_JA, 0, Udp, Udp);

        self.mark(Ipv6).require(6).field(BPF_W, 24).require(0).field(BPF_W, 28).require(0);
        self.field(BPF_W, 32).require(0xffff).field(BPF_B, 36).require(127);
        self.field(BPF_B, 6).jump(BPF_JEQ, 0, Skip, Next).require(UDP);
        self.op(BPF_LD | BPF_IMM, 40).jump(BPF_JA, 0, Udp, Udp);
        // Past the hop-by-hop header.
        self.mark(Skip).field(BPF_B, 40).require(UDP);
        self.field(BPF_B, 41).op(BPF_ALU | BPF_LSH, 3).op(BPF_ALU | BPF_ADD, 48);

        // A holds the length of the IP headers, and the empty `BPF_MISC` moves A to X.
        self.mark(Udp).op(BPF_ALU | BPF_ADD | BPF_X, 0).op(BPF_MISC, 0);
        self.field(BPF_H, 2).jump(BPF_JEQ, PORT.into(), Interfaces, Refuse);
        self.mark(Refuse).op(BPF_RET, 0).mark(Interfaces).fact(libc::SKF_AD_IFINDEX);
    }
}

pub fn echo_requests(interfaces: &[u32]) -> Vec<SockFilter> {
    let mut program = Program::default();
    program.link();
    program.labels();
    program.ip();
    let mut steps = program.assemble();
    let keep = |bytes| SockFilter::new(BPF_RET as u16, 0, 0, bytes);
    if interfaces.len() > MAX_INTERFACES {
        steps.push(keep(u32::MAX));
        return steps;
    }
    for index in interfaces {
        steps.extend([SockFilter::new((BPF_JMP | BPF_JEQ) as u16, 0, 1, *index), keep(u32::MAX)]);
    }
    steps.push(keep(0));
    steps
}
