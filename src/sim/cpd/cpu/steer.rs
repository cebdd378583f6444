//! Turns what people sense into their moves: forces, a Verlet step, and then limits. Twin of `steer.wgsl`.
//!
//! The paper does not number its equations, so comments cite the parts of its section 3.

use fearless_simd::prelude::*;

use super::{
    influences::{Influences, ObstacleEdges},
    neighbours::{NeighbourSummary, SpeedLimit, summarise_neighbours},
    sense::Senses,
    tiles::TileEntry,
    walls::Wall,
};
use crate::{
    scene::Motion,
    sim::{
        STEP, SceneTables,
        behaviour::movers::{EJECTION_SPEED, OBSTACLE_RANGE},
        cpd::constants::*,
        lanes::{Batch, Flags, Floats, FloatsExt, Vectors, Words, hash, signed_unit},
        person::TOP_SPEED,
    },
    world::WALL_GAP,
};

/// What the functions below read of a batch and its surroundings.
struct Situation<'batch, S: Simd> {
    motion: &'batch Motion,
    batch: &'batch Batch<S>,
    senses: &'batch Senses<S>,
    walls: &'batch [Wall<S>],
    influences: Option<&'batch Influences<S>>,
}

/// Moves a batch. Gives α·cf, β·gf and γ·uf, for the inspector.
#[inline(always)]
pub(super) fn steer<S: Simd>(
    SceneTables { uniforms, motion, .. }: &SceneTables,
    step: u32,
    batch: &mut Batch<S>,
    walls: &[Wall<S>],
    influences: Option<&Influences<S>>,
    senses: &Senses<S>,
    entries: &[TileEntry],
) -> [Vectors<S>; 3] {
    let me = batch.body;
    let now = Situation { motion, batch, senses, walls, influences };
    let lone_share = now.speed_share(senses.full_room);
    let neighbours =
        summarise_neighbours(motion, batch, walls, now.speeds_for_room(senses.room, lone_share).1, senses, entries);
    let closing_up = next_closing_up(&neighbours);
    // How many times more than it is their room counts for them.
    let tolerance = closing_up * batch.urgency * motion.closing_up + neighbours.passing * PASSING_ROOM + 1.0;
    let (least_speed, speed) = now.speeds_for_room(senses.room * tolerance, lone_share);
    let friction = batch.beta.max(LEAST_FRICTION_BETA) * motion.drive;
    // Following faster than in one step would overshoot.
    let follow = (friction * STEP).recip().min(motion.follow);
    let speed = (speed + neighbours.lead * follow).max(least_speed).min(batch.free_speed);

    // The net force of §3(d): α·cf + β·gf + γ·uf. Capping γ at α keeps resistance from becoming a push forwards.
    let unweighted = now.centroidal_force(&neighbours, tolerance);
    let centroidal = unweighted * batch.alpha;
    let global_path = now.global_path_force(&neighbours, speed) * batch.beta;
    let resistance = now.resistance_force(unweighted) * batch.gamma.min(batch.alpha);
    let mut force = centroidal
        + global_path
        + resistance
        + now.side_step_force(&neighbours)
        + now.wander_force(uniforms.seed, step);
    if let Some(influences) = influences {
        force = force + influences.group_force;
    }

    let target = now.with_creep(&neighbours, now.target_velocity(&neighbours, force * friction.recip()));
    let mut velocity = now.within_limits(&neighbours, now.verlet_step(&neighbours, target, friction));
    let mut gaze = Vectors::zero(batch.simd);
    if let Some(influences) = influences {
        let is_near = influences.nearest_obstacles[0].distance.simd_lt(OBSTACLE_RANGE);
        velocity = Vectors::select(is_near, now.pushed_by_obstacles(&influences.nearest_obstacles, velocity), velocity);
        gaze = influences.gaze;
    }

    batch.body.impatience = now.next_impatience(&neighbours, velocity, speed);
    batch.body.closing_up = closing_up;
    batch.advance_near_collision_timer(neighbours.near_collision_timer);
    batch.smooth_density(senses.area.max(LEAST_AREA).recip());
    batch.body.velocity = velocity;
    batch.body.position = me.position + velocity * STEP;
    // Walkers turn with every move, and those who stand only if it is more than a small shove.
    batch.turn(gaze, !me.is_walking());
    batch.advance_gait(neighbours.clearance, STEP);
    [centroidal, global_path - me.velocity * friction, resistance]
}

impl<S: Simd> Situation<'_, S> {
    /// From 0 in a crush to 1 with room to shuffle.
    #[inline(always)]
    fn uncrushed(&self, room: Floats<S>) -> Floats<S> {
        ((room - self.motion.crush_room) * (1.0 / (SHUFFLE_ROOM - self.motion.crush_room))).saturate()
    }

    /// From 0 to 1: how far someone presses on regardless of their space.
    #[inline(always)]
    fn insistence(&self) -> Floats<S> {
        let impatience = self.batch.body.impatience;
        let desperation = (impatience - DESPERATE) * (1.0 / (1.0 - DESPERATE));
        impatience * self.uncrushed(self.senses.area).max(desperation)
    }

    /// The speed of shuffling, and the speed that the room ahead allows. This is the fundamental diagram of §3(b).
    /// `lone_share` is the `speed_share` of their whole footprint.
    #[inline(always)]
    fn speeds_for_room(&self, room: Floats<S>, lone_share: Floats<S>) -> (Floats<S>, Floats<S>) {
        let Self { motion, batch, .. } = self;
        let shuffling = self.uncrushed(room) * motion.shuffle + self.insistence() * motion.insist;
        let least = shuffling.max(1.0 - motion.slowing).min(1.0);
        let share = self.speed_share(room) / lone_share;
        (batch.free_speed * least, batch.free_speed * share.max(least).min(1.0))
    }

    /// A smooth minimum of the speed that the room allows and the free speed, as a share of the latter.
    #[inline(always)]
    fn speed_share(&self, room: Floats<S>) -> Floats<S> {
        let allowed = (room - self.motion.jam_room).max(1e-3) * self.motion.pace;
        allowed / (allowed * allowed + self.batch.free_speed * self.batch.free_speed).sqrt()
    }

    /// How many times firmer than at 1 m² of room the centroidal force is. Shifts shrink with the cells, so without
    /// this the force would fade just when it is needed.
    #[inline(always)]
    fn firmness(&self) -> Floats<S> {
        (self.senses.room.max(LEAST_ROOM).recip() - 1.0) * self.motion.firming + 1.0
    }

    /// cf = c − uc of §3(b), with one stiffness along the way and another across it. The insistent ignore it.
    #[inline(always)]
    fn centroidal_force(&self, neighbours: &NeighbourSummary<S>, tolerance: Floats<S>) -> Vectors<S> {
        let way = self.batch.body.desired_direction;
        let shift = self.senses.shift;
        let firmness = self.firmness();
        let along = firmness * firmness * self.motion.stiffness / (neighbours.passing * PASSING_SOFTNESS + tolerance);
        let swerve = firmness * self.motion.swerve / (tolerance * tolerance);
        // Those with nowhere to go mind all directions alike, and loose crowding more, or a room would never even out.
        let idle = along.max(swerve * (firmness.max(1.0).recip() * (IDLE_STIFFNESS - 1.0) + 1.0));
        let across = self.batch.body.is_walking().select(swerve, idle);
        let ahead = shift.dot(way);
        // The empty ground behind a queue would draw its last rows back, and so leave it a loose rim, metres deep.
        let settled = (self.batch.body.velocity.length() / (self.batch.free_speed * SETTLING_PACE).max(1e-3))
            .complement()
            .max(0.0);
        let along = along * (settled * self.batch.gathers.complement() * self.motion.settling).complement();
        let backwards = along / (ahead * (tolerance - 1.0) * -(1.0 / TOLERATED_SHIFT) + 1.0).max(1.0);
        let along = ahead.simd_gt(0.0).select(along * self.motion.nudge, backwards);
        (shift * across + way * (ahead * (along - across))) * self.insistence().complement()
    }

    /// gf of §3(c), bent towards the stream that someone is in, and out past the slow. Its other half, the friction, is in `verlet_step`.
    #[inline(always)]
    fn global_path_force(&self, neighbours: &NeighbourSummary<S>, speed: Floats<S>) -> Vectors<S> {
        let way = self.batch.body.desired_direction;
        let parallel = way + neighbours.stream_velocity * self.motion.align;
        let heading = parallel + way.perp() * (neighbours.pulling_out * parallel.length() * self.motion.overtaking);
        heading * (speed * self.motion.drive / heading.length().max(1e-3))
    }

    /// uf of §3(c), for which the paper has no formula. It cancels the part of cf that pushes backwards.
    #[inline(always)]
    fn resistance_force(&self, centroidal: Vectors<S>) -> Vectors<S> {
        let way = self.batch.body.desired_direction;
        way * (-centroidal.dot(way)).max(0.0)
    }

    /// Not in the paper: a step across the way, out of collision courses. Without it counterflow clogs.
    #[inline(always)]
    fn side_step_force(&self, neighbours: &NeighbourSummary<S>) -> Vectors<S> {
        let way = self.batch.body.desired_direction;
        let across = neighbours.dodge - way * neighbours.dodge.dot(way);
        across.at_most(way.x.like(1.0)) * (self.batch.attention_ahead * self.motion.side_step)
    }

    /// Not in the paper: the impatient edge sideways at random, so that no symmetry holds two people for ever.
    #[inline(always)]
    fn wander_force(&self, seed: u32, step: u32) -> Vectors<S> {
        let Batch { id, body, .. } = self.batch;
        let period = (*id * WANDER_PHASE_STEPS + step) >> WANDER_PERIOD_LOG2;
        let bits = hash(hash(Words::splat(id.simd, seed), *id), period);
        body.desired_direction.perp() * (signed_unit(bits) * body.impatience * WANDER_ACCELERATION)
    }

    /// The speed limit of §3(d), with some hurry allowed.
    #[inline(always)]
    fn top_speed(&self) -> Floats<S> {
        let free_speed = self.batch.free_speed;
        let limit = self.batch.body.is_walking().select(free_speed.like(TOP_SPEED), free_speed.like(AMBLING_SPEED));
        (free_speed * (1.0 + self.motion.hurry)).min(limit)
    }

    /// Cuts `balance`, the velocity at which force and friction would cancel, to what people are willing to do.
    #[inline(always)]
    fn target_velocity(&self, neighbours: &NeighbourSummary<S>, balance: Vectors<S>) -> Vectors<S> {
        let Self { motion, senses, .. } = self;
        let way = self.batch.body.desired_direction;
        // Only a crush makes walkers step back. Otherwise the tail of a queue would bounce.
        let footing = ((senses.area - motion.crush_room) * (1.0 / FOOTING_ROOM)).saturate() * (1.0 - motion.retreat);
        let standing_fast = balance + way * ((-balance.dot(way)).max(0.0) * footing);
        let mut target = standing_fast.at_most(self.top_speed()) + neighbours.make_way * MAKING_WAY_SPEED;
        if let Some(Influences { nearest_obstacles: [first, second], vehicle_lane: lane, .. }) = self.influences {
            let speed = (lane.distance * (1.0 / APPROACH_TIME)).max(-MAKING_WAY_SPEED);
            target = SpeedLimit { towards: lane.towards, speed }.cut(target);
            target = obstacle_limit(first, APPROACH_TIME).cut(obstacle_limit(second, APPROACH_TIME).cut(target));
        }
        for wall in self.walls {
            target = wall_limit(wall, APPROACH_TIME).cut(target);
        }
        // The map's graininess would make standing people fidget. It grows with the firmness, and so does what they ignore.
        let firmness = self.firmness();
        let ignored = (firmness * firmness * STILLNESS_BY_FIRMNESS + STILLNESS_BASE) * motion.stillness;
        target * (ignored * ignored / target.dot(target).max(1e-12)).complement().max(0.0)
    }

    /// Not in the paper: a column that is too dense to walk still moves up with those ahead. Before a door that would
    /// only pack it.
    #[inline(always)]
    fn with_creep(&self, neighbours: &NeighbourSummary<S>, target: Vectors<S>) -> Vectors<S> {
        let way = self.batch.body.desired_direction;
        let has_room = ((self.senses.area - CREEP_LEAST_AREA) * (1.0 / CREEP_AREA_RANGE)).saturate();
        let is_parallel = (neighbours.convergence * (1.0 / CREEP_MOST_CONVERGENCE)).complement().saturate();
        let fastest = has_room * is_parallel * self.drive_share() * self.motion.creep;
        let speed = ((neighbours.leader_speed - CREEP_LEAST_SPEED) * CREEP_GAIN).min(fastest);
        target + way * (speed - target.dot(way)).max(0.0).only(speed.simd_gt(0.0))
    }

    /// From 0 to 1. Someone with hardly any drive does not expect to get anywhere.
    #[inline(always)]
    fn drive_share(&self) -> Floats<S> {
        (self.batch.beta * (1.0 / LEAST_FRICTION_BETA)).min(1.0)
    }

    /// The new velocity, drawn towards the target and towards that of close neighbours. Both frictions are taken at
    /// the new velocity, so that no setting is unstable.
    #[inline(always)]
    fn verlet_step(&self, neighbours: &NeighbourSummary<S>, target: Vectors<S>, friction: Floats<S>) -> Vectors<S> {
        let me = &self.batch.body;
        let viscosity = neighbours.closeness
            * self.firmness()
            * me.impatience.complement()
            * self.motion.viscosity
            * (self.batch.gathers * GATHERING_VISCOSITY + 1.0);
        let pull = target * friction + neighbours.close_velocity * viscosity;
        (me.velocity + pull * STEP) * ((friction + viscosity) * STEP + 1.0).recip()
    }

    /// How many times too fast a velocity is for going at most half the way to any wall; at least 1.
    #[inline(always)]
    fn excess_for_walls(&self, velocity: Vectors<S>) -> Floats<S> {
        let mut excess = velocity.x.like(1.0);
        for wall in self.walls {
            excess = excess.max(velocity.dot(wall.towards) * (2.0 * STEP) / wall.distance.max(1e-6));
        }
        excess
    }

    /// Not in the paper, whose forces alone let people into each other and through thin walls.
    #[inline(always)]
    fn within_limits(&self, neighbours: &NeighbourSummary<S>, mut velocity: Vectors<S>) -> Vectors<S> {
        let bodies = &neighbours.body_limits[..neighbours.body_count];
        for _ in 0..LIMIT_PASSES {
            for body in bodies {
                velocity = body.cut(velocity);
            }
            for wall in self.walls {
                velocity = wall_limit(wall, 2.0 * STEP).cut(velocity);
            }
        }
        velocity = velocity.at_most(self.top_speed().max(self.batch.body.velocity.length()).max(LEAST_SPEED_LIMIT));
        // One cut can undo another, but shortening the step cannot. This is what keeps people on their side of every wall.
        let mut excess = self.excess_for_walls(velocity);
        for body in bodies {
            excess = excess.max(velocity.dot(body.towards) / (body.speed + BODY_TOLERANCE).max(1e-3));
        }
        velocity * excess.recip()
    }

    /// Moving obstacles override bodies, and walls override them: one passes through someone whom it pins to a wall.
    #[inline(always)]
    fn pushed_by_obstacles(&self, edges: &[ObstacleEdges<S>; 2], wanted: Vectors<S>) -> Vectors<S> {
        let mut velocity = obstacle_limit(&edges[0], 2.0 * STEP).cut(obstacle_limit(&edges[1], 2.0 * STEP).cut(wanted));
        for wall in self.walls {
            velocity = wall_limit(wall, 2.0 * STEP).cut(velocity);
        }
        velocity = velocity.at_most(velocity.x.like(TOP_SPEED));
        let mut excess = self.excess_for_walls(velocity);
        for edge in edges {
            let allowed = (edge.distance * (0.5 / STEP) + edge.receding.max(0.0)).max(1e-6);
            excess = excess.max((velocity.dot(edge.towards) / allowed).only(edge.distance.simd_gt(0.0)));
        }
        velocity * excess.recip()
    }

    /// It grows in those who are slow and opposed, or slow with nobody ahead. Waiting in a queue or for a gate is no cause.
    #[inline(always)]
    fn next_impatience(&self, neighbours: &NeighbourSummary<S>, velocity: Vectors<S>, speed: Floats<S>) -> Floats<S> {
        let Self { motion, batch, .. } = self;
        let way = batch.body.desired_direction;
        let mut has_cause: Flags<S> = neighbours.is_opposed | !neighbours.is_queueing;
        if let Some(influences) = self.influences {
            has_cause &= !influences.waits;
        }
        let is_slow = velocity.dot(way).simd_lt(speed * BLOCKED_SHARE * self.drive_share());
        let change = (is_slow & has_cause).select(speed.like(1.0), speed.like(-1.0));
        (batch.body.impatience + change * (motion.restlessness * STEP)).saturate().only(batch.body.is_walking())
    }
}

/// It grows where ways converge, as before a door. They also do inside any narrow passage, so it fades near walls.
#[inline(always)]
fn next_closing_up<S: Simd>(neighbours: &NeighbourSummary<S>) -> Floats<S> {
    let openness = (neighbours.clearance * (1.0 / CONVERGENCE_CLEARANCE)).min(1.0);
    (neighbours.convergence.min(MOST_CONVERGENCE) * openness).max(neighbours.closing_up) * openness
}

/// The limit that closes the gap to a wall in no fewer than so many seconds.
#[inline(always)]
fn wall_limit<S: Simd>(wall: &Wall<S>, seconds: f32) -> SpeedLimit<S> {
    SpeedLimit { towards: wall.towards, speed: (wall.distance - WALL_GAP) * (1.0 / seconds) }
}

/// The same for a moving obstacle, relative to its own velocity.
#[inline(always)]
fn obstacle_limit<S: Simd>(edge: &ObstacleEdges<S>, seconds: f32) -> SpeedLimit<S> {
    let closing = ((edge.distance - WALL_GAP) * (1.0 / seconds)).max(-EJECTION_SPEED);
    SpeedLimit { towards: edge.towards, speed: closing + edge.receding }
}
