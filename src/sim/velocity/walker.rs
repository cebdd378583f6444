//! One person's step: what they want, the velocities that are permitted, and the best of those.

use glam::Vec2;

use super::{
    Agent, Frozen, Outcome,
    contact::{self, Leaning},
    effort::Energy,
    half_plane::HalfPlane,
    neighbours::Neighbours,
    program::{Aim, Nearest, best_within, least_violating},
    things::{self, Sighting},
};
use crate::{
    random::hash,
    scene::Model,
    sim::{
        Conduct, NEXT_LEG, Person,
        cpd::{
            cpu::{decide::decide, mates::bond, movers::traffic, navigate, queue::queue},
            habits::TOP_SPEED,
            shoving::{EJECTION, FELT},
        },
        person::glow_from,
    },
    world::{Segment, WALL_GAP},
};

/// How near a centre comes to a wall, in metres. It is less than a body's radius, so that every gap that routes use is passable.
const CLEARANCE: f32 = WALL_GAP + 0.02;
/// When no velocity is permitted, centres still keep this share of the sum of their radii apart.
const CORE: f32 = 0.75;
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

struct Intent {
    velocity: Vec2,
    /// Where someone who stands looks.
    gaze: Vec2,
    /// Whether to grow impatient if they get nowhere.
    has_cause: bool,
}

impl Walker {
    pub fn step(&mut self, frozen: &Frozen, place: usize, outcome: &mut Outcome) -> Agent {
        let (me, Frozen { world, tables, .. }) = (&frozen.agents[place], frozen);
        let (conduct, walls) = (&tables.conducts[me.person.row()], world.walls.near(me.person.position));
        let (sight, density) = self.neighbours.find(frozen, place, conduct.avoidance.range, walls);
        frozen.things.look(frozen, me, conduct.avoidance.range, &mut self.things);
        let fetched = frozen.things.ball_to_fetch(frozen, &me.person);
        let kick = things::kick(frozen, me, &self.things, fetched, conduct.is_player);
        let is_sought = |thing: &Sighting| {
            world.bodies.pieces[thing.piece].is_ball
                && thing.velocity.length() < 2.0
                && (conduct.is_player || fetched.is_some())
        };
        self.things.retain(|thing| !is_sought(thing));

        let mut intent = self.intent(frozen, me);
        let (force, load) = if frozen.has_contact {
            contact::felt(frozen, me, conduct.mass, &self.neighbours.found)
        } else {
            Default::default()
        };
        let yielding = contact::constraint(frozen, me, conduct.mass, force);
        let top_speed = (intent.velocity.length() * (1.0 + tables.steering.hurry)).max(SLOWEST_TOP_SPEED);
        let top_speed = yielding.map_or(top_speed, |plane| top_speed.max(plane.offset + 0.3)).min(TOP_SPEED);
        self.constrain(frozen, me, conduct, walls, top_speed, &mut intent);
        self.planes.extend(yielding);
        let (velocity, is_feasible) = self.choose(frozen, me, intent.velocity, top_speed);
        let velocity = short_of_walls(walls, me.person.position, velocity, frozen.seconds);

        outcome.infeasible += u32::from(!is_feasible);
        outcome.kicks.extend(kick);
        if frozen.has_contact {
            let leaning = Leaning { frozen, me, neighbours: &self.neighbours.found, things: &self.things };
            leaning.pass_on(conduct, intent.velocity, yielding, velocity, &mut outcome.shoves);
            outcome.guests.extend(
                self.things.iter().any(|thing| thing.gap < 0.2 + 0.15 * thing.velocity.length()).then_some(place),
            );
        }
        let mut person = self.moved(frozen, me, &intent, velocity, outcome);
        person.feel_density(density);
        person.role += NEXT_LEG * u32::from(kick.is_some() && fetched.is_some());
        make_up_mind(frozen, me.slot, &mut person, outcome);
        let pressure = me.pressure + (load - me.pressure) * 0.4;
        Agent { person, sight, pressure, force: Vec2::ZERO, load: 0.0, ..*me }
    }

    fn intent(&self, frozen: &Frozen, me: &Agent) -> Intent {
        let (person, Frozen { tables, offer, .. }) = (&me.person, frozen);
        let state = &tables.states[person.row()];
        let speed = (person.free_speed * state.pace).min(TOP_SPEED);
        let (mut is_opposed, mut is_queueing) = (false, false);
        for neighbour in &self.neighbours.found {
            let (before, wish) = (neighbour.towards.dot(person.wish), frozen.agents[neighbour.place].person.wish);
            is_opposed |= (before > 0.3) & (wish.dot(person.wish) < 0.1);
            is_queueing |= (before > 0.5) & (neighbour.gap < 0.6) & (neighbour.towards.dot(wish) > 0.2);
        }
        // The more someone is held up, the more they turn aside. A trace of chance tells those apart who are exactly alike.
        let shortfall = (1.0 - person.velocity.dot(person.wish) / speed.max(0.01)).clamp(0.0, 1.0);
        let whim = (hash(hash(tables.stage.seed, person.id), (offer.step + person.id % 8) / 8) >> 8) as f32
            / 8_388_608.0
            - 1.0;
        let aside = if is_opposed { -tables.steering.keep_right.to_radians() * shortfall } else { 0.0 };
        let turn = aside + whim * (0.002 + 2.0 * person.impatience * person.impatience);
        // Up to a right angle this is near enough to a rotation, and it is the same on every machine.
        let wish =
            Vec2::new(1.0 - 0.405 * turn * turn, turn * (1.0 - 0.1 * turn.abs())).normalize().rotate(person.wish);
        let mut intent = Intent { velocity: wish * speed, gaze: Vec2::ZERO, has_cause: is_opposed || !is_queueing };
        if state.seats.most > 1 {
            const REACTION: f32 = 0.3; // seconds
            let bond = bond(&tables.stage, person, me.slot, state, frozen.mates);
            (intent.velocity, intent.gaze) = (intent.velocity * bond.pace + bond.force * REACTION, bond.gaze);
        }
        intent
    }

    fn constrain(
        &mut self,
        frozen: &Frozen,
        me: &Agent,
        conduct: &Conduct,
        walls: &[Segment],
        top_speed: f32,
        intent: &mut Intent,
    ) {
        let (person, horizon, wall_horizon) =
            (&me.person, conduct.avoidance.horizon, frozen.tables.steering.wall_horizon);
        self.planes.clear();
        self.planes.extend(walls.iter().filter_map(|wall| wall_plane(wall, person, wall_horizon, top_speed)));
        let impassable = |towards, gap: f32, receding: f32| {
            HalfPlane::at_most(gap.max(0.0) / frozen.seconds.max(0.1) + receding.max(0.0), towards)
        };
        self.planes.extend(
            self.things
                .iter()
                .filter(|thing| thing.gap < 0.5)
                .map(|thing| impassable(thing.towards, thing.gap, thing.velocity.dot(thing.towards))),
        );
        self.firm = self.planes.len();
        if !frozen.offer.slabs.is_empty() {
            let traffic = traffic(person, &frozen.offer.slabs);
            for push in traffic.pushes.iter().chain([&traffic.lane]).filter(|push| push.distance < FELT) {
                let speed = ((push.distance - CLEARANCE) / wall_horizon).max(-EJECTION) + push.receding;
                self.planes.push(HalfPlane::at_most(speed.max(-top_speed), push.towards));
                intent.has_cause &= push.towards.dot(person.wish) < 0.3;
            }
            for push in traffic.pushes.iter().filter(|push| (0.0..FELT).contains(&push.distance)) {
                self.planes.insert(self.firm, impassable(push.towards, (push.distance - 0.1) / 2.0, push.receding));
                self.firm += 1;
            }
            intent.velocity += (traffic.wish - person.wish) * intent.velocity.length();
        }
        for thing in &self.things {
            self.planes.extend(frozen.things.plane(frozen, me, thing, horizon, &mut self.corners));
        }
        self.planes.extend(self.neighbours.found.iter().map(|neighbour| {
            let other = frozen.agents[neighbour.place].person.velocity;
            let plane = match neighbour.gap > 0.0 {
                true => HalfPlane::of_disc(
                    neighbour.offset,
                    neighbour.distance - neighbour.gap,
                    person.velocity - other,
                    horizon,
                ),
                false => HalfPlane::parting(neighbour.towards, neighbour.gap),
            };
            plane.reciprocated(person.velocity, other)
        }));
    }

    /// Also says whether it is permitted.
    fn choose(&mut self, frozen: &Frozen, me: &Agent, wanted: Vec2, top_speed: f32) -> (Vec2, bool) {
        /// The way is taken to run straight for at most this many metres.
        const STRAIGHT: f32 = 10.0;
        let (needed, effort, speed) = (self.planes.len(), &frozen.tables.effort, wanted.length());
        if frozen.model != Model::Ple || speed < 0.01 {
            return self.solve(frozen, needed, top_speed, &Nearest(wanted));
        }
        let remaining = navigate::remaining(frozen.world, frozen.tables, &me.person);
        frozen.clusters.add_planes(frozen, me, wanted, effort.cluster_range.min(remaining), &mut self.planes);
        let goal = wanted / speed * (remaining.min(STRAIGHT) / effort.lookahead).max(1.5 * speed);
        self.solve(frozen, needed, top_speed, &Energy { speed, goal })
    }

    /// Half-planes after the `needed` ones are kept to only as far as is possible.
    fn solve(&mut self, frozen: &Frozen, needed: usize, top_speed: f32, aim: &impl Aim) -> (Vec2, bool) {
        let mut conflict = match best_within(&self.planes, top_speed, aim) {
            Err(conflict) if conflict.index < needed => conflict,
            Ok(velocity) | Err(super::program::Conflict { velocity, .. }) => return (velocity, true),
        };
        // Left to itself, the fallback would trade a collision now for one that is seconds away.
        let cores = self.neighbours.found.iter().take_while(|neighbour| neighbour.gap < 0.15).map(|neighbour| {
            let receding = frozen.agents[neighbour.place].person.velocity.dot(neighbour.towards).max(0.0);
            let room = (neighbour.distance - CORE * (neighbour.distance - neighbour.gap)).max(0.0);
            HalfPlane::at_most(room / (2.0 * frozen.seconds.max(0.1)) + 0.7 * receding, neighbour.towards)
        });
        self.planes.truncate(needed);
        self.planes.splice(self.firm..self.firm, cores);
        let firm = self.firm + self.planes.len() - needed;
        if self.planes[self.firm..firm].iter().any(|core| core.violation(conflict.velocity) > 0.0)
            || conflict.index < self.firm
        {
            conflict = best_within(&self.planes, top_speed, aim).err().unwrap_or(conflict);
        } else {
            conflict.index += firm - self.firm;
        }

        (least_violating(&self.planes, firm, conflict, top_speed, &mut self.scratch), false)
    }

    fn moved(&self, frozen: &Frozen, me: &Agent, intent: &Intent, velocity: Vec2, outcome: &mut Outcome) -> Person {
        let (before, tables) = (&me.person, frozen.tables);
        let is_blocked = intent.has_cause && velocity.dot(before.wish) < 0.2 * intent.velocity.length();
        let mood = tables.steering.restlessness
            * frozen.seconds
            * if is_blocked && before.wish != Vec2::ZERO { 1.0 } else { -2.0 };
        let heading = before.wish * 0.6 + velocity * (velocity.length() * 4.0 - 0.8).clamp(0.0, 1.0) + intent.gaze;
        let aside = before.facing.perp_dot(heading);
        let turn = if before.facing.dot(heading) < 0.0 { heading.length().copysign(aside) } else { aside };
        let mut person = Person {
            position: before.position + velocity * frozen.seconds,
            velocity,
            impatience: (before.impatience + mood).clamp(0.0, 1.0),
            facing: (before.facing + before.facing.perp() * (0.3 * turn).clamp(-0.35, 0.35)).normalize(),
            ..*before
        };
        let brushes =
            self.neighbours.found.iter().take_while(|neighbour| neighbour.distance < crate::sim::cpd::habits::BRUSH);
        let glow = brushes
            .map(|neighbour| {
                glow_from(neighbour.offset, frozen.agents[neighbour.place].person.velocity - before.velocity)
            })
            .max();
        outcome.brushed.extend(person.glow_on(glow.unwrap_or(0)).then_some(tables.states[person.row()].crowd as usize));
        person
    }
}

/// `None` for one that faces away or cannot be reached within the horizon.
pub(super) fn wall_plane(wall: &Segment, person: &Person, horizon: f32, top_speed: f32) -> Option<HalfPlane> {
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

/// States, goals and queues, as in every model.
fn make_up_mind(frozen: &Frozen, slot: u32, person: &mut Person, outcome: &mut Outcome) {
    let Frozen { world, tables, offer, queues, things, .. } = frozen;
    if tables.decides {
        decide(world, tables, offer.step, slot, person, &things.loose_spots);
    }
    match things.ball_to_fetch(frozen, person) {
        _ if tables.conducts[person.row()].is_player => person.wish = tables.controls.steer,
        Some((_, spot, _)) => person.wish = (spot - person.position).normalize_or_zero(),
        None => navigate::navigate(world, tables, person),
    }
    if tables.states[person.row()].line.part > 0 {
        outcome.words.extend(queue(world, tables, queues, offer.step, slot, person));
    }
}
