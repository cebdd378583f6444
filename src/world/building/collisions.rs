//! Finds links that run through each other.

use geo::{Area, BooleanOps, BoundingRect, CoordsIter, Intersects};
use glam::Vec2;

use super::{Level, Link, LinkForm};
use crate::world::shapes::to_vec2;

/// Links that overlap in plan need so many metres between their floors.
pub(super) const HEADROOM: f32 = 1.5;
/// A smaller overlap, in m² for each metre round it, comes from rounding.
const SLIVER: f64 = 5e-3;

/// The least and the most metres of a link's floor at a point in plan.
fn elevations(link: &Link, levels: &[Level], point: Vec2) -> [f32; 2] {
    let LinkForm::Walkway(walkway) = &link.form else { return span(link, levels) };
    [walkway.elevation_at(point); 2]
}

fn span(link: &Link, levels: &[Level]) -> [f32; 2] {
    let all = link.levels().iter().map(|&level| levels[level].elevation);
    all.fold([f32::MAX, f32::MIN], |[low, high], elevation| [low.min(elevation), high.max(elevation)])
}

/// The indices of the first two that collide, the later first, and a point in plan where they do.
pub(super) fn first(links: &[Link], levels: &[Level]) -> Option<(usize, usize, Vec2)> {
    let extents: Vec<_> = links.iter().map(|link| (span(link, levels), link.footprint.bounding_rect())).collect();
    let may_meet = |&(later, earlier): &(usize, usize)| {
        let [([low, high], bounds), ([other_low, other_high], other_bounds)] = [extents[later], extents[earlier]];
        low < other_high + HEADROOM
            && other_low < high + HEADROOM
            && bounds.zip(other_bounds).is_some_and(|(a, b)| a.intersects(&b))
    };
    let pairs = (0..links.len()).flat_map(|later| (0..later).map(move |earlier| (later, earlier)));
    pairs
        .filter(may_meet)
        .find_map(|(later, earlier)| Some((later, earlier, meeting(&links[later], &links[earlier], levels)?)))
}

fn meeting(link: &Link, other: &Link, levels: &[Level]) -> Option<Vec2> {
    let shared = link.footprint.intersection(&other.footprint);
    let is_real =
        |part: &&geo::Polygon| part.unsigned_area() > SLIVER * geo::Length::length(&geo::Euclidean, part.exterior());
    shared.iter().filter(is_real).find_map(|part| {
        // Just inside it, since its corners may lie between two flights that touch.
        let inner = geo::Buffer::buffer(part, -0.5 * SLIVER);
        let mut was_above = None;
        inner.coords_iter().map(to_vec2).find(|&corner| {
            let [[low, high], [other_low, other_high]] = [link, other].map(|link| elevations(link, levels, corner));
            let is_above = low >= other_high + HEADROOM;
            let is_clear = is_above || other_low >= high + HEADROOM;
            !is_clear || was_above.replace(is_above) == Some(!is_above)
        })
    })
}
