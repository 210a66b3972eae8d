//! A set of rising numbers, in fixed memory and constant time whatever numbers a peer picks.

use crate::MAX_WINDOW;

/// Enough for four windows.
const WORDS: u64 = 4 * MAX_WINDOW / 64;

/// Each slot has the index of a word, and its bits. A later word pushes out an earlier one.
pub struct Seen(Vec<(u64, u64)>);

impl Default for Seen {
    fn default() -> Seen {
        Seen(vec![(0, 0); WORDS as usize])
    }
}

impl Seen {
    /// Whether it is new. One that is too old to remember counts as new.
    pub fn insert(&mut self, number: u64) -> bool {
        let index = number / 64;
        let new = !self.contains(number);
        let slot = &mut self.0[(index % WORDS) as usize];
        if slot.0 <= index {
            *slot = (index, if slot.0 == index { slot.1 } else { 0 } | 1 << (number % 64));
        }
        new
    }

    pub fn contains(&self, number: u64) -> bool {
        self.word(number / 64) >> (number % 64) & 1 == 1
    }

    /// Bit N says whether `highest` - N is in the set.
    pub fn map(&self, highest: u64) -> u64 {
        let index = highest / 64;
        let below = index.checked_sub(1).map_or(0, |index| self.word(index));
        let both = u128::from(self.word(index)) << 64 | u128::from(below);
        ((both >> (highest % 64 + 1)) as u64).reverse_bits()
    }

    fn word(&self, index: u64) -> u64 {
        let (held, bits) = self.0[(index % WORDS) as usize];
        if held == index { bits } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_map_spans_words_and_old_numbers_make_way() {
        let mut seen = Seen::default();
        assert_eq!([0, 62, 63, 65, 63].map(|number| seen.insert(number)), [true, true, true, true, false]);
        assert_eq!([0, 63, 65].map(|highest| seen.map(highest)), [1, 1 << 63 | 0b11, 0b1101]);
        let later = WORDS * 64 + 1;
        assert!(seen.insert(later) && seen.insert(62));
        assert_eq!(
            [later, later + 61, 62, 65].map(|number| seen.contains(number)),
            [true, false, false, true]
        );
    }
}
