//! Counter-based random numbers: a draw depends on what it is for, never on the order in which threads run.

use glam::Vec2;

use crate::trigonometry;

/// Mixes `value` into `state`. Twin of `hash` in `common.wgsl`; the constants are those of Chris Wellons's lowbias32.
#[inline]
pub(crate) fn hash(state: u32, value: u32) -> u32 {
    let mut bits = state.wrapping_add(value.wrapping_mul(0x9e37_79b9));
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x7feb_352d);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x846c_a68b);
    bits ^ (bits >> 16)
}

/// From -1 up to 1. Twin of `signed_unit` in `common.wgsl`.
#[inline]
pub(crate) fn signed_unit(bits: u32) -> f32 {
    (bits >> 8) as f32 / 8_388_608.0 - 1.0
}

/// A sequence of draws for work that one thread does in order (SplitMix64).
#[derive(Debug, Clone)]
pub(crate) struct Rng(u64);

impl Rng {
    pub fn new(seed: u64, purpose: u64) -> Self {
        Self(Self(Self(seed).bits() ^ purpose).bits())
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    /// From 0 up to 1.
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn direction(&mut self) -> Vec2 {
        trigonometry::direction((self.unit() * std::f64::consts::TAU) as f32)
    }

    /// A standard normal value within `±limit`.
    pub fn normal(&mut self, limit: f32) -> f32 {
        loop {
            let value = (-2.0 * libm::log(1.0 - self.unit())).sqrt() as f32 * self.direction().x;
            if value.abs() <= limit {
                return value;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Run on another platform, this shows whether its bits are the same.
    #[test]
    fn draws_have_the_same_bits_everywhere() {
        let mut rng = Rng::new(1, 2);
        let values = (0..100_000).flat_map(|_| [rng.normal(3.0), rng.direction().y]);
        assert_eq!(values.map(f32::to_bits).fold(0, hash), 4_112_822_644);
    }
}
