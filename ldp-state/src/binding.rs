//! What one peer and this router have told each other about one FEC, in 32 bits.

use ldp_wire::Label;

/// Which of its labels this router gave for a FEC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalLabel {
    /// The label in the FEC's own record.
    Allocated = 1,
    ImplicitNull = 2,
    ExplicitNull = 3,
}

/// A label that we gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advertised {
    pub label: LocalLabel,
    /// An FT label in the sense of RFC 3479.
    pub protected: bool,
}

/// A label that the peer gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Received {
    pub label: Label,
    /// An FT label in the sense of RFC 3479.
    pub protected: bool,
}

/// The bits are those of the store format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Binding(pub u32);

const RECEIVED: u32 = 1 << 20;
const RECEIVED_PROTECTED: u32 = 1 << 21;
const RECEIVED_MASK: u32 = (1 << 22) - 1;
const SENT_SHIFT: u32 = 22;
const WITHDRAWN_SHIFT: u32 = 25;
const ADVERTISED_MASK: u32 = 0b111;
const ADVERTISED_PROTECTED: u32 = 0b100;
const DECLINED: u32 = 1 << 28;
const UNCHECKED: u32 = 1 << 29;

impl Binding {
    pub const EMPTY: Binding = Binding(0);

    pub fn is_empty(self) -> bool {
        self == Binding::EMPTY
    }

    pub fn received(self) -> Option<Received> {
        (self.0 & RECEIVED != 0).then(|| Received {
            label: Label::from_low_bits(self.0),
            protected: self.0 & RECEIVED_PROTECTED != 0,
        })
    }

    #[must_use]
    pub fn with_received(self, received: Option<Received>) -> Binding {
        let bits = received
            .map_or(0, |it| it.label.value() | RECEIVED | if it.protected { RECEIVED_PROTECTED } else { 0 });
        Binding(self.0 & !RECEIVED_MASK | bits)
    }

    /// Our Mapping that the peer holds.
    pub fn sent(self) -> Option<Advertised> {
        self.advertised(SENT_SHIFT)
    }

    #[must_use]
    pub fn with_sent(self, sent: Option<Advertised>) -> Binding {
        self.with_advertised(SENT_SHIFT, sent)
    }

    /// Our Withdraw that the peer has yet to answer with a Release.
    pub fn withdrawn(self) -> Option<Advertised> {
        self.advertised(WITHDRAWN_SHIFT)
    }

    #[must_use]
    pub fn with_withdrawn(self, withdrawn: Option<Advertised>) -> Binding {
        self.with_advertised(WITHDRAWN_SHIFT, withdrawn)
    }

    /// The peer released our label unasked, and gets it again only on request.
    pub fn declined(self) -> bool {
        self.0 & DECLINED != 0
    }

    #[must_use]
    pub fn with_declined(self, declined: bool) -> Binding {
        Binding(self.0 & !DECLINED | if declined { DECLINED } else { 0 })
    }

    /// The received label came after the peer's last check-point, in a session that has only those.
    pub fn unchecked(self) -> bool {
        self.0 & UNCHECKED != 0
    }

    #[must_use]
    pub fn with_unchecked(self, unchecked: bool) -> Binding {
        Binding(self.0 & !UNCHECKED | if unchecked { UNCHECKED } else { 0 })
    }

    /// Whether the peer may still send packets with the label allocated to the FEC.
    pub fn holds_allocated_label(self) -> bool {
        [self.sent(), self.withdrawn()].into_iter().flatten().any(|it| it.label == LocalLabel::Allocated)
    }

    fn advertised(self, shift: u32) -> Option<Advertised> {
        let bits = self.0 >> shift;
        let label = match bits & 0b11 {
            0 => return None,
            1 => LocalLabel::Allocated,
            2 => LocalLabel::ImplicitNull,
            _ => LocalLabel::ExplicitNull,
        };
        Some(Advertised { label, protected: bits & ADVERTISED_PROTECTED != 0 })
    }

    fn with_advertised(self, shift: u32, advertised: Option<Advertised>) -> Binding {
        let bits =
            advertised.map_or(0, |it| it.label as u32 | if it.protected { ADVERTISED_PROTECTED } else { 0 });
        Binding(self.0 & !(ADVERTISED_MASK << shift) | bits << shift)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_have_their_documented_bits_and_leave_each_other_alone() {
        let received = Received { label: Label::MAX, protected: true };
        let sent = Advertised { label: LocalLabel::Allocated, protected: true };
        let withdrawn = Advertised { label: LocalLabel::ImplicitNull, protected: false };
        let full = Binding::EMPTY
            .with_received(Some(received))
            .with_sent(Some(sent))
            .with_withdrawn(Some(withdrawn))
            .with_declined(true);
        assert_eq!((full.0, Binding::EMPTY.with_unchecked(true).0), (0x157f_ffff, 1 << 29));
        assert_eq!(
            (full.received(), full.sent(), full.withdrawn()),
            (Some(received), Some(sent), Some(withdrawn))
        );
        assert_eq!(full.with_sent(None).withdrawn(), Some(withdrawn));
        assert!(
            full.with_received(None).with_sent(None).with_withdrawn(None).with_declined(false).is_empty()
        );
    }
}
