//! Sixteen people, their crowds' rows and the walls near them, loaded into lanes.

use bytemuck::{cast_ref, cast_slice};
use fearless_simd::prelude::*;

use super::lanes::{
    Flags, Floats, FloatsExt, LANES, Vectors, Words, columns_of_eight, columns_of_four, records, to_floats, to_words,
};
use crate::{
    sim::{Person, STEP, StateRow, person::*},
    world::{MovingObstacle, Segment, WALL_CELL, Walls},
};

#[inline(always)]
fn numbers<Record: bytemuck::Pod>(record: &Record) -> &[f32] {
    cast_slice(std::slice::from_ref(record))
}

/// The first half of a `Person` in each lane: all that steering reads of a neighbour.
#[derive(Clone, Copy)]
pub(super) struct Bodies<S: Simd> {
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
pub(super) struct Batch<S: Simd> {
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
    pub gathers: Floats<S>,
}

impl<S: Simd> Batch<S> {
    #[inline(always)]
    pub fn load(simd: S, people: &[Person; LANES], states: &[StateRow]) -> Self {
        let mut second_halves = [numbers(&people[0]); LANES];
        let mut rows = [numbers(&states[0]); LANES];
        for lane in 0..LANES {
            second_halves[lane] = &numbers(&people[lane])[8..];
            rows[lane] = numbers(&states[people[lane].state_row()]);
        }
        let [facing_x, facing_y, density, id, status, traits, body_status, link_status] =
            columns_of_eight(simd, second_halves);
        let [alpha, beta, gamma, force_spread, radius, stretch, radius_spread, pace] = columns_of_eight(simd, rows);
        for row in &mut rows {
            *row = &row[8..];
        }
        let [right_bias, attention_ahead, picture_cells, picture, sways, urgency, _, gathers] =
            columns_of_eight(simd, rows);
        let body = Bodies::load(simd, people.each_ref());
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

    /// `Person::advance_gait`, in lanes.
    #[inline(always)]
    pub fn advance_gait(&mut self, clearance: Floats<S>) {
        let speed = self.body.velocity.length();
        let amplitude = (speed * -SWAY_LOSS + SWAY_AT_REST)
            * ((speed - SWAY_LEAST_SPEED) * (1.0 / (SWAY_FULL_SPEED - SWAY_LEAST_SPEED))).saturate();
        let amplitude = amplitude.min(clearance * self.sways * SWAY_WALL_SHARE).max(0.0);
        let amplitude = amplitude.only((self.link_status & CARRIED_BIT).simd_eq(0));
        let cadence = speed * CADENCE_GAIN / ground_pace(self.link_status).max(0.1) + CADENCE_AT_REST;
        let phase = (self.body_status + to_words(cadence * (STEP * PHASE_PARTS))) & ((1 << SWAY_SHIFT) - 1);
        self.body_status = to_words(amplitude * SWAY_PARTS_PER_METRE) << SWAY_SHIFT | phase;
    }

    /// `Person::smooth_density`, in lanes.
    #[inline(always)]
    pub fn smooth_density(&mut self, latest: Floats<S>) {
        let smoothed = self.density + (latest - self.density) * DENSITY_SMOOTHING;
        self.density = self.density.simd_gt(0.0).select(smoothed, latest);
    }
}

/// The row-major indices of the cells that hold some points, given in cells, and where in them the points lie.
#[inline(always)]
pub(super) fn cell_indices<S: Simd>(points: Vectors<S>, grid: glam::UVec2) -> (Words<S>, Vectors<S>) {
    let cells = Vectors::new(points.x.floor().min(grid.x as f32 - 1.0), points.y.floor().min(grid.y as f32 - 1.0));
    (to_words(cells.y) * grid.x + to_words(cells.x), points - cells)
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

/// One wall for each lane, with its ends measured from that lane's person. Twin of `Wall` in `walls.wgsl`.
#[derive(Clone, Copy)]
pub(super) struct Wall<S: Simd> {
    pub start: Vectors<S>,
    pub end: Vectors<S>,
    /// The unit direction to its nearest point.
    pub towards: Vectors<S>,
    pub distance: Floats<S>,
}

impl<S: Simd> Wall<S> {
    /// Adds to `found` the walls within `reach` of anyone. Lanes with fewer than others get a wall far away.
    #[inline(always)]
    pub fn near(walls: &Walls, position: Vectors<S>, reach: f32, found: &mut Vec<Self>) {
        const FAR: Segment = Segment { start: glam::Vec2::new(-100.0, -100.0), end: glam::Vec2::new(-100.0, -99.0) };
        let mut lists = [&[] as &[Segment]; LANES];
        let mut longest = 0;
        let cells = cell_indices(position * (1.0 / WALL_CELL), walls.grid).0;
        for (lane, list) in lists.iter_mut().enumerate() {
            *list = walls.in_cell(cells[lane] as usize);
            longest = list.len().max(longest);
        }
        for index in 0..longest {
            let mut records: [&[f32; 4]; LANES] = [cast_ref(&FAR); LANES];
            for lane in 0..LANES {
                records[lane] = cast_ref(lists[lane].get(index).unwrap_or(&FAR));
            }
            let [start_x, start_y, end_x, end_y] = columns_of_four(position.x.simd, records);
            Self::add_if_near(
                Vectors::new(start_x, start_y) - position,
                Vectors::new(end_x, end_y) - position,
                reach,
                found,
            );
        }
    }

    /// Adds the sides of the moving obstacles that are within `reach` of anyone.
    #[inline(always)]
    pub fn of_moving_obstacles(
        moving_obstacles: &[MovingObstacle],
        position: Vectors<S>,
        reach: f32,
        found: &mut Vec<Self>,
    ) {
        let from_people = |point: glam::Vec2| Vectors::new(-position.x + point.x, -position.y + point.y);
        for obstacle in moving_obstacles {
            if from_people(obstacle.centre).length().simd_lt(obstacle.half_size.length() + reach).any_true() {
                for side in obstacle.sides() {
                    Self::add_if_near(from_people(side.start), from_people(side.end), reach, found);
                }
            }
        }
    }

    #[inline(always)]
    fn add_if_near(start: Vectors<S>, end: Vectors<S>, reach: f32, found: &mut Vec<Self>) {
        let along = end - start;
        let nearest = start + along * (-start.dot(along) / along.dot(along).max(1e-12)).saturate();
        let distance = nearest.length();
        if distance.simd_lt(reach).any_true() {
            found.push(Self { start, end, towards: nearest * distance.max(1e-6).recip(), distance });
        }
    }

    /// Takes the other's values in some lanes.
    #[inline(always)]
    pub fn replace_in(&mut self, lanes: Flags<S>, other: &Self) {
        self.start = Vectors::select(lanes, other.start, self.start);
        self.end = Vectors::select(lanes, other.end, self.end);
        self.towards = Vectors::select(lanes, other.towards, self.towards);
        self.distance = lanes.select(other.distance, self.distance);
    }

    /// Whether the wall lies between the person and a point at `offset` from them.
    #[inline(always)]
    pub fn hides(&self, offset: Vectors<S>) -> Flags<S> {
        let within = self.start.perp_dot(offset).simd_ge(0.0) & self.end.perp_dot(offset).simd_lt(0.0);
        let facing = self.start.perp_dot(self.end).simd_gt(0.0);
        facing & within & (self.end - self.start).perp_dot(offset - self.start).simd_lt(0.0)
    }
}
