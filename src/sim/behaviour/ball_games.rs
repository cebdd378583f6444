//! The rules of ball games: who fetches which ball, where they kick it, and the player whom the user steers.
//!
//! Rigid bodies move on the host, so there is no twin for the GPU. It learns of loose balls from the tables.

use glam::Vec2;

use crate::{
    sim::{Person, SceneTables, tables::rules::TEST_BALL_IN},
    world::{Pose, World},
};

/// A ball that is slower than this, in m/s, lies loose, to be fetched.
const LOOSE_SPEED: f32 = 1.0;
/// Those who are after a ball do not avoid one that is slower than this, in m/s.
const APPROACHABLE_SPEED: f32 = 2.0;
/// A ball this many metres from the body can be kicked.
const KICKING_RANGE: f32 = 0.25;
/// The player kicks a ball whose direction has more than this cosine to their way, at this many m/s.
const PLAYER_KICK_COSINE: f32 = 0.3;
const PLAYER_KICK_SPEED: f32 = 9.0;
/// Within this many metres of a ball that has just been kicked, people let it pass through them.
const KICK_CLEARANCE: f32 = 1.0;

/// The balls that lie loose as a step begins.
#[derive(Clone, Default)]
pub(in crate::sim) struct BallGame {
    loose: Vec<LooseBall>,
}

#[derive(Clone, Copy)]
struct LooseBall {
    /// An index into the world's pieces.
    piece: usize,
    position: Vec2,
}

/// A rigid body as one person sees it.
#[derive(Debug, Clone, Copy)]
pub(in crate::sim) struct NearbyBody {
    /// An index into the world's pieces.
    pub piece: usize,
    pub centre: Vec2,
    /// The unit direction to its nearest point.
    pub towards: Vec2,
    /// In metres from the person's body; negative if they overlap.
    pub gap: f32,
    /// That of its nearest point.
    pub velocity: Vec2,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::sim) struct Kick {
    pub piece: usize,
    /// Where the ball lies, and the velocity that it gets.
    from: Vec2,
    pub velocity: Vec2,
    /// Whether the kicker was sent to fetch this ball, and so has reached their goal.
    pub reaches_goal: bool,
}

impl Kick {
    /// Whether someone here is too near to collide with the ball: it would rebound off its kicker.
    pub fn passes_through(&self, position: Vec2) -> bool {
        self.from.distance(position) <= KICK_CLEARANCE
    }
}

impl BallGame {
    pub fn new(world: &World, poses: &[Pose]) -> Self {
        let balls = poses.iter().enumerate().filter(|(piece, _)| world.bodies.pieces[*piece].is_ball);
        let loose = balls.filter(|(_, pose)| pose.velocity.length() < LOOSE_SPEED);
        Self { loose: loose.map(|(piece, pose)| LooseBall { piece, position: pose.centre }).collect() }
    }

    /// Notes in the tables which goals a ball lies loose in. Says whether that has changed anything.
    pub fn mark_loose_balls(&self, world: &World, tables: &mut SceneTables) -> bool {
        let SceneTables { fields, rules, legs, .. } = tables;
        let has_ball = |field| self.loose.iter().any(|ball| fields.is_at_goal(&world.walls, field, ball.position));
        let mut has_changed = false;
        let mut set =
            |word: &mut u32, is_on: bool| has_changed |= std::mem::replace(word, is_on.into()) != u32::from(is_on);
        for rule in rules.iter_mut().filter(|rule| rule.test == TEST_BALL_IN) {
            set(&mut rule.second, has_ball(rule.first));
        }
        // While there is a ball to kick, standing in the goal does not reach it.
        for (goal, field) in world.goals.iter().filter_map(|goal| Some((goal, goal.kick.and(goal.field())?))) {
            let stays = goal.stay || has_ball(field);
            legs.iter_mut().filter(|leg| leg.field == field).for_each(|leg| set(&mut leg.stay, stays));
        }
        has_changed
    }

    /// If someone's next goal is one to kick from: the nearest loose ball in it, and the speed of the kick.
    fn ball_to_fetch(&self, world: &World, tables: &SceneTables, person: &Person) -> Option<(LooseBall, f32)> {
        if self.loose.is_empty() {
            return None;
        }
        let goal = &world.goals[*world.state(person.state_row()).route.get(person.goals_reached() as usize)?];
        let (speed, field) = goal.kick.zip(goal.field())?;
        let in_goal = self.loose.iter().filter(|ball| tables.fields.is_at_goal(&world.walls, field, ball.position));
        let squared_distance = |ball: &LooseBall| ball.position.distance_squared(person.position);
        let nearest = in_goal.min_by(|a, b| squared_distance(a).total_cmp(&squared_distance(b)))?;
        Some((*nearest, speed))
    }

    /// For the player, and for those who fetch a ball. Everyone else follows their route.
    #[inline]
    pub fn desired_direction(&self, world: &World, tables: &SceneTables, person: &Person) -> Option<Vec2> {
        if tables.velocity_rows[person.state_row()].is_player {
            return Some(tables.controls.steer);
        }
        let (ball, _) = self.ball_to_fetch(world, tables, person)?;
        Some((ball.position - person.position).normalize_or_zero())
    }

    /// Those who are after a ball do not avoid slow ones.
    pub fn overlook_wanted_balls(
        &self,
        world: &World,
        tables: &SceneTables,
        person: &Person,
        to_avoid: &mut Vec<NearbyBody>,
    ) {
        if tables.velocity_rows[person.state_row()].is_player || self.ball_to_fetch(world, tables, person).is_some() {
            to_avoid.retain(|body| {
                !(world.bodies.pieces[body.piece].is_ball && body.velocity.length() < APPROACHABLE_SPEED)
            });
        }
    }

    /// Gives someone's kick in this step, if any, and takes the balls that they are after out of the bodies to avoid.
    ///
    /// They kick at the nearest of `everyone` who is in another crowd, or else straight on.
    pub fn play<'people>(
        &self,
        world: &World,
        tables: &SceneTables,
        person: &Person,
        to_avoid: &mut Vec<NearbyBody>,
        everyone: impl Iterator<Item = &'people Person>,
    ) -> Option<Kick> {
        if to_avoid.is_empty() {
            return None;
        }
        let fetched = self.ball_to_fetch(world, tables, person);
        if fetched.is_none() && !tables.velocity_rows[person.state_row()].is_player {
            return None;
        }
        let is_ball = |body: &NearbyBody| world.bodies.pieces[body.piece].is_ball;
        let is_wanted = |body: &NearbyBody| match fetched {
            Some((ball, _)) => ball.piece == body.piece,
            None => is_ball(body) && person.desired_direction.dot(body.towards) > PLAYER_KICK_COSINE,
        };
        let kicked = to_avoid.iter().copied().find(|body| is_wanted(body) && body.gap < KICKING_RANGE);
        self.overlook_wanted_balls(world, tables, person, to_avoid);

        let ball = kicked?;
        let crowd_of = |person: &Person| tables.states[person.state_row()].crowd;
        let opponents = everyone.filter(|other| crowd_of(other) != crowd_of(person));
        let offsets = opponents.map(|other| other.position - ball.centre);
        let aim = offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared())).unwrap_or(ball.towards);
        Some(Kick {
            piece: ball.piece,
            from: ball.centre,
            velocity: aim.normalize_or(ball.towards) * fetched.map_or(PLAYER_KICK_SPEED, |(_, speed)| speed),
            reaches_goal: fetched.is_some(),
        })
    }
}
