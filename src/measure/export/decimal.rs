//! Writes numbers as `{}` and `{:.N}` do, many times as fast. Those would take most of an export's time.

use std::io::Write;

pub(super) fn push_whole(text: &mut Vec<u8>, number: u64) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// With `DECIMALS` digits after the point.
#[inline]
pub(super) fn push_fixed<const DECIMALS: usize>(text: &mut Vec<u8>, number: f64) {
    /// Up to so many parts, the product below is off by less than `NEAR_HALF`.
    const MOST_PARTS: f64 = 1e12;
    const NEAR_HALF: f64 = 1e-3;
    let one = 10u64.pow(DECIMALS as u32);
    let scaled = number.abs() * one as f64;
    let parts = (scaled + 0.5) as i64;
    let is_clear = scaled < MOST_PARTS && (parts as f64 - scaled).abs() < 0.5 - NEAR_HALF;
    if !is_clear {
        _ = write!(text, "{number:.DECIMALS$}");
        return;
    }
    // With no branch, since the signs of velocities cannot be foreseen.
    text.push(b'-');
    text.truncate(text.len() - usize::from(number.is_sign_positive()));
    push_whole(text, parts as u64 / one);
    text.push(b'.');
    let fraction = (parts as u64 % one) as u32;
    let digit = |place: usize| b'0' + (fraction / 10u32.pow((DECIMALS - 1 - place) as u32) % 10) as u8;
    text.extend_from_slice(&std::array::from_fn::<u8, DECIMALS, _>(digit));
}

#[test]
fn numbers_are_written_as_the_standard_library_does() {
    let mut random = fastrand::Rng::with_seed(1);
    let odd =
        [0.0, -0.0, -0.00001, 0.03125, 0.0625, 0.99995, 9.99996, 1e9 + 0.00005, 1e300, f64::NAN, f64::NEG_INFINITY];
    let sizes = (0..200_000).map(|count| (random.f64() - 0.5) * 10f64.powi(count % 14 - 4));
    for number in sizes.flat_map(|number| [number, f64::from(number as f32)]).chain(odd) {
        let mut text = Vec::new();
        push_fixed::<4>(&mut text, number);
        push_fixed::<3>(&mut text, number);
        assert_eq!(String::from_utf8(text).unwrap(), format!("{number:.4}{number:.3}"));
    }
}
