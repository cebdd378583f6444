//! One person, as both back ends hold them.

use glam::Vec2;

use crate::{
    gpu::shared_struct,
    random::Rng,
    scene::{Speed, limits},
};

shared_struct! {
    /// One cache line, with all that neighbours look at in its first half. A slot with `id` 0 is empty.
    Person {
        position: Vec2,
        /// The last step's move over its duration: the Verlet state, kept as a difference for precision.
        velocity: Vec2,
        /// The direction of the global path: a unit vector, or zero with nowhere to go.
        desired_direction: Vec2,
        /// From 0 to 1: how long they have been held up.
        impatience: f32,
        /// In m/s.
        free_speed: f32,
        /// The unit direction of the chest.
        facing: Vec2,
        /// Where they entered the scene: x in the low half and y in the high, in units of the stage's `origin_unit`.
        origin: u32,
        /// When their state began, and their laps: see `LAP`.
        memory: u32,
        /// People per m² round them, smoothed over time.
        density: f32,
        id: u32,
        /// From the lowest bits up: the row of their state, the number of its goals reached, and their glow.
        role: u32,
        /// Four signed bytes: how far α, β, γ and the radius lie from the crowd's, in 32nds of a standard deviation.
        traits: u32,
    }
}

/// What adding one to `role` takes to count a goal as reached.
pub(crate) const NEXT_LEG: u32 = 1 << 16;
/// The unit of the glow in `role`: the steps for which someone stays marked after a near-collision.
pub(crate) const GLOW: u32 = 1 << 27;
/// The glow of the one of the two who counts for it. The other's starts at one less.
pub(crate) const COUNTED: u32 = 16;

/// What a neighbour at this offset and relative velocity makes of someone's glow: 0 unless they have just nearly collided.
#[inline]
pub(super) fn glow_from(offset: Vec2, closing: Vec2) -> u32 {
    use super::cpd::habits::{BRUSH, JOLT};
    let has_brushed = offset.length_squared() < BRUSH * BRUSH
        && (offset - closing * super::STEP).length() >= (offset.length() + JOLT * super::STEP).max(BRUSH);
    u32::from(has_brushed) * (COUNTED - u32::from(offset.x + offset.y * 0.001 < 0.0))
}

impl Person {
    /// Fades their glow or lights it anew, and says whether they count for a near-collision.
    #[inline]
    pub(super) fn glow_on(&mut self, glow: u32) -> bool {
        self.role = self.role % GLOW + glow.max((self.role / GLOW).saturating_sub(1)) * GLOW;
        glow == COUNTED
    }

    /// Smooths it over time.
    #[inline]
    pub(super) fn feel_density(&mut self, density: f32) {
        self.density += (density - self.density) * if self.density > 0.0 { 0.2 } else { 1.0 };
    }

    /// Someone with no `id`, `origin` or `desired_direction` yet.
    pub fn newcomer(row: usize, position: Vec2, Speed::Normal { mean, sd }: Speed, rng: &mut Rng) -> Self {
        // Cutting both tails alike keeps the mean.
        let leeway = (mean * 0.7).min(limits::SPEED - mean);
        Self {
            position,
            facing: rng.direction(),
            free_speed: mean + (sd * rng.normal(3.0)).clamp(-leeway, leeway),
            role: row as u32,
            traits: u32::from_le_bytes(std::array::from_fn(|_| (rng.normal(2.0) * 32.0) as i8 as u8)),
            ..Self::default()
        }
    }

    #[inline]
    pub fn is_present(&self) -> bool {
        self.id != 0
    }

    /// Where they entered. Twin of `origin_of` in `common.wgsl`.
    pub fn origin(&self, uniforms: &super::SceneUniforms) -> Vec2 {
        Vec2::new((self.origin & 0xffff) as f32, (self.origin >> 16) as f32) * uniforms.origin_unit
    }

    #[inline]
    pub fn row(&self) -> usize {
        (self.role % NEXT_LEG) as usize
    }

    #[inline]
    pub fn leg(&self) -> u32 {
        self.role % GLOW / NEXT_LEG
    }
}
