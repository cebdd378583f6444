//! Where a point of one world's map lies in another, after an edit.

use glam::Vec2;

use super::{CarPhase, LiftCar, LiftPhase, LinkUse, SceneUniforms};
use crate::world::{Building, LinkForm, Surface, World};

/// Levels and links correspond by name, or by their index if they are only renamed.
pub(super) struct Relocation<'world> {
    old: &'world Building,
    new: &'world Building,
    /// Added to a point in plan.
    shift: Vec2,
    /// By chart of the old building.
    successors: Vec<Option<Surface>>,
    /// The cars of the old run.
    cars: &'world [LiftCar],
    seconds: f64,
}

impl<'world> Relocation<'world> {
    /// `cars` are those of a run in `old`, after so many seconds.
    pub fn new(old: &'world World, new: &'world World, cars: &'world [LiftCar], seconds: f64) -> Self {
        let shift = (old.origin - new.origin).as_vec2();
        let [old, new] = [&old.building, &new.building];
        let successor = |chart: usize| {
            let surface = old.surface_of(chart);
            let are_as_many = (old.levels.len(), old.links.len()) == (new.levels.len(), new.links.len());
            let named = new.surface_named(old.name_of(surface));
            named
                .filter(|named| std::mem::discriminant(named) == std::mem::discriminant(&surface))
                .or(are_as_many.then_some(surface))
        };
        Self { old, new, shift, successors: (0..old.charts.len()).map(successor).collect(), cars, seconds }
    }

    /// A point on something that is gone comes to lie on the level that is nearest in elevation.
    pub fn point(&self, point: Vec2) -> Vec2 {
        let found = self.old.locate(point);
        let in_plan = found.in_plan + self.shift;
        let car = self.cars.iter().find(|car| Surface::Link(car.link) == found.surface);
        let successor = match (self.successors[self.old.chart_of(found.surface)], car) {
            (_, Some(car)) => self.same_lift(car.link).map(Surface::Link),
            (Some(Surface::Link(link)), _) if matches!(self.new.links[link].form, LinkForm::Lift(_)) => None,
            (successor, _) => successor,
        };
        let elevation = car.map_or(found.elevation, |car| car.elevation(self.old, self.seconds));
        let apart = |level: &usize| (self.new.levels[*level].elevation - elevation).abs();
        let nearest =
            || Surface::Level((0..self.new.levels.len()).min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(0));
        let surface = successor.unwrap_or_else(nearest);
        let in_plan = self.moved_with_flight(found.surface, surface, found.in_plan).unwrap_or(in_plan);
        let on_map = self.new.to_map(surface, in_plan);
        // Off its chart it could land on another level.
        let [low, high] = self.new.charts[self.new.chart_at(surface, in_plan)].bounds;
        if self.new.has_levels() && car.is_none() { on_map.clamp(low + 0.1, high - 0.1) } else { on_map }
    }

    /// For a point of a walkway that still has as many flights: the same share of the way along and across its own, in plan.
    fn moved_with_flight(&self, old: Surface, new: Surface, in_plan: Vec2) -> Option<Vec2> {
        let (Surface::Link(old), Surface::Link(new)) = (old, new) else { return None };
        let (LinkForm::Walkway(old), LinkForm::Walkway(new)) = (&self.old.links[old].form, &self.new.links[new].form)
        else {
            return None;
        };
        let is_alike = old.flights.len() == new.flights.len() && old.flights[0].along.dot(new.flights[0].along) > -0.99;
        let pairs = old.flights.iter().zip(&new.flights).filter(|_| is_alike);
        let (before, now) = pairs.min_by(|a, b| a.0.nearest(in_plan).1.total_cmp(&b.0.nearest(in_plan).1))?;
        let offset = in_plan - before.start;
        let on_flight = before.nearest(in_plan).0;
        let widening = now.half_width / before.half_width;
        let along =
            on_flight * now.length / before.length.max(1e-3) + (before.along.dot(offset) - on_flight) * widening;
        Some(now.start + now.along.rotate(Vec2::new(along, before.along.perp_dot(offset) * widening)))
    }

    /// The index in the new building of a lift that has the same car and stops.
    fn same_lift(&self, link: usize) -> Option<usize> {
        let Some(Surface::Link(successor)) = self.successors[self.old.chart_of(Surface::Link(link))] else {
            return None;
        };
        let (before, LinkForm::Lift(now)) = (self.old.lift(link), &self.new.links[successor].form) else { return None };
        let stops = before.stops.iter().map(|&level| self.successors[level]);
        let is_same = stops.eq(now.stops.iter().map(|&level| Some(Surface::Level(level))))
            && now.centre.distance(before.centre + self.shift) < 0.01
            && now.standing.len() >= before.standing.len();
        is_same.then_some(successor)
    }

    /// Those of the new building. One that has changed begins again.
    pub fn cars(&self) -> Vec<LiftCar> {
        let mut cars = LiftCar::all(self.new);
        for before in self.cars.iter().filter(|car| !matches!(car.phase, CarPhase::Recorded(_))) {
            if let Some(car) = cars.iter_mut().find(|car| Some(car.link) == self.same_lift(before.link)) {
                *car = LiftCar { link: car.link, ..before.clone() };
            }
        }
        cars
    }

    /// Those who were on their way in or out come up to their lift anew.
    pub fn link_use(&self, before: LinkUse, [old, new]: [&SceneUniforms; 2]) -> LinkUse {
        let mut link_use = LinkUse::default();
        link_use.set_prefers_lift(before.prefers_lift() && self.new.lifts().next().is_some());
        if let Some(phase @ (LiftPhase::Riding | LiftPhase::Waiting)) = before.phase()
            && let Some(link) = self.same_lift(before.lift())
        {
            link_use.set_phase(phase, link, before.rank());
            link_use.set_spot(new, self.point(before.spot(old)));
        }
        link_use
    }
}
