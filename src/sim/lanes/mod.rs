//! Sixteen people at a time, one in each lane of a vector, for all three models. CPD's stages then read like its shaders.
//!
//! Only operations that IEEE 754 fixes to the bit are used, so every instruction set gives the same result.
//! Everything is inlined into one function for each instruction set; a closure that is not would be slow.

mod batch;
pub(in crate::sim) mod instruction_sets;
mod wall_lists;

use std::ops::{Add, Mul, Neg, Sub};

use fearless_simd::{f32x4, f32x8, f32x16, mask32x16, prelude::*, u32x16};

pub(in crate::sim) use batch::{Batch, Bodies};
pub(in crate::sim) use wall_lists::{WallLists, cell_indices};

pub(in crate::sim) const LANES: usize = 16;

pub(in crate::sim) type Floats<S> = f32x16<S>;
pub(in crate::sim) type Words<S> = u32x16<S>;
pub(in crate::sim) type Flags<S> = mask32x16<S>;

/// What `std` and WGSL offer for a single number.
pub(in crate::sim) trait FloatsExt<S: Simd>: Sized {
    /// The same value in every lane.
    fn like(self, value: f32) -> Self;
    /// `1 - self`.
    fn complement(self) -> Self;
    fn saturate(self) -> Self;
    /// Zero in the other lanes.
    fn only(self, lanes: Flags<S>) -> Self;
}

impl<S: Simd> FloatsExt<S> for Floats<S> {
    #[inline(always)]
    fn like(self, value: f32) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn complement(self) -> Self {
        self.like(1.0) - self
    }

    #[inline(always)]
    fn saturate(self) -> Self {
        self.max(0.0).min(1.0)
    }

    #[inline(always)]
    fn only(self, lanes: Flags<S>) -> Self {
        lanes.select(self, self.like(0.0))
    }
}

/// For words below 2³¹, which every instruction set converts in one step.
#[inline(always)]
pub(in crate::sim) fn to_floats<S: Simd>(words: Words<S>) -> Floats<S> {
    words.cast_signed().to_float()
}

/// Rounds towards zero; for values from 0 up to 2³¹.
#[inline(always)]
pub(in crate::sim) fn to_words<S: Simd>(floats: Floats<S>) -> Words<S> {
    floats.to_int::<fearless_simd::i32x16<S>>().cast_unsigned()
}

/// The numbers of the bits that are set, from the lowest up.
#[inline(always)]
pub(in crate::sim) fn lanes_of(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

#[derive(Clone, Copy)]
pub(in crate::sim) struct Vectors<S: Simd> {
    pub x: Floats<S>,
    pub y: Floats<S>,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub fn new(x: Floats<S>, y: Floats<S>) -> Self {
        Self { x, y }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::new(Floats::splat(simd, 0.0), Floats::splat(simd, 0.0))
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> glam::Vec2 {
        glam::Vec2::new(self.x[lane], self.y[lane])
    }

    #[inline(always)]
    pub fn to_arrays(self) -> [[f32; LANES]; 2] {
        [self.x.to_array(), self.y.to_array()]
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: glam::Vec2) {
        self.x[lane] = value.x;
        self.y[lane] = value.y;
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Floats<S> {
        self.x * other.x + self.y * other.y
    }

    /// A quarter turn to the left.
    #[inline(always)]
    pub fn perp(self) -> Self {
        Self::new(-self.y, self.x)
    }

    #[inline(always)]
    pub fn perp_dot(self, other: Self) -> Floats<S> {
        self.x * other.y - self.y * other.x
    }

    #[inline(always)]
    pub fn length(self) -> Floats<S> {
        self.dot(self).sqrt()
    }

    #[inline(always)]
    pub fn normalize(self) -> Self {
        self * self.length().recip()
    }

    #[inline(always)]
    pub fn lerp(self, other: Self, share: f32) -> Self {
        self * (1.0 - share) + other * share
    }

    #[inline(always)]
    pub fn is_zero(self) -> Flags<S> {
        self.x.simd_eq(0.0) & self.y.simd_eq(0.0)
    }

    #[inline(always)]
    pub fn at_most(self, length: Floats<S>) -> Self {
        self * (length / self.length().max(1e-6)).min(1.0)
    }

    #[inline(always)]
    pub fn select(lanes: Flags<S>, chosen: Self, other: Self) -> Self {
        Self::new(lanes.select(chosen.x, other.x), lanes.select(chosen.y, other.y))
    }

    #[inline(always)]
    pub fn only(self, lanes: Flags<S>) -> Self {
        Self::new(self.x.only(lanes), self.y.only(lanes))
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $right:ty, |$left:ident, $other:ident| $x:expr, $y:expr) => {
        impl<S: Simd> $name<$right> for Vectors<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $other: $right) -> Self {
                let $left = self;
                Self::new($x, $y)
            }
        }
    };
}
operator!(Add, add, Self, |a, b| a.x + b.x, a.y + b.y);
operator!(Sub, sub, Self, |a, b| a.x - b.x, a.y - b.y);
operator!(Mul, mul, Floats<S>, |a, b| a.x * b, a.y * b);
operator!(Mul, mul, f32, |a, b| a.x * b, a.y * b);

impl<S: Simd> Neg for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y)
    }
}

/// Turns sixteen records of eight numbers into eight vectors.
#[inline(always)]
pub(in crate::sim) fn columns_of_eight<S: Simd>(simd: S, records: [&[f32]; LANES]) -> [Floats<S>; 8] {
    let mut packed = [Floats::splat(simd, 0.0); 8];
    #[cfg(target_arch = "x86_64")]
    if let fearless_simd::Level::Avx2(avx2) = simd.level() {
        for first in [0, 4] {
            let (low, high) = (four_columns(avx2, &records[..8], first), four_columns(avx2, &records[8..], first));
            for column in 0..4 {
                let [low, high] = [low[column].to_array(), high[column].to_array()];
                packed[first + column] = f32x8::load_array(simd, low).combine(f32x8::load_array(simd, high));
            }
        }
        return packed;
    }
    for (pair, packed) in packed.iter_mut().enumerate() {
        *packed = f32x8::from_slice(simd, &records[2 * pair][..8])
            .combine(f32x8::from_slice(simd, &records[2 * pair + 1][..8]));
    }
    unzip(unzip(unzip(packed)))
}

/// Of eight records, from the column `first` on. AVX2 shuffles quickly only within each half of a vector, unlike `unzip`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn four_columns(avx2: fearless_simd::Avx2, records: &[&[f32]], first: usize) -> [f32x8<fearless_simd::Avx2>; 4] {
    use std::arch::x86_64::{__m256, _mm256_unpackhi_ps, _mm256_unpacklo_ps};
    fearless_simd::kernel!(
        #[inline(always)]
        fn zip_halves(avx2: Avx2, a: __m256, b: __m256) -> (__m256, __m256) {
            (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b))
        }
    );
    let mut pairs = [__m256::from(f32x8::splat(avx2, 0.0)); 4];
    for (record, pair) in pairs.iter_mut().enumerate() {
        let low = f32x4::from_slice(avx2, &records[record][first..first + 4]);
        *pair = low.combine(f32x4::from_slice(avx2, &records[record + 4][first..first + 4])).into();
    }
    let (even, odd) = (zip_halves(avx2, pairs[0], pairs[2]), zip_halves(avx2, pairs[1], pairs[3]));
    let ((a, b), (c, d)) = (zip_halves(avx2, even.0, odd.0), zip_halves(avx2, even.1, odd.1));
    [a.simd_into(avx2), b.simd_into(avx2), c.simd_into(avx2), d.simd_into(avx2)]
}

/// Turns sixteen records of four numbers into four vectors.
#[inline(always)]
pub(in crate::sim) fn columns_of_four<S: Simd>(simd: S, records: [&[f32; 4]; LANES]) -> [Floats<S>; 4] {
    let mut packed = [Floats::splat(simd, 0.0); 4];
    for (packed, [a, b, c, d]) in packed.iter_mut().zip(records.as_chunks::<4>().0) {
        let low = f32x4::load_array_ref(simd, a).combine(f32x4::load_array_ref(simd, b));
        *packed = low.combine(f32x4::load_array_ref(simd, c).combine(f32x4::load_array_ref(simd, d)));
    }
    unzip(unzip(packed))
}

/// Moves the numbers at even places to the first half, and those at odd places to the second.
#[inline(always)]
fn unzip<S: Simd, const COUNT: usize>(vectors: [Floats<S>; COUNT]) -> [Floats<S>; COUNT] {
    let mut halves = vectors;
    for pair in 0..COUNT / 2 {
        (halves[pair], halves[pair + COUNT / 2]) = vectors[2 * pair].deinterleave(vectors[2 * pair + 1]);
    }
    halves
}

/// Turns sixteen vectors into sixteen records of sixteen numbers.
#[inline(always)]
pub(in crate::sim) fn records<S: Simd>(columns: [Floats<S>; LANES]) -> [[f32; LANES]; LANES] {
    let mut records = [[0.0; LANES]; LANES];
    for (record, vector) in records.iter_mut().zip(unzip(unzip(unzip(unzip(columns))))) {
        vector.store_array(record);
    }
    records
}

/// `random::hash`, in lanes.
#[inline(always)]
pub(in crate::sim) fn hash<S: Simd>(state: Words<S>, value: Words<S>) -> Words<S> {
    let mut bits = state + value * 0x9e37_79b9;
    bits = (bits ^ (bits >> 16)) * 0x7feb_352d;
    bits = (bits ^ (bits >> 15)) * 0x846c_a68b;
    bits ^ (bits >> 16)
}

/// `random::signed_unit`, in lanes.
#[inline(always)]
pub(in crate::sim) fn signed_unit<S: Simd>(bits: Words<S>) -> Floats<S> {
    to_floats(bits >> 8) * (1.0 / 8_388_608.0) - 1.0
}
