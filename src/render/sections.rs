//! The building cut into *sections*, which a view shows, hides or moves as a whole: each level, and each half of a link.
//!
//! The levels come first, and then two sections for each link. Those of a lift are its car and its shaft.

use std::sync::{Arc, OnceLock};

use geo::{Area, BooleanOps, BoundingRect, MultiPolygon};
use glam::Vec2;

use super::storeys::Storey;
use crate::{
    World,
    scene::union,
    world::{Building, Level, LinkForm},
};

/// A walkway is halved this many metres above its middle, so that a landing there is surely in the lower half.
const SPLIT_ABOVE_MIDDLE: f32 = 0.04;
/// Areas that share fewer m² only touch.
const LEAST_OVERLAP: f64 = 0.05;

/// The south-west and north-east corners.
pub(super) fn bounds_of(area: &MultiPolygon) -> [Vec2; 2] {
    let corners = area.bounding_rect().map(|bounds| [bounds.min(), bounds.max()]).unwrap_or_default();
    corners.map(|corner| Vec2::new(corner.x as f32, corner.y as f32))
}

/// The size of what two rectangles share. A side is negative if they share nothing.
pub(super) fn overlap([low, high]: [Vec2; 2], [other_low, other_high]: [Vec2; 2]) -> Vec2 {
    high.min(other_high) - low.max(other_low)
}

pub(super) fn enclosing([low, high]: [Vec2; 2], [other_low, other_high]: [Vec2; 2]) -> [Vec2; 2] {
    [low.min(other_low), high.max(other_high)]
}

/// Whether two areas do more than touch.
pub(super) fn share_ground(a: &MultiPolygon, b: &MultiPolygon) -> bool {
    overlap(bounds_of(a), bounds_of(b)).min_element() > 0.0 && a.intersection(b).unsigned_area() > LEAST_OVERLAP
}

/// The index of the level on which a view starts: the one nearest to 0 m.
pub(crate) fn entrance_level(building: &Building) -> usize {
    nearest_level(building, 0..building.levels.len(), 0.0)
}

/// Which of some levels is nearest to an elevation.
pub(crate) fn nearest_level(building: &Building, levels: impl Iterator<Item = usize>, elevation: f32) -> usize {
    let distance = |level: &usize| (building.levels[*level].elevation - elevation).abs();
    levels.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
}

pub(super) struct LevelSection {
    /// In plan, of its floor and its links.
    pub bounds: [Vec2; 2],
    /// The indices of the links that join it.
    pub links: Vec<usize>,
}

pub(super) struct LinkSections {
    /// The indices of its lowest and its highest level.
    pub levels: [usize; 2],
    /// The elevation at which its upper half begins.
    pub split: f32,
    /// On each of those levels, whether it shares ground in plan with another link, as in a stairwell.
    pub is_stacked: [bool; 2],
}

pub(crate) struct Sections {
    pub(super) world: Arc<World>,
    pub(super) levels: Vec<LevelSection>,
    pub(super) links: Vec<LinkSections>,
    pub(super) storeys: Vec<Storey>,
    /// In plan, of everything.
    pub(super) bounds: [Vec2; 2],
    /// A cache, filled when 3D first needs it.
    slabs: OnceLock<Vec<MultiPolygon>>,
}

impl Sections {
    pub fn new(world: &Arc<World>) -> Self {
        let building = &world.building;
        let unjoined = |level: &Level| LevelSection { bounds: bounds_of(&level.floor), links: Vec::new() };
        let mut levels: Vec<_> = building.levels.iter().map(unjoined).collect();
        for (index, link) in building.links.iter().enumerate() {
            for &level in link.levels() {
                levels[level].links.push(index);
                levels[level].bounds = enclosing(levels[level].bounds, bounds_of(&link.footprint));
            }
        }
        let links = (0..building.links.len()).map(|link| LinkSections::new(building, &levels, link)).collect();
        let bounds = match building.has_levels() {
            true => levels.iter().map(|level| level.bounds).fold(levels[0].bounds, enclosing),
            false => world.bounds().map(|corner| (corner - world.origin).as_vec2()),
        };
        let storeys = Storey::all(building, &levels.iter().map(|level| level.bounds).collect::<Vec<_>>());
        Self { world: world.clone(), levels, links, storeys, bounds, slabs: OnceLock::new() }
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    pub(super) fn storey_of(&self, level: usize) -> &Storey {
        &self.storeys[self.storeys.partition_point(|storey| storey.levels.end <= level)]
    }

    pub(super) fn building(&self) -> &Building {
        &self.world.building
    }

    pub(super) fn count(&self) -> usize {
        self.levels.len() + 2 * self.links.len()
    }

    /// The sections of a link: its lower and its upper half, or a lift's car and its shaft.
    pub(super) fn of_link(&self, link: usize) -> [usize; 2] {
        [0, 1].map(|half| self.levels.len() + 2 * link + half)
    }

    /// The metres from a link's lowest level to its highest.
    pub(super) fn rise_of(&self, link: usize) -> f32 {
        let [low, high] = self.links[link].levels.map(|level| self.building().levels[level].elevation);
        high - low
    }

    /// The section that has a walkway's points at this elevation.
    pub(super) fn half_at(&self, link: usize, elevation: f32) -> usize {
        self.of_link(link)[usize::from(elevation > self.links[link].split)]
    }

    /// In plan, each level's floor without the holes for the links that come up through it.
    pub(super) fn slabs(&self) -> &[MultiPolygon] {
        let slab = |level: usize| self.building().levels[level].floor.difference(&self.holes(level, |_| true));
        self.slabs.get_or_init(|| (0..self.levels.len()).map(slab).collect())
    }

    /// The footprints of some of the links that lead down from a level.
    pub(super) fn holes(&self, level: usize, is_wanted: impl Fn(usize) -> bool) -> MultiPolygon {
        let leading_down = self.levels[level].links.iter().filter(|&&link| self.links[link].levels[0] != level);
        let wanted = leading_down.filter(|&&link| is_wanted(link)).map(|&link| &self.building().links[link]);
        union(&wanted.map(|link| link.footprint.clone()).collect::<Vec<_>>())
    }
}

impl LinkSections {
    fn new(building: &Building, all_levels: &[LevelSection], index: usize) -> Self {
        let link = &building.links[index];
        let joined = link.levels().iter().copied();
        let levels = [joined.clone().min(), joined.max()].map(Option::unwrap_or_default);
        let [low, high] = levels.map(|level| building.levels[level].elevation);
        let shares_ground =
            |&other: &usize| other != index && share_ground(&link.footprint, &building.links[other].footprint);
        let is_walkway = matches!(link.form, LinkForm::Walkway(_));
        Self {
            levels,
            split: low.midpoint(high) + SPLIT_ABOVE_MIDDLE,
            is_stacked: levels.map(|level| is_walkway && all_levels[level].links.iter().any(shares_ground)),
        }
    }
}
