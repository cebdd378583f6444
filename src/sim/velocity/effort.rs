//! The least-effort model of Guy et al.: its aim, and clusters of distant people.

use glam::{UVec2, Vec2};

use super::{Agent, StepContext, half_plane::HalfPlane, neighbours::Neighbour, program::Aim};
use crate::scene::Model;

/// The energy of walking at a velocity for a while, and then straight to the goal at the best speed (their eq. 4).
///
/// Less a constant and a factor, that is `|v|² + 2 · speed · |goal − v|`, since the best speed is `√(e_s / e_w)`.
pub(super) struct Energy {
    pub speed: f32,
    /// The velocity that would reach it in that while. It is faster than `speed`.
    pub goal: Vec2,
}

impl Aim for Energy {
    fn best(&self, top_speed: f32) -> Vec2 {
        self.goal.clamp_length_max(self.speed.min(top_speed))
    }

    /// Newton's method on the slope, kept between two points where that has opposite signs.
    fn along(&self, foot: Vec2, way: Vec2) -> f32 {
        let (ahead, aside) = (way.dot(self.goal), way.perp_dot(self.goal - foot));
        let (mut low, mut high) = (ahead.min(0.0), ahead.max(0.0));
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

/// The speed that keeps the time gap to whoever is next in the same lane, and the radians to turn left to overtake.
///
/// The paper has no such rule.
pub(super) fn follow(context: &StepContext, me: &Agent, speed: f32, neighbours: &[Neighbour]) -> (f32, f32) {
    /// The cosine of the widest angle between two desired directions in one stream.
    const SAME_WAY: f32 = 0.8;
    /// The least speed, in m/s, so that no two wait for each other.
    const SHUFFLE: f32 = 0.1;
    /// How far people pull out, in radians, if nobody is within so many metres on that side.
    const PULLING_OUT: f32 = 0.3;
    const FREE: f32 = 0.3;
    let (time_gap, desired_direction) = (context.tables.effort.time_gap, me.person.desired_direction);
    if context.model != Model::Ple || time_gap == 0.0 {
        return (speed, 0.0);
    }
    let likeness =
        |neighbour: &Neighbour| context.agents[neighbour.place].person.desired_direction.dot(desired_direction);
    let leads = |neighbour: &&Neighbour| {
        let in_lane = desired_direction.perp_dot(neighbour.offset).abs() < neighbour.distance - neighbour.gap;
        in_lane && desired_direction.dot(neighbour.towards) > 0.5 && likeness(neighbour) > SAME_WAY
    };
    let Some(leader) = neighbours.iter().find(leads).filter(|leader| leader.gap < 1.2 * speed * time_gap) else {
        return (speed, 0.0);
    };
    // Where streams merge, a gap would only be taken by someone else.
    if neighbours.iter().any(|neighbour| (0.1..SAME_WAY).contains(&likeness(neighbour))) {
        return (speed, 0.0);
    }
    let side = -1f32.copysign(desired_direction.perp_dot(leader.offset));
    let mut near = neighbours.iter().take_while(|neighbour| neighbour.gap < FREE);
    let is_free = near.all(|neighbour| desired_direction.perp_dot(neighbour.towards) * side < 0.3);
    ((leader.gap / time_gap).max(SHUFFLE).min(speed), side * PULLING_OUT * f32::from(is_free))
}

/// The side of the squares that people are clustered by, in metres; and the fewest who make a cluster.
const SIDE: f32 = 3.0;
const FEWEST: f32 = 10.0;
const MOST_HEEDED: usize = 3;

/// Sums while they are gathered, and then means.
#[derive(Clone, Copy, Default)]
struct Cluster {
    square: usize,
    count: f32,
    /// From the square's corner, which keeps the sums exact enough.
    centre: Vec2,
    squared: f32,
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

    pub fn gather(&mut self, size: Vec2, agents: &[Agent]) {
        self.grid = (size / SIDE).as_uvec2() + 1;
        self.numbers.resize(self.grid.element_product() as usize, 0);
        self.list.drain(..).for_each(|cluster| self.numbers[cluster.square] = 0);
        for Agent { person, .. } in agents {
            let at = self.square_of(person.position);
            let (square, local) = ((at.y * self.grid.x + at.x) as usize, person.position - at.as_vec2() * SIDE);
            if self.numbers[square] == 0 {
                self.list.push(Cluster { square, ..Cluster::default() });
                self.numbers[square] = self.list.len() as u32;
            }
            let sums = &mut self.list[self.numbers[square] as usize - 1];
            (sums.count, sums.centre, sums.squared) =
                (sums.count + 1.0, sums.centre + local, sums.squared + local.length_squared());
            (sums.velocity, sums.desired_direction) =
                (sums.velocity + person.velocity, sums.desired_direction + person.desired_direction);
        }
        for Cluster { count, centre, squared, velocity, desired_direction, .. } in &mut self.list {
            (*centre, *velocity, *desired_direction) =
                (*centre / *count, *velocity / *count, *desired_direction / *count);
            *squared = (*squared / *count - centre.length_squared()).max(0.0);
        }
    }

    /// For the nearest that lie in the way within `reach`. Those who go the same way are a queue to join, not to go round.
    pub fn add_planes(&self, context: &StepContext, me: &Agent, wanted: Vec2, reach: f32, planes: &mut Vec<HalfPlane>) {
        let (position, (way, speed), first) = (me.person.position, wanted.normalize_and_length(), planes.len());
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
            // That of an even disc with the same spread.
            let (offset, radius) =
                (at.as_vec2() * SIDE + cluster.centre - position, (2.0 * cluster.squared).sqrt() + me.radius);
            if offset.length() > radius + 1.0
                && planes.len() - first < MOST_HEEDED
                && is_in_sight(context, position, offset)
            {
                let plane = HalfPlane::of_disc(offset, radius, me.person.velocity - cluster.velocity, reach / speed);
                planes.push(plane.unreciprocated(cluster.velocity));
            }
        }
    }
}

fn is_in_sight(context: &StepContext, from: Vec2, offset: Vec2) -> bool {
    let pieces = (offset.length() / context.world.wall_reach()).ceil();
    (0..pieces as u8)
        .map(|piece| from + offset * (f32::from(piece) / pieces))
        .all(|start| !context.world.walls.between(start, start + offset / pieces))
}
