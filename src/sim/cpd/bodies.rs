//! How CPD's people meet rigid bodies. The host works it out before each step, so it is the same for both back ends.
//!
//! People turn to go round a body, or push it. The bodies then make their step, and `steer` keeps people out of them.

use std::collections::VecDeque;

use glam::Vec2;

use crate::{
    sim::{
        Person, STEP, SceneTables,
        behaviour::{
            ball_games::{BallGame, Kick, NearbyBody},
            movers::{NO_EDGE, OBSTACLE_RANGE, ObstacleEdge},
        },
        bodies::{BodyForce, BodyIndex, PersonCollider, RigidBodies},
        grid::Grid,
        person::TOP_SPEED,
    },
    world::{WALL_GAP, World},
};

/// People begin to turn aside at a gap of this many metres.
const TURNING_GAP: f32 = 0.8;
/// The metres that they keep from a body, so that they never brush it; and less for those who push.
const MARGIN: f32 = 0.1;
const PUSHING_MARGIN: f32 = 0.02;
/// Someone pushes a body within this many metres, whose direction has more than this cosine to their way.
const TOUCHING_GAP: f32 = 0.12;
const PUSHING_COSINE: f32 = 0.5;
/// From this impatience on, anyone shoves what is in their way; at most by so many N·s/m.
const SHOVING_IMPATIENCE: f32 = 0.3;
const MOST_SHOVE: f32 = 150.0;
/// Those who push lean on whoever is within this many metres ahead, who passes on this share. Less than the last is dropped.
const LEANING_RANGE: f32 = 0.7;
const PASSED_ON: f32 = 0.8;
const LEAST_PASSED_ON: f32 = 0.05;
/// People dodge a body that is faster than this many m/s, at so many m/s², until it will miss them by so many metres.
const FLYING_SPEED: f32 = 2.0;
const DODGING_ACCELERATION: f32 = 6.0;
const DODGING_GAP: f32 = 0.3;
/// A body may hit someone in this step if it is within this many metres, plus its own way.
const COLLISION_GAP: f32 = 0.2;

/// The two bodies nearest to someone.
pub(in crate::sim) type BodyEdges = [ObstacleEdge; 2];

/// Someone who pushes a body.
struct Contact {
    slot: usize,
    body: NearbyBody,
}

/// What people do to the bodies in a step.
#[derive(Default)]
struct Encounters {
    contacts: Vec<Contact>,
    kicks: Vec<Kick>,
    /// The slots of those whom a body may hit.
    colliding: Vec<usize>,
    /// The slots of those who have a body to keep out of, and their desired directions round it.
    near: Vec<(usize, Vec2)>,
}

/// Steers and shoves `people`, who are by slot, but does not move them. Gives their edges by slot, or none without bodies.
pub(in crate::sim) fn meet_bodies(
    world: &World,
    tables: &SceneTables,
    game: &BallGame,
    rigid: Option<&mut RigidBodies>,
    people: &mut [Person],
) -> Vec<BodyEdges> {
    for person in people.iter_mut().filter(|person| person.is_present()) {
        person.desired_direction = game.desired_direction(world, tables, person).unwrap_or(person.desired_direction);
    }
    let Some(rigid) = rigid else { return Vec::new() };
    let mut index = BodyIndex::default();
    index.refresh(world, &rigid.poses);
    let encounters = encounter(world, tables, &index, game, people);
    move_bodies(world, tables, rigid, &encounters, people);

    // People keep out of where the bodies are after their step.
    index.refresh(world, &rigid.poses);
    let mut edges = vec![[NO_EDGE; 2]; people.len()];
    let mut nearby = Vec::new();
    for (slot, direction) in encounters.near {
        let person = &mut people[slot];
        index.find_near(world, person.position, WALL_GAP, OBSTACLE_RANGE, &mut nearby);
        game.overlook_wanted_balls(world, tables, person, &mut nearby);
        let margin = if push_of(tables, person) > 0.0 { PUSHING_MARGIN } else { MARGIN };
        edges[slot].iter_mut().zip(&nearby).for_each(|(edge, body)| *edge = edge_of(body, margin));
        person.desired_direction = direction;
    }
    edges
}

/// In N·s/m: the newtons for each m/s by which a body holds someone back.
fn push_of(tables: &SceneTables, person: &Person) -> f32 {
    let shove = MOST_SHOVE * (person.impatience() - SHOVING_IMPATIENCE) / (1.0 - SHOVING_IMPATIENCE);
    tables.velocity_rows[person.state_row()].avoidance.push.max(shove)
}

/// Also makes people dodge, and lets those who kick reach their goal.
fn encounter(
    world: &World,
    tables: &SceneTables,
    index: &BodyIndex,
    game: &BallGame,
    people: &mut [Person],
) -> Encounters {
    let mut encounters = Encounters::default();
    let mut nearby = Vec::new();
    let flies = index.poses.iter().any(|pose| pose.velocity.length() > FLYING_SPEED);
    for slot in 0..people.len() {
        let me = people[slot];
        if !me.is_present() {
            continue;
        }
        let row = &tables.velocity_rows[me.state_row()];
        let range = if flies { row.avoidance.range.max(OBSTACLE_RANGE) } else { OBSTACLE_RANGE };
        index.find_near(world, me.position, WALL_GAP, range, &mut nearby);
        let everyone = people.iter().filter(|other| other.is_present());
        if let Some(kick) = game.play(world, tables, &me, &mut nearby, everyone) {
            encounters.kicks.push(kick);
            if kick.reaches_goal {
                people[slot].reach_goal();
                continue;
            }
        }
        if nearby.is_empty() {
            continue;
        }
        let way = me.desired_direction;
        let is_touched = |body: &&NearbyBody| body.gap < TOUCHING_GAP && body.towards.dot(way) > PUSHING_COSINE;
        let pushed = nearby.iter().find(is_touched);
        encounters.contacts.extend(pushed.filter(|_| push_of(tables, &me) > 0.0).map(|&body| Contact { slot, body }));
        // Someone who was placed inside a body walks out of it, and does not fling it away.
        let may_hit = |body: &NearbyBody| body.gap < COLLISION_GAP + STEP * body.velocity.length();
        if nearby.iter().any(may_hit) && nearby.iter().all(|body| body.gap > -WALL_GAP) {
            encounters.colliding.push(slot);
        }
        // Those who push go round only what does not give.
        let turning = if row.is_player {
            0.0
        } else if row.avoidance.push > 0.0 {
            me.impatience()
        } else {
            1.0
        };
        encounters.near.push((slot, direction_round(&me, &nearby, turning)));
        people[slot].velocity += dodge(world, &me, &nearby, row.avoidance.horizon) * (DODGING_ACCELERATION * STEP);
    }
    encounters
}

/// Their desired direction, turned along the nearest body ahead by up to this share. Routes know of bodies only roughly.
fn direction_round(me: &Person, nearby: &[NearbyBody], share: f32) -> Vec2 {
    let way = me.desired_direction;
    let Some(body) = nearby.iter().find(|body| body.towards.dot(way) > 0.0) else { return way };
    let along = body.towards.perp() * -1f32.copysign(way.perp_dot(body.centre - me.position));
    let nearness = ((TURNING_GAP - body.gap) / (TURNING_GAP - MARGIN)).clamp(0.0, 1.0);
    way.lerp(along, share * nearness).normalize_or(way)
}

/// The unit direction out of the path of a body that would hit someone within `horizon` seconds, or zero.
fn dodge(world: &World, me: &Person, nearby: &[NearbyBody], horizon: f32) -> Vec2 {
    let out_of_path = |body: &NearbyBody| {
        let (course, speed) = body.velocity.normalize_and_length();
        let offset = me.position - body.centre;
        let beside = course.perp_dot(offset);
        let is_in_path = beside.abs() < world.bodies.pieces[body.piece].extent() + WALL_GAP + DODGING_GAP;
        let is_coming = speed > FLYING_SPEED && (0.0..speed * horizon).contains(&course.dot(offset));
        (is_in_path && is_coming).then(|| course.perp() * 1f32.copysign(beside))
    };
    nearby.iter().find_map(out_of_path).unwrap_or(Vec2::ZERO)
}

/// `body` has already made its step. One that came nearer has done its shoving, and one that gave way can be followed.
fn edge_of(body: &NearbyBody, margin: f32) -> ObstacleEdge {
    let receding = body.velocity.dot(body.towards).max(0.0);
    ObstacleEdge { towards: body.towards, distance: body.gap + WALL_GAP - margin - receding * STEP, receding }
}

fn move_bodies(
    world: &World,
    tables: &SceneTables,
    rigid: &mut RigidBodies,
    encounters: &Encounters,
    people: &mut [Person],
) {
    let Encounters { contacts, kicks, colliding, .. } = encounters;
    kicks.iter().for_each(|kick| rigid.set_velocity(kick.piece, kick.velocity));
    let collides = |slot: &usize| !kicks.iter().any(|kick| kick.passes_through(people[*slot].position));
    let colliding: Vec<usize> = colliding.iter().copied().filter(collides).collect();
    let collider = |&slot: &usize| {
        let me = &people[slot];
        let mass = tables.velocity_rows[me.state_row()].mass;
        PersonCollider { position: me.position, velocity: me.velocity, radius: WALL_GAP, mass }
    };
    let colliders: Vec<PersonCollider> = colliding.iter().map(collider).collect();
    let forces = pushing_forces(world, tables, contacts, people);
    for (slot, change) in colliding.into_iter().zip(rigid.step(world, STEP, &forces, &colliders, tables.controls.drag))
    {
        people[slot].velocity = (people[slot].velocity + change).clamp_length_max(TOP_SPEED);
    }
}

/// The force at each contact: that of the person there, and of the rows who lean on them from behind.
fn pushing_forces(world: &World, tables: &SceneTables, contacts: &[Contact], people: &[Person]) -> Vec<BodyForce> {
    if contacts.is_empty() {
        return Vec::new();
    }
    let mut is_counted = vec![false; people.len()];
    contacts.iter().for_each(|contact| is_counted[contact.slot] = true);
    let pushers: Vec<usize> =
        (0..people.len()).filter(|slot| people[*slot].is_present() && push_of(tables, &people[*slot]) > 0.0).collect();
    let mut grid = Grid::default();
    grid.sort(world.size, pushers.iter().map(|slot| people[*slot].position));
    let mut newtons = vec![0.0; contacts.len()];
    // Each entry is a slot, the contact that its force ends in, and the share of it that gets there.
    let mut rows: VecDeque<(usize, usize, f32)> =
        contacts.iter().enumerate().map(|(number, contact)| (contact.slot, number, 1.0)).collect();
    while let Some((slot, contact, share)) = rows.pop_front().filter(|(.., share)| *share >= LEAST_PASSED_ON) {
        let me = &people[slot];
        let body = &contacts[contact].body;
        newtons[contact] +=
            share * push_of(tables, me) * (tables.free_speed(me) - body.velocity.dot(body.towards)).max(0.0);
        for behind in grid.within(me.position, LEANING_RANGE).map(|place| pushers[grid.order[place] as usize]) {
            let Person { position, desired_direction, .. } = people[behind];
            let leans = (me.position - position).normalize_or_zero().dot(desired_direction) > PUSHING_COSINE;
            if leans && !is_counted[behind] && !world.walls.between(position, me.position) {
                is_counted[behind] = true;
                rows.push_back((behind, contact, share * PASSED_ON));
            }
        }
    }
    let force = |(Contact { slot, body }, newtons): (&Contact, f32)| BodyForce {
        piece: body.piece,
        spot: people[*slot].position + body.towards * (body.gap + WALL_GAP),
        force: body.towards * newtons,
    };
    contacts.iter().zip(newtons).map(force).collect()
}
