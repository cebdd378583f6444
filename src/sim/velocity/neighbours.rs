//! What sixteen people see of their neighbours, and the half-planes that avoid them.

use bytemuck::{Pod, Zeroable, cast_ref};
use fearless_simd::prelude::*;
use glam::Vec2;

use super::{
    StepContext,
    agent::{Agent, Agents},
    bystanders,
    half_plane::{HalfPlane, HalfPlanes},
    intent::Encounters,
    search::{NeighbourSearch, SEARCH_MARGIN},
    squeeze,
};
use crate::{
    sim::lanes::{Flags, Floats, FloatsExt, LANES, Vectors, Words, columns_of_eight, lanes_of, to_floats},
    trigonometry,
};

/// Density is taken over at least this many metres.
const LEAST_DENSITY_RADIUS: f32 = 0.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Neighbour {
    /// An index into the step's agents.
    pub index: usize,
    pub offset: Vec2,
    pub distance: f32,
    /// A unit vector, even for two on one spot.
    pub towards: Vec2,
    /// Between the two bodies; negative if they overlap.
    pub gap: f32,
}

impl Neighbour {
    /// The sum of the two radii, in metres.
    #[inline]
    pub fn radii(&self) -> f32 {
        self.distance - self.gap
    }
}

/// The nth nearest `Neighbour` of each lane.
#[derive(Clone, Copy, Default)]
struct Rank {
    index: [u32; LANES],
    offset: [[f32; LANES]; 2],
    distance: [f32; LANES],
    towards: [[f32; LANES]; 2],
    gap: [f32; LANES],
}

/// One person's, the nearest first.
#[derive(Clone, Copy)]
pub(super) struct Neighbours<'step> {
    ranks: &'step [Rank],
    lane: usize,
}

impl Neighbours<'_> {
    #[inline]
    pub fn len(self) -> usize {
        self.ranks.len()
    }

    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Neighbour> {
        let lane = self.lane % LANES;
        self.ranks.iter().map(move |Rank { index, offset, distance, towards, gap }| Neighbour {
            index: index[lane] as usize,
            offset: Vec2::new(offset[0][lane], offset[1][lane]),
            distance: distance[lane],
            towards: Vec2::new(towards[0][lane], towards[1][lane]),
            gap: gap[lane],
        })
    }
}

/// All that is read of every neighbour. It is half a cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(super) struct Disc {
    position: Vec2,
    desired_direction: Vec2,
    optimisation_velocity: Vec2,
    radius: f32,
    sideways: f32,
}

impl Disc {
    pub fn of(&Agent { ref person, optimisation_velocity, radius, sideways, .. }: &Agent) -> Self {
        let (position, desired_direction) = (person.position, person.desired_direction);
        Self { position, desired_direction, optimisation_velocity, radius, sideways }
    }
}

/// What each lane makes of all their neighbours.
pub(super) struct Crowding<S: Simd> {
    /// In metres.
    pub next_search_radius: Floats<S>,
    /// People per m².
    pub density: Floats<S>,
    /// The metres and the gap to the nearest, and the least gap to any; all infinite if there is none.
    pub nearest_distance: Floats<S>,
    pub nearest_gap: Floats<S>,
    pub least_gap: Floats<S>,
    /// Whether they are passing someone in a seat, who is no neighbour to avoid.
    pub is_passing_seat: Flags<S>,
    pub encounters: Encounters<S>,
}

/// The neighbours of a batch. It is one thread's memory.
#[derive(Default)]
pub(super) struct Neighbourhoods {
    search: NeighbourSearch,
    /// As many as the lane with the most needs, or more.
    ranks: Vec<Rank>,
    counts: [u32; LANES],
}

impl Neighbourhoods {
    #[inline]
    pub fn of(&self, lane: usize) -> Neighbours<'_> {
        Neighbours { ranks: &self.ranks[..self.counts[lane] as usize], lane }
    }

    /// Also fills `planes` with one for each rank. Each of two people makes half of the change that avoids a collision
    /// within the horizon.
    #[inline(always)]
    pub fn find<S: Simd>(
        &mut self,
        context: &StepContext,
        me: &Agents<S>,
        planes: &mut Vec<HalfPlanes<S>>,
    ) -> Crowding<S> {
        let simd = me.batch.simd;
        let wanted = context.tables.steering.neighbours as usize;
        self.ranks.resize(wanted, Rank::default());
        self.counts.fill(0);
        let [mut horizons, mut farthest] = [[1.0; LANES]; 2];
        let mut passing_seat = 0;
        for lane in lanes_of(me.moving) {
            let avoidance = &context.tables.velocity_rows[me.each[lane].person.state_row()].avoidance;
            let (found, is_passing_seat) = self.search.find(simd, context, me.first + lane, avoidance.range);
            self.ranks.iter_mut().zip(found).for_each(|(rank, &index)| rank.index[lane] = index);
            self.counts[lane] = found.len() as u32;
            (horizons[lane], farthest[lane]) = (avoidance.horizon, avoidance.range);
            passing_seat |= u64::from(is_passing_seat) << lane;
        }

        let (counts, horizons) = (Words::load_array(simd, self.counts), Floats::load_array(simd, horizons));
        let mut farthest = Floats::load_array(simd, farthest);
        let [mut nearest_distance, mut nearest_gap, mut least_gap] = [farthest.like(f32::INFINITY); 3];
        let mut encounters = Encounters::none(simd);
        planes.clear();
        for (number, rank) in self.ranks[..counts.reduce_max() as usize].iter_mut().enumerate() {
            let is_there = counts.simd_gt(number as u32);
            planes.push(rank.measure(context, me, is_there, horizons, &mut encounters).only(is_there));
            let (distance, gap) = (Floats::load_array(simd, rank.distance), Floats::load_array(simd, rank.gap));
            least_gap = is_there.select(gap.min(least_gap), least_gap);
            if number == 0 {
                (nearest_distance, nearest_gap) = (is_there.select(distance, nearest_distance), least_gap);
            }
            if number + 1 == wanted {
                farthest = is_there.select(distance, farthest);
            }
        }
        let radius = farthest.max(LEAST_DENSITY_RADIUS);
        Crowding {
            next_search_radius: farthest * SEARCH_MARGIN,
            // The person counts too, and the farthest neighbour, who stands on the rim, by half.
            density: (to_floats(counts) + 0.5) / (radius * radius * std::f32::consts::PI),
            nearest_distance,
            nearest_gap,
            least_gap,
            is_passing_seat: Flags::from_bitmask(simd, passing_seat),
            encounters,
        }
    }
}

impl Rank {
    /// Fills in all but the indices. The usual case is worked out in all lanes at once, and the rare ones lane by lane.
    #[inline(always)]
    fn measure<S: Simd>(
        &mut self,
        context: &StepContext,
        me: &Agents<S>,
        is_there: Flags<S>,
        mut horizon: Floats<S>,
        encounters: &mut Encounters<S>,
    ) -> HalfPlanes<S> {
        let simd = me.batch.simd;
        // The other lanes have indices from earlier steps.
        let indices = is_there.select(Words::load_array(simd, self.index), Words::splat(simd, 0)).to_array();
        let mut discs = [&[] as &[f32]; LANES];
        for (disc, index) in discs.iter_mut().zip(indices) {
            *disc = cast_ref::<Disc, [f32; 8]>(&context.discs[index as usize]);
        }
        let [x, y, way_x, way_y, velocity_x, velocity_y, radius, sideways] = columns_of_eight(simd, discs);
        let (their_way, their_velocity) = (Vectors::new(way_x, way_y), Vectors::new(velocity_x, velocity_y));
        let other = |lane: usize| &context.agents[indices[lane] as usize];

        let way = me.batch.body.desired_direction;
        let offset = Vectors::new(x, y) - me.batch.body.position;
        let distance = offset.length();
        let mut towards = Vectors::new(offset.x / distance, offset.y / distance);
        for lane in lanes_of((distance.simd_le(1e-5) & is_there).to_bitmask()) {
            towards.set(lane, direction_apart(me.each[lane], other(lane)));
        }
        let mut radii = me.radius + radius;
        for lane in lanes_of(((me.sideways + sideways).simd_ne(0.0) & is_there).to_bitmask()) {
            radii[lane] *= squeeze::share_kept(me.each[lane], other(lane), towards.lane(lane));
        }
        let gap = distance - radii;
        for lane in lanes_of(((way.is_zero() ^ their_way.is_zero()) & is_there).to_bitmask()) {
            horizon[lane] = bystanders::horizon(context.tables, &me.each[lane].person, &other(lane).person);
        }
        encounters.add([way, their_way], towards, gap, is_there);
        (self.offset, self.towards) = (offset.to_arrays(), towards.to_arrays());
        (self.distance, self.gap) = (distance.to_array(), gap.to_array());

        let mut planes = HalfPlanes::none(simd);
        // With no branches that matter, this loop becomes vector code.
        for lane in 0..LANES {
            let (own, theirs) = (me.optimisation_velocity.lane(lane), their_velocity.lane(lane));
            let clear = HalfPlane::of_disc(offset.lane(lane), distance[lane] - gap[lane], own - theirs, horizon[lane]);
            let parting = HalfPlane::parting(towards.lane(lane), gap[lane]);
            planes.set(lane, if gap[lane] > 0.0 { clear } else { parting }.reciprocated(own, theirs));
        }
        planes
    }
}

/// For two on one spot. Each gets the opposite of the other's.
fn direction_apart(me: &Agent, other: &Agent) -> Vec2 {
    trigonometry::direction((me.slot ^ other.slot) as f32) * if me.slot < other.slot { 1.0 } else { -1.0 }
}
