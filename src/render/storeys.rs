//! Levels that are seen as one floor, and where those go when they are pulled apart or laid side by side.
//!
//! A *storey* is as a rule one level. The rows of a stand, or two wings at one height, are several levels in one storey.

use std::ops::Range;

use glam::Vec2;

use super::sections::{bounds_of, enclosing, overlap, share_ground};
use crate::world::{Building, LinkForm};

/// A level at most this many metres above the last goes on the same storey, unless it covers any of that.
pub(super) const TERRACE_STEP: f32 = 1.0;
/// Pulled apart, a storey lies above one that it covers by this share of its width, and so many metres more.
const GAP_SHARE: f32 = 0.6;
const GAP_EXTRA: f32 = 3.0;
/// Storeys side by side are laid out for a picture that is this much wider than tall.
const PICTURE_ASPECT: f32 = 1.6;

#[derive(Debug, Default)]
pub(super) struct Storey {
    /// The indices of its levels.
    pub levels: Range<usize>,
    /// The metres by which it is raised when the building is pulled apart.
    pub raise: f32,
    /// Side by side: how far it is moved, and the view pass that it is on. Two that a walkway joins never share one.
    pub side_offset: Vec2,
    pub view_pass: usize,
}

impl Storey {
    /// The lowest first. `bounds` are those of each level with its links, in plan.
    pub fn all(building: &Building, bounds: &[[Vec2; 2]]) -> Vec<Self> {
        let levels = &building.levels;
        let mut storeys: Vec<Self> = Vec::new();
        for (index, level) in levels.iter().enumerate() {
            let goes_on = |storey: &&mut Self| {
                level.elevation - levels[index - 1].elevation <= TERRACE_STEP
                    && !levels[storey.levels.clone()].iter().any(|other| share_ground(&other.floor, &level.floor))
            };
            match storeys.last_mut().filter(goes_on) {
                Some(storey) => storey.levels.end += 1,
                None => storeys.push(Self { levels: index..index + 1, ..Self::default() }),
            }
        }
        pull_apart(building, &mut storeys);
        lay_side_by_side(building, &mut storeys, bounds);
        storeys
    }
}

fn pull_apart(building: &Building, storeys: &mut [Storey]) {
    let levels = &building.levels;
    let floors =
        |storey: &Storey| levels[storey.levels.clone()].iter().map(|it| bounds_of(&it.floor)).reduce(enclosing);
    let floors: Vec<_> = storeys.iter().filter_map(floors).collect();
    for upper in 1..storeys.len() {
        let clear_of = |lower: usize| {
            let width = overlap(floors[upper], floors[lower]).min_element();
            let rise = levels[storeys[upper].levels.start].elevation - levels[storeys[lower].levels.end - 1].elevation;
            let gap = if width > 0.5 { GAP_SHARE * width + GAP_EXTRA } else { 0.0 };
            storeys[lower].raise + (gap - rise).max(0.0)
        };
        storeys[upper].raise = (0..upper).map(clear_of).fold(0.0, f32::max);
    }
}

/// In rows from the bottom up, the lowest first, each in the north-west corner of its cell.
fn lay_side_by_side(building: &Building, storeys: &mut [Storey], bounds: &[[Vec2; 2]]) {
    let plan = |storey: &Storey| bounds[storey.levels.clone()].iter().copied().reduce(enclosing);
    let plans: Vec<_> = storeys.iter().filter_map(plan).collect();
    let north_west = |storey: usize| Vec2::new(plans[storey][0].x, plans[storey][1].y);
    let size = plans.iter().map(|[low, high]| high - low).fold(Vec2::ZERO, Vec2::max);
    let cell = size + Vec2::new(0.08, 0.14) * size.max_element() + 1.0;
    let count = storeys.len();
    let span =
        |columns: &usize| (*columns as f32 * cell.x / PICTURE_ASPECT).max(count.div_ceil(*columns) as f32 * cell.y);
    let columns = (1..=count).min_by(|a, b| span(a).total_cmp(&span(b))).unwrap_or(1);
    let mut joined_below = vec![Vec::new(); count];
    for link in building.links.iter().filter(|link| matches!(link.form, LinkForm::Walkway(_))) {
        let [from, to] = [0, 1].map(|end| storeys.partition_point(|storey| storey.levels.end <= link.levels()[end]));
        if from != to {
            joined_below[from.max(to)].push(from.min(to));
        }
    }
    for (index, joined) in joined_below.iter().enumerate() {
        let is_free = |view_pass: &usize| joined.iter().all(|&lower| storeys[lower].view_pass != *view_pass);
        storeys[index].view_pass = (0..count).find(is_free).unwrap_or(0);
        storeys[index].side_offset =
            Vec2::new((index % columns) as f32, (index / columns) as f32) * cell + north_west(0) - north_west(index);
    }
}
