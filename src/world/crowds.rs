//! Crowds made ready: where they start, how they enter, and proof that they can reach their goals.

use std::path::Path;

use geo::{Area, BooleanOps, Contains, InteriorPoint, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;

use super::{
    CrowdKind, Destination, GroupSizes, Region, WALL_GAP,
    gaps::NARROWEST_GAP,
    reachability::{Objective, Reachability, StartProblem},
    schedule::Schedule,
    shapes::{Shapes, to_coord, to_vec2},
};
use crate::{
    random::Rng,
    scene::{self, Fault, LinkKind, MergedState, Scene, ScenePath, Shape, limits},
};

/// Colours that stay apart for colour-blind eyes, after Okabe and Ito, for crowds that name none.
const COLORS: [[u8; 3]; 7] =
    [[86, 180, 233], [242, 153, 74], [64, 200, 156], [240, 228, 66], [214, 131, 177], [130, 140, 255], [235, 105, 60]];

pub(crate) fn crowd_color(scene: &Scene, index: usize) -> [u8; 3] {
    scene.crowds[index].color.as_deref().and_then(scene::rgb).unwrap_or(COLORS[index % COLORS.len()])
}

/// An endless stream has slots for this many seconds of its arrivals.
const STREAM_SECONDS: f64 = 3600.0;

#[derive(Debug)]
pub(crate) struct Crowd {
    pub name: String,
    pub color: [u8; 3],
    pub kinds: Vec<CrowdKind>,
    /// Every goal that its people may head for and can reach.
    pub goals: Vec<Objective>,
    pub start: Region,
    pub inflow: Inflow,
    pub groups: GroupSizes,
    /// The most who are in the scene at once.
    pub capacity: u32,
}

/// How a crowd's people come into the scene.
#[derive(Debug)]
pub(crate) enum Inflow {
    /// The whole capacity is there at time 0.
    AtOnce,
    /// Likewise, and whoever leaves is replaced in this region.
    Refill(Region),
    /// In waves.
    Scheduled(Schedule),
    /// People a second, up to a count or without end.
    Stream { rate: f64, count: Option<u32> },
}

impl Crowd {
    /// How many ever enter, unless there is no end to them.
    pub fn total(&self) -> Option<u32> {
        match self.inflow {
            Inflow::AtOnce => Some(self.capacity),
            Inflow::Refill(_) => None,
            Inflow::Scheduled(ref schedule) => schedule.total(),
            Inflow::Stream { count, .. } => count,
        }
    }

    /// The kind of a group's `member`th, from the group's random number between 0 and 1. Steps of the golden ratio mix even a small group by share.
    pub fn kind_of(&self, draw: f64, member: usize) -> &CrowdKind {
        let mut draw = (draw + member as f64 * 0.618_033_988_75).fract();
        let reached = self.kinds.iter().find(|kind| {
            draw -= kind.share;
            draw < 0.0
        });
        reached.unwrap_or(&self.kinds[0])
    }

    /// The seconds at which its last wave ends, or 0 if it has none.
    pub fn last_arrival(&self) -> f64 {
        if let Inflow::Scheduled(schedule) = &self.inflow { schedule.end() } else { 0.0 }
    }

    pub fn is_endless(&self) -> bool {
        self.total().is_none()
    }

    pub fn present_at_start(&self) -> u32 {
        if matches!(self.inflow, Inflow::Stream { .. } | Inflow::Scheduled(_)) { 0 } else { self.capacity }
    }
}

/// Makes the scene's crowds ready, and notes what is wrong with their starts.
pub(super) struct CrowdPlanner<'world> {
    scene: &'world Scene,
    /// Where the scene's paths start from.
    folder: &'world Path,
    site: Reachability<'world>,
    shapes: &'world Shapes<'world>,
    /// The ground, indexed for tests of single points.
    inside: IntervalTreeMultiPolygon<f64>,
    pub warnings: Vec<Fault>,
    /// See `World::cut_off`.
    pub cut_off: Vec<(usize, Fault)>,
}

/// The goals that a crowd may head for.
#[derive(Default)]
struct CrowdGoals {
    /// The crowd's name, and that of the level that it starts on.
    crowd: String,
    level: String,
    objectives: Vec<Objective>,
    /// Where the file first names each.
    places: Vec<ScenePath>,
}

/// The states of all a crowd's kinds, each with whether its people keep to ramps and lifts.
fn states_of(scene: &Scene, crowd: usize) -> impl Iterator<Item = (MergedState<'_>, bool)> {
    scene.mix_of(&scene.crowds[crowd]).into_iter().flat_map(move |member| {
        let is_step_free = member.kind.step_free || scene.crowds[crowd].step_free;
        scene.states_of(crowd, &member).into_iter().map(move |state| (state, is_step_free))
    })
}

/// Why people cannot start in a region.
enum RegionFault {
    /// Nobody can stand there.
    Unusable(Fault),
    /// The goal at this index of the `CrowdGoals` cannot be reached.
    CutOff(usize, Fault),
}

impl<'world> CrowdPlanner<'world> {
    pub fn new(
        scene: &'world Scene,
        folder: &'world Path,
        site: Reachability<'world>,
        shapes: &'world Shapes<'world>,
    ) -> Self {
        let inside = IntervalTreeMultiPolygon::new(site.ground);
        Self { scene, folder, site, shapes, inside, warnings: Vec::new(), cut_off: Vec::new() }
    }

    /// `kinds` has a list for each of the scene's crowds.
    pub fn crowds(&mut self, kinds: Vec<Vec<CrowdKind>>) -> Result<Vec<Crowd>, Fault> {
        let crowds = kinds.into_iter().enumerate().map(|(index, kinds)| self.crowd(index, kinds));
        let crowds: Vec<Crowd> = crowds.collect::<Result<_, _>>()?;
        let places: u64 = crowds.iter().map(|crowd| u64::from(crowd.capacity)).sum();
        if places > limits::PEOPLE {
            return Err(ScenePath::of("crowds").fault(format!(
                "the streams could put {places} people in the scene; the limit is {}: give them a count",
                limits::PEOPLE
            )));
        }
        Ok(crowds)
    }

    fn crowd(&mut self, index: usize, kinds: Vec<CrowdKind>) -> Result<Crowd, Fault> {
        let crowd = &self.scene.crowds[index];
        let place = ScenePath::of("crowds").then(index);
        let mut route = self.goals_of(index);
        let start = self.region(&crowd.start, &mut route, &place, "start")?;
        let count = crowd.headcount().map(|count| count as u32);
        let most_at_once = (self.site.ground.unsigned_area() * limits::START_DENSITY).ceil();
        let (inflow, capacity) = match (Schedule::of(crowd, self.folder, &place)?, crowd.rate, &crowd.refill) {
            (Some(schedule), ..) => {
                let rounds = schedule.period.map_or(1.0, |period| (STREAM_SECONDS / period).ceil() + 1.0);
                let wanted = rounds * f64::from(schedule.people);
                (Inflow::Scheduled(schedule), wanted.min(most_at_once) as u32)
            }
            (None, Some(rate), _) => {
                let wanted = count.map_or((rate * STREAM_SECONDS).ceil().max(100.0), f64::from);
                (Inflow::Stream { rate, count }, wanted.min(most_at_once) as u32)
            }
            (None, None, Some(refill)) => {
                (Inflow::Refill(self.region(refill, &mut route, &place, "refill")?), count.unwrap_or(0))
            }
            (None, None, None) => (Inflow::AtOnce, count.unwrap_or(0)),
        };
        if self.scene.has_one_way() || self.scene.links.iter().any(|(_, link)| link.kind() == LinkKind::Escalator) {
            self.check_ways_between_goals(index);
        }
        if let (Region::Area { usable, .. }, Inflow::AtOnce | Inflow::Refill(_)) = (&start, &inflow) {
            let fit = (usable * limits::START_DENSITY).ceil();
            if f64::from(capacity) > fit {
                return Err(place.then("count").fault(format!(
                    "{capacity} people do not fit on the {usable:.1} m² of `start`, which hold at most {fit}: \
                     enlarge it, lower the count, or let them in at a `rate`"
                )));
            }
        }
        Ok(Crowd {
            name: self.scene.name_of(scene::StyleLayer::Crowd(index)),
            color: crowd_color(self.scene, index),
            kinds,
            goals: route.objectives,
            start,
            inflow,
            groups: crowd.groups.map_or(GroupSizes::ALONE, |(smallest, largest)| GroupSizes { smallest, largest }),
            capacity,
        })
    }

    fn goals_of(&self, crowd: usize) -> CrowdGoals {
        let scene = self.scene;
        let level = scene.crowds[crowd].level.0.clone();
        let mut found =
            CrowdGoals { crowd: scene.name_of(scene::StyleLayer::Crowd(crowd)), level, ..CrowdGoals::default() };
        for (state, is_step_free) in states_of(scene, crowd) {
            for (leg, name) in state.route.iter().enumerate() {
                for (goal, _) in scene.choices(name) {
                    if !found.objectives.contains(&Objective { goal, is_step_free }) {
                        found.objectives.push(Objective { goal, is_step_free });
                        found.places.push(state.route_path.then(leg));
                    }
                }
            }
        }
        found
    }

    /// Past a one-way line or an escalator, a goal that can be reached from the start may be out of reach from the goal before it.
    fn check_ways_between_goals(&mut self, crowd: usize) {
        let scene = self.scene;
        let cause = match scene.has_one_way() {
            false => "escalators run only one way; add a way back",
            true => "one-way lines close every way; turn one round, or add a way back",
        };
        for (state, is_step_free) in states_of(scene, crowd) {
            for (leg, names) in state.route.windows(2).enumerate() {
                for (from, _) in scene.choices(&names[0]) {
                    let from = &self.site.goals[from];
                    let Some(middle) = from.field_source().and_then(InteriorPoint::interior_point) else { continue };
                    let spot = self.site.walls.clear_of(to_vec2(middle.0), WALL_GAP);
                    for (goal, _) in scene.choices(&names[1]) {
                        let to = &self.site.goals[goal];
                        if to.field().is_some()
                            && self.site.first_unreachable(&[Objective { goal, is_step_free }], spot).is_some()
                        {
                            let cause =
                                format!("goal \"{}\" cannot be reached from \"{}\": {cause}", to.name, from.name);
                            self.cut_off.push((goal, state.route_path.then(leg + 1).fault(cause)));
                        }
                    }
                }
            }
        }
    }

    /// Goals that cannot be reached from it are noted, and removed from `goals`.
    fn region(
        &mut self,
        shape: &Shape,
        goals: &mut CrowdGoals,
        crowd: &ScenePath,
        field: &str,
    ) -> Result<Region, Fault> {
        let area = match shape {
            Shape::Points(_) => MultiPolygon::empty(),
            _ => self.shapes.area(&goals.level, shape, &crowd.then(field))?.intersection(self.site.ground),
        };
        loop {
            match self.region_with_ways(shape, &area, goals, crowd, field) {
                Ok(region) => return Ok(region),
                Err(RegionFault::Unusable(fault)) => return Err(fault),
                Err(RegionFault::CutOff(leg, fault)) => {
                    goals.places.remove(leg);
                    self.cut_off.push((goals.objectives.remove(leg).goal, fault));
                }
            }
        }
    }

    fn region_with_ways(
        &mut self,
        shape: &Shape,
        area: &MultiPolygon,
        goals: &CrowdGoals,
        crowd: &ScenePath,
        field: &str,
    ) -> Result<Region, RegionFault> {
        let place = crowd.then(field);
        let route = &goals.objectives;
        if let Shape::Points(points) = shape {
            let spots = points.iter().enumerate().map(|(index, &point)| {
                let spot = self.shapes.point(&goals.level, point);
                if !self.inside.contains(&to_coord(spot)) || self.site.walls.clearance(spot) < 1e-3 {
                    let cause = format!("the {field} point {point:?} is not on the walkable floor");
                    return Err(RegionFault::Unusable(place.then(0).then(index).fault(cause)));
                }
                match self.site.first_unreachable(route, self.site.walls.clear_of(spot, WALL_GAP)) {
                    Some(leg) => Err(self.no_way(goals, leg, &format!("the point {point:?}"), spot)),
                    None => Ok(spot),
                }
            });
            return spots.collect::<Result<_, _>>().map(Region::Points);
        }
        let off_floor =
            || {
                RegionFault::Unusable(place.fault(format!(
                    "`{field}` lies off the walkable floor: move it onto the floor, clear of obstacles"
                )))
            };
        let mut region = Region::covering(area).ok_or_else(off_floor)?;

        /// Random spots at which an area is tried.
        const PROBES: usize = 2048;
        let mut rng = Rng::new(0, 0);
        let problems: Vec<_> =
            (0..PROBES).filter_map(|_| self.site.start_problem(route, region.spot(&mut rng))).collect();
        let cut_off: Vec<usize> = problems
            .iter()
            .filter_map(|problem| if let StartProblem::NoWay(leg) = problem { Some(*leg) } else { None })
            .collect();
        match (cut_off.first(), PROBES - problems.len()) {
            (Some(&leg), 0) => return Err(self.no_way(goals, leg, &format!("`{field}`"), region.spot(&mut rng))),
            (None, 0) => {
                let cause = format!("all of `{field}` is within {WALL_GAP} m of a wall, so nobody can stand there");
                return Err(RegionFault::Unusable(place.fault(cause)));
            }
            (Some(&leg), _) if cut_off.len() * 100 >= PROBES => self.warnings.push(place.fault(format!(
                "about {}% of `{field}` has no way to goal \"{}\"; people are placed in the rest",
                cut_off.len() * 100 / PROBES,
                self.site.goals[route[leg].goal].name
            ))),
            _ => {}
        }
        if let Region::Area { usable, .. } = &mut region {
            *usable *= 1.0 - cut_off.len() as f64 / PROBES as f64;
        }
        Ok(region)
    }

    /// `from` says where `spot` is.
    fn no_way(&self, goals: &CrowdGoals, leg: usize, from: &str, spot: Vec2) -> RegionFault {
        let CrowdGoals { crowd, level, objectives, places } = goals;
        let goal = &self.site.goals[objectives[leg].goal];
        let on_foot = Objective { is_step_free: false, ..objectives[leg] };
        let goal_level = self.scene.goals[on_foot.goal].1.level().filter(|name| ***name != **level);
        let remedy = match goal.destination {
            Destination::Opposite { .. } => "the point across its centre is not on the same piece of floor".into(),
            _ if self.site.first_unreachable(&[on_foot], self.site.walls.clear_of(spot, WALL_GAP)).is_none() => {
                format!("people of \"{crowd}\" need a step-free way, and there are only steps; add a ramp or a lift")
            }
            _ if let Some(name) = goal_level => {
                format!(
                    "no way leads from level \"{level}\" to level \"{}\"; add a link, or open the walls round one",
                    name.0
                )
            }
            _ if self.scene.has_one_way() => {
                format!(
                    "walls or one-way lines close every way; turn a line round, or open a gap at least {NARROWEST_GAP:.1} m wide"
                )
            }
            _ => format!("walls close every way; open a gap at least {NARROWEST_GAP:.1} m wide"),
        };
        RegionFault::CutOff(
            leg,
            places[leg].fault(format!("goal \"{}\" cannot be reached from {from}: {remedy}", goal.name)),
        )
    }
}
