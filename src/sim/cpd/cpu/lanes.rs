//! Sixteen people at a time, one in each lane of a vector, so that the CPU's stages read like the shaders.
//!
//! Only operations that IEEE 754 fixes to the bit are used, so every instruction set gives the same result.
//! Everything is inlined into one function for each instruction set; a closure that is not would be slow.

use std::ops::{Add, Mul, Neg, Sub};

use fearless_simd::{f32x4, f32x8, f32x16, mask32x16, prelude::*, u32x16};

pub(super) const LANES: usize = 16;

pub(super) type Floats<S> = f32x16<S>;
pub(super) type Words<S> = u32x16<S>;
pub(super) type Flags<S> = mask32x16<S>;

/// What `std` and WGSL offer for a single number.
pub(super) trait FloatsExt<S: Simd>: Sized {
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
pub(super) fn to_floats<S: Simd>(words: Words<S>) -> Floats<S> {
    words.cast_signed().to_float()
}

/// Rounds towards zero; for values from 0 up to 2³¹.
#[inline(always)]
pub(super) fn to_words<S: Simd>(floats: Floats<S>) -> Words<S> {
    floats.to_int::<fearless_simd::i32x16<S>>().cast_unsigned()
}

#[derive(Clone, Copy)]
pub(super) struct Vectors<S: Simd> {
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
pub(super) fn columns_of_eight<S: Simd>(simd: S, records: [&[f32]; LANES]) -> [Floats<S>; 8] {
    let mut packed = [Floats::splat(simd, 0.0); 8];
    for (pair, packed) in packed.iter_mut().enumerate() {
        *packed = f32x8::from_slice(simd, &records[2 * pair][..8])
            .combine(f32x8::from_slice(simd, &records[2 * pair + 1][..8]));
    }
    unzip(unzip(unzip(packed)))
}

/// Turns sixteen records of four numbers into four vectors.
#[inline(always)]
pub(super) fn columns_of_four<S: Simd>(simd: S, records: [&[f32; 4]; LANES]) -> [Floats<S>; 4] {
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
pub(super) fn records<S: Simd>(columns: [Floats<S>; LANES]) -> [[f32; LANES]; LANES] {
    let mut records = [[0.0; LANES]; LANES];
    for (record, vector) in records.iter_mut().zip(unzip(unzip(unzip(unzip(columns))))) {
        vector.store_array(record);
    }
    records
}
