//! ORCA itself: the half-planes of velocities that are permitted, and the best velocity within them.

use fearless_simd::prelude::*;
use glam::Vec2;

use super::{
    StepContext,
    agent::Agent,
    bodies::body_plane,
    effort::Energy,
    half_plane::HalfPlane,
    linear_program::{Conflict, Nearest, Objective, best_within, least_violating},
    neighbours::{Neighbour, Neighbours},
    squeeze,
};
use crate::{
    sim::{
        Person, STEP, VelocityRow,
        behaviour::{
            ball_games::NearbyBody,
            movers::{EJECTION_SPEED, OBSTACLE_AHEAD_COSINE, OBSTACLE_RANGE, obstacle_influence},
            navigate,
        },
        lanes::{Floats, LANES, Vectors},
        person::TOP_SPEED,
    },
    world::{BODY_CLEARANCE, Segment},
};

/// Those who stand step aside at up to this many m/s.
const LEAST_TOP_SPEED: f32 = 1.2;
/// Someone who is pushed may go this many m/s faster than the push demands, so that they can still steer.
const YIELDING_MARGIN: f32 = 0.3;
/// A rigid body within this many metres cannot be walked into, whatever else has to give.
const HARD_BODY_RANGE: f32 = 0.5;
/// Nor can anyone come within this many metres of a moving obstacle.
const HARD_OBSTACLE_GAP: f32 = 0.1;
/// When no velocity is permitted, neighbours within this many metres get a hard half-plane round their core.
const CORE_RANGE: f32 = 0.15;
/// The share of such a neighbour's speed away that people count on.
const RECEDING_SHARE: f32 = 0.7;
/// In m/s: a mean velocity below this is a deadlock, not a slow crowd.
const MOTIONLESS: f32 = 0.02;
/// Least effort takes the way to run straight for at most this many metres.
const STRAIGHT_DISTANCE: f32 = 10.0;
/// The velocity that would reach the goal is taken to be at least this many times the preferred speed.
const LEAST_GOAL_PACE: f32 = 1.5;

/// One person as a step begins, and all that they perceive.
pub(super) struct Surroundings<'step> {
    pub context: &'step StepContext<'step>,
    pub me: &'step Agent,
    pub row: &'step VelocityRow,
    pub walls: &'step [Segment],
    pub neighbours: Neighbours<'step>,
    pub bodies: &'step [NearbyBody],
}

impl Surroundings<'_> {
    #[inline]
    pub fn agent(&self, neighbour: &Neighbour) -> &Agent {
        &self.context.agents[neighbour.index]
    }
}

/// In m/s, for people with these preferred velocities, who may have to yield to a push.
#[inline(always)]
pub(super) fn top_speeds<S: Simd>(
    context: &StepContext,
    preferred: Vectors<S>,
    yielding: &[Option<HalfPlane>; LANES],
) -> Floats<S> {
    let mut pushed = [0.0; LANES];
    for (speed, plane) in pushed.iter_mut().zip(yielding) {
        *speed = plane.map_or(0.0, |plane| plane.offset + YIELDING_MARGIN);
    }
    let hurried = (preferred.length() * (1.0 + context.tables.steering.hurry)).max(LEAST_TOP_SPEED);
    hurried.max(Floats::load_array(hurried.simd, pushed)).min(TOP_SPEED)
}

/// One person's half-planes.
#[derive(Default)]
pub(super) struct Avoidance {
    planes: Vec<HalfPlane>,
    /// The first so many planes must hold, whatever else gives. All of those permit standing still.
    hard: usize,
    scratch: Vec<HalfPlane>,
    corners: Vec<Vec2>,
}

impl Avoidance {
    pub fn clear(&mut self) {
        self.planes.clear();
        self.hard = 0;
    }

    pub fn planes(&self) -> &[HalfPlane] {
        &self.planes
    }

    pub fn extend(&mut self, planes: impl Iterator<Item = HalfPlane>) {
        self.planes.extend(planes);
    }

    /// Begins with those of all but people. A moving obstacle may change the preferred velocity. Says whether one is ahead, to wait for.
    pub fn begin_with_obstacles(&mut self, around: &Surroundings, top_speed: f32, preferred: &mut Vec2) -> bool {
        self.begin_with_hard_planes(around, top_speed);
        let has_movers = !around.context.input.moving_obstacles.is_empty();
        let waits = has_movers && self.add_moving_obstacles(around, top_speed, preferred);
        for body in around.bodies {
            self.planes.extend(body_plane(around, body, &mut self.corners));
        }
        waits
    }

    fn begin_with_hard_planes(&mut self, around: &Surroundings, top_speed: f32) {
        let horizon = around.context.tables.steering.wall_horizon;
        self.planes.clear();
        self.planes
            .extend(around.walls.iter().filter_map(|wall| wall_plane(wall, &around.me.person, horizon, top_speed)));
        for body in around.bodies.iter().filter(|body| body.gap < HARD_BODY_RANGE) {
            self.planes.push(impassable(around, body.towards, body.gap, body.velocity.dot(body.towards)));
        }
        self.hard = self.planes.len();
    }

    fn add_moving_obstacles(&mut self, around: &Surroundings, top_speed: f32, preferred: &mut Vec2) -> bool {
        let mut waits = false;
        let person = &around.me.person;
        let horizon = around.context.tables.steering.wall_horizon;
        let influence = obstacle_influence(person, &around.context.input.moving_obstacles);
        for edge in influence.nearest.iter().chain([&influence.lane]).filter(|edge| edge.distance < OBSTACLE_RANGE) {
            let speed = ((edge.distance - BODY_CLEARANCE) / horizon).max(-EJECTION_SPEED) + edge.receding;
            self.planes.push(HalfPlane::at_most(speed.max(-top_speed), edge.towards));
            waits |= edge.towards.dot(person.desired_direction) >= OBSTACLE_AHEAD_COSINE;
        }
        for edge in influence.nearest.iter().filter(|edge| (0.0..OBSTACLE_RANGE).contains(&edge.distance)) {
            let half_gap = (edge.distance - HARD_OBSTACLE_GAP) / 2.0;
            self.planes.insert(self.hard, impassable(around, edge.towards, half_gap, edge.receding));
            self.hard += 1;
        }
        *preferred += (influence.desired_direction - person.desired_direction) * preferred.length();
        waits
    }

    /// ORCA takes the velocity nearest to the preferred one. Least effort takes that of least energy, and goes round clusters.
    /// It also says whether that keeps to all the half-planes of ORCA. `conflict` is what ORCA has already run into.
    pub fn solve(
        &mut self,
        around: &Surroundings,
        preferred: Vec2,
        top_speed: f32,
        conflict: Option<Conflict>,
    ) -> (Vec2, bool) {
        if let Some(conflict) = conflict {
            return (self.fall_back(around, conflict, top_speed, &Nearest(preferred)), false);
        }
        let Surroundings { context, me, .. } = around;
        let needed = self.planes.len();
        let speed = preferred.length();
        if speed < 0.01 {
            return self.minimise(around, needed, top_speed, &Nearest(preferred));
        }
        let effort = &context.tables.effort;
        let remaining =
            navigate::distance_to_goal(context.world, context.tables, &me.person, context.behaviour.memory(me.slot));
        context.clusters.add_planes(
            context.world,
            me,
            preferred,
            context.tables.steering.keep_right,
            effort.cluster_range.min(remaining),
            &mut self.planes,
        );
        let goal =
            preferred / speed * (remaining.min(STRAIGHT_DISTANCE) / effort.lookahead).max(LEAST_GOAL_PACE * speed);
        self.minimise(around, needed, top_speed, &Energy { speed, goal })
    }

    /// Half-planes after the `needed` ones are kept to only as far as is possible.
    fn minimise(
        &mut self,
        around: &Surroundings,
        needed: usize,
        top_speed: f32,
        objective: &impl Objective,
    ) -> (Vec2, bool) {
        match best_within(&self.planes, top_speed, objective) {
            Err(conflict) if conflict.index < needed => {
                self.planes.truncate(needed);
                (self.fall_back(around, conflict, top_speed, objective), false)
            }
            Ok(velocity) | Err(Conflict { velocity, .. }) => (velocity, true),
        }
    }

    /// The velocity for when none is permitted. ORCA's own rule, the least violation, would trade a collision now for
    /// one that is seconds away, so the cores of the nearest neighbours are made hard first.
    fn fall_back(
        &mut self,
        around: &Surroundings,
        mut conflict: Conflict,
        top_speed: f32,
        objective: &impl Objective,
    ) -> Vec2 {
        let me = around.me;
        let soft = self.planes.len() - self.hard;
        let near = around.neighbours.iter().take_while(|neighbour| neighbour.gap < CORE_RANGE);
        self.planes.splice(self.hard..self.hard, near.map(|neighbour| core_plane(around, &neighbour)));
        let with_cores = self.planes.len() - soft;
        // The least violation ignores where people want to go, so it could hold two who overlap in a corner for ever.
        if me.person.impatience() == 1.0 && me.mean_velocity.length() < MOTIONLESS {
            return best_within(&self.planes[..with_cores], top_speed, objective).unwrap_or(Vec2::ZERO);
        }
        let cores = &self.planes[self.hard..with_cores];
        if cores.iter().any(|core| core.violation(conflict.velocity) > 0.0) || conflict.index < self.hard {
            conflict = best_within(&self.planes, top_speed, objective).err().unwrap_or(conflict);
        } else {
            conflict.index += cores.len();
        }
        least_violating(&self.planes, with_cores, conflict, top_speed, &mut self.scratch)
    }
}

/// Each of the two may close half of the gap between their cores in this step.
fn core_plane(around: &Surroundings, neighbour: &Neighbour) -> HalfPlane {
    let receding = around.agent(neighbour).person.velocity.dot(neighbour.towards).max(0.0);
    let gap = (neighbour.distance - squeeze::core_share(around.me) * neighbour.radii()).max(0.0);
    HalfPlane::at_most(gap / (2.0 * around.context.seconds.max(STEP)) + RECEDING_SHARE * receding, neighbour.towards)
}

/// No faster than closes a gap in this step, to something that moves away at `receding` m/s.
fn impassable(around: &Surroundings, towards: Vec2, gap: f32, receding: f32) -> HalfPlane {
    HalfPlane::at_most(gap.max(0.0) / around.context.seconds.max(STEP) + receding.max(0.0), towards)
}

/// `None` for a wall that faces away, or cannot be reached within the horizon.
fn wall_plane(wall: &Segment, person: &Person, horizon: f32, top_speed: f32) -> Option<HalfPlane> {
    let (towards, distance) = (-wall.offset_to(person.position)).normalize_and_length();
    let faces = (wall.end - wall.start).perp_dot(person.position - wall.start) > -BODY_CLEARANCE * 1e-2;
    if !faces || distance - BODY_CLEARANCE > horizon * top_speed {
        return None;
    }
    let ends = [wall.start - person.position, wall.end - person.position];
    let is_clear = distance > BODY_CLEARANCE + 1e-3;
    let plane = if is_clear { HalfPlane::of_hull(&ends, BODY_CLEARANCE, person.velocity, horizon) } else { None };
    plane.or(Some(HalfPlane::at_most(0.0, towards)))
}

/// Whatever rounding has done, nobody goes more than half the way to a wall.
pub(super) fn short_of_walls(around: &Surroundings, velocity: Vec2) -> Vec2 {
    let excess = |wall: &Segment| {
        let offset = wall.offset_to(around.me.person.position);
        -velocity.dot(offset) * 2.0 * around.context.seconds / offset.length_squared().max(1e-9)
    };
    velocity / around.walls.iter().map(excess).fold(1.0, f32::max)
}
