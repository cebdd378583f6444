//! What people make of rigid bodies: they avoid them, and fetch and kick balls.

use glam::Vec2;

use super::{Agent, StepContext, contact::TOUCH, half_plane::HalfPlane};
use crate::{
    scene::Avoidance,
    sim::{Person, grid::Grid},
    world::{ARRIVAL, Bodies, Pose},
};

const MOST_HEEDED: usize = 6;
/// Slower than this, in m/s, a thing counts as at rest and a ball as loose.
const AT_REST: f32 = 1.0;
/// A ball this near, in metres, can be kicked.
const FOOT: f32 = 0.25;
/// The speed of the player's kick, in m/s.
const PLAYERS_KICK: f32 = 9.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sighting {
    pub piece: usize,
    pub towards: Vec2,
    /// From their body; negative if they overlap.
    pub gap: f32,
    /// That of its nearest point.
    pub velocity: Vec2,
}

/// The bodies as a step begins.
#[derive(Clone, Default)]
pub(super) struct Things {
    poses: Vec<Pose>,
    grid: Grid,
    extents: Vec<f32>,
    largest: f32,
    /// The balls that lie loose: their pieces, and their spots.
    loose: Vec<usize>,
    pub loose_spots: Vec<Vec2>,
}

impl Things {
    pub fn survey(&mut self, bodies: &Bodies, size: Vec2, poses: &[Pose]) {
        poses.clone_into(&mut self.poses);
        self.grid.sort(size, poses.iter().map(|pose| pose.centre));
        self.extents.splice(.., bodies.pieces.iter().map(|piece| piece.extent()));
        self.largest = self.extents.iter().copied().fold(0.0, f32::max);
        self.loose.splice(
            ..,
            (0..poses.len()).filter(|&piece| bodies.pieces[piece].is_ball && poses[piece].velocity.length() < AT_REST),
        );
        self.loose_spots.splice(.., self.loose.iter().map(|piece| poses[*piece].centre));
    }

    /// The nearest first.
    pub fn look(&self, context: &StepContext, me: &Agent, range: f32, seen: &mut Vec<Sighting>) {
        seen.clear();
        if self.poses.is_empty() {
            return;
        }
        let position = me.person.position;
        // What flies is seen, and felt, from a step or two away even by those who do not look.
        for place in self.grid.within(position, range.max(2.0) + self.largest) {
            let piece = self.grid.order[place] as usize;
            let gap = self.poses[piece].centre.distance(position)
                - self.extents[piece]
                - 0.3 * self.poses[piece].velocity.length();
            seen.extend((gap < range).then_some(Sighting { piece, towards: Vec2::ZERO, gap, velocity: Vec2::ZERO }));
        }
        seen.sort_unstable_by(|a, b| a.gap.total_cmp(&b.gap).then(a.piece.cmp(&b.piece)));
        seen.truncate(MOST_HEEDED);
        seen.retain_mut(|thing| {
            let pose = &self.poses[thing.piece];
            let (towards, distance) = context.world.bodies.pieces[thing.piece].seen_from(pose, position);
            let nearest = position + towards * distance;
            (thing.towards, thing.gap, thing.velocity) =
                (towards, distance - me.radius, pose.velocity + (nearest - pose.centre).perp() * pose.spin);
            !context.world.walls.between(position, nearest)
        });
    }

    pub fn centre_of(&self, thing: &Sighting) -> Vec2 {
        self.poses[thing.piece].centre
    }

    /// A thing does not reciprocate. Those who do not push keep out of touch with it.
    pub fn plane(
        &self,
        context: &StepContext,
        me: &Agent,
        thing: &Sighting,
        avoidance: &Avoidance,
        corners: &mut Vec<Vec2>,
    ) -> Option<HalfPlane> {
        let (piece, margin) =
            (&context.world.bodies.pieces[thing.piece], if avoidance.push > 0.0 { 0.0 } else { 1.5 * TOUCH });
        let horizon = if thing.velocity.length() < AT_REST {
            avoidance.horizon.min(context.tables.steering.wall_horizon)
        } else {
            avoidance.horizon
        };
        corners.splice(.., piece.corners_at(&self.poses[thing.piece]).map(|corner| corner - me.person.position));
        let plane = match thing.gap > margin {
            true => HalfPlane::of_hull(
                corners,
                me.radius + piece.radius + margin,
                me.person.velocity - thing.velocity,
                horizon,
            )?,
            false => HalfPlane::parting(thing.towards, thing.gap.min(0.0)),
        };
        Some(plane.unreciprocated(thing.velocity))
    }

    /// If their goal is one to kick from: the nearest loose ball in it, its spot, and the speed of the kick.
    pub fn ball_to_fetch(&self, context: &StepContext, person: &Person) -> Option<(usize, Vec2, f32)> {
        self.loose.first()?;
        let goal = &context.world.goals[*context.world.state(person.row()).route.get(person.leg() as usize)?];
        let (speed, field) = goal.kick.zip(goal.field())?;
        let balls =
            self.loose.iter().zip(&self.loose_spots).filter(|(_, spot)| {
                context.tables.fields.way(&context.world.walls, field, **spot).remaining <= ARRIVAL
            });
        let (piece, spot) = balls
            .min_by(|a, b| a.1.distance_squared(person.position).total_cmp(&b.1.distance_squared(person.position)))?;
        Some((*piece, *spot, speed))
    }
}

/// A piece and its new velocity: at the nearest person of another crowd, or else straight on. The player kicks any ball.
pub(super) fn kick(
    context: &StepContext,
    me: &Agent,
    seen: &[Sighting],
    fetched: Option<(usize, Vec2, f32)>,
    is_player: bool,
) -> Option<(usize, Vec2)> {
    let is_wanted = |thing: &&Sighting| match fetched {
        Some((piece, ..)) => piece == thing.piece,
        None => {
            is_player
                && context.world.bodies.pieces[thing.piece].is_ball
                && me.person.desired_direction.dot(thing.towards) > 0.3
        }
    };
    let ball = seen.iter().filter(is_wanted).find(|ball| ball.gap < FOOT)?;
    let (crowd_of, from) =
        (|person: &Person| context.tables.states[person.row()].crowd, context.things.poses[ball.piece].centre);
    let others = context
        .agents
        .iter()
        .filter(|other| crowd_of(&other.person) != crowd_of(&me.person))
        .map(|other| other.person.position - from);
    let aim = others.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared())).unwrap_or(ball.towards);
    Some((ball.piece, aim.normalize_or(ball.towards) * fetched.map_or(PLAYERS_KICK, |(.., speed)| speed)))
}
