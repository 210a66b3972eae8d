//! FT sequence numbers wrap from 0xFFFFFFFF to 1 (RFC 3479 section 8.3).

use ldp_wire::Seq;

const LAST: Seq = Seq(u32::MAX);

#[test]
fn numbers_start_at_one_and_skip_zero() {
    assert_eq!([Seq::NONE, Seq(1), Seq(u32::MAX - 1), LAST].map(Seq::next), [Seq(1), Seq(2), LAST, Seq(1)]);
}

#[test]
fn distance_and_order_agree_with_counting() {
    for start in [0, 1, (1 << 31) - 5, u32::MAX - 5, u32::MAX].map(Seq) {
        let mut later = start;
        for steps in 0..12 {
            assert_eq!(later.since(start), steps, "from {start} to {later}");
            assert_eq!(
                (later.is_after(start), start.is_after(later)),
                (steps > 0, false),
                "{start}, {later}"
            );
            later = later.next();
        }
    }
}

#[test]
fn of_two_numbers_exactly_one_is_later() {
    let numbers = [0, 1, 2, (1 << 31) - 1, 1 << 31, (1 << 31) + 1, (1 << 31) + 2, u32::MAX].map(Seq);
    for (a, b) in numbers.iter().flat_map(|a| numbers.map(|b| (*a, b))).filter(|(a, b)| a != b) {
        assert_ne!(a.is_after(b), b.is_after(a), "{a}, {b}");
    }
    assert!(Seq(1 << 31).is_after(Seq(1)) && !Seq((1 << 31) + 1).is_after(Seq(1)));
    assert!(LAST.is_after(Seq::NONE));
}
