//! The least-effort model of Guy et al.: its objective, following, and clusters of distant people.

use glam::{UVec2, Vec2};

use super::{
    agent::Agent, avoidance::Surroundings, half_plane::HalfPlane, intent::rotated, linear_program::Objective,
    neighbours::Neighbour,
};
use crate::world::World;

/// The energy of walking at a velocity for a while, and then straight to the goal at the best speed (their eq. 4).
///
/// Less a constant and a factor, that is `|v|² + 2 · speed · |goal − v|`, since the best speed is `√(e_s / e_w)`.
pub(super) struct Energy {
    pub speed: f32,
    /// The velocity that would reach it in that while. It is faster than `speed`.
    pub goal: Vec2,
}

impl Objective for Energy {
    fn best(&self, top_speed: f32) -> Vec2 {
        self.goal.clamp_length_max(self.speed.min(top_speed))
    }

    /// Newton's method on the slope, kept between two points where that has opposite signs.
    fn along(&self, foot: Vec2, way: Vec2) -> f32 {
        let ahead = way.dot(self.goal);
        let aside = way.perp_dot(self.goal - foot);
        let mut low = ahead.min(0.0);
        let mut high = ahead.max(0.0);
        let mut at = (self.speed * ahead / (self.goal - foot).length().max(1e-6)).clamp(low, high);
        for _ in 0..24 {
            let distance = Vec2::new(at - ahead, aside).length().max(1e-6);
            let slope = at + self.speed * (at - ahead) / distance;
            (low, high) = if slope < 0.0 { (at, high) } else { (low, at) };
            if slope.abs().min(high - low) < 1e-4 {
                break;
            }
            let next = at - slope / (1.0 + self.speed * aside * aside / distance.powi(3));
            at = if low < next && next < high { next } else { low.midpoint(high) };
        }
        at
    }
}

/// How someone follows whoever is next in their lane.
pub(super) struct Following {
    /// The speed that keeps the time gap, in m/s.
    pub speed: f32,
    /// The radians to turn left, to overtake.
    pub overtaking: f32,
}

/// The paper has no such rule, and without it speed would hardly fall with density.
pub(super) fn follow(around: &Surroundings, free_speed: f32) -> Following {
    /// Two desired directions with more than this cosine are one stream. Down to the second, two streams merge.
    const SAME_WAY_COSINE: f32 = 0.8;
    const MERGING_COSINE: f32 = 0.1;
    /// A leader's direction has more than this cosine to one's way, and they are within this many time gaps.
    const AHEAD_COSINE: f32 = 0.5;
    const LEADER_RANGE: f32 = 1.2;
    /// The least speed, in m/s, so that no two wait for each other.
    const SHUFFLING_SPEED: f32 = 0.1;
    /// People pull out by this many radians, unless someone is within so many metres, at more than this sine to that side.
    const PULLING_OUT: f32 = 0.3;
    const FREE_GAP: f32 = 0.3;
    const BESIDE_SINE: f32 = 0.3;
    let Surroundings { context, me, neighbours, .. } = around;
    let alone = Following { speed: free_speed, overtaking: 0.0 };
    let time_gap = context.tables.effort.time_gap;
    if time_gap == 0.0 {
        return alone;
    }
    let way = me.person.desired_direction;
    let agreement = |neighbour: &Neighbour| around.agent(neighbour).person.desired_direction.dot(way);
    let leads = |neighbour: &Neighbour| {
        let is_in_lane = way.perp_dot(neighbour.offset).abs() < neighbour.radii();
        is_in_lane && way.dot(neighbour.towards) > AHEAD_COSINE && agreement(neighbour) > SAME_WAY_COSINE
    };
    if let Some(overtaking) = pulling_out(around, free_speed) {
        return Following { overtaking, ..alone };
    }
    let leader = neighbours.iter().find(leads);
    let Some(leader) = leader.filter(|leader| leader.gap < LEADER_RANGE * free_speed * time_gap) else { return alone };
    // Where streams merge, a gap would only be taken by someone else.
    if neighbours.iter().any(|neighbour| (MERGING_COSINE..SAME_WAY_COSINE).contains(&agreement(&neighbour))) {
        return alone;
    }
    let side = -1f32.copysign(way.perp_dot(leader.offset));
    let mut near = neighbours.iter().take_while(|neighbour| neighbour.gap < FREE_GAP);
    let is_free = near.all(|neighbour| way.perp_dot(neighbour.towards) * side < BESIDE_SINE);
    Following {
        speed: (leader.gap / time_gap).max(SHUFFLING_SPEED).min(free_speed),
        overtaking: side * PULLING_OUT * f32::from(is_free),
    }
}

/// The radians to turn left, to get past the nearest person ahead who is slower by nature, if nobody else is near.
fn pulling_out(around: &Surroundings, free_speed: f32) -> Option<f32> {
    /// In m/s.
    const LEAST_GAIN: f32 = 0.25;
    /// People begin at a gap of the first of these metres, and need the second to anyone else.
    const EARLIEST_GAP: f32 = 1.8;
    const FREE_GAP: f32 = 0.6;
    /// They turn by so many radians, less as they come within this many metres of passing clear by as much.
    const ANGLE: f32 = 0.6;
    const MARGIN: f32 = 0.3;
    /// They keep to the side that they would be on in so many seconds, or they would waver behind the other.
    const COMMITMENT: f32 = 1.0;
    const SAME_WAY_COSINE: f32 = 0.7;
    let way = around.me.person.desired_direction;
    let is_slower = |neighbour: &Neighbour| {
        let other = &around.agent(neighbour).person;
        other.desired_direction.dot(way) > SAME_WAY_COSINE
            && other.desired_direction.dot(neighbour.offset) > -MARGIN
            && around.context.tables.free_speed(other) < free_speed - LEAST_GAIN
    };
    let slower = around.neighbours.iter().take_while(|neighbour| neighbour.gap < EARLIEST_GAP).find(is_slower);
    let is_free = around.neighbours.iter().nth(1).is_none_or(|second| second.gap > FREE_GAP);
    let slower = slower.filter(|_| is_free)?;
    // Along their way, since one's own leads back to the middle of a corridor, and so straight at them.
    let their_way = around.agent(&slower).course;
    let on_left = -their_way.perp_dot(slower.offset);
    let side = on_left + their_way.perp_dot(around.me.mean_velocity) * COMMITMENT;
    Some((ANGLE * ((slower.radii() + MARGIN - on_left.abs()) / MARGIN).clamp(0.0, 1.0)).copysign(side))
}

/// The side of the squares that people are clustered by, in metres; and the fewest who make a cluster.
const SIDE: f32 = 3.0;
const FEWEST: f32 = 10.0;
/// The most clusters that one person avoids at a time.
const MOST_AVOIDED: usize = 3;

/// The people in one square. Its fields are sums while they are gathered, and then means.
#[derive(Clone, Copy, Default)]
struct Cluster {
    square: usize,
    count: f32,
    /// From the square's corner, which keeps the sums exact enough.
    centre: Vec2,
    /// The squared distance from the corner, and in the end from the centre.
    spread: f32,
    velocity: Vec2,
    desired_direction: Vec2,
}

#[derive(Clone, Default)]
pub(super) struct Clusters {
    grid: UVec2,
    /// For each square its cluster, counted from 1.
    numbers: Vec<u32>,
    list: Vec<Cluster>,
}

impl Clusters {
    fn square_of(&self, point: Vec2) -> UVec2 {
        (point / SIDE).as_uvec2().min(self.grid - 1)
    }

    pub fn refresh(&mut self, size: Vec2, agents: &[Agent]) {
        self.grid = (size / SIDE).as_uvec2() + 1;
        self.numbers.resize(self.grid.element_product() as usize, 0);
        self.list.drain(..).for_each(|cluster| self.numbers[cluster.square] = 0);
        for Agent { person, .. } in agents {
            let at = self.square_of(person.position);
            let square = (at.y * self.grid.x + at.x) as usize;
            let local = person.position - at.as_vec2() * SIDE;
            if self.numbers[square] == 0 {
                self.list.push(Cluster { square, ..Cluster::default() });
                self.numbers[square] = self.list.len() as u32;
            }
            let sums = &mut self.list[self.numbers[square] as usize - 1];
            sums.count += 1.0;
            sums.centre += local;
            sums.spread += local.length_squared();
            sums.velocity += person.velocity;
            sums.desired_direction += person.desired_direction;
        }
        for Cluster { count, centre, spread, velocity, desired_direction, .. } in &mut self.list {
            *centre /= *count;
            *velocity /= *count;
            *desired_direction /= *count;
            *spread = (*spread / *count - centre.length_squared()).max(0.0);
        }
    }

    /// Avoids the nearest clusters that lie in the way within `reach` metres. Those who go the same way are a queue to join, not to go round.
    pub fn add_planes(
        &self,
        world: &World,
        me: &Agent,
        wanted: Vec2,
        keep_right: f32,
        reach: f32,
        planes: &mut Vec<HalfPlane>,
    ) {
        /// The side to pass on is chosen with the velocity turned by this share of `keep_right`, so that a crowd swirls one way.
        const SWIRL: f32 = 0.3;
        let velocity = rotated(me.person.velocity, -SWIRL * keep_right.to_radians());
        let position = me.person.position;
        let (way, speed) = wanted.normalize_and_length();
        let first = planes.len();
        let mut seen = usize::MAX;
        for ahead in (0u8..).map(|probe| SIDE * (1.0 + 0.5 * f32::from(probe))).take_while(|ahead| *ahead <= reach) {
            let at = self.square_of(position + way * ahead);
            let square = (at.y * self.grid.x + at.x) as usize;
            let cluster = self
                .list
                .get((self.numbers[square] as usize).wrapping_sub(1))
                .filter(|_| std::mem::replace(&mut seen, square) != square);
            let Some(cluster) =
                cluster.filter(|cluster| cluster.count >= FEWEST && cluster.desired_direction.dot(way) < 0.5)
            else {
                continue;
            };
            // The radius is that of an even disc with the same spread.
            let offset = at.as_vec2() * SIDE + cluster.centre - position;
            let radius = (2.0 * cluster.spread).sqrt() + me.radius;
            if offset.length() > radius + 1.0
                && planes.len() - first < MOST_AVOIDED
                && is_in_sight(world, position, offset)
            {
                let plane = HalfPlane::of_disc(offset, radius, velocity - cluster.velocity, reach / speed);
                planes.push(plane.unreciprocated(cluster.velocity));
            }
        }
    }
}

fn is_in_sight(world: &World, from: Vec2, offset: Vec2) -> bool {
    let pieces = (offset.length() / world.wall_reach()).ceil();
    (0..pieces as u8)
        .map(|piece| from + offset * (f32::from(piece) / pieces))
        .all(|start| !world.walls.between(start, start + offset / pieces))
}
