//! Writes numbers as `{}` and `{:.N}` do, many times as fast. Those would take most of an export's time.

use std::io::Write;

/// The numbers below this are looked up.
const GROUP: u64 = 10_000;

/// Each with four digits.
static GROUPS: [[u8; 4]; GROUP as usize] = {
    let mut groups = [[0; 4]; GROUP as usize];
    let mut number = 0;
    while number < groups.len() {
        let digits = [number / 1000, number / 100 % 10, number / 10 % 10, number % 10];
        groups[number] =
            [b'0' + digits[0] as u8, b'0' + digits[1] as u8, b'0' + digits[2] as u8, b'0' + digits[3] as u8];
        number += 1;
    }
    groups
};

/// Adds the last so many digits of a number below `GROUP`. A copy of a fixed length needs no call.
#[inline(always)]
fn push_digits(text: &mut Vec<u8>, number: u64, digits: usize) {
    let end = text.len() + digits;
    text.extend_from_slice(&(u32::from_le_bytes(GROUPS[number as usize]) >> (8 * (4 - digits))).to_le_bytes());
    text.truncate(end);
}

#[inline(always)]
pub(super) fn push_whole(text: &mut Vec<u8>, number: u64) {
    if number < GROUP {
        let digits = [1, 10, 100, 1000].map(|least| usize::from(number.max(1) >= least));
        push_digits(text, number, digits.into_iter().sum());
    } else {
        push_groups(text, number);
    }
}

fn push_groups(text: &mut Vec<u8>, number: u64) {
    push_whole(text, number / GROUP);
    push_digits(text, number % GROUP, 4);
}

/// With `DECIMALS` digits after the point: from 1 to 4.
#[inline(always)]
pub(super) fn push_fixed<const DECIMALS: usize>(text: &mut Vec<u8>, number: f64) {
    /// Up to so many parts, the product below is off by less than `NEAR_HALF`.
    const MOST_PARTS: f64 = 1e12;
    const NEAR_HALF: f64 = 1e-3;
    let one = 10u64.pow(DECIMALS as u32);
    let scaled = number.abs() * one as f64;
    let parts = (scaled + 0.5) as i64;
    let is_clear = scaled < MOST_PARTS && (parts as f64 - scaled).abs() < 0.5 - NEAR_HALF;
    if !is_clear {
        return push_slowly(text, number, DECIMALS);
    }
    // With no branch, since the signs of velocities cannot be foreseen.
    text.push(b'-');
    text.truncate(text.len() - usize::from(number.is_sign_positive()));
    push_whole(text, parts as u64 / one);
    text.push(b'.');
    push_digits(text, parts as u64 % one, DECIMALS);
}

#[cold]
fn push_slowly(text: &mut Vec<u8>, number: f64, decimals: usize) {
    _ = write!(text, "{number:.decimals$}");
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
