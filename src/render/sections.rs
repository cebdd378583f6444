//! The building cut into *sections*, which a view shows, hides or moves as a whole: each level, and each half of a link.
//!
//! The levels come first, and then two sections for each link. Those of a lift are its car and its shaft.

use std::sync::{Arc, OnceLock};

use geo::{Area, BooleanOps, BoundingRect, MultiPolygon};
use glam::Vec2;

use crate::{
    World,
    scene::union,
    world::{Building, Link, LinkForm},
};

/// A walkway is halved this many metres above its middle, so that a landing there is surely in the lower half.
const SPLIT_ABOVE_MIDDLE: f32 = 0.04;
/// Areas that share fewer m² only touch.
const LEAST_OVERLAP: f64 = 0.05;
/// Pulled apart, a level lies above one that it covers by this share of its width, and so many metres more.
const GAP_SHARE: f32 = 0.6;
const GAP_EXTRA: f32 = 3.0;
/// Levels side by side are laid out for a picture that is this much wider than tall.
const PICTURE_ASPECT: f32 = 1.6;

/// The south-west and north-east corners.
pub(super) fn bounds_of(area: &MultiPolygon) -> [Vec2; 2] {
    let corners = area.bounding_rect().map(|bounds| [bounds.min(), bounds.max()]).unwrap_or_default();
    corners.map(|corner| Vec2::new(corner.x as f32, corner.y as f32))
}

/// The size of what two rectangles share. A side is negative if they share nothing.
pub(super) fn overlap([low, high]: [Vec2; 2], [other_low, other_high]: [Vec2; 2]) -> Vec2 {
    high.min(other_high) - low.max(other_low)
}

fn enclosing([low, high]: [Vec2; 2], [other_low, other_high]: [Vec2; 2]) -> [Vec2; 2] {
    [low.min(other_low), high.max(other_high)]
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
    /// Its height when the levels are pulled apart, in metres.
    pub pulled_height: f32,
    /// Side by side: how far it is moved, and the sheet that it is on. Two levels that a walkway joins never share one.
    pub side_offset: Vec2,
    pub sheet: usize,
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
    /// In plan, of everything.
    pub(super) bounds: [Vec2; 2],
    /// A cache, filled when 3D first needs it.
    slabs: OnceLock<Vec<MultiPolygon>>,
}

impl Sections {
    pub fn new(world: &Arc<World>) -> Self {
        let building = &world.building;
        let unplaced =
            |bounds| LevelSection { bounds, links: Vec::new(), pulled_height: 0.0, side_offset: Vec2::ZERO, sheet: 0 };
        let mut levels: Vec<_> = building.levels.iter().map(|level| unplaced(bounds_of(&level.floor))).collect();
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
        let mut sections = Self { world: world.clone(), levels, links, bounds, slabs: OnceLock::new() };
        sections.pull_apart();
        sections.lay_side_by_side();
        sections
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
    pub(super) fn holes(&self, level: usize, is_wanted: impl Fn(&Link) -> bool) -> MultiPolygon {
        let leading_down = self.levels[level].links.iter().filter(|&&link| self.links[link].levels[0] != level);
        let wanted = leading_down.map(|&link| &self.building().links[link]).filter(|link| is_wanted(link));
        union(&wanted.map(|link| link.footprint.clone()).collect::<Vec<_>>())
    }

    fn pull_apart(&mut self) {
        let drawn = &self.world.building.levels;
        let floors: Vec<_> = drawn.iter().map(|level| bounds_of(&level.floor)).collect();
        self.levels[0].pulled_height = drawn[0].elevation;
        for level in 1..drawn.len() {
            let clear_of = |lower: usize| {
                let width = overlap(floors[level], floors[lower]).min_element();
                let rise = drawn[level].elevation - drawn[lower].elevation;
                let is_covering = width > 0.5 && rise > 0.0;
                let gap = if is_covering { GAP_SHARE * width + GAP_EXTRA } else { 0.0 };
                self.levels[lower].pulled_height + rise.max(gap)
            };
            self.levels[level].pulled_height = (0..level).map(clear_of).fold(f32::MIN, f32::max);
        }
    }

    /// In rows from the bottom up, the lowest first.
    fn lay_side_by_side(&mut self) {
        let size = self.bounds[1] - self.bounds[0];
        let cell = size + Vec2::new(0.08, 0.14) * size.max_element() + 1.0;
        let count = self.levels.len();
        let span =
            |columns: &usize| (*columns as f32 * cell.x / PICTURE_ASPECT).max(count.div_ceil(*columns) as f32 * cell.y);
        let columns = (1..=count).min_by(|a, b| span(a).total_cmp(&span(b))).unwrap_or(1);
        for level in 0..count {
            let joined = self.levels[level].links.iter().map(|&link| self.links[link].levels);
            let below = joined.filter(|[_, upper]| *upper == level).map(|[lower, _]| self.levels[lower].sheet);
            let taken: Vec<usize> = below.collect();
            self.levels[level].sheet = (0..count).find(|sheet| !taken.contains(sheet)).unwrap_or(0);
            self.levels[level].side_offset = Vec2::new((level % columns) as f32, (level / columns) as f32) * cell;
        }
    }
}

impl LinkSections {
    fn new(building: &Building, all_levels: &[LevelSection], index: usize) -> Self {
        let link = &building.links[index];
        let joined = link.levels().iter().copied();
        let levels = [joined.clone().min(), joined.max()].map(Option::unwrap_or_default);
        let [low, high] = levels.map(|level| building.levels[level].elevation);
        let bounds = bounds_of(&link.footprint);
        let shares_ground = |&other: &usize| {
            let footprint = &building.links[other].footprint;
            other != index
                && overlap(bounds, bounds_of(footprint)).min_element() > 0.0
                && link.footprint.intersection(footprint).unsigned_area() > LEAST_OVERLAP
        };
        let is_walkway = matches!(link.form, LinkForm::Walkway(_));
        Self {
            levels,
            split: low.midpoint(high) + SPLIT_ABOVE_MIDDLE,
            is_stacked: levels.map(|level| is_walkway && all_levels[level].links.iter().any(shares_ground)),
        }
    }
}
