//! Where people line up for a goal that serves them one at a time.

use geo::{BooleanOps, Buffer, Contains, InteriorPoint, LineString, MultiPolygon};
use glam::Vec2;

use super::{
    Destination, Fields, Goal, UNREACHABLE, WALL_GAP,
    field::FieldDomain,
    polyline::Polyline,
    queue_overflow::{self, Obstructions},
    shapes::{Shapes, to_coord, to_vec2},
};
use crate::scene::{self, Fault, Scene, ScenePath, Shape, limits};

/// From one place to the next, in metres: less than a body, so that places tell who is in front.
pub(crate) const QUEUE_SPACING: f32 = 0.2;
/// The places from one person in line to the next.
pub(crate) const PLACES_PER_PERSON: u32 = 3;
/// A queue that the file does not lay out is at most this many metres long, and ends this far short of where people come from.
const USUAL_LENGTH: f32 = 20.0;
const LEFT_FREE: f32 = 2.5;

#[derive(Debug)]
pub(crate) struct Queue {
    /// From the front; at least one.
    pub places: Vec<Vec2>,
    /// How many of them lie on the line that was laid out. The rest are where the queue grows on.
    pub laid_out: usize,
    /// A narrow band along the line that was laid out, which the goal's floor field leads to.
    pub band: MultiPolygon,
}

/// Lays out the queues' lines.
pub(super) struct QueuePlanner<'world> {
    pub scene: &'world Scene,
    pub domain: &'world FieldDomain<'world>,
    pub shapes: &'world Shapes<'world>,
}

impl QueuePlanner<'_> {
    /// The goals, with a queue for each that serves people one at a time.
    pub fn with_queues(self, mut goals: Vec<Goal>) -> Result<Vec<Goal>, Fault> {
        let mut queues = (0..goals.len()).map(|index| self.queue(&goals, index)).collect::<Result<Vec<_>, _>>()?;
        if queues.iter().all(Option::is_none) {
            return Ok(goals);
        }
        let starts = self.scene.crowds.iter().filter(|crowd| !matches!(crowd.start, Shape::Points(_)));
        let starts: Vec<MultiPolygon> = starts
            .filter_map(|crowd| self.shapes.area(&crowd.level, &crowd.start, &ScenePath::default()).ok())
            .collect();
        let areas: Vec<&MultiPolygon> = goals.iter().filter_map(Goal::area).chain(&starts).collect();
        let obstructions = Obstructions { walls: self.domain.walls, one_ways: self.domain.one_ways, areas: &areas };
        queue_overflow::extend(&mut queues.iter_mut().flatten().collect::<Vec<_>>(), obstructions);
        for goal in &mut goals {
            if let Destination::Shortest { of, bands, .. } = &mut goal.destination {
                let members = of.iter().filter_map(|&member| Some(queues[member].as_ref()?.band.clone()));
                *bands = scene::union(&members.collect::<Vec<_>>());
            }
        }
        for (goal, queue) in goals.iter_mut().zip(queues) {
            goal.queue = queue;
        }
        Ok(goals)
    }

    /// `None` for a goal without one.
    fn queue(&self, goals: &[Goal], index: usize) -> Result<Option<Queue>, Fault> {
        let ((name, scene::Goal::Area { level, serves_every: Some(_), queue, .. }), Destination::Area { area, .. }) =
            (&self.scene.goals[index], &goals[index].destination)
        else {
            return Ok(None);
        };
        let places = match (queue.is_empty(), self.origin(goals, index)) {
            (false, _) => self.laid_out(level, queue, &ScenePath::of("goals").then(name).then("queue"))?,
            (true, Some(origin)) => self.along_the_way(&self.domain.fields(&[area], &[], &[])?, origin),
            (true, None) => Vec::new(),
        };
        let places = if places.is_empty() { self.spot_in(area).into_iter().collect() } else { places };
        let band = match places[..] {
            [only] => geo::Point::from(to_coord(only)).buffer(0.1),
            _ => places.iter().copied().map(to_coord).collect::<LineString>().buffer(0.1),
        };
        Ok(Some(Queue { laid_out: places.len(), places, band: band.intersection(self.domain.ground) }))
    }

    /// The places along a line that the file gives.
    fn laid_out(&self, level: &str, corners: &[scene::Point], place: &ScenePath) -> Result<Vec<Vec2>, Fault> {
        let line = Polyline::new(self.shapes.points(level, corners));
        if line.length() > limits::QUEUE {
            return Err(place.fault(format!(
                "the queue is {:.0} m long; the limit is {} m",
                line.length(),
                limits::QUEUE
            )));
        }
        let places = spaced(&line, line.length());
        let is_blocked = |&(index, &spot): &(usize, &Vec2)| {
            !self.domain.ground.contains(&to_coord(spot))
                || self.domain.walls.clearance(spot) < WALL_GAP
                || self.domain.walls.between(places[index.saturating_sub(1)], spot)
        };
        match places.iter().enumerate().find(is_blocked).map(|(_, spot)| self.shapes.to_user(*spot)) {
            Some(spot) => Err(place.fault(format!(
                "the queue leaves the floor or comes within {WALL_GAP} m of a wall at ({:.1}, {:.1})",
                spot.x, spot.y
            ))),
            None => Ok(places),
        }
    }

    fn spot_in(&self, area: &MultiPolygon) -> Option<Vec2> {
        Some(self.domain.walls.clear_of(to_vec2(area.interior_point()?.0), 0.2))
    }

    /// Where the first who head for a goal come from: the goal before it, or their start.
    fn origin(&self, goals: &[Goal], goal: usize) -> Option<Vec2> {
        let scene = self.scene;
        let is_or_offers = |choice: usize| {
            choice == goal
                || matches!(&goals[choice].destination, Destination::Shortest { of, .. } if of.contains(&goal))
        };
        let leads_here = |name: &String| scene.choices(name).into_iter().any(|(choice, _)| is_or_offers(choice));
        let (crowd, before) = scene.crowds.iter().enumerate().find_map(|(index, crowd)| {
            let mut states = scene.mix_of(crowd).into_iter().flat_map(|member| scene.states_of(index, &member));
            states.find_map(|state| Some((crowd, state.route[..state.route.iter().position(leads_here)?].last())))
        })?;
        let before = before.and_then(|name| scene.choices(name).first().map(|(goal, _)| &goals[*goal].destination));
        match (before, &crowd.start) {
            (Some(Destination::Area { area, .. }), _) => self.spot_in(area),
            (_, Shape::Points(points)) => Some(self.shapes.point(&crowd.level, points[0])),
            (_, start) => {
                let start = self.shapes.area(&crowd.level, start, &ScenePath::default()).ok()?;
                self.spot_in(&start.intersection(self.domain.ground))
            }
        }
    }

    /// The places along the way that people come by, from the goal back. Empty if no way leads from `origin` to the goal.
    fn along_the_way(&self, field: &Fields, origin: Vec2) -> Vec<Vec2> {
        const STRIDE: f32 = 0.1;
        let mut trail = vec![origin];
        let whole = field.way(self.domain.walls, 0, origin).remaining;
        for _ in 0..if whole < UNREACHABLE { (2.0 * whole / STRIDE) as usize + 10 } else { 0 } {
            let here = trail[trail.len() - 1];
            let way = field.way(self.domain.walls, 0, trail[trail.len() - 1]);
            if way.remaining < STRIDE / 2.0 {
                let line = Polyline::new(trail.into_iter().rev());
                return spaced(&line, (line.length() - LEFT_FREE).clamp(0.0, USUAL_LENGTH));
            }
            let next = self.domain.walls.clear_of(here + way.direction * STRIDE, 0.19);
            match self.domain.building.passed_to(next, |point| field.way(self.domain.walls, 0, point).remaining) {
                // A line keeps to its goal's level.
                Some(beyond) => trail = vec![beyond],
                None => trail.push(next),
            }
        }
        Vec::new()
    }
}

fn spaced(line: &Polyline, length: f32) -> Vec<Vec2> {
    (0..=(length / QUEUE_SPACING) as u32).map(|place| line.at(place as f32 * QUEUE_SPACING)).collect()
}
