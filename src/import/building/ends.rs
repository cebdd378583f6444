//! Sees that people can step onto both ends of each stair, ramp and escalator. Lengths are in metres.

use geo::{Area, BooleanOps, Intersects, MultiPolygon, Polygon};
use glam::DVec2;

use super::{Building, elements::Rectangle};
use crate::scene::{Link, LinkPath, Point, to_millimetre};

/// Floor is added this far out from each end, since slabs often stop short of a stair.
pub(super) const APRON: f64 = 0.6;
/// Railings and the like are cleared this far out from it.
const CLEARED: f64 = 0.3;
/// An end is moved by so much at a time, and at most so many times.
const SHIFT: f64 = 0.1;
const MOST_SHIFTS: i32 = 20;
/// All along the apron, this share of its width must be free, and at least as much as a body needs.
const FREE_SHARE: f64 = 0.5;
const BODY_WIDTH: f64 = 0.45;

pub(super) fn path_of(link: &Link) -> Option<LinkPath> {
    link.walkway().and_then(|walkway| LinkPath::new(walkway.path, walkway.width).ok())
}

/// The middle of each end, and the unit direction out of it.
pub(super) fn ends_of(path: &LinkPath) -> [(DVec2, DVec2); 2] {
    let last = path.flights.len();
    [(path.corners[0], -path.flights[0].along), (path.corners[last], path.flights[last - 1].along)]
}

/// With one end moved outwards, if it is still a path.
fn lengthened(path: &LinkPath, end: usize, metres: f64) -> Option<LinkPath> {
    let (middle, outwards) = ends_of(path)[end];
    let moved = (middle + outwards * metres).map(to_millimetre);
    let mut corners: Vec<Point> = path.corners.iter().map(|corner| (*corner).into()).collect();
    corners[end * path.flights.len()] = moved.into();
    LinkPath::new(&corners, path.width).ok().filter(|new| ends_of(new)[end].1.dot(outwards) > 0.0)
}

impl Building {
    pub fn open_ends(&mut self) {
        for (link, end) in (0..self.links.len()).flat_map(|link| [(link, 0), (link, 1)]) {
            self.open_end(link, end);
        }
    }

    /// A link takes its whole footprint from a level. So one that ends under the foot of a longer one is lengthened.
    /// One that is entered from the side, with a wall before it, is shortened.
    fn open_end(&mut self, link: usize, end: usize) -> Option<()> {
        let drawn = path_of(&self.links[link].1)?;
        let level = self.links[link].1.levels()[end];
        let others =
            self.links.iter().enumerate().filter(|(other, (_, it))| *other != link && it.levels().contains(&level));
        let reach = SHIFT * f64::from(MOST_SHIFTS) + APRON;
        let (middle, outwards) = ends_of(&drawn)[end];
        let strip = |[near, far]: [f64; 2]| Rectangle::strip(middle, outwards, [near, far], drawn.width).polygon();
        let near = strip([-reach, reach]);
        let footprints = others.filter_map(|(_, (_, other))| Some(path_of(other)?.footprint()));
        let footprints: Vec<Polygon> = footprints.filter(|footprint| footprint.intersects(&near)).collect();
        let section = self.sections.iter_mut().find(|section| section.name == level)?;
        let walls = section.walls.intersection(&near);
        let is_free = |from: f64| {
            let to = from + SHIFT;
            let free =
                footprints.iter().fold(strip([from, to]).difference(&walls), |free, other| free.difference(other));
            let needed = (FREE_SHARE * drawn.width).max(BODY_WIDTH) * (to - from);
            free.iter().any(|part| part.unsigned_area() >= needed)
        };
        let is_walled = |shift: f64| {
            shift > 0.0 && strip([0.0, shift]).intersection(&walls).unsigned_area() > 0.2 * shift * drawn.width
        };
        let slices = || (0..(APRON / SHIFT).round() as i32).map(|slice| SHIFT * f64::from(slice));
        let shifts = (0..=MOST_SHIFTS).flat_map(|times| [times, -times]).map(|times| SHIFT * f64::from(times));
        let mut usable = shifts.filter(|shift| slices().all(|slice| is_free(shift + slice)) && !is_walled(*shift));
        let (shift, path) =
            usable.find_map(|shift| Some((shift, lengthened(&drawn, end, shift)?))).unwrap_or((0.0, drawn.clone()));

        section.add_floor(strip([shift, shift.max(0.0) + APRON]));
        section.fittings = section.fittings.difference(&MultiPolygon::from(strip([shift, shift + CLEARED])));
        if let Link::Stair { path: own, .. } | Link::Ramp { path: own, .. } | Link::Escalator { path: own, .. } =
            &mut self.links[link].1
        {
            *own = path.corners.into_iter().map(Into::into).collect();
        }
        Some(())
    }
}
