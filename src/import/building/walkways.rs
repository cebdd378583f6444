//! Makes links of stairs, ramps and escalators. Lengths are in metres.

use geo::{BooleanOps, Intersects, MultiPolygon};
use glam::{DVec2, Vec3Swizzles};

use super::{
    Building, Class, Element, Section,
    centre_line::centre_line,
    elements::Rectangle,
    ends::{APRON, ends_of},
    section::{footprint, obstacles},
    treads::{Chain, Tread, chains},
};
use crate::{
    import::{Notes, projection::merged},
    scene::{Link, LinkPath, to_millimetre, usual_escalator_speed, usual_walkers},
};

/// A flatter link is a ramp, in metres of rise for each metre.
const STEEPEST_RAMP: f64 = 0.2;
/// A wider slope is a roof or a hillside.
const WIDEST_SLOPE: f64 = 12.0;
/// Where a stair is split, this many of its treads make the level between.
const TREADS_OF_A_LANDING: usize = 4;

impl Building {
    /// Walkways that join no two levels become obstacles.
    pub fn add_stairs_and_ramps(&mut self, elements: &[Element], notes: &mut Notes) -> Result<(), String> {
        let mut walked = Vec::new();
        for chain in chains(elements, &mut self.sections) {
            let [low, high] = chain.sections.map(|section| self.sections[section].elevation);
            let area = outline_of(&chain.treads);
            match self.add_chain(chain) {
                true => walked.push((low..high, area)),
                false => notes.skipped("stairs or ramps whose shape no link can follow", 1),
            }
        }
        let is_walked = |element: &Element| {
            let middle = element.bottom.midpoint(element.top);
            let mut beside =
                walked.iter().filter(|(heights, _)| element.bottom < heights.end && middle > heights.start);
            let own = footprint(element);
            beside.any(|(_, area)| area.intersects(&own))
        };
        let unused: Vec<&Element> = elements.iter().filter(|it| it.class == Class::Walkway && !is_walked(it)).collect();
        notes.skipped("flights and landings that join no two levels", unused.len());
        for section in &mut self.sections {
            section.fittings = section.fittings.union(&obstacles(unused.iter().copied(), section.elevation)?);
        }
        Ok(())
    }

    /// Says whether it has made links of the whole chain.
    fn add_chain(&mut self, Chain { sections: [bottom, top], mut treads }: Chain) -> bool {
        while let Some(landing) = treads.pop_if(|tread| tread.is_landing()) {
            self.sections[top].add_floor(landing.outline);
        }
        let leading = treads.iter().take_while(|tread| tread.is_landing()).count();
        treads.drain(..leading).for_each(|landing| self.sections[bottom].add_floor(landing.outline));
        if let Some(path) = centre_line(&treads) {
            let has_steps = treads.iter().any(|tread| tread.is_flat && !tread.is_landing());
            if !has_steps && path.width > WIDEST_SLOPE {
                return false;
            }
            // A landing accounts for up to two bends.
            let has_winders =
                has_steps && path.corners.len() - 2 > 2 * treads.iter().filter(|tread| tread.is_landing()).count();
            self.add_stair_or_ramp([bottom, top], &path, has_steps, has_winders);
            return true;
        }
        // One link cannot pass over itself, so a small level parts it in two.
        let middle = treads.len() / 2;
        let nearest_landing =
            (0..treads.len()).filter(|tread| treads[*tread].is_landing()).min_by_key(|tread| tread.abs_diff(middle));
        let between = match nearest_landing {
            Some(landing) => landing..landing + 1,
            None if treads.len() >= 3 * TREADS_OF_A_LANDING => {
                middle - TREADS_OF_A_LANDING / 2..middle + TREADS_OF_A_LANDING / 2
            }
            None => return false,
        };
        let upper: Vec<Tread> = treads.split_off(between.end);
        let landing: Vec<Tread> = treads.split_off(between.start);
        let name = self.unused_name("landing");
        self.sections.push(Section::landing(name, landing[landing.len() / 2].height, outline_of(&landing)));
        let between = self.sections.len() - 1;
        self.add_chain(Chain { sections: [bottom, between], treads })
            & self.add_chain(Chain { sections: [between, top], treads: upper })
    }

    fn add_stair_or_ramp(&mut self, ends: [usize; 2], shape: &LinkPath, has_steps: bool, winders: bool) {
        let [from, to] = ends.map(|section| self.sections[section].name.clone());
        let rise = self.sections[ends[1]].elevation - self.sections[ends[0]].elevation;
        let (path, width) = (shape.corners.iter().map(|corner| (*corner).into()).collect(), shape.width);
        self.add_link(match has_steps || rise > STEEPEST_RAMP * shape.run(false) {
            true => Link::Stair { from, to, path, width, pace: None, winders },
            false => Link::Ramp { from, to, path, width, pace: None },
        });
    }

    /// Their steps are seldom modelled so that they can be told from the rest, so only their extent is used.
    pub fn add_escalators(&mut self, elements: &[Element], notes: &mut Notes) {
        let mut earlier: Vec<([usize; 2], DVec2, bool)> = Vec::new();
        for element in elements.iter().filter(|element| element.class == Class::Escalator) {
            let Some((ends, casing, path)) = self.escalator_in(element) else {
                notes.skipped("escalators and moving walkways that join no two levels", 1);
                continue;
            };
            // A file does not say which way one runs. Those between the same levels take turns, the first towards the way out.
            let beside = earlier.iter().filter(|(other, ..)| *other == ends);
            let nearest = beside.min_by(|a, b| a.1.distance(casing.centre).total_cmp(&b.1.distance(casing.centre)));
            let rises =
                nearest.map_or(self.sections[ends[0]].elevation < self.street_elevation - 1.0, |(.., rises)| !rises);
            earlier.push((ends, casing.centre, rises));
            notes.guessed("the directions of escalators", 1);
            for (section, (middle, outwards)) in ends.into_iter().zip(ends_of(&path)) {
                let plate = (casing.half.x - path.length() / 2.0).max(0.0) + APRON;
                self.sections[section]
                    .add_floor(Rectangle::strip(middle, outwards, [0.0, plate], path.width).polygon());
            }
            let order = if rises { [0, 1] } else { [1, 0] };
            let [from, to] = order.map(|end| self.sections[ends[end]].name.clone());
            let (speed, walkers) = (usual_escalator_speed(), usual_walkers());
            let points = order.map(|end| path.corners[end].into()).into();
            self.add_link(Link::Escalator { from, to, path: points, width: path.width, speed, walkers });
        }
    }

    /// The sections at its foot and at its head, its casing, and the path upwards.
    fn escalator_in(&self, element: &Element) -> Option<([usize; 2], Rectangle, LinkPath)> {
        /// Its pit may lie this far below the lower floor, and its balustrade rise this far above the upper.
        const OVERHANG: f64 = 1.5;
        /// Of run for each metre of rise, at 30°.
        const RUN: f64 = 1.732;
        /// Both balustrades together, and the widths that steps are made in.
        const BALUSTRADES: f64 = 0.5;
        const WIDTHS: [f64; 2] = [0.6, 1.0];
        let near = |height: f64| {
            let distance = |section: &usize| (self.sections[*section].elevation - height).abs();
            (0..self.sections.len())
                .filter(|it| distance(it) <= OVERHANG)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        let ends = [near(element.bottom + OVERHANG / 2.0)?, near(element.top - OVERHANG / 2.0)?];
        let rise = self.sections[ends[1]].elevation - self.sections[ends[0]].elevation;
        let casing = element.rectangle().filter(|_| rise > OVERHANG)?;
        let middle = element.bottom.midpoint(element.top);
        let lean: f64 = element.corners().map(|at| (at.xy() - casing.centre).dot(casing.along) * (at.z - middle)).sum();
        let half = casing.along * (rise * RUN / 2.0).min(casing.half.x).copysign(lean);
        let path = [casing.centre - half, casing.centre + half].map(|end| end.map(to_millimetre).into());
        let width = to_millimetre((2.0 * casing.half.y - BALUSTRADES).clamp(WIDTHS[0], WIDTHS[1]));
        Some((ends, casing, LinkPath::new(&path, width).ok()?))
    }
}

fn outline_of(treads: &[Tread]) -> MultiPolygon {
    merged(treads.iter().map(|tread| tread.outline.clone()).collect())
}
