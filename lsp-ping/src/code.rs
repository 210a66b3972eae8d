//! Return codes (section 3.1).

use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Code(pub u8);

impl Code {
    pub const MALFORMED: Code = Code(1);
    pub const NOT_UNDERSTOOD: Code = Code(2);
    pub const EGRESS: Code = Code(3);
    pub const NO_MAPPING: Code = Code(4);
    pub const MISMATCH: Code = Code(5);
    pub const UPSTREAM_UNKNOWN: Code = Code(6);
    pub const SWITCHED: Code = Code(8);
    pub const UNLABELLED: Code = Code(9);
    pub const WRONG_LABEL: Code = Code(10);
    pub const NO_LABEL_ENTRY: Code = Code(11);
    pub const SEE_DOWNSTREAM: Code = Code(14);
    pub const FEC_CHANGED: Code = Code(15);

    /// `depth` counts from the bottom of the stack. Zero is for the codes that have none.
    pub fn at(self, depth: usize) -> Outcome {
        Outcome { code: self, subcode: depth.try_into().unwrap_or(u8::MAX) }
    }

    /// Whether the LSP goes on past the router that said this.
    pub fn is_transit(self) -> bool {
        matches!(self, Code::SWITCHED | Code::UPSTREAM_UNKNOWN | Code::FEC_CHANGED)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            0 => "no return code",
            1 => "malformed request",
            2 => "TLV not understood",
            3 => "egress",
            4 => "no mapping for the prefix",
            5 => "arrived with another label or on another interface than expected",
            6 => "label switched, upstream interface unknown",
            8 => "label switched",
            9 => "no labelled way on: the LSP ends here",
            10 => "not this router's label for the prefix",
            11 => "no entry for the label",
            12 => "LDP does not run on the interface",
            13 => "label stack ended early",
            14 => "see each next hop",
            15 => "label switched into another LSP",
            _ => "unknown return code",
        })
    }
}

/// A return code with its subcode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    pub code: Code,
    pub subcode: u8,
}
