//! The exchanges of RFC 3479 section 9.
