//! The walkable ground as plane pieces, each of one section and on one chart. Whatever lies on the map is draped over them.

use std::borrow::Cow;

use geo::{BooleanOps, MultiPolygon, Translate};
use glam::Vec2;

use super::{
    link_shapes::{self, Plane},
    sections::{Sections, bounds_of, overlap},
};
use crate::world::LinkForm;

pub(super) struct Facet<'world> {
    pub section: usize,
    /// In plan.
    pub area: Cow<'world, MultiPolygon>,
    pub plane: Plane,
    /// Added to a point in plan, it gives the point on the map.
    pub shift: Vec2,
    pub has_steps: bool,
    /// On the map.
    bounds: [Vec2; 2],
}

pub(super) struct Facets<'world> {
    pub all: Vec<Facet<'world>>,
    has_levels: bool,
}

impl<'world> Facets<'world> {
    pub fn of(sections: &'world Sections) -> Self {
        let building = sections.building();
        let facet = |section: usize, chart: usize, area: Cow<'world, MultiPolygon>, plane: Plane, has_steps: bool| {
            let shift = building.charts[chart].shift;
            Facet { section, bounds: bounds_of(&area).map(|corner| corner + shift), area, plane, shift, has_steps }
        };
        let flat = |level: usize, area| facet(level, level, Cow::Borrowed(area), Plane::default(), false);
        let mut all: Vec<_> = building.levels.iter().enumerate().map(|(index, it)| flat(index, &it.ground)).collect();
        for (index, link) in building.links.iter().enumerate() {
            let walkway = match &link.form {
                LinkForm::Walkway(walkway) => walkway,
                LinkForm::Lift(lift) => {
                    all.extend(lift.stops.iter().map(|&level| flat(level, &lift.car)));
                    continue;
                }
            };
            for piece in link_shapes::pieces(sections, index, walkway) {
                for part in &link.parts {
                    let area = piece.area.intersection(&part.ground);
                    if !area.0.is_empty() {
                        all.push(facet(
                            piece.section,
                            part.chart,
                            Cow::Owned(area),
                            piece.plane,
                            link.kind.has_steps(),
                        ));
                    }
                }
            }
        }
        Self { all, has_levels: building.has_levels() }
    }

    /// The parts of an area of the map, in plan, each with the facet that it lies on.
    pub fn drape(&self, on_map: &MultiPolygon) -> Vec<(&Facet<'world>, MultiPolygon)> {
        if !self.has_levels {
            return vec![(&self.all[0], on_map.clone())];
        }
        let bounds = bounds_of(on_map);
        let near = self.all.iter().filter(|facet| overlap(facet.bounds, bounds).min_element() > 0.0);
        let part_on = |facet: &Facet| {
            on_map.translate((-facet.shift.x).into(), (-facet.shift.y).into()).intersection(facet.area.as_ref())
        };
        near.map(|facet| (facet, part_on(facet))).collect()
    }
}
