//! Sixteen people and their states' rows, loaded into lanes.

use bytemuck::cast_slice;
use fearless_simd::prelude::*;

use super::{Flags, Floats, FloatsExt, LANES, Vectors, Words, columns_of_eight, records, to_floats, to_words};
use crate::sim::{Person, StateRow, behaviour::turning::turned, person::*};

#[inline(always)]
fn numbers<Record: bytemuck::Pod>(record: &Record) -> &[f32] {
    cast_slice(std::slice::from_ref(record))
}

/// The first half of a `Person` in each lane: all that steering reads of a neighbour.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Bodies<S: Simd> {
    pub position: Vectors<S>,
    pub velocity: Vectors<S>,
    pub desired_direction: Vectors<S>,
    pub impatience: Floats<S>,
    pub closing_up: Floats<S>,
    pub free_speed: Floats<S>,
}

impl<S: Simd> Bodies<S> {
    #[inline(always)]
    pub fn load(simd: S, people: [&Person; LANES]) -> Self {
        let mut records = [numbers(people[0]); LANES];
        for lane in 0..LANES {
            records[lane] = numbers(people[lane]);
        }
        let [x, y, velocity_x, velocity_y, wish_x, wish_y, mood, free_speed] = columns_of_eight(simd, records);
        let mood: Words<S> = mood.to_bits();
        Self {
            position: Vectors::new(x, y),
            velocity: Vectors::new(velocity_x, velocity_y),
            desired_direction: Vectors::new(wish_x, wish_y),
            impatience: to_floats(mood & 0xffff) * (1.0 / MOOD_PARTS),
            closing_up: to_floats(mood >> 16) * (1.0 / MOOD_PARTS),
            free_speed,
        }
    }

    /// `Person::is_walking`, in lanes.
    #[inline(always)]
    pub fn is_walking(&self) -> Flags<S> {
        self.desired_direction.dot(self.desired_direction).simd_gt(0.0)
    }
}

/// A `Person` in each lane, with their own values of their state's parameters.
pub(in crate::sim) struct Batch<S: Simd> {
    pub simd: S,
    pub body: Bodies<S>,
    pub facing: Vectors<S>,
    density: Floats<S>,
    pub id: Words<S>,
    status: Words<S>,
    traits: Words<S>,
    body_status: Words<S>,
    link_status: Words<S>,
    // The rest is from their `StateRow`.
    pub alpha: Floats<S>,
    pub beta: Floats<S>,
    pub gamma: Floats<S>,
    pub radius: Floats<S>,
    pub stretch: Floats<S>,
    /// At the pace of their state and of the ground under them.
    pub free_speed: Floats<S>,
    pub right_bias: Floats<S>,
    pub attention_ahead: Floats<S>,
    pub picture_cells: Floats<S>,
    pub picture: Words<S>,
    sways: Floats<S>,
    pub urgency: Floats<S>,
    pub depth_offset: Words<S>,
    pub gathers: Floats<S>,
}

impl<S: Simd> Batch<S> {
    #[inline(always)]
    pub fn load(simd: S, people: [&Person; LANES], states: &[StateRow]) -> Self {
        let mut second_halves = [numbers(people[0]); LANES];
        let mut rows = [numbers(&states[0]); LANES];
        for lane in 0..LANES {
            second_halves[lane] = &numbers(people[lane])[8..];
            rows[lane] = numbers(&states[people[lane].state_row()]);
        }
        let [facing_x, facing_y, density, id, status, traits, body_status, link_status] =
            columns_of_eight(simd, second_halves);
        let [alpha, beta, gamma, force_spread, radius, stretch, radius_spread, pace] = columns_of_eight(simd, rows);
        for row in &mut rows {
            *row = &row[8..];
        }
        let [right_bias, attention_ahead, picture_cells, picture, sways, urgency, depth_offset, gathers] =
            columns_of_eight(simd, rows);
        let body = Bodies::load(simd, people);
        Self {
            simd,
            body,
            facing: Vectors::new(facing_x, facing_y),
            density,
            id: id.to_bits(),
            status: status.to_bits(),
            traits: traits.to_bits(),
            body_status: body_status.to_bits(),
            link_status: link_status.to_bits(),
            alpha: alpha * trait_factor(traits.to_bits(), ALPHA_TRAIT, force_spread),
            beta: beta * trait_factor(traits.to_bits(), BETA_TRAIT, force_spread),
            gamma: gamma * trait_factor(traits.to_bits(), GAMMA_TRAIT, force_spread),
            radius: radius * trait_factor(traits.to_bits(), RADIUS_TRAIT, radius_spread),
            stretch,
            free_speed: body.free_speed * pace * ground_pace(link_status.to_bits()),
            right_bias,
            attention_ahead,
            picture_cells,
            picture: picture.to_bits(),
            sways,
            urgency,
            depth_offset: depth_offset.to_bits(),
            gathers,
        }
    }

    #[inline(always)]
    pub fn store(&self) -> [Person; LANES] {
        let Bodies { position, velocity, desired_direction, impatience, closing_up, free_speed } = self.body;
        let mood = to_words(impatience * MOOD_PARTS + 0.5) | to_words(closing_up * MOOD_PARTS + 0.5) << 16;
        bytemuck::cast(records([
            position.x,
            position.y,
            velocity.x,
            velocity.y,
            desired_direction.x,
            desired_direction.y,
            Floats::from_bits(mood),
            free_speed,
            self.facing.x,
            self.facing.y,
            self.density,
            Floats::from_bits(self.id),
            Floats::from_bits(self.status),
            Floats::from_bits(self.traits),
            Floats::from_bits(self.body_status),
            Floats::from_bits(self.link_status),
        ]))
    }

    /// `near_collision::advance_timer`, in lanes.
    #[inline(always)]
    pub fn advance_near_collision_timer(&mut self, restart: Words<S>) {
        let timer = restart.max((self.status >> TIMER_SHIFT).max(1) - 1);
        self.status = (self.status & ((1 << TIMER_SHIFT) - 1)) | timer << TIMER_SHIFT;
    }

    /// Call it once the velocity is that of the step, which took so many seconds. `clearance` is the metres to the nearest
    /// wall before that. It clears the contact force. Twin of `advance_gait` in `person.wgsl`.
    #[inline(always)]
    pub fn advance_gait(&mut self, clearance: Floats<S>, seconds: f32) {
        let speed = self.body.velocity.length();
        let amplitude = (speed * -SWAY_LOSS + SWAY_AT_REST)
            * ((speed - SWAY_LEAST_SPEED) * (1.0 / (SWAY_FULL_SPEED - SWAY_LEAST_SPEED))).saturate();
        let amplitude = amplitude.min(clearance * self.sways * SWAY_WALL_SHARE).max(0.0);
        let amplitude = amplitude.only((self.link_status & CARRIED_BIT).simd_eq(0));
        let cadence = speed * CADENCE_GAIN / ground_pace(self.link_status).max(0.1) + CADENCE_AT_REST;
        let phase = (self.body_status + to_words(cadence * (seconds * PHASE_PARTS))) & ((1 << SWAY_SHIFT) - 1);
        self.body_status = to_words(amplitude * SWAY_PARTS_PER_METRE) << SWAY_SHIFT | phase;
    }

    /// For the view: the newtons that press on them. Only ORCA has contact forces.
    #[inline(always)]
    pub fn add_contact_force(&mut self, newtons: Floats<S>) {
        let parts = to_words((newtons / NEWTONS_PER_CONTACT_PART).min((u32::MAX >> CONTACT_SHIFT) as f32));
        self.body_status |= parts << CONTACT_SHIFT;
    }

    /// Turns them as `turned` does. Call it once the velocity is that of the step.
    #[inline(always)]
    pub fn turn(&mut self, gaze: Vectors<S>, ignores_small_shoves: Flags<S>) {
        let Bodies { desired_direction, velocity, .. } = self.body;
        let ignores = ignores_small_shoves.to_vector();
        let mut facing = self.facing;
        for lane in 0..LANES {
            let (way, velocity) = (desired_direction.lane(lane), velocity.lane(lane));
            facing.set(lane, turned(self.facing.lane(lane), way, velocity, gaze.lane(lane), ignores[lane] != 0));
        }
        self.facing = facing;
    }

    /// `Person::smooth_density`, in lanes.
    #[inline(always)]
    pub fn smooth_density(&mut self, latest: Floats<S>) {
        let smoothed = self.density + (latest - self.density) * DENSITY_SMOOTHING;
        self.density = self.density.simd_gt(0.0).select(smoothed, latest);
    }
}

/// `Person::ground_pace`, in lanes.
#[inline(always)]
fn ground_pace<S: Simd>(link_status: Words<S>) -> Floats<S> {
    let lost: Floats<S> = ((link_status << 24).cast_signed() >> 24).to_float();
    (lost * (1.0 / PACE_PARTS)).complement()
}

/// `Person::trait_factor`, in lanes.
#[inline(always)]
fn trait_factor<S: Simd>(traits: Words<S>, which: u32, spread: Floats<S>) -> Floats<S> {
    let deviation: Floats<S> = ((traits << (24 - 8 * which)).cast_signed() >> 24).to_float();
    deviation * (1.0 / TRAIT_PARTS) * spread + 1.0
}
