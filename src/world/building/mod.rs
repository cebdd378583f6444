//! The levels and links of a scene, laid out side by side in the one flat map that the simulation works on.
//!
//! Each level and each link has a *chart*: a rectangle of the map, to which its plan is moved without turning. Charts meet
//! at *seams*, which lie a little way into each end of a link. The ground goes on for a few steps past a seam on both
//! charts, so walls look the same from either. Whoever crosses is moved to the other chart, and those who are near are
//! drawn on both. A scene with one floor has one chart, which is not moved.
//!
//! Points are either *in plan* or *on the map*. Both are in metres from the world's origin.

mod assemble;
mod collisions;
mod floors;
mod layout;
mod lifts;
mod pace;
mod search;
#[cfg(test)]
mod tests;
mod walkways;

use std::ops::Range;

use geo::{Distance, Euclidean, MultiPolygon};
use glam::{UVec2, Vec2};

pub(super) use assemble::PreparedBuilding;
pub(crate) use lifts::Lift;

use super::{Segment, shapes::to_coord};
use crate::{
    gpu::shared_struct,
    scene::{LinkKind, LinkPath},
};

/// Stands for the chart of a cell that lies between charts.
pub(crate) const NO_CHART: u32 = 0xffff;
/// A seam is crossed by going this many metres past it, so that rounding takes nobody straight back.
pub(crate) const SEAM_LEEWAY: f32 = 0.005;

#[derive(Debug, Default)]
pub(crate) struct Building {
    /// The lowest first.
    pub levels: Vec<Level>,
    /// In the scene's order.
    pub links: Vec<Link>,
    /// One for each level, and then one for each link.
    pub charts: Vec<Chart>,
    /// Each direction of each seam. Those at the indices 2n and 2n + 1 are each other's way back.
    pub seams: Vec<Seam>,
    /// What lies where on the map. It is empty in a scene with one floor.
    pub index: ChartIndex,
}

/// A level or a link, by its index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Surface {
    Level(usize),
    Link(usize),
}

#[derive(Debug)]
pub(crate) struct Level {
    pub name: String,
    /// In metres.
    pub elevation: f32,
    /// In plan: the floor as it is drawn, the footprints of the links that are cut from it, and what is left to walk on.
    pub floor: MultiPolygon,
    pub openings: MultiPolygon,
    pub ground: MultiPolygon,
    /// The indices of the links that begin, end or stop on it, or pass it.
    pub links: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Link {
    pub name: String,
    pub kind: LinkKind,
    /// In plan.
    pub footprint: MultiPolygon,
    /// Its ground, on each chart that has some of it.
    pub parts: Vec<LinkPart>,
    pub form: LinkForm,
}

#[derive(Debug)]
pub(crate) struct LinkPart {
    pub chart: usize,
    /// In plan.
    pub ground: MultiPolygon,
}

#[derive(Debug)]
pub(crate) enum LinkForm {
    Walkway(Walkway),
    Lift(Lift),
}

/// A stair, a ramp or an escalator.
#[derive(Debug)]
pub(crate) struct Walkway {
    /// The indices of the levels that it leads from and to.
    pub levels: [usize; 2],
    /// In plan, as are the flights.
    pub path: LinkPath,
    pub flights: Vec<Flight>,
    /// Whether its flights go on round its bends.
    pub has_winders: bool,
    /// What a metre of its flights costs a route, in metres of open ground.
    pub cost: f32,
}

/// One rectangle of the map.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Chart {
    /// Added to a point in plan, it gives the point on the map. It is a whole number of the index's cells.
    pub shift: Vec2,
    /// On the map: the south-west and north-east corners.
    pub bounds: [Vec2; 2],
}

shared_struct! {
    /// A line across a link, on the map, past which people go on on another chart.
    Seam {
        middle: Vec2,
        /// The unit direction in which it is crossed.
        onwards: Vec2,
        /// Added to the position of someone who has crossed.
        shift: Vec2,
        half_width: f32,
        /// The metres of ground past it on this chart, and before it on the other.
        depth_beyond: f32,
        depth_before: f32,
        /// An index into the building's links.
        link: u32,
    }
}

shared_struct! {
    /// One straight slope of a walkway, from its `from` towards its `to`.
    Flight {
        /// The middle of its first edge, and its unit direction.
        start: Vec2,
        along: Vec2,
        /// In metres, in plan.
        length: f32,
        half_width: f32,
        /// At `start`, and what it gains with each metre along; in metres.
        elevation: f32,
        gradient: f32,
        /// The factors on free speed, along it and against it.
        pace_along: f32,
        pace_against: f32,
        /// Of an escalator: its speed in plan in m/s, and the share of people who walk on it. Else 0.
        belt_speed: f32,
        walkers: f32,
        /// An index into the building's links.
        link: u32,
        /// 1 on a stair or an escalator, else 0.
        has_steps: u32,
    }
}

shared_struct! {
    /// What one square of the map holds.
    ChartCell {
        /// Packed: the index of its chart or `NO_CHART` in the low half, and 1 in the high half if that is a link's.
        chart: u32,
        /// Packed: the chart's shift in cells, as two signed halves with x in the low one.
        shift: u32,
        /// Packed: a range of the index's seams, and one of its flights; the count is in the lowest byte.
        seams: u32,
        flights: u32,
    }
}

/// A grid over the map.
#[derive(Debug, Default)]
pub(crate) struct ChartIndex {
    /// The side of a cell in metres: whole blocks of the floor fields, and over twice as far as neighbours are felt.
    pub cell: f32,
    pub grid: UVec2,
    /// Row by row.
    pub cells: Vec<ChartCell>,
    /// On the map, once for each cell that they concern.
    pub seams: Vec<Seam>,
    pub flights: Vec<Flight>,
}

/// Where a point of the map lies in the building.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Whereabouts {
    pub surface: Surface,
    pub in_plan: Vec2,
    /// In metres. On a lift's own chart it is that of its lowest stop, since only a run knows where the car is.
    pub elevation: f32,
    /// The metres gained with each metre east and north.
    pub gradient: Vec2,
}

impl Seam {
    /// The metres past it, if a point is within its width.
    #[inline]
    pub fn depth_of(&self, point: Vec2) -> Option<f32> {
        let offset = point - self.middle;
        (self.onwards.perp_dot(offset).abs() <= self.half_width).then(|| self.onwards.dot(offset))
    }

    /// From the right to the left of someone who crosses.
    pub fn line(&self) -> Segment {
        let to_left = self.onwards.perp() * self.half_width;
        Segment { start: self.middle - to_left, end: self.middle + to_left }
    }
}

impl Flight {
    /// The metres along it of its point that is nearest to this one, and the metres to there.
    #[inline]
    pub fn nearest(&self, point: Vec2) -> (f32, f32) {
        let offset = point - self.start;
        let local = Vec2::new(self.along.dot(offset), self.along.perp_dot(offset));
        let nearest = local.clamp(Vec2::new(0.0, -self.half_width), Vec2::new(self.length, self.half_width));
        (nearest.x, nearest.distance(local))
    }
}

impl Walkway {
    /// Of its floor at the nearest point to one in plan, in metres.
    pub fn elevation_at(&self, in_plan: Vec2) -> f32 {
        let nearest = self.flights.iter().map(|flight| (flight, flight.nearest(in_plan)));
        let nearest = nearest.min_by(|a, b| a.1.1.total_cmp(&b.1.1));
        nearest.map_or(0.0, |(flight, (along, _))| flight.elevation + along * flight.gradient)
    }
}

fn unpacked_range(packed: u32) -> Range<usize> {
    (packed >> 8) as usize..((packed >> 8) + (packed & 0xff)) as usize
}

impl ChartCell {
    pub const EMPTY: Self = Self { chart: NO_CHART, shift: 0, seams: 0, flights: 0 };

    pub fn chart(&self) -> Option<usize> {
        Some(self.chart & 0xffff).filter(|&chart| chart != NO_CHART).map(|chart| chart as usize)
    }

    pub fn is_of_link(&self) -> bool {
        self.chart >> 16 == 1
    }
}

impl ChartIndex {
    #[inline]
    pub fn cell_at(&self, point: Vec2) -> &ChartCell {
        let at = (point / self.cell).as_uvec2().min(self.grid.max(UVec2::ONE) - 1);
        self.cells.get((at.y * self.grid.x + at.x) as usize).unwrap_or(&ChartCell::EMPTY)
    }

    #[inline]
    pub fn seams_in(&self, cell: &ChartCell) -> &[Seam] {
        &self.seams[unpacked_range(cell.seams)]
    }

    /// The seam that a point of a cell lies past.
    #[inline]
    pub fn seam_crossed(&self, cell: &ChartCell, point: Vec2) -> Option<&Seam> {
        let is_past =
            |seam: &&Seam| seam.depth_of(point).is_some_and(|depth| depth > SEAM_LEEWAY && depth <= seam.depth_beyond);
        self.seams_in(cell).iter().find(is_past)
    }

    /// A line that lies along a seam is moved back onto its chart by up to a few centimetres, so that nobody passes it on the other.
    pub fn clear_of_seams(&self, ends: [Vec2; 2]) -> [Vec2; 2] {
        const CLEARANCE: f32 = 3.0 * SEAM_LEEWAY;
        let middle = ends[0].midpoint(ends[1]);
        let back = self.seams_in(self.cell_at(middle)).iter().find_map(|seam| {
            let depth = seam.depth_of(middle).filter(|depth| depth.abs() < CLEARANCE)?;
            Some(-seam.onwards * (depth + CLEARANCE))
        });
        back.map_or(ends, |back| ends.map(|end| end + back))
    }

    /// In plan, from one point of the map to another; `None` between two levels. Twin of `offset_between` in `groups.wgsl`.
    #[inline]
    pub fn offset_between(&self, from: Vec2, to: Vec2) -> Option<Vec2> {
        let [own, other] = [from, to].map(|point| self.cell_at(point));
        if own.chart == other.chart {
            return Some(to - from);
        }
        (own.is_of_link() || other.is_of_link()).then(|| to - from - (self.shift_of(other) - self.shift_of(own)))
    }

    /// The `Chart::shift` of a cell.
    #[inline]
    pub fn shift_of(&self, cell: &ChartCell) -> Vec2 {
        Vec2::new((cell.shift as i16).into(), ((cell.shift >> 16) as i16).into()) * self.cell
    }

    /// The flight that a point of a cell is on, or else on a landing the nearest, with what `Flight::nearest` gives.
    #[inline]
    pub fn flight_at(&self, cell: &ChartCell, point: Vec2) -> Option<(&Flight, f32, f32)> {
        let mut found = None;
        let mut least = if cell.is_of_link() { f32::MAX } else { f32::MIN_POSITIVE };
        for flight in &self.flights[unpacked_range(cell.flights)] {
            let (along, distance) = flight.nearest(point);
            if distance < least {
                least = distance;
                found = Some((flight, along, distance));
            }
            if distance == 0.0 {
                break;
            }
        }
        found
    }
}

impl Building {
    /// Whether the scene has `levels`.
    #[inline]
    pub fn has_levels(&self) -> bool {
        !self.index.cells.is_empty()
    }

    pub fn surface_named(&self, name: &str) -> Option<Surface> {
        let level = self.levels.iter().position(|level| level.name == name).map(Surface::Level);
        level.or_else(|| self.links.iter().position(|link| link.name == name).map(Surface::Link))
    }

    pub fn name_of(&self, surface: Surface) -> &str {
        match surface {
            Surface::Level(level) => &self.levels[level].name,
            Surface::Link(link) => &self.links[link].name,
        }
    }

    /// The index of its own chart.
    pub fn chart_of(&self, surface: Surface) -> usize {
        match surface {
            Surface::Level(level) => level,
            Surface::Link(link) => self.levels.len() + link,
        }
    }

    /// Whose own chart this is.
    pub fn surface_of(&self, chart: usize) -> Surface {
        chart.checked_sub(self.levels.len()).map_or(Surface::Level(chart), Surface::Link)
    }

    pub fn has(&self, kind: LinkKind) -> bool {
        self.links.iter().any(|link| link.kind == kind)
    }

    /// The link with this index, which must be a lift.
    pub fn lift(&self, link: usize) -> &Lift {
        let LinkForm::Lift(lift) = &self.links[link].form else { unreachable!("only lifts have cars") };
        lift
    }

    /// Every lift, with its index among the links.
    pub fn lifts(&self) -> impl Iterator<Item = (usize, &Lift)> {
        self.links.iter().enumerate().filter_map(|(index, link)| match &link.form {
            LinkForm::Lift(lift) => Some((index, lift)),
            LinkForm::Walkway(_) => None,
        })
    }

    #[inline]
    pub fn to_plan(&self, point: Vec2) -> Vec2 {
        point - self.index.shift_of(self.index.cell_at(point))
    }

    /// The chart that has a point of a level or a link, or the nearest part of it.
    pub fn chart_at(&self, surface: Surface, in_plan: Vec2) -> usize {
        match surface {
            Surface::Level(level) => level,
            Surface::Link(link) => {
                let point = geo::Point::from(to_coord(in_plan));
                let parts = self.links[link].parts.iter().map(|part| (Euclidean.distance(&point, &part.ground), part));
                parts.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, part)| part.chart)
            }
        }
    }

    /// Someone in a lift's car counts as on the level while it stands there.
    #[inline]
    pub fn locate(&self, point: Vec2) -> Whereabouts {
        match &self.levels[..] {
            [only] if self.index.cells.is_empty() => Whereabouts {
                surface: Surface::Level(0),
                in_plan: point,
                elevation: only.elevation,
                gradient: Vec2::ZERO,
            },
            _ => self.locate_on_charts(point),
        }
    }

    fn locate_on_charts(&self, point: Vec2) -> Whereabouts {
        let cell = self.index.cell_at(point);
        let in_plan = point - self.index.shift_of(cell);
        if let Some((flight, along, distance)) = self.index.flight_at(cell, point) {
            let gradient = if distance == 0.0 { flight.along * flight.gradient } else { Vec2::ZERO };
            let elevation = flight.elevation + along * flight.gradient;
            return Whereabouts { surface: Surface::Link(flight.link as usize), in_plan, elevation, gradient };
        }
        let surface = self.surface_of(cell.chart().unwrap_or(0));
        let level = match surface {
            Surface::Level(level) => level,
            Surface::Link(link) => self.links[link].levels()[0],
        };
        Whereabouts { surface, in_plan, elevation: self.levels[level].elevation, gradient: Vec2::ZERO }
    }

    /// Where a way goes on that has got to a point past a seam, or to the middle of a lift's car. `remaining` is the cost
    /// of the rest of the way from a point.
    pub fn passed_to(&self, point: Vec2, remaining: impl Fn(Vec2) -> f32) -> Option<Vec2> {
        const IN_THE_MIDDLE: f32 = 0.3; // metres
        if let Some(seam) = self.index.seam_crossed(self.index.cell_at(point), point) {
            return Some(point + seam.shift);
        }
        let (_, lift) = self.lifts().find(|(_, lift)| lift.centre.distance(self.to_plan(point)) < IN_THE_MIDDLE)?;
        let stops = lift.stops.iter().map(|&level| lift.centre + self.charts[level].shift);
        stops.min_by(|a, b| remaining(*a).total_cmp(&remaining(*b))).filter(|best| best.distance(point) > IN_THE_MIDDLE)
    }

    /// What a metre costs a route at a point of the map, in metres of open ground.
    pub fn cost_at(&self, point: Vec2) -> f32 {
        let flight = self.index.flight_at(self.index.cell_at(point), point);
        flight.map_or(1.0, |(flight, ..)| self.links[flight.link as usize].cost())
    }
}

impl Link {
    /// The indices of those that it joins.
    pub fn levels(&self) -> &[usize] {
        match &self.form {
            LinkForm::Walkway(walkway) => &walkway.levels,
            LinkForm::Lift(lift) => &lift.stops,
        }
    }

    /// What a metre of it costs a route, in metres of open ground.
    pub fn cost(&self) -> f32 {
        if let LinkForm::Walkway(walkway) = &self.form { walkway.cost } else { 1.0 }
    }
}
