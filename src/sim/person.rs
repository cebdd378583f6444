//! One person, as all models and both back ends hold them: a `Person` that others can see, and a private `Memory`.
//!
//! Packed fields are read and written only through the accessors here. `shaders/person.wgsl` has the same ones.

use std::sync::OnceLock;

use glam::{IVec2, Vec2};

use super::{LinkUse, SceneUniforms, WayChoice};
use crate::{
    gpu::{declare_constants, shared_struct},
    random::Rng,
    scene::{Speed, limits},
};

shared_struct! {
    /// What neighbours, the meter and the view read of someone. A slot whose `id` is 0 is empty.
    ///
    /// It is one cache line. The first half is all that steering reads of a neighbour.
    Person {
        /// In metres from the world's origin.
        position: Vec2,
        /// In m/s, over the last step. This is the Verlet state, kept as a difference for precision.
        velocity: Vec2,
        /// The direction of their path: a unit vector, or zero if they have nowhere to go.
        desired_direction: Vec2,
        /// Packed: `impatience` and `closing_up`, in the low and the high half.
        mood: u32,
        /// In m/s.
        free_speed: f32,

        /// The unit direction of the chest.
        facing: Vec2,
        /// People per m² round them, smoothed over time.
        density: f32,
        id: u32,
        /// Packed, from the lowest bits up: `state_row`, `goals_reached` and `near_collision_timer`.
        status: u32,
        /// Packed: four signed bytes for `trait_factor`.
        traits: u32,
        /// Packed, from the lowest bits up: `gait_phase`, `sway_amplitude` and `contact_force`. No force depends on it.
        body_status: u32,
        /// Packed, from the lowest bits up: `ground_pace`, `is_step_free`, `CARRIED_BIT` and `ghost_shift`. It is 0 on plain ground.
        link_status: u32,
    }
}

shared_struct! {
    /// What only its owner needs. It is kept apart, by slot, so that it can grow without slowing the search for neighbours.
    Memory {
        /// Packed: the x and y of `spawn_position`, in the low and the high half.
        spawn_cell: u32,
        /// Packed, from the lowest bits up: the step in which their state began, and their `laps`.
        state_start: u32,
        /// Packed: `claimed_spot`, or else `overflow_number`.
        claim: u32,
        /// Packed: `kept_seat`.
        seat: u32,
        /// Packed: `chosen_way`.
        way: u32,
        way_choice: WayChoice,
        link_use: LinkUse,
    }
}

declare_constants! {
    /// The lowest bits of `goals_reached` and of `near_collision_timer` in `status`.
    GOALS_SHIFT: u32 = 16;
    TIMER_SHIFT: u32 = 27;
    /// The lowest bit of `laps` in `state_start`, and the most that fit.
    LAPS_SHIFT: u32 = 24;
    MOST_LAPS: u32 = u32::MAX >> LAPS_SHIFT;

    /// Each half of `mood` counts from 0 to 1 in these parts.
    MOOD_PARTS: f32 = 65_535.0;

    /// The lowest byte of `link_status` is signed, and counts the lost speed in these parts.
    PACE_PARTS: f32 = 128.0;
    STEP_FREE_SHIFT: u32 = 8;
    CARRIED_BIT: u32 = 1 << 9;
    /// The lowest bit of the x of `ghost_shift`, and the bits of that and of its y. Both are signed.
    GHOST_SHIFT: u32 = 10;
    GHOST_BITS: u32 = 11;

    /// The lowest bits of `sway_amplitude` and of `contact_force` in `body_status`, and the parts that its fields count in.
    SWAY_SHIFT: u32 = 12;
    CONTACT_SHIFT: u32 = 20;
    PHASE_PARTS: f32 = (1 << SWAY_SHIFT) as f32;
    SWAY_PARTS_PER_METRE: f32 = 3000.0;
    NEWTONS_PER_CONTACT_PART: f32 = 4.0;
    /// Each id shifts the gait's phase by so many parts, so that people are out of step.
    PHASE_PARTS_PER_ID: u32 = 2531;

    /// The head of someone who walks at v m/s sways by `SWAY_AT_REST` − `SWAY_LOSS` · v metres to each side.
    SWAY_AT_REST: f32 = 0.071;
    SWAY_LOSS: f32 = 0.024;
    /// They take `CADENCE_AT_REST` + `CADENCE_GAIN` · v strides of two paces a second.
    CADENCE_AT_REST: f32 = 0.44;
    CADENCE_GAIN: f32 = 0.37;
    /// Below the first of these m/s someone stands, and does not sway. From the second on they sway fully.
    SWAY_LEAST_SPEED: f32 = 0.04;
    SWAY_FULL_SPEED: f32 = 0.12;
    /// It takes at most this share of the distance to a wall before the step, which may take half.
    SWAY_WALL_SHARE: f32 = 0.45;

    /// The bit of `claim` that marks an `overflow_number`.
    OVERFLOW_BIT: u32 = 1 << 31;

    /// The byte of `traits` for each parameter that differs from person to person.
    ALPHA_TRAIT: u32 = 0;
    BETA_TRAIT: u32 = 1;
    GAMMA_TRAIT: u32 = 2;
    RADIUS_TRAIT: u32 = 3;
    /// A byte of `traits` counts in these parts of a standard deviation.
    TRAIT_PARTS: f32 = 32.0;

    /// The share of the gap to the latest density that `density` closes in a step.
    DENSITY_SMOOTHING: f32 = 0.2;
    /// The fastest that anyone moves, in m/s: less than half a metre a step.
    TOP_SPEED: f32 = limits::SPEED;
}

/// The part of a word below a bit.
#[inline(always)]
fn bits_below(word: u32, shift: u32) -> u32 {
    word & ((1 << shift) - 1)
}

impl Person {
    /// Someone with a random speed, facing and traits, and no `id` or `desired_direction` yet.
    pub fn newcomer(state_row: usize, position: Vec2, Speed::Normal { mean, sd }: Speed, rng: &mut Rng) -> Self {
        /// Free speeds lie within this share of the mean.
        const MOST_DEVIATION: f32 = 0.7;
        // Cutting both tails alike keeps the mean.
        let leeway = (mean * MOST_DEVIATION).min(TOP_SPEED - mean);
        let mut person = Self {
            position,
            facing: rng.direction(),
            free_speed: mean + (sd * rng.normal(3.0)).clamp(-leeway, leeway),
            traits: u32::from_le_bytes(std::array::from_fn(|_| (rng.normal(2.0) * TRAIT_PARTS) as i8 as u8)),
            ..Self::default()
        };
        person.set_state_row(state_row);
        person
    }

    #[inline]
    pub fn is_present(&self) -> bool {
        self.id != 0
    }

    /// Whether they have somewhere to go.
    #[inline]
    pub fn is_walking(&self) -> bool {
        self.desired_direction != Vec2::ZERO
    }

    /// From 0 to 1. It grows while they are blocked.
    #[inline]
    pub fn impatience(&self) -> f32 {
        (self.mood & 0xffff) as f32 * (1.0 / MOOD_PARTS)
    }

    #[inline]
    pub fn set_impatience(&mut self, impatience: f32) {
        self.mood = Self::mood_of(impatience, self.closing_up());
    }

    /// From 0 to 1, in CPD: how near and scarce the way out seems to them and to those beside them.
    #[inline]
    pub fn closing_up(&self) -> f32 {
        (self.mood >> 16) as f32 * (1.0 / MOOD_PARTS)
    }

    #[inline]
    pub fn mood_of(impatience: f32, closing_up: f32) -> u32 {
        let parts = |share: f32| (share.clamp(0.0, 1.0) * MOOD_PARTS + 0.5) as u32;
        parts(impatience) | parts(closing_up) << 16
    }

    /// Their index in `SceneTables::states`.
    #[inline]
    pub fn state_row(&self) -> usize {
        bits_below(self.status, GOALS_SHIFT) as usize
    }

    #[inline]
    pub fn set_state_row(&mut self, row: usize) {
        self.status = (self.status >> GOALS_SHIFT << GOALS_SHIFT) | row as u32;
    }

    /// How many goals of their state's route they have reached, which is also the index of the next.
    #[inline]
    pub fn goals_reached(&self) -> u32 {
        bits_below(self.status, TIMER_SHIFT) >> GOALS_SHIFT
    }

    #[inline]
    pub fn set_goals_reached(&mut self, goals: u32) {
        let timer = self.status >> TIMER_SHIFT << TIMER_SHIFT;
        self.status = timer | goals << GOALS_SHIFT | bits_below(self.status, GOALS_SHIFT);
    }

    /// Counts one more goal as reached.
    #[inline]
    pub fn reach_goal(&mut self) {
        self.status += 1 << GOALS_SHIFT;
    }

    /// The steps for which they stay marked after a near-collision.
    #[inline]
    pub fn near_collision_timer(&self) -> u32 {
        self.status >> TIMER_SHIFT
    }

    #[inline]
    pub fn set_near_collision_timer(&mut self, steps: u32) {
        self.status = bits_below(self.status, TIMER_SHIFT) | steps << TIMER_SHIFT;
    }

    /// How far they are through a stride of two paces, from 0 to 1.
    pub fn gait_phase(&self) -> f32 {
        bits_below(self.body_status.wrapping_add(self.id.wrapping_mul(PHASE_PARTS_PER_ID)), SWAY_SHIFT) as f32
            / PHASE_PARTS
    }

    /// How far their head swings to each side, in metres.
    pub fn sway_amplitude(&self) -> f32 {
        (bits_below(self.body_status, CONTACT_SHIFT) >> SWAY_SHIFT) as f32 / SWAY_PARTS_PER_METRE
    }

    /// Strides a second. On a slope they step as often as they would on the flat.
    #[inline]
    pub fn cadence(&self) -> f32 {
        CADENCE_AT_REST + CADENCE_GAIN * self.velocity.length() / self.ground_pace().max(0.1)
    }

    /// `gait_phase`, `lag` seconds ago. It may be negative.
    #[inline]
    pub fn gait_phase_ago(&self, lag: f32) -> f32 {
        if lag == 0.0 { self.gait_phase() } else { self.gait_phase() - lag * self.cadence() }
    }

    /// From their position to their head, `lag` seconds ago. It is over the leg that they stand on.
    #[inline]
    pub fn sway(&self, lag: f32) -> Vec2 {
        let cosine = |phase: f32| libm::cosf(std::f32::consts::TAU * phase);
        // At the end of a step there are few phases, so their cosines are looked up.
        static COSINES: OnceLock<Vec<f32>> = OnceLock::new();
        let cosine = if lag == 0.0 {
            let all = || (0..PHASE_PARTS as u32).map(|part| cosine(part as f32 / PHASE_PARTS)).collect();
            COSINES.get_or_init(all)[(self.gait_phase() * PHASE_PARTS) as usize]
        } else {
            cosine(self.gait_phase_ago(lag))
        };
        self.facing.perp() * (-self.sway_amplitude() * cosine)
    }

    pub fn clear_contact_force(&mut self) {
        self.body_status = bits_below(self.body_status, CONTACT_SHIFT);
    }

    /// The factor on their free speed that the slope or the belt under them gives.
    #[inline]
    pub fn ground_pace(&self) -> f32 {
        1.0 - f32::from(self.link_status as i8) * (1.0 / PACE_PARTS)
    }

    /// Whether they follow the floor fields that keep to ramps and lifts.
    #[inline]
    pub fn is_step_free(&self) -> bool {
        self.link_status >> STEP_FREE_SHIFT & 1 == 1
    }

    /// Whether an escalator carries them. `set_link_status` clears it.
    pub fn set_carried(&mut self, is_carried: bool) {
        self.link_status = self.link_status & !CARRIED_BIT | (CARRIED_BIT * u32::from(is_carried));
    }

    /// Near a seam, the cells of the `ChartIndex` from them to where they are felt on its other chart; else zero.
    #[inline]
    pub fn ghost_shift(&self) -> IVec2 {
        IVec2::new((self.link_status << GHOST_BITS) as i32, self.link_status as i32) >> (GHOST_SHIFT + GHOST_BITS)
    }

    pub fn set_link_status(&mut self, ground_pace: f32, is_step_free: bool, ghost_shift: IVec2) {
        let lost = ((1.0 - ground_pace) * PACE_PARTS).round_ties_even() as i8;
        let ghost = bits_below(ghost_shift.x as u32, GHOST_BITS) | (ghost_shift.y as u32) << GHOST_BITS;
        self.link_status = u32::from(lost as u8) | u32::from(is_step_free) << STEP_FREE_SHIFT | ghost << GHOST_SHIFT;
    }

    /// Their copy on the other chart, if they are near a seam. It is felt, but does not move.
    #[inline]
    pub fn ghost(&self, uniforms: &SceneUniforms) -> Option<Self> {
        let position = || self.position + self.ghost_shift().as_vec2() * uniforms.chart_cell;
        (self.link_status >> GHOST_SHIFT != 0).then(|| Self { position: position(), ..*self })
    }

    /// Their own factor on a parameter whose standard deviation is `spread` times its mean.
    #[cfg_attr(not(test), expect(dead_code, reason = "the step uses its twin for sixteen people, in `Batch`"))]
    pub fn trait_factor(&self, which: u32, spread: f32) -> f32 {
        1.0 + f32::from(self.traits.to_le_bytes()[which as usize] as i8) * (1.0 / TRAIT_PARTS) * spread
    }

    /// Moves `density` towards that of this step. The first that is sensed is taken as it is.
    #[inline]
    pub fn smooth_density(&mut self, latest: f32) {
        self.density += (latest - self.density) * if self.density > 0.0 { DENSITY_SMOOTHING } else { 1.0 };
    }
}

impl Memory {
    /// For someone who enters the scene at `position` in this step.
    pub fn of_newcomer(uniforms: &SceneUniforms, position: Vec2, step: u32) -> Self {
        let mut memory = Self::default();
        memory.set_spawn_position(uniforms, position);
        memory.start_state(step, 0);
        memory
    }

    /// Where they entered the scene, to within a 65,535th of its size.
    pub fn spawn_position(&self, uniforms: &SceneUniforms) -> Vec2 {
        uniforms.unpack_point(self.spawn_cell)
    }

    pub fn set_spawn_position(&mut self, uniforms: &SceneUniforms, position: Vec2) {
        self.spawn_cell = uniforms.pack_point(position);
    }

    /// How often they have begun their state's route again.
    #[inline]
    pub fn laps(&self) -> u32 {
        self.state_start >> LAPS_SHIFT
    }

    /// The steps since their state began. It wraps after 19 simulated days.
    #[inline]
    pub fn steps_in_state(&self, step: u32) -> u32 {
        bits_below(step.wrapping_sub(self.state_start), LAPS_SHIFT)
    }

    /// An index into the world's spots: the one that they head for or hold.
    #[inline]
    pub fn claimed_spot(&self) -> Option<u32> {
        self.claim.checked_sub(1).filter(|_| self.claim < OVERFLOW_BIT)
    }

    pub fn set_claimed_spot(&mut self, spot: Option<u32>) {
        self.claim = spot.map_or(0, |spot| spot + 1);
    }

    /// For someone whose goal has no spot left: how many others are nearer to it and have none either.
    #[inline]
    pub fn overflow_number(&self) -> Option<u32> {
        self.claim.checked_sub(OVERFLOW_BIT)
    }

    pub fn set_overflow_number(&mut self, number: u32) {
        self.claim = OVERFLOW_BIT | number;
    }

    /// An index into the world's spots: a seat that stays theirs while they are away from it.
    pub fn kept_seat(&self) -> Option<u32> {
        self.seat.checked_sub(1)
    }

    pub fn set_kept_seat(&mut self, spot: Option<u32>) {
        self.seat = spot.map_or(0, |spot| spot + 1);
    }

    /// Which of several ways they have chosen in this state, such as the queues of a `Shortest`.
    #[inline]
    pub fn chosen_way(&self) -> Option<u32> {
        self.way.checked_sub(1)
    }

    pub fn set_chosen_way(&mut self, way: Option<u32>) {
        self.way = way.map_or(0, |way| way + 1);
    }

    #[inline]
    pub fn start_state(&mut self, step: u32, laps: u32) {
        self.way = 0;
        self.state_start = laps.min(MOST_LAPS) << LAPS_SHIFT | bits_below(step, LAPS_SHIFT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_packed_field_holds_its_limit_and_leaves_the_others_alone() {
        let fields = |person: &Person| (person.state_row(), person.goals_reached(), person.near_collision_timer());
        let last_row = 2 * limits::COMPILED_STATES - 1;
        let last_goal = limits::ROUTE_GOALS as u32;
        let mut person = Person::default();
        person.set_near_collision_timer(31);
        person.set_goals_reached(last_goal - 1);
        person.set_state_row(last_row);
        person.reach_goal();
        assert_eq!(fields(&person), (last_row, last_goal, 31));
        person.set_goals_reached(0);
        assert_eq!(fields(&person), (last_row, 0, 31));
        person.set_near_collision_timer(2);
        person.set_state_row(1);
        assert_eq!(fields(&person), (1, 0, 2));

        person.set_link_status(1.5, true, IVec2::new(-1000, 999));
        assert_eq!(
            (person.ground_pace(), person.is_step_free(), person.ghost_shift()),
            (1.5, true, IVec2::new(-1000, 999))
        );
        person.set_link_status(0.25, false, IVec2::new(3, -1));
        assert_eq!(
            (person.ground_pace(), person.is_step_free(), person.ghost_shift()),
            (0.25, false, IVec2::new(3, -1))
        );

        let mut memory = Memory::default();
        let before_wrapping = (1 << LAPS_SHIFT) - 3;
        memory.start_state(before_wrapping, limits::LAPS + 1);
        assert_eq!((memory.laps(), memory.steps_in_state(before_wrapping + 10)), (limits::LAPS, 10));
    }
}
