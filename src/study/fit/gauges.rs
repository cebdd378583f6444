//! The lines and areas in which a recording and a simulation are compared, and what is measured in them.
//!
//! Both are measured here by one rule, from people's heads, since a tracker sees the sway. Only the middle 80% of what
//! passes counts, so it does not matter when either begins.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use geo::{Area, BooleanOps, Contains, Intersects, Line, MultiPolygon, Rect, Translate};
use glam::{DVec2, Vec2};

use crate::{
    Error, Simulation, World,
    scene::Measure,
    sim::{seconds, steps_to_reach},
    world::Surface,
};

/// A speed is taken over so many steps.
const SPEED_STEPS: usize = 4;
/// A line or an area that fewer people pass says too little.
pub(super) const FEWEST_PEOPLE: usize = 10;

enum Extent {
    Line(Line),
    /// With its walkable m².
    Area(MultiPolygon, f64),
}

pub(super) struct Gauge {
    name: String,
    surface: Surface,
    extent: Extent,
}

/// Someone in one frame, in the user's coordinates.
struct Sighting {
    id: u32,
    surface: Surface,
    head: DVec2,
    /// One step ago, if they were there.
    before: Option<DVec2>,
    /// In m/s, once they have been there for long enough.
    speed: Option<f64>,
}

/// Runs a simulation until it is empty, `most_seconds` have passed or `is_stopped`, and shows each frame to `see`.
fn watch(
    simulation: &mut Simulation,
    most_seconds: f64,
    is_stopped: &dyn Fn() -> bool,
    mut see: impl FnMut(&[Sighting]),
) -> Result<(), Error> {
    let mut past: VecDeque<HashMap<u32, DVec2>> = VecDeque::new();
    while simulation.steps() < steps_to_reach(most_seconds)
        && simulation.counts()?.emptied_at.is_none()
        && !is_stopped()
    {
        let sighting = |person: &crate::Pedestrian| {
            let head = DVec2::from(person.position) + Vec2::from(person.sway).as_dvec2();
            let earlier = |steps: usize| past.get(steps - 1).and_then(|heads| heads.get(&person.id)).copied();
            let speed = earlier(SPEED_STEPS).map(|then| then.distance(head) / seconds(SPEED_STEPS as u32));
            Sighting { id: person.id, surface: person.surface, head, before: earlier(1), speed }
        };
        let frame: Vec<Sighting> = simulation.people()?.iter().map(sighting).collect();
        see(&frame);
        past.push_front(frame.iter().map(|each| (each.id, each.head)).collect());
        past.truncate(SPEED_STEPS);
        simulation.step();
    }
    Ok(())
}

/// `None` if nobody can walk in it.
fn area_gauge(world: &World, name: String, surface: Surface, area: MultiPolygon) -> Option<Gauge> {
    let ground = match surface {
        Surface::Level(level) => &world.building.levels[level].ground,
        Surface::Link(link) => &world.building.links[link].footprint,
    };
    let walkable = area.translate(-world.origin.x, -world.origin.y).intersection(ground).unsigned_area();
    (walkable > 0.0).then_some(Gauge { name, surface, extent: Extent::Area(area, walkable) })
}

/// The scene's own counting lines, areas and doors.
pub(super) fn of_scene(world: &World) -> Vec<Gauge> {
    let line = |name: &str, level: &str, from, to| {
        Some(Gauge {
            name: name.into(),
            surface: world.building.surface_named(level)?,
            extent: Extent::Line(Line::new(from, to)),
        })
    };
    let measures = world.scene.measures.iter().filter_map(|(name, measure)| match measure {
        Measure::Line { level, from, to } => line(name, level, *from, *to),
        Measure::Area(area, level) => {
            area_gauge(world, name.clone(), world.building.surface_named(level)?, area.polygons().ok()?)
        }
    });
    measures
        .chain(world.scene.doors.iter().filter_map(|(name, door)| line(name, &door.level, door.from, door.to)))
        .collect()
}

/// Squares of the ground that much of a recording's crowd passes, from the most crowded to the loosest.
pub(super) fn picked(
    world: &World,
    replay: &mut Simulation,
    is_stopped: &dyn Fn() -> bool,
) -> Result<Vec<Gauge>, Error> {
    /// In metres.
    const SIDE: f64 = 2.0;
    const MOST_SQUARES: usize = 6;
    let mut squares: BTreeMap<(Surface, [i64; 2]), (u64, HashSet<u32>)> = BTreeMap::new();
    watch(replay, crate::scene::limits::SECONDS, is_stopped, |frame| {
        for each in frame {
            let (visits, people) =
                squares.entry((each.surface, (each.head / SIDE).floor().as_i64vec2().into())).or_default();
            *visits += 1;
            people.insert(each.id);
        }
    })?;
    let most_people = squares.values().map(|(_, people)| people.len()).max().unwrap_or(0);
    squares.retain(|_, (_, people)| people.len() >= (most_people / 3).max(FEWEST_PEOPLE));
    let mut squares: Vec<_> = squares.into_iter().collect();
    squares.sort_by_key(|(_, (visits, _))| std::cmp::Reverse(*visits));
    let gauges = squares.into_iter().filter_map(|((surface, [x, y]), _)| {
        let low = DVec2::new(x as f64, y as f64) * SIDE;
        let square = Rect::new(low.to_array(), (low + SIDE).to_array()).to_polygon();
        let name = format!("round ({}, {})", low.x + SIDE / 2.0, low.y + SIDE / 2.0);
        // In a sliver, a few centimetres would decide the figures.
        area_gauge(world, name, surface, square.into())
            .filter(|gauge| matches!(gauge.extent, Extent::Area(_, area) if area > 1.0))
    });
    let mut gauges: Vec<Option<Gauge>> = gauges.map(Some).collect();
    let last = gauges.len().saturating_sub(1);
    Ok((0..MOST_SQUARES).filter_map(|rank| gauges.get_mut(rank * last / (MOST_SQUARES - 1))?.take()).collect())
}

/// What one gauge has seen.
#[derive(Default)]
struct Tally {
    people: HashSet<u32>,
    /// The frame in which each first crossed or entered, in order.
    arrivals: Vec<u32>,
    /// For each frame of an area: how many are inside, how many of those have a speed, and the sum of these.
    frames: Vec<[f64; 3]>,
}

impl Tally {
    fn add(&mut self, gauge: &Gauge, frame: &[Sighting], number: u32) {
        let mut sums = [0.0; 3];
        for each in frame.iter().filter(|each| each.surface == gauge.surface) {
            let counts = match &gauge.extent {
                Extent::Line(line) => each
                    .before
                    .is_some_and(|before| Line::new(before.to_array(), each.head.to_array()).intersects(line)),
                Extent::Area(area, _) => area.contains(&geo::Point::from(each.head.to_array())),
            };
            if counts {
                self.arrivals.extend(self.people.insert(each.id).then_some(number));
                sums = [sums[0] + 1.0, sums[1] + f64::from(each.speed.is_some()), sums[2] + each.speed.unwrap_or(0.0)];
            }
        }
        self.frames.extend(matches!(gauge.extent, Extent::Area(..)).then_some(sums));
    }

    /// People a second.
    fn flow(&self) -> Option<f64> {
        let [first, last] = [1, 9].map(|tenths| self.arrivals.len().saturating_sub(1) * tenths / 10);
        let frames = self.arrivals.get(last)? - self.arrivals[first];
        (self.arrivals.len() >= FEWEST_PEOPLE && frames > 0).then(|| (last - first) as f64 / seconds(frames))
    }

    /// The mean number of people inside, and their mean speed.
    fn occupancy(&self) -> Option<[f64; 2]> {
        let total: f64 = self.frames.iter().map(|[people, ..]| people).sum();
        let mut so_far = 0.0;
        let middle = self.frames.iter().filter(|[people, ..]| {
            so_far += people;
            (0.1 * total..=0.9 * total).contains(&so_far)
        });
        let (frames, [people, timed, speeds]) = middle.fold((0.0, [0.0; 3]), |(frames, sums), own| {
            (frames + 1.0, std::array::from_fn(|index| sums[index] + own[index]))
        });
        (self.people.len() >= FEWEST_PEOPLE && timed > 0.0).then(|| [people / frames, speeds / timed])
    }
}

/// Each gauge's figures, with their labels. A figure is `None` if too few people have passed.
pub(super) fn measure(
    gauges: &[Gauge],
    simulation: &mut Simulation,
    most_seconds: f64,
    is_stopped: &dyn Fn() -> bool,
) -> Result<Vec<(String, Option<f64>)>, Error> {
    let mut tallies: Vec<Tally> = gauges.iter().map(|_| Tally::default()).collect();
    let mut number = 0;
    watch(simulation, most_seconds, is_stopped, |frame| {
        tallies.iter_mut().zip(gauges).for_each(|(tally, gauge)| tally.add(gauge, frame, number));
        number += 1;
    })?;
    let mut figures = Vec::new();
    for (Gauge { name, extent, .. }, tally) in gauges.iter().zip(tallies) {
        figures.push((format!("{name}: flow, /s"), tally.flow()));
        if let Extent::Area(_, square_metres) = extent {
            let occupancy = tally.occupancy();
            figures.push((format!("{name}: density, /m²"), occupancy.map(|[people, _]| people / square_metres)));
            figures.push((format!("{name}: speed, m/s"), occupancy.map(|[_, speed]| speed)));
        }
    }
    Ok(figures)
}

impl Gauge {
    pub fn is_area(&self) -> bool {
        matches!(self.extent, Extent::Area(..))
    }
}
