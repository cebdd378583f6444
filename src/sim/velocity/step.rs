//! The step of sixteen people in ORCA or least effort: perceive, intend, avoid, move, and then behaviour.
//!
//! What everyone does is done in lanes. What only some do, such as touching or avoiding a wall, is done lane by lane.

use fearless_simd::{dispatch, prelude::*};

use super::{
    ChunkEffects, StepContext,
    agent::{Agent, Agents},
    avoidance::{Avoidance, Surroundings},
    contact::{self, TOUCHING_GAP},
    half_plane::HalfPlane,
    intent::Intent,
    neighbours::{Crowding, Neighbour, Neighbourhoods},
    solver::Solver,
};
use crate::sim::{
    behaviour::{self, ball_games::NearbyBody, follow_fields::follow_fields, links},
    lanes::{Floats, LANES, WallLists, Words, lanes_of},
    near_collision::{self, NEAR_COLLISION_DISTANCE},
};

/// The share of the gap to the latest load that `Agent::contact_force` closes in a step.
const CONTACT_SMOOTHING: f32 = 0.4;

/// One thread's memory, kept from batch to batch.
#[derive(Default)]
pub(super) struct AgentStepper {
    neighbourhoods: Neighbourhoods,
    /// By lane.
    bodies: [Vec<NearbyBody>; LANES],
    avoidances: [Avoidance; LANES],
}

impl AgentStepper {
    /// Fills `next` with the agents of `context.agents` from the index `first` on, one step later.
    pub fn step(&mut self, context: &StepContext, first: usize, next: &mut [Agent]) -> ChunkEffects {
        let mut effects = ChunkEffects::default();
        dispatch!(context.level, simd => self.step_batches(simd, context, first, next, &mut effects));
        effects
    }

    #[inline(always)]
    fn step_batches<S: Simd>(
        &mut self,
        simd: S,
        context: &StepContext,
        first: usize,
        next: &mut [Agent],
        effects: &mut ChunkEffects,
    ) {
        let mut solver = Solver::new();
        for (next, first) in next.chunks_mut(LANES).zip((first..).step_by(LANES)) {
            let mut me = Agents::load(simd, context, first, next.len());
            let scoring = self.find_bodies(context, me.each, me.moving, effects);
            self.move_batch(context, &mut me, &mut solver, effects);
            let mut people = [&me.each[0].person; LANES];
            people.iter_mut().zip(me.each).for_each(|(person, agent)| *person = &agent.person);
            let with_direction =
                follow_fields(&context.world.walls, context.tables, &mut me.batch, people).to_bitmask();
            me.store(next);
            for lane in lanes_of(me.moving) {
                let [has_direction, scores] = [with_direction >> lane & 1 == 1, scoring >> lane & 1 == 1];
                behave(context, me.each[lane], &mut next[lane], has_direction, scores, effects);
            }
        }
    }

    /// Finds the rigid bodies near some lanes, and lets them kick. Gives the lanes that reach a goal by it.
    fn find_bodies(
        &mut self,
        context: &StepContext,
        each: [&Agent; LANES],
        lanes: u64,
        effects: &mut ChunkEffects,
    ) -> u64 {
        let StepContext { world, tables, .. } = context;
        let mut scoring = 0;
        for lane in lanes_of(if context.bodies.poses.is_empty() { 0 } else { lanes }) {
            let Agent { person, radius, .. } = each[lane];
            let range = tables.velocity_rows[person.state_row()].avoidance.range;
            context.bodies.find_near(world, person.position, *radius, range, &mut self.bodies[lane]);
            let everyone = context.agents.iter().map(|agent| &agent.person);
            if let Some(kick) = context.ball_game.play(world, tables, person, &mut self.bodies[lane], everyone) {
                effects.kicks.push(kick);
                scoring |= u64::from(kick.reaches_goal) << lane;
            }
        }
        scoring
    }

    #[inline(always)]
    fn move_batch<S: Simd>(
        &mut self,
        context: &StepContext,
        me: &mut Agents<S>,
        solver: &mut Solver<S>,
        effects: &mut ChunkEffects,
    ) {
        let simd = me.batch.simd;
        let crowding = self.neighbourhoods.find(context, me, &mut solver.neighbour_planes);
        let walls = WallLists::at(&context.world.walls, me.batch.body.position);
        let (each, neighbourhoods, bodies) = (me.each, &self.neighbourhoods, &self.bodies);
        let around = |lane: usize| Surroundings {
            context,
            me: each[lane],
            row: &context.tables.velocity_rows[each[lane].person.state_row()],
            walls: walls.of(lane),
            neighbours: neighbourhoods.of(lane),
            bodies: &bodies[lane],
        };
        let [mut near_walls, mut near_bodies] = [0, 0];
        for (lane, bodies) in bodies.iter().enumerate() {
            near_walls |= u64::from(!walls.of(lane).is_empty()) << lane & me.moving;
            near_bodies |= u64::from(!bodies.is_empty()) << lane & me.moving;
        }

        let mut intent = Intent::new(context, me, &crowding, near_bodies, around);
        let (load, yielding) = feel_forces(context, me, &crowding, around);
        let has_movers = !context.input.moving_obstacles.is_empty();
        let obstructed = if has_movers { me.moving } else { near_walls | near_bodies };
        let choice =
            solver.choose(context, [me.moving, obstructed], &mut intent, &yielding, &mut self.avoidances, around);
        effects.infeasible += choice.infeasible;
        let touching = crowding.least_gap.simd_lt(TOUCHING_GAP).to_bitmask() | near_bodies;
        for lane in lanes_of(if context.has_contact { touching } else { 0 }) {
            let (preferred, velocity) = (intent.velocity.lane(lane), choice.velocity.lane(lane));
            contact::pass_on_forces(&around(lane), preferred, yielding[lane], velocity, &mut effects.forces);
            effects.near_bodies.extend(bodies[lane].iter().any(contact::may_collide).then_some(me.first + lane));
        }

        let mut clearance = Floats::splat(simd, 1.0);
        for lane in lanes_of(near_walls) {
            let distances = walls.of(lane).iter().map(|wall| wall.offset_to(each[lane].person.position).length());
            clearance[lane] = distances.fold(1.0, f32::min);
        }
        let mut timer = Words::splat(simd, 0);
        for lane in lanes_of(crowding.nearest_distance.simd_lt(NEAR_COLLISION_DISTANCE).to_bitmask()) {
            timer[lane] = near_collision_timer(&around(lane));
        }
        intent.carry_out(context, me, choice.velocity, crowding.nearest_gap);
        me.search_radius = crowding.next_search_radius;
        me.contact_force += (load - me.contact_force) * CONTACT_SMOOTHING;
        me.batch.advance_gait(clearance, context.seconds);
        me.batch.add_contact_force(me.contact_force);
        me.batch.smooth_density(crowding.density);
        me.batch.advance_near_collision_timer(timer);
    }
}

/// The `ForceSum::load` on each lane, and the velocities that yield to the net force.
#[inline(always)]
fn feel_forces<'step, S: Simd>(
    context: &StepContext,
    me: &Agents<S>,
    crowding: &Crowding<S>,
    around: impl Fn(usize) -> Surroundings<'step>,
) -> (Floats<S>, [Option<HalfPlane>; LANES]) {
    let mut yielding = [None; LANES];
    if !context.has_contact {
        return (Floats::splat(me.batch.simd, 0.0), yielding);
    }
    let mut load = me.load;
    for lane in lanes_of((crowding.least_gap.simd_lt(0.0) | !me.net_force.is_zero()).to_bitmask() & me.moving) {
        let felt = contact::felt_forces(&around(lane));
        (load[lane], yielding[lane]) = (felt.load, contact::yielding_plane(&around(lane), felt.net));
    }
    (load, yielding)
}

fn near_collision_timer(around: &Surroundings) -> u32 {
    let timer = |neighbour: Neighbour| {
        let relative_velocity = around.agent(&neighbour).person.velocity - around.me.person.velocity;
        near_collision::timer_from(neighbour.offset, relative_velocity)
    };
    let near = around.neighbours.iter().take_while(|neighbour| neighbour.distance < NEAR_COLLISION_DISTANCE);
    near.map(timer).max().unwrap_or(0)
}

/// The goal and path levels. `has_direction` says that `follow_fields` has set their desired direction.
fn behave(
    context: &StepContext,
    before: &Agent,
    next: &mut Agent,
    has_direction: bool,
    scores: bool,
    effects: &mut ChunkEffects,
) {
    let StepContext { world, tables, behaviour: shared, .. } = *context;
    let Agent { person, slot, .. } = next;
    let is_at_link = !world.building.links.is_empty() && links::is_concerned(world, person, shared.memory(*slot));
    // These come before the direction, and may change it.
    let has_direction = has_direction && !scores && !is_at_link && !tables.decides;
    if !has_direction {
        person.desired_direction = before.person.desired_direction;
    }
    if scores {
        person.reach_goal();
    }
    behaviour::update(shared, *slot, person, has_direction, &mut effects.events);
}
