//! Makes links of lifts, from their cars or from the spaces of their shafts. Lengths are in metres.

use geo::{Intersects, Line, MultiPolygon};
use glam::DVec2;

use super::{Building, Class, Element, Section, class_by_name, elements::Rectangle};
use crate::{
    import::Notes,
    scene::{Link, Shape, to_millimetre, usual_lift_speed},
};

/// A car's shorter side is at least the first of these, and its longer at most the second.
const SIDES: [f64; 2] = [0.85, 4.5];
/// A level is served if the way is free this far out from the door, for this width.
const LANDING_DEPTH: f64 = 1.0;
const DOOR_WIDTH: f64 = 0.5;
/// The m² that each passenger takes.
const AREA_EACH: f64 = 0.2;

/// The middle of a door on the car's edge, and the unit direction out of it.
type Door = (DVec2, DVec2);

/// The middle of each side first, and then spots ever farther from it.
fn possible_doors(car: Rectangle) -> impl Iterator<Item = Door> {
    const SPACING: f64 = 0.1;
    const FROM_CORNER: f64 = 0.4;
    let offsets = (0..20).flat_map(|step| [1.0, -1.0].map(|side| side * SPACING * f64::from(step)));
    offsets.flat_map(move |offset| {
        [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y].into_iter().filter_map(move |side| {
            let fits = offset.abs() <= side.perp().dot(car.half).abs() - FROM_CORNER;
            fits.then(|| {
                (car.centre + car.along.rotate(side * car.half + side.perp() * offset), car.along.rotate(side))
            })
        })
    })
}

fn opens_onto(section: &Section, (middle, outwards): Door) -> bool {
    let way_out = Rectangle::strip(middle, outwards, [0.05, LANDING_DEPTH], DOOR_WIDTH).polygon();
    section.has_floor_at(middle + outwards * LANDING_DEPTH) && !section.walls.intersects(&way_out)
}

/// Whether the lift can stop there at all: its own model reaches the level, or walls stand close on three sides.
fn has_shaft(section: &Section, car: Rectangle, parts: &[&Element]) -> bool {
    const REACH: f64 = 0.7;
    let is_walled = |side: &DVec2| {
        let end = car.centre + car.along.rotate(*side * (car.half + REACH));
        section.walls.intersects(&Line::new(<(f64, f64)>::from(car.centre), end.into()))
    };
    parts.iter().any(|part| (part.bottom - 0.5..part.top - 1.0).contains(&section.elevation))
        || [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y].into_iter().filter(is_walled).count() >= 3
            && !section.has_floor_at(car.centre)
}

impl Building {
    pub fn add_lifts(&mut self, elements: &[Element], notes: &mut Notes) {
        let is_shaft =
            |element: &&Element| element.class == Class::Space && class_by_name(element.name) == Some(Class::Lift);
        let mut lifts: Vec<(Rectangle, Vec<&Element>)> = Vec::new();
        for element in elements.iter().filter(|it| it.class == Class::Lift).chain(elements.iter().filter(is_shaft)) {
            let fits = |car: &Rectangle| 2.0 * car.half.y >= SIDES[0] && 2.0 * car.half.x <= SIDES[1];
            let Some(car) = element.rectangle().filter(fits) else { continue };
            match lifts.iter_mut().find(|(other, _)| other.contains(car.centre)) {
                Some((_, parts)) => parts.push(element),
                None => lifts.push((car, vec![element])),
            }
        }
        for (car, parts) in lifts {
            let passed: Vec<usize> =
                (0..self.sections.len()).filter(|it| has_shaft(&self.sections[*it], car, &parts)).collect();
            let served = |door: Door| {
                (door, passed.iter().copied().filter(|it| opens_onto(&self.sections[*it], door)).collect::<Vec<_>>())
            };
            let best = possible_doors(car).map(served).min_by_key(|(_, stops)| std::cmp::Reverse(stops.len()));
            let Some(((middle, outwards), stops)) = best.filter(|(_, stops)| stops.len() >= 2) else {
                notes.skipped("lifts that open onto fewer than two levels", 1);
                continue;
            };
            for &stop in &stops {
                self.sections[stop]
                    .add_floor(Rectangle::strip(middle, outwards, [0.0, LANDING_DEPTH], 2.0 * DOOR_WIDTH).polygon());
            }
            notes.guessed("the capacities and speeds of lifts", 1);
            self.add_link(Link::Lift {
                levels: stops.iter().map(|stop| self.sections[*stop].name.clone()).collect(),
                car: Shape::of_polygons(&MultiPolygon::from(car.polygon())),
                door: middle.map(to_millimetre).into(),
                capacity: ((2.0 * car.half - 0.3).element_product() / AREA_EACH).max(2.0) as u32,
                speed: usual_lift_speed(),
            });
        }
    }
}
