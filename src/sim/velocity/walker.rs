//! One person's step: the velocities that are permitted, and the best of those.

use glam::Vec2;

use super::{
    Agent, Outcome, StepContext,
    contact::{self, Leaning},
    effort::Energy,
    half_plane::HalfPlane,
    intent::{Intent, make_up_mind},
    neighbours::Neighbours,
    program::{Aim, Nearest, best_within, least_violating},
    things::{self, Sighting},
};
use crate::{
    scene::Model,
    sim::{
        NEXT_LEG, Person, VelocityRow,
        cpd::{
            cpu::{movers::traffic, navigate},
            habits::TOP_SPEED,
            shoving::{EJECTION, FELT},
        },
    },
    world::{Segment, WALL_GAP},
};

/// How near a centre comes to a wall, in metres. It is less than a body's radius, so that every gap that routes use is passable.
const CLEARANCE: f32 = WALL_GAP + 0.02;
/// When no velocity is permitted, centres still keep this share of the sum of their radii apart.
const CORE: f32 = 0.75;
/// Under so many newtons people turn sideways, and keep only this share. That is what breaks an arch.
const CRUSHING: f32 = 800.0;
const SQUEEZED: f32 = 0.5;
/// In m/s: less headway than this is a deadlock, not a slow crowd.
const MOTIONLESS: f32 = 0.02;
/// Those who stand step aside at up to this many m/s.
const SLOWEST_TOP_SPEED: f32 = 1.2;

/// One thread's memory.
#[derive(Default)]
pub(super) struct Walker {
    neighbours: Neighbours,
    things: Vec<Sighting>,
    /// First those that must hold, all of which permit standing still.
    planes: Vec<HalfPlane>,
    firm: usize,
    scratch: Vec<HalfPlane>,
    corners: Vec<Vec2>,
}

impl Walker {
    pub fn step(&mut self, context: &StepContext, place: usize, outcome: &mut Outcome) -> Agent {
        let (me, StepContext { world, tables, .. }) = (&context.agents[place], context);
        let (velocity_row, walls) = (&tables.velocity_rows[me.person.row()], world.walls.near(me.person.position));
        let (sight, density) = self.neighbours.find(context, place, velocity_row.avoidance.range, walls);
        context.things.look(context, me, velocity_row.avoidance.range, &mut self.things);
        let fetched = context.things.ball_to_fetch(context, &me.person);
        let kick = things::kick(context, me, &self.things, fetched, velocity_row.is_player);
        let is_sought = |thing: &Sighting| {
            world.bodies.pieces[thing.piece].is_ball
                && thing.velocity.length() < 2.0
                && (velocity_row.is_player || fetched.is_some())
        };
        self.things.retain(|thing| !is_sought(thing));

        let mut intent = Intent::of(context, me, &self.neighbours.found, &self.things);
        let (force, load) = if context.has_contact {
            contact::felt(context, me, velocity_row.mass, &self.neighbours.found)
        } else {
            Default::default()
        };
        let yielding = contact::constraint(context, me, velocity_row.mass, force);
        let top_speed = (intent.velocity.length() * (1.0 + tables.steering.hurry)).max(SLOWEST_TOP_SPEED);
        let top_speed = yielding.map_or(top_speed, |plane| top_speed.max(plane.offset + 0.3)).min(TOP_SPEED);
        self.constrain(context, me, velocity_row, walls, top_speed, &mut intent);
        self.planes.extend(yielding);
        let (velocity, is_feasible) = self.choose(context, me, intent.velocity, top_speed);
        let velocity = short_of_walls(walls, me.person.position, velocity, context.seconds);

        outcome.infeasible += u32::from(!is_feasible);
        outcome.kicks.extend(kick);
        if context.has_contact {
            let leaning = Leaning { context, me, neighbours: &self.neighbours.found, things: &self.things };
            leaning.pass_on(velocity_row, intent.velocity, yielding, velocity, &mut outcome.shoves);
            outcome.guests.extend(
                self.things.iter().any(|thing| thing.gap < 0.2 + 0.15 * thing.velocity.length()).then_some(place),
            );
        }
        let mut next = intent.carried_out(context, me, &self.neighbours.found, velocity, outcome);
        next.person.feel_density(density);
        next.person.role += NEXT_LEG * u32::from(kick.is_some() && fetched.is_some());
        make_up_mind(context, me.slot, &mut next.person, outcome);
        Agent { sight, pressure: me.pressure + (load - me.pressure) * 0.4, force: Vec2::ZERO, load: 0.0, ..next }
    }

    fn constrain(
        &mut self,
        context: &StepContext,
        me: &Agent,
        velocity_row: &VelocityRow,
        walls: &[Segment],
        top_speed: f32,
        intent: &mut Intent,
    ) {
        let (person, horizon, wall_horizon) =
            (&me.person, velocity_row.avoidance.horizon, context.tables.steering.wall_horizon);
        self.planes.clear();
        self.planes.extend(walls.iter().filter_map(|wall| wall_plane(wall, person, wall_horizon, top_speed)));
        let impassable = |towards, gap: f32, receding: f32| {
            HalfPlane::at_most(gap.max(0.0) / context.seconds.max(0.1) + receding.max(0.0), towards)
        };
        self.planes.extend(
            self.things
                .iter()
                .filter(|thing| thing.gap < 0.5)
                .map(|thing| impassable(thing.towards, thing.gap, thing.velocity.dot(thing.towards))),
        );
        self.firm = self.planes.len();
        if !context.input.moving_obstacles.is_empty() {
            let traffic = traffic(person, &context.input.moving_obstacles);
            for push in traffic.pushes.iter().chain([&traffic.lane]).filter(|push| push.distance < FELT) {
                let speed = ((push.distance - CLEARANCE) / wall_horizon).max(-EJECTION) + push.receding;
                self.planes.push(HalfPlane::at_most(speed.max(-top_speed), push.towards));
                intent.has_cause &= push.towards.dot(person.desired_direction) < 0.3;
            }
            for push in traffic.pushes.iter().filter(|push| (0.0..FELT).contains(&push.distance)) {
                self.planes.insert(self.firm, impassable(push.towards, (push.distance - 0.1) / 2.0, push.receding));
                self.firm += 1;
            }
            intent.velocity += (traffic.desired_direction - person.desired_direction) * intent.velocity.length();
        }
        for thing in &self.things {
            self.planes.extend(context.things.plane(context, me, thing, &velocity_row.avoidance, &mut self.corners));
        }
        self.planes.extend(self.neighbours.found.iter().map(|neighbour| {
            let other = context.agents[neighbour.place].basis;
            let plane = match neighbour.gap > 0.0 {
                true => {
                    HalfPlane::of_disc(neighbour.offset, neighbour.distance - neighbour.gap, me.basis - other, horizon)
                }
                false => HalfPlane::parting(neighbour.towards, neighbour.gap),
            };
            plane.reciprocated(me.basis, other)
        }));
    }

    /// Also says whether it is permitted.
    fn choose(&mut self, context: &StepContext, me: &Agent, wanted: Vec2, top_speed: f32) -> (Vec2, bool) {
        /// The way is taken to run straight for at most this many metres.
        const STRAIGHT: f32 = 10.0;
        let (needed, effort, speed) = (self.planes.len(), &context.tables.effort, wanted.length());
        if context.model != Model::Ple || speed < 0.01 {
            return self.solve(context, me, needed, top_speed, &Nearest(wanted));
        }
        let remaining = navigate::remaining(context.world, context.tables, &me.person);
        context.clusters.add_planes(context, me, wanted, effort.cluster_range.min(remaining), &mut self.planes);
        let goal = wanted / speed * (remaining.min(STRAIGHT) / effort.lookahead).max(1.5 * speed);
        self.solve(context, me, needed, top_speed, &Energy { speed, goal })
    }

    /// Half-planes after the `needed` ones are kept to only as far as is possible.
    fn solve(
        &mut self,
        context: &StepContext,
        me: &Agent,
        needed: usize,
        top_speed: f32,
        aim: &impl Aim,
    ) -> (Vec2, bool) {
        let mut conflict = match best_within(&self.planes, top_speed, aim) {
            Err(conflict) if conflict.index < needed => conflict,
            Ok(velocity) | Err(super::program::Conflict { velocity, .. }) => return (velocity, true),
        };
        // Left to itself, the fallback would trade a collision now for one that is seconds away.
        let core = CORE + (SQUEEZED - CORE) * (me.pressure / CRUSHING).min(1.0);
        let cores = self.neighbours.found.iter().take_while(|neighbour| neighbour.gap < 0.15).map(|neighbour| {
            let receding = context.agents[neighbour.place].person.velocity.dot(neighbour.towards).max(0.0);
            let room = (neighbour.distance - core * (neighbour.distance - neighbour.gap)).max(0.0);
            HalfPlane::at_most(room / (2.0 * context.seconds.max(0.1)) + 0.7 * receding, neighbour.towards)
        });
        self.planes.truncate(needed);
        self.planes.splice(self.firm..self.firm, cores);
        let firm = self.firm + self.planes.len() - needed;
        // The least violation heeds no desired direction, so it could hold two who overlap in a corner for ever.
        if me.person.impatience == 1.0 && me.headway.length() < MOTIONLESS {
            return (best_within(&self.planes[..firm], top_speed, aim).unwrap_or(Vec2::ZERO), false);
        }
        if self.planes[self.firm..firm].iter().any(|core| core.violation(conflict.velocity) > 0.0)
            || conflict.index < self.firm
        {
            conflict = best_within(&self.planes, top_speed, aim).err().unwrap_or(conflict);
        } else {
            conflict.index += firm - self.firm;
        }

        (least_violating(&self.planes, firm, conflict, top_speed, &mut self.scratch), false)
    }
}

/// `None` for one that faces away or cannot be reached within the horizon.
fn wall_plane(wall: &Segment, person: &Person, horizon: f32, top_speed: f32) -> Option<HalfPlane> {
    let (towards, distance) = (-wall.offset_to(person.position)).normalize_and_length();
    let faces = (wall.end - wall.start).perp_dot(person.position - wall.start) > -CLEARANCE * 1e-2;
    if !faces || distance - CLEARANCE > horizon * top_speed {
        return None;
    }
    let ends = [wall.start - person.position, wall.end - person.position];
    let clear = (distance > CLEARANCE + 1e-3).then(|| HalfPlane::of_hull(&ends, CLEARANCE, person.velocity, horizon));
    clear.flatten().or(Some(HalfPlane::at_most(0.0, towards)))
}

/// Whatever rounding has done, nobody goes more than half the way to a wall.
fn short_of_walls(walls: &[Segment], position: Vec2, velocity: Vec2, seconds: f32) -> Vec2 {
    let excess = |wall: &Segment| {
        let offset = wall.offset_to(position);
        -velocity.dot(offset) * 2.0 * seconds / offset.length_squared().max(1e-9)
    };
    velocity / walls.iter().map(excess).fold(1.0, f32::max)
}
