//! Goals made ready.

use std::collections::HashSet;

use geo::{Area, BooleanOps, Buffer, Contains, InteriorPoint, MultiPolygon};
use glam::Vec2;

use super::{
    CompiledState, Walls,
    queues::Queue,
    shapes::{self, Shapes},
    spots::{self, Patch, PatchFinder, Spot, SpotKind, SpotRange, Spots},
};
use crate::{
    scene::{self, Fault, Scene, ScenePath, index_of},
    trigonometry,
};

/// A dense crowd passes a waypoint in the open from this many metres off.
const WIDEST_PASSING: f32 = 3.0;
/// A plain goal with a wait gets spots only if it has room for this many. A smaller one is a point to stop at.
const FEWEST_WAITING_SPOTS: usize = 4;

#[derive(Debug)]
pub(crate) struct Goal {
    pub name: String,
    pub destination: Destination,
    pub stay: bool,
    pub queue: Option<Queue>,
    /// Its seats, or its standing room.
    pub spots: Option<SpotRange>,
    /// The speed at which people kick the balls that lie in it, in m/s.
    pub kick: Option<f32>,
    /// As a waypoint, the metres from which a dense crowd passes it. In a door that is little, so that it fixes the door.
    pub passing_distance: f32,
    /// False for a goal that only unites others, or is seats or a direction.
    has_own_area: bool,
}

impl Goal {
    pub fn field(&self) -> Option<u32> {
        if let Destination::Area { field, .. } | Destination::Shortest { field, .. } = self.destination {
            field
        } else {
            None
        }
    }

    /// What its floor field leads to, if it has one.
    pub(super) fn field_source(&self) -> Option<&MultiPolygon> {
        match &self.destination {
            Destination::Area { area, field: Some(_) } => Some(self.queue.as_ref().map_or(area, |queue| &queue.band)),
            Destination::Shortest { bands, field: Some(_), .. } => Some(bands),
            _ => None,
        }
    }

    /// The area to draw, if it has one of its own.
    pub fn area(&self) -> Option<&MultiPolygon> {
        if let Destination::Area { area, .. } = &self.destination { self.has_own_area.then_some(area) } else { None }
    }
}

/// Where a goal leads.
#[derive(Debug)]
pub(crate) enum Destination {
    /// Cut to the ground. Only a goal that some state reads has a field.
    Area { area: MultiPolygon, field: Option<u32> },
    /// One of the queues of these goals. Until people have chosen, the field leads them to the nearest of the lines' `bands`.
    Shortest { of: Vec<usize>, bands: MultiPolygon, field: Option<u32> },
    /// `island` is the radius of an obstacle that stands on the centre, or 0.
    Opposite { center: Vec2, island: f32 },
    /// `until` is the unit direction from the centre that ends it, and `turn` the rotation from outwards to the way to go.
    Around { center: Vec2, until: Vec2, turn: Vec2 },
    /// The states head for its goals instead.
    Share,
}

/// Makes the goals ready, all but their queues.
pub(super) struct GoalPlanner<'world> {
    pub scene: &'world Scene,
    pub ground: &'world MultiPolygon,
    pub walls: &'world Walls,
    pub patch_finder: &'world dyn Fn() -> PatchFinder<'world>,
    pub shapes: &'world Shapes<'world>,
}

pub(super) struct PreparedGoals {
    pub goals: Vec<Goal>,
    pub spots: Spots,
    /// What the floor fields of patches lead to. They are numbered after those of the goals.
    pub patch_areas: Vec<MultiPolygon>,
}

impl GoalPlanner<'_> {
    pub fn prepare(self, states: &[CompiledState]) -> Result<PreparedGoals, Fault> {
        let scene = self.scene;
        let mut areas = Vec::new();
        for (name, goal) in &scene.goals {
            areas.push(match goal {
                scene::Goal::Area { level, area, .. } | scene::Goal::Place { level, area, .. } => {
                    on_ground(level, area, &ScenePath::of("goals").then(name).then("area"), self.ground, self.shapes)?
                }
                _ => MultiPolygon::empty(),
            });
        }
        let used: HashSet<usize> = states.iter().flat_map(CompiledState::goals).collect();
        let has_field = |index: &usize| {
            let is_direction =
                matches!(scene.goals[*index].1, scene::Goal::Opposite { .. } | scene::Goal::Around { .. });
            used.contains(index) && !is_direction
        };
        let with_fields: Vec<usize> = (0..scene.goals.len()).filter(has_field).collect();
        let patch_finder = std::cell::LazyCell::new(self.patch_finder);
        let mut prepared = PreparedGoals { goals: Vec::new(), spots: Spots::default(), patch_areas: Vec::new() };
        for (index, (name, goal)) in scene.goals.iter().enumerate() {
            let field = with_fields.binary_search(&index).ok().map(|number| number as u32);
            let mut destination = self.destination(goal, index, &areas, field);
            let mut range = None;
            if let Destination::Area { area, .. } = &mut destination
                && let Some((kind, mut spots)) = self.spots(name, goal, area)?
            {
                let patches = patch_finder.patches(kind, &spots);
                if kind == SpotKind::Seats {
                    *area = scene::union(&patches.iter().map(|patch| patch.area.clone()).collect::<Vec<_>>());
                }
                match field {
                    // The field of a goal with a queue leads to its line.
                    Some(field) if patches.len() == 1 && goal.serves_every().is_none() => {
                        spots.iter_mut().for_each(|spot| spot.field = field);
                    }
                    Some(_) => prepared.add_patch_fields(patches, with_fields.len(), &mut spots),
                    None => {}
                }
                range = Some(prepared.spots.add(kind, spots));
            }
            prepared.goals.push(Goal {
                name: name.clone(),
                passing_distance: self.passing_distance(&destination),
                destination,
                stay: goal.stay(),
                queue: None,
                spots: range,
                kick: if let scene::Goal::Area { kick, .. } = goal { *kick } else { None },
                has_own_area: matches!(goal, scene::Goal::Area { .. } | scene::Goal::Place { .. }),
            });
        }
        Ok(prepared)
    }

    /// The area of seats, and the bands of a `Shortest`, are still empty.
    fn destination(&self, goal: &scene::Goal, index: usize, areas: &[MultiPolygon], field: Option<u32>) -> Destination {
        let scene = self.scene;
        match goal {
            scene::Goal::Area { .. } | scene::Goal::Place { .. } | scene::Goal::Seats { .. } => {
                Destination::Area { area: areas[index].clone(), field }
            }
            scene::Goal::Nearest { of, .. } => {
                let members =
                    of.iter().flat_map(|member| scene.choices(member)).map(|(member, _)| areas[member].clone());
                Destination::Area { area: scene::union(&members.collect::<Vec<_>>()), field }
            }
            scene::Goal::Shortest { of } => {
                let of = of.iter().filter_map(|member| index_of(&scene.goals, member)).collect();
                Destination::Shortest { of, bands: MultiPolygon::empty(), field }
            }
            scene::Goal::Opposite { level, center, .. } => {
                let center = self.shapes.point(level, *center);
                Destination::Opposite { center, island: island(self.ground, center) }
            }
            scene::Goal::Around { level, center, until, inwards } => Destination::Around {
                center: self.shapes.point(level, *center),
                until: trigonometry::direction((90.0 - until).to_radians()),
                turn: trigonometry::direction((90.0 + inwards).to_radians()),
            },
            scene::Goal::Share { .. } => Destination::Share,
        }
    }

    /// `None` for a goal that has none.
    fn spots(
        &self,
        name: &str,
        goal: &scene::Goal,
        area: &MultiPolygon,
    ) -> Result<Option<(SpotKind, Vec<Spot>)>, Fault> {
        let place = ScenePath::of("goals").then(name);
        Ok(match goal {
            scene::Goal::Seats { .. } => {
                Some((SpotKind::Seats, spots::seats(goal, &place, self.ground, self.walls, self.shapes)?))
            }
            scene::Goal::Place { .. } => {
                let spots = spots::standing_spots(area, self.walls);
                if spots.is_empty() {
                    return Err(place
                        .then("area")
                        .fault("there is no room to stand here: enlarge the area, or move it off the walls"));
                }
                Some((SpotKind::Place, spots))
            }
            _ if goal.wait().is_some() => Some((SpotKind::Wait, spots::standing_spots(area, self.walls)))
                .filter(|(_, spots)| spots.len() >= FEWEST_WAITING_SPOTS),
            _ => None,
        })
    }

    fn passing_distance(&self, destination: &Destination) -> f32 {
        let Destination::Area { area, .. } = destination else { return 0.0 };
        let clearance = |point: geo::Point| self.walls.clearance(shapes::to_vec2(point.0));
        area.iter().filter_map(InteriorPoint::interior_point).map(clearance).fold(WIDEST_PASSING, f32::min)
    }
}

impl PreparedGoals {
    /// `goal_fields` is the number of fields that come before those of all patches.
    fn add_patch_fields(&mut self, patches: Vec<Patch>, goal_fields: usize, spots: &mut [Spot]) {
        for patch in patches {
            for index in patch.spots {
                spots[index].field = (goal_fields + self.patch_areas.len()) as u32;
            }
            self.patch_areas.push(patch.area);
        }
    }
}

fn on_ground(
    level: &str,
    shape: &scene::Shape,
    place: &ScenePath,
    ground: &MultiPolygon,
    shapes: &Shapes,
) -> Result<MultiPolygon, Fault> {
    let drawn = shapes.area(level, shape, place)?;
    let mut area = drawn.intersection(ground);
    if area.unsigned_area() < 1e-5 {
        // A stage that is an obstacle, or an exit drawn outside the wall, is reached by touching it.
        area = drawn.buffer(0.005).intersection(ground);
    }
    if area.0.is_empty() {
        return Err(place.fault("the area does not touch the walkable floor, so it cannot be reached"));
    }
    Ok(area)
}

/// How far the hole in the ground that holds `center` reaches from it.
fn island(ground: &MultiPolygon, center: Vec2) -> f32 {
    let holes = ground.iter().flat_map(|part| part.interiors());
    let round_center =
        holes.filter(|hole| geo::Polygon::new((*hole).clone(), Vec::new()).contains(&shapes::to_coord(center)));
    round_center
        .flat_map(|hole| hole.coords())
        .map(|&corner| shapes::to_vec2(corner).distance(center))
        .fold(0.0, f32::max)
}
