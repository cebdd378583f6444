//! Crowds made ready: where they start, how they enter, and proof that they can reach their goals.

use geo::{Area, BooleanOps, Contains, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;

use super::{
    Destination, GroupSizes, KindEntry, Region, UNREACHABLE, WALL_GAP, World,
    gaps::NARROWEST_GAP,
    shapes::{Shapes, to_coord},
};
use crate::{
    random::Rng,
    scene::{self, Fault, Place, Shape, limits},
};

/// Colours that stay apart for colour-blind eyes, after Okabe and Ito, for crowds that name none.
const COLORS: [[u8; 3]; 7] =
    [[86, 180, 233], [242, 153, 74], [64, 200, 156], [240, 228, 66], [214, 131, 177], [130, 140, 255], [235, 105, 60]];

pub(crate) fn crowd_color(scene: &scene::Scene, index: usize) -> [u8; 3] {
    scene.crowds[index].color.as_deref().and_then(scene::rgb).unwrap_or(COLORS[index % COLORS.len()])
}

/// An endless stream has places in the scene for this many seconds of its arrivals.
const STREAM_SECONDS: f64 = 3600.0;

#[derive(Debug)]
pub(crate) struct Crowd {
    pub name: String,
    pub color: [u8; 3],
    /// One for each of its kinds.
    pub entries: Vec<KindEntry>,
    /// Every goal that its people may head for and can reach, as indices into the world's.
    pub goals: Vec<usize>,
    pub start: Region,
    pub inflow: Inflow,
    pub groups: GroupSizes,
    /// The most who are in the scene at once.
    pub capacity: u32,
}

#[derive(Debug)]
pub(crate) enum Inflow {
    /// The whole capacity is there at time 0.
    AtOnce,
    /// Likewise, and whoever leaves is replaced in this region.
    Refill(Region),
    /// People a second, up to a count or without end.
    Stream { rate: f64, count: Option<u32> },
}

impl Crowd {
    /// How many ever enter, unless there is no end to them.
    pub fn total(&self) -> Option<u32> {
        match self.inflow {
            Inflow::AtOnce => Some(self.capacity),
            Inflow::Refill(_) => None,
            Inflow::Stream { count, .. } => count,
        }
    }

    /// The kind of a group's `member`th, from the group's lot between 0 and 1. Golden steps mix even a small group by share.
    pub fn entry(&self, lot: f64, member: usize) -> &KindEntry {
        let mut lot = (lot + member as f64 * 0.618_033_988_75).fract();
        let reached = self.entries.iter().find(|entry| {
            lot -= entry.share;
            lot < 0.0
        });
        reached.unwrap_or(&self.entries[0])
    }

    pub fn is_endless(&self) -> bool {
        self.total().is_none()
    }

    pub fn present_at_start(&self) -> u32 {
        if matches!(self.inflow, Inflow::Stream { .. }) { 0 } else { self.capacity }
    }
}

/// What keeps a spot from being a start.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum StartProblem {
    TooNearWall,
    /// The index in the route of a goal that cannot be reached.
    NoWay(usize),
}

impl World {
    pub(crate) fn start_problem(&self, route: &[usize], spot: Vec2) -> Option<StartProblem> {
        if self.walls.clearance(spot) < WALL_GAP { Some(StartProblem::TooNearWall) } else { self.no_way(route, spot) }
    }

    fn no_way(&self, route: &[usize], spot: Vec2) -> Option<StartProblem> {
        let cut_off = |&goal: &usize| match self.goals[goal].destination {
            Destination::Area { field, .. } => {
                field.is_none_or(|field| self.fields.way(&self.walls, field, spot).remaining >= UNREACHABLE)
            }
            Destination::Share | Destination::Around { .. } => false,
            Destination::Opposite { center, .. } => {
                let both = [spot, 2.0 * center - spot].map(to_coord);
                !self.ground.iter().any(|part| both.iter().all(|end| part.contains(end)))
            }
        };
        route.iter().position(cut_off).map(StartProblem::NoWay)
    }
}

pub(super) struct Planner<'world> {
    pub world: &'world World,
    pub shapes: Shapes,
    pub inside: IntervalTreeMultiPolygon<f64>,
    pub warnings: Vec<Fault>,
    pub cut_off: Vec<(usize, Fault)>,
}

/// The goals that a crowd may head for, and where the file first names each.
type Mentions = (Vec<usize>, Vec<Place>);

/// Why a region will not do; with the index in the mentions of a goal, if it is only that this cannot be reached.
type Unfit = (Option<usize>, Fault);

impl Planner<'_> {
    pub fn crowds(&mut self, entries: Vec<Vec<KindEntry>>) -> Result<Vec<Crowd>, Fault> {
        let crowds = entries.into_iter().enumerate().map(|(index, entries)| self.crowd(index, entries));
        let crowds: Vec<Crowd> = crowds.collect::<Result<_, _>>()?;
        let places: u64 = crowds.iter().map(|crowd| u64::from(crowd.capacity)).sum();
        if places > limits::PEOPLE {
            return Err(Place::of("crowds").fault(format!(
                "the streams could put {places} people in the scene; the limit is {}: give them a count",
                limits::PEOPLE
            )));
        }
        Ok(crowds)
    }

    fn crowd(&mut self, index: usize, entries: Vec<KindEntry>) -> Result<Crowd, Fault> {
        let (crowd, place) = (&self.world.scene.crowds[index], Place::of("crowds").then(index));
        let mut route = self.goals_of(index);
        let start = self.region(&crowd.start, &mut route, &place, "start")?;
        let count = crowd.headcount().map(|count| count as u32);
        let (inflow, capacity) = match (crowd.rate, &crowd.refill) {
            (Some(rate), _) => {
                let fit = (self.world.ground.unsigned_area() * limits::START_DENSITY).ceil();
                let wanted = count.map_or((rate * STREAM_SECONDS).ceil().max(100.0), f64::from);
                (Inflow::Stream { rate, count }, wanted.min(fit) as u32)
            }
            (None, Some(refill)) => {
                (Inflow::Refill(self.region(refill, &mut route, &place, "refill")?), count.unwrap_or(0))
            }
            (None, None) => (Inflow::AtOnce, count.unwrap_or(0)),
        };
        if let (Region::Area { usable, .. }, None) = (&start, crowd.rate) {
            let fit = (usable * limits::START_DENSITY).ceil();
            if f64::from(capacity) > fit {
                return Err(place.then("count").fault(format!(
                    "{capacity} people do not fit on the {usable:.1} m² of `start`, which hold at most {fit}: \
                     enlarge it, lower the count, or let them in at a `rate`"
                )));
            }
        }
        Ok(Crowd {
            name: self.world.scene.name_of(scene::StyleLayer::Crowd(index)),
            color: crowd_color(&self.world.scene, index),
            entries,
            goals: route.0,
            start,
            inflow,
            groups: crowd.groups.map_or(GroupSizes(1, 1), |(fewest, most)| GroupSizes(fewest, most)),
            capacity,
        })
    }

    fn goals_of(&self, crowd: usize) -> Mentions {
        let (scene, mut found) = (&self.world.scene, Mentions::default());
        for state in scene.mix_of(&scene.crowds[crowd]).iter().flat_map(|member| scene.machine(crowd, member)) {
            for (leg, name) in state.route.iter().enumerate() {
                for (goal, _) in scene.choices(name) {
                    if !found.0.contains(&goal) {
                        found.extend([(goal, state.route_place.then(leg))]);
                    }
                }
            }
        }
        found
    }

    /// Goals that cannot be reached from it are noted, and struck from `mentions`.
    fn region(&mut self, shape: &Shape, mentions: &mut Mentions, crowd: &Place, field: &str) -> Result<Region, Fault> {
        let area = match shape {
            Shape::Points(_) => MultiPolygon::empty(),
            _ => self.shapes.area(shape, &crowd.then(field))?.intersection(&self.world.ground),
        };
        loop {
            match self.region_with_ways((shape, &area), mentions, crowd, field) {
                Ok(region) => return Ok(region),
                Err((None, fault)) => return Err(fault),
                Err((Some(leg), fault)) => {
                    mentions.1.remove(leg);
                    self.cut_off.push((mentions.0.remove(leg), fault));
                }
            }
        }
    }

    fn region_with_ways(
        &mut self,
        (shape, area): (&Shape, &MultiPolygon),
        mentions: &Mentions,
        crowd: &Place,
        field: &str,
    ) -> Result<Region, Unfit> {
        let (place, route) = (crowd.then(field), &mentions.0);
        if let Shape::Points(points) = shape {
            let spots = points.iter().enumerate().map(|(index, &point)| {
                let spot = self.shapes.point(point);
                if !self.inside.contains(&to_coord(spot)) || self.world.walls.clearance(spot) < 1e-3 {
                    let cause = format!("the {field} point {point:?} is not on the walkable floor");
                    return Err((None, place.then(0).then(index).fault(cause)));
                }
                match self.world.no_way(route, self.world.walls.clear_of(spot, WALL_GAP)) {
                    Some(StartProblem::NoWay(leg)) => Err(self.no_way(mentions, leg, &format!("the point {point:?}"))),
                    _ => Ok(spot),
                }
            });
            return spots.collect::<Result<_, _>>().map(Region::Points);
        }
        let off_floor = || {
            (
                None,
                place.fault(format!(
                    "`{field}` lies off the walkable floor: move it onto the floor, clear of obstacles"
                )),
            )
        };
        let mut region = Region::covering(area).ok_or_else(off_floor)?;

        const PROBES: usize = 2048;
        let mut rng = Rng::new(0, 0);
        let conditions: Vec<_> =
            (0..PROBES).filter_map(|_| self.world.start_problem(route, region.spot(&mut rng))).collect();
        let cut_off: Vec<usize> = conditions
            .iter()
            .filter_map(|start_problem| if let StartProblem::NoWay(leg) = start_problem { Some(*leg) } else { None })
            .collect();
        match (cut_off.first(), PROBES - conditions.len()) {
            (Some(&leg), 0) => return Err(self.no_way(mentions, leg, &format!("`{field}`"))),
            (None, 0) => {
                let cause = format!("all of `{field}` is within {WALL_GAP} m of a wall, so nobody can stand there");
                return Err((None, place.fault(cause)));
            }
            (Some(&leg), _) if cut_off.len() * 100 >= PROBES => self.warnings.push(place.fault(format!(
                "about {}% of `{field}` has no way to goal \"{}\"; people are placed in the rest",
                cut_off.len() * 100 / PROBES,
                self.world.goals[route[leg]].name
            ))),
            _ => {}
        }
        if let Region::Area { usable, .. } = &mut region {
            *usable *= 1.0 - cut_off.len() as f64 / PROBES as f64;
        }
        Ok(region)
    }

    fn no_way(&self, (route, places): &Mentions, leg: usize, from: &str) -> Unfit {
        let goal = &self.world.goals[route[leg]];
        let remedy = match goal.destination {
            Destination::Area { .. } | Destination::Share | Destination::Around { .. } => {
                format!("walls close every way; open a gap at least {NARROWEST_GAP:.1} m wide")
            }
            Destination::Opposite { .. } => "the point across its centre is not on the same piece of floor".into(),
        };
        (Some(leg), places[leg].fault(format!("goal \"{}\" cannot be reached from {from}: {remedy}", goal.name)))
    }
}
