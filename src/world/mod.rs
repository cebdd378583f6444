//! A scene made ready to simulate: ground, walls, floor fields and crowds, in f32 about the scene's own origin.

mod crossings;
mod crowds;
mod eikonal;
mod field;
mod gaps;
mod lattice;
mod placement;
mod region;
mod segment;
mod shapes;
#[cfg(test)]
mod tests;
mod tuning;
mod walls;

use std::sync::Arc;

use geo::{
    Area, BooleanOps, BoundingRect, Buffer, Contains, MultiPolygon, Orient, indexed::IntervalTreeMultiPolygon,
    orient::Direction,
};
use glam::{DVec2, Vec2};

pub(crate) use crowds::{Crowd, Supply};
pub(crate) use field::{Fields, UNREACHABLE, Way};
use lattice::Lattice;
pub(crate) use lattice::{Block, FIELD_BLOCK, FINE, WALLED_GAP};
pub(crate) use placement::Spots;
pub(crate) use region::{Region, triangles};
pub(crate) use segment::Segment;
use shapes::Shapes;
pub(crate) use tuning::{Manner, Tuning};
pub(crate) use walls::{WALL_CELL, WALL_GAP, Walls};

use crate::{
    Error, Source,
    scene::{self, Fault, Place, Routing, Scene, limits},
};

/// Walls farther than this from a person, in metres, do not concern them: it spans half a window of the map, and any clearance.
fn wall_reach(texel: f32) -> f32 {
    (16.0 * texel).max(1.6)
}

/// A scene that has been read, checked and prepared. Any number of simulations can share one.
#[derive(Debug)]
pub struct World {
    pub(crate) source: Source,
    pub(crate) name: String,
    /// The user's coordinates of the local (0, 0).
    pub(crate) origin: DVec2,
    /// Everything lies between (0, 0) and this.
    pub(crate) size: Vec2,
    /// The side of a texel of the personal space map, in metres.
    pub(crate) texel: f32,
    pub(crate) floor: MultiPolygon,
    /// The floor without its obstacles.
    pub(crate) ground: MultiPolygon,
    pub(crate) walls: Walls,
    pub(crate) goals: Vec<Goal>,
    pub(crate) fields: Fields,
    pub(crate) crowds: Vec<Crowd>,
    /// As the file has it.
    pub(crate) tuning: Tuning,
    pub(crate) cameras: Vec<scene::Camera>,
    pub(crate) warnings: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Goal {
    pub name: String,
    pub target: Target,
    pub stay: bool,
}

impl Goal {
    pub fn area(&self) -> Option<&MultiPolygon> {
        if let Target::Area { area, .. } = &self.target { Some(area) } else { None }
    }
}

#[derive(Debug)]
pub(crate) enum Target {
    /// Cut to the ground. Only a goal on some route has a field.
    Area { area: MultiPolygon, field: Option<u32> },
    /// `island` is the radius of an obstacle that stands on the centre, or 0.
    Opposite { center: Vec2, island: f32 },
}

impl World {
    /// Reads, checks and prepares a scene.
    pub fn load(source: &Source) -> Result<Arc<Self>, Error> {
        Self::prepare(&Scene::read(source)?, source).map(Arc::new).map_err(|fault| source.error(&fault))
    }

    fn prepare(scene: &Scene, source: &Source) -> Result<Self, Fault> {
        // Empty ground round the floor, so that no window falls off the map.
        let margin = (f64::from(wall_reach(scene.texel)) / 3.0).ceil() * 3.2;
        let (mut shapes, floor) = Shapes::about_floor(&scene.floor, margin)?;
        let ground = ground(scene, &floor, &mut shapes)?;
        let size = floor.bounding_rect().map_or(Vec2::ZERO, |bounds| shapes::to_vec2(bounds.max())) + margin as f32;
        let walls = Walls::new(&ground, size, wall_reach(scene.texel)).map_err(|spot| {
            let (spot, most) = (shapes.origin + spot.as_dvec2(), limits::NEARBY_WALLS);
            let cause = format!(
                "the plan has more than {most} wall segments round ({:.0}, {:.0}): simplify it there",
                spot.x, spot.y
            );
            Place::of(if scene.obstacles.is_empty() { "floor" } else { "obstacles" }).fault(cause)
        })?;
        let goals = goals(scene, &ground, &mut shapes)?;
        let fields = fields(&goals, &ground, &walls, size, &scene.routing.over(Routing::default()))?;
        let mut world = Self {
            source: source.clone(),
            name: if scene.name.is_empty() { source.name() } else { &scene.name }.to_owned(),
            origin: shapes.origin,
            size,
            texel: scene.texel,
            floor,
            ground,
            walls,
            goals,
            fields,
            crowds: Vec::new(),
            tuning: Tuning::of(scene),
            cameras: scene.cameras.clone(),
            warnings: Vec::new(),
        };
        let inside = IntervalTreeMultiPolygon::new(&world.ground);
        let mut planner = crowds::Planner { world: &world, shapes, inside, warnings: Vec::new() };
        let crowds = scene.crowds.iter().enumerate().map(|(index, crowd)| planner.crowd(index, crowd));
        let crowds: Vec<Crowd> = crowds.collect::<Result<_, _>>()?;
        let places: u64 = crowds.iter().map(|crowd| u64::from(crowd.capacity)).sum();
        if places > limits::PEOPLE {
            let cause = format!(
                "the streams could put {places} people in the scene; the limit is {}: give them a count",
                limits::PEOPLE
            );
            return Err(Place::of("crowds").fault(cause));
        }
        world.warnings = planner.warnings.iter().map(|warning| source.describe(warning)).collect();
        world.crowds = crowds;
        Ok(world)
    }

    pub(crate) fn wall_reach(&self) -> f32 {
        wall_reach(self.texel)
    }

    pub(crate) fn goal_of_field(&self, number: u32) -> Option<&Goal> {
        self.goals.iter().find(|goal| matches!(goal.target, Target::Area { field, .. } if field == Some(number)))
    }

    /// In m².
    pub(crate) fn walkable_area(&self) -> f64 {
        self.ground.unsigned_area()
    }

    /// The south-west and north-east corners of the ground, in the user's coordinates.
    pub(crate) fn bounds(&self) -> [DVec2; 2] {
        let corners = self.ground.bounding_rect().map(|bounds| [bounds.min(), bounds.max()]).unwrap_or_default();
        corners.map(|corner| self.origin + DVec2::new(corner.x, corner.y))
    }

    pub(crate) fn to_user(&self, point: Vec2) -> DVec2 {
        self.origin + point.as_dvec2()
    }

    /// Whether everyone leaves in the end, if nothing jams.
    pub(crate) fn can_empty(&self) -> bool {
        let leaves = |crowd: &Crowd| crowd.route.last().is_some_and(|&goal| !self.goals[goal].stay);
        self.crowds.iter().all(|crowd| crowd.capacity == 0 || (leaves(crowd) && !crowd.is_endless()))
    }
}

fn ground(scene: &Scene, floor: &MultiPolygon, shapes: &mut Shapes) -> Result<MultiPolygon, Fault> {
    let place = Place::of("obstacles");
    let obstacles = scene.obstacles.iter().enumerate().map(|(index, shape)| shapes.area(shape, &place.then(index)));
    let obstacles = obstacles.collect::<Result<Vec<_>, _>>()?;
    shapes.crossings.count_in(&obstacles).map_err(|cause| place.fault(cause))?;
    let ground = floor.difference(&shapes::union(&obstacles));
    if ground.0.is_empty() {
        return Err(place.fault("the obstacles cover the whole floor"));
    }
    Ok(ground.orient(Direction::Default))
}

fn goals(scene: &Scene, ground: &MultiPolygon, shapes: &mut Shapes) -> Result<Vec<Goal>, Fault> {
    let on_a_route: std::collections::HashSet<_> = scene.crowds.iter().flat_map(|crowd| &crowd.route).collect();
    let mut field_numbers = 0..;
    let mut goals = Vec::new();
    for (name, goal) in &scene.goals {
        let target = match goal {
            scene::Goal::Opposite { center, .. } => {
                let center = shapes.point(*center);
                Target::Opposite { center, island: island(ground, center) }
            }
            scene::Goal::Area { area, .. } => {
                let place = Place::of("goals").then(name).then("area");
                let drawn = shapes.area(area, &place)?;
                let mut area = drawn.intersection(ground);
                if area.unsigned_area() < 1e-5 {
                    // A stage that is an obstacle, or an exit drawn outside the wall, is reached by touching it.
                    area = drawn.buffer(0.005).intersection(ground);
                }
                if area.0.is_empty() {
                    return Err(place.fault("the area does not touch the walkable floor, so it cannot be reached"));
                }
                Target::Area { area, field: on_a_route.contains(name).then(|| field_numbers.next()).flatten() }
            }
        };
        goals.push(Goal { name: name.clone(), target, stay: goal.stay() });
    }
    Ok(goals)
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

fn fields(
    goals: &[Goal],
    ground: &MultiPolygon,
    walls: &Walls,
    size: Vec2,
    routing: &Routing,
) -> Result<Fields, Fault> {
    let areas: Vec<&MultiPolygon> = (goals.iter())
        .filter_map(|goal| if let Target::Area { area, field: Some(_) } = &goal.target { Some(area) } else { None })
        .collect();
    let lattice = Lattice::new(ground, walls, &areas, size, routing);
    if lattice.nodes * areas.len() > limits::FIELD_VALUES {
        return Err(Place::of("goals").fault(format!(
            "floor fields for {} goals on this plan need {} MiB, and the limit is {} MiB: use fewer goals or a smaller plan",
            areas.len(),
            (lattice.nodes * areas.len()) >> 18,
            limits::FIELD_VALUES >> 18
        )));
    }
    Ok(Fields::new(lattice, walls, &areas, routing))
}
