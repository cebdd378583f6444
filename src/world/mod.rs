//! A scene made ready to simulate: ground, walls, floor fields and crowds, in f32 about the scene's own origin.

mod bodies;
mod crowds;
mod detours;
mod eikonal;
mod field;
mod gaps;
mod goals;
mod groups;
mod lattice;
mod measures;
mod movers;
mod placement;
mod polyline;
mod queues;
mod region;
mod replay;
mod segment;
mod shapes;
mod states;
#[cfg(test)]
mod tests;
mod tuning;
mod walls;

use std::sync::{Arc, OnceLock};

use geo::{Area, BooleanOps, BoundingRect, MultiPolygon, Orient, indexed::IntervalTreeMultiPolygon, orient::Direction};
use glam::{DVec2, Vec2};

pub(crate) use bodies::{Bodies, Piece, Pose};
pub(crate) use crowds::{Crowd, Inflow, crowd_color};
pub(crate) use detours::Congestion;
use field::FieldDomain;
pub(crate) use field::{ARRIVAL, Fields, RIDGE_SLOPE_SQUARED, RIGHT_HAND_BIAS, UNREACHABLE, Way};
pub(crate) use goals::{Destination, Goal};
pub(crate) use groups::GroupSizes;
pub(crate) use lattice::{Block, FIELD_BLOCK, FINE, WALLED_GAP};
pub(crate) use measures::{DensityGrid, Measure};
pub(crate) use movers::{Mover, MovingObstacle, VEHICLE, WING};
pub(crate) use placement::PointGrid;
pub(crate) use queues::PLACES_EACH;
pub(crate) use region::{Region, triangles};
pub(crate) use segment::Segment;
use shapes::Shapes;
pub(crate) use states::{CompiledState, Condition, KindEntry, Laps, QueuePhase, Transition};
pub(crate) use tuning::{Controls, Hand, ResolvedStyle, Tuning};
pub(crate) use walls::{WALL_CELL, WALL_GAP, Walls};

use crate::{
    Error, Source,
    scene::{Fault, Place, Scene, limits},
};

/// Walls farther than this from a person, in metres, do not concern them: it spans half a window of the map, and any clearance.
fn wall_reach(texel: f32) -> f32 {
    (16.0 * texel).max(1.6)
}

/// A scene that has been read, checked and prepared. Any number of simulations can share one.
#[derive(Debug)]
pub struct World {
    pub(crate) source: Source,
    pub(crate) scene: Scene,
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
    /// In the scene's order, cut to the ground.
    pub(crate) zones: Vec<MultiPolygon>,
    pub(crate) movers: Vec<Mover>,
    pub(crate) bodies: Bodies,
    pub(crate) measures: Vec<Measure>,
    /// Worked out when a run is first measured.
    squares: OnceLock<DensityGrid>,
    /// In a scene that replays trajectories.
    pub(crate) replay: Option<replay::ReplayTracks>,
    /// With every gate open and nobody in the way.
    pub(crate) fields: Arc<Fields>,
    /// Worked out for the first detour.
    terrain: OnceLock<Vec<lattice::Terrain>>,
    pub(crate) crowds: Vec<Crowd>,
    /// Of all crowds: see `states::compile`.
    pub(crate) states: Vec<CompiledState>,
    /// As the file has it.
    pub(crate) tuning: Tuning,
    pub(crate) warnings: Vec<Fault>,
    /// The goals that some crowd cannot reach from its start. Only a draft has any.
    pub(crate) cut_off: Vec<(usize, Fault)>,
}

impl World {
    /// Reads, checks and prepares a scene.
    pub fn load(source: &Source) -> Result<Arc<Self>, Error> {
        let world = Self::prepare(Scene::read(source)?, source).map_err(|fault| source.error(&fault))?;
        world.cut_off.first().map_or(Ok(()), |(_, fault)| Err(source.error(fault)))?;
        Ok(Arc::new(world))
    }

    /// For a scene that is being worked on, which may have goals that cannot be reached.
    pub(crate) fn draft(scene: Scene, source: &Source) -> Result<Arc<Self>, Fault> {
        scene.check()?;
        Self::prepare(scene, source).map(Arc::new)
    }

    /// With the lines and areas of another scene, unless those do not fit.
    pub(crate) fn measured_like(self: Arc<Self>, other: &Scene) -> Arc<Self> {
        let scene = Scene { measures: other.measures.clone(), ..self.scene.clone() };
        if scene.measures == self.scene.measures { self } else { Self::draft(scene, &self.source).unwrap_or(self) }
    }

    /// If need be without its crowds, or as a bare plan, so that it can be seen and mended. Gives the fault for which it is less than whole.
    pub(crate) fn load_as_far_as_sound(source: &Source) -> Result<(Arc<Self>, Option<Fault>), Error> {
        let scene = Scene::read_unchecked(source)?;
        let fault = match Self::draft(scene.clone(), source) {
            Ok(world) => return Ok((world, None)),
            Err(fault) => fault,
        };
        let Scene { version, name, floor, obstacles, underlay, .. } = scene.clone();
        let plan = Scene { version, name, floor, obstacles, underlay, ..Scene::default() };
        let mut lesser = [Scene { crowds: Vec::new(), ..scene }, plan].into_iter();
        let world = lesser.find_map(|scene| Self::draft(scene, source).ok()).ok_or_else(|| source.error(&fault))?;
        Ok((world, Some(fault)))
    }

    fn prepare(scene: Scene, source: &Source) -> Result<Self, Fault> {
        let (tuning, texel) = (Tuning::of(&scene, source.folder())?, scene.texel());
        // Empty ground round the floor, so that no window falls off the map.
        let margin = (f64::from(wall_reach(texel)) / 3.0).ceil() * 3.2;
        let (mut shapes, floor) = Shapes::about_floor(&scene.floor, margin)?;
        let ground = ground(&scene, &floor, &mut shapes)?;
        let size = floor.bounding_rect().map_or(Vec2::ZERO, |bounds| shapes::to_vec2(bounds.max())) + margin as f32;
        let walls = Walls::new(&ground, size, wall_reach(texel)).map_err(|spot| {
            let (spot, most) = (shapes.origin + spot.as_dvec2(), limits::NEARBY_WALLS);
            let cause = format!(
                "the plan has more than {most} wall segments round ({:.0}, {:.0}): simplify it there",
                spot.x, spot.y
            );
            Place::of(if scene.obstacles.is_empty() { "floor" } else { "obstacles" }).fault(cause)
        })?;
        let (states, entries) = states::compile(&scene)?;
        let (movers, zones) = (Mover::all(&scene, &shapes, &walls, size)?, zones(&scene, &ground, &mut shapes)?);
        let domain = FieldDomain { ground: &ground, walls: &walls, size, routing: tuning.routing };
        let mut goals = goals::goals(&scene, &states, &ground, &mut shapes)?;
        let mut queue_planner =
            queues::QueuePlanner { scene: &scene, ground: &ground, walls: &walls, shapes: &mut shapes };
        for index in 0..goals.len() {
            goals[index].queue = queue_planner.queue(&goals, index, |area| domain.fields(&[area], &[], &[]))?;
        }
        let sought: Vec<&MultiPolygon> = goals.iter().filter_map(Goal::sought).collect();
        let barriers: Vec<Segment> = movers.iter().flat_map(Mover::barrier).copied().collect();
        let mut world = Self {
            source: source.clone(),
            name: if scene.name.is_empty() { source.name() } else { &scene.name }.to_owned(),
            origin: shapes.origin,
            fields: Arc::new(domain.fields(&sought, &zones, &barriers)?),
            terrain: OnceLock::new(),
            bodies: Bodies::of(&scene, &ground, &mut shapes)?,
            measures: Vec::new(),
            squares: OnceLock::new(),
            replay: None,
            crowds: Vec::new(),
            warnings: Vec::new(),
            cut_off: Vec::new(),
            scene,
            size,
            texel,
            floor,
            ground,
            walls,
            goals,
            zones,
            movers,
            states,
            tuning,
        };
        let inside = IntervalTreeMultiPolygon::new(&world.ground);
        let mut planner = crowds::Planner { world: &world, shapes, inside, warnings: Vec::new(), cut_off: Vec::new() };
        let crowds = planner.crowds(entries)?;
        let crowds::Planner { mut warnings, cut_off, mut shapes, .. } = planner;
        world.measures = measures::measures(&world, &mut shapes, &mut warnings)?;
        if world.is_centroidal() && !world.scene.bodies.is_empty() {
            warnings.push(
                Place::of("bodies").fault("CPD has no rigid bodies, so these are left out: choose `model: orca`"),
            );
        }
        #[cfg(feature = "images")]
        let underlay = world.scene.underlay.as_ref().map(|underlay| source.folder().join(&underlay.image));
        #[cfg(feature = "images")]
        if let Some(Err(cause)) = underlay.map(|path| crate::scene::open_image(&path, limits::PLAN_PIXELS)) {
            warnings.push(Place::of("underlay").then("image").fault(format!("the underlay is not shown: {cause}")));
        }
        (world.crowds, world.warnings, world.cut_off) = (crowds, warnings, cut_off);
        world.cast_footage().map(|()| world)
    }

    /// Whether personal spaces are what moves people.
    pub(crate) fn is_centroidal(&self) -> bool {
        self.replay.is_none() && self.scene.model == crate::scene::Model::Cpd
    }

    pub(crate) fn squares(&self) -> &DensityGrid {
        self.squares.get_or_init(|| DensityGrid::of(self))
    }

    /// The state that a row of the tables stands for.
    pub(crate) fn state(&self, row: usize) -> &CompiledState {
        &self.states[row % self.states.len()]
    }

    pub(crate) fn wall_reach(&self) -> f32 {
        wall_reach(self.texel)
    }

    pub(crate) fn goal_of_field(&self, number: u32) -> Option<&Goal> {
        self.goals.iter().find(|goal| goal.field() == Some(number))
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

    /// How long a run lasts at most, unless the user says.
    pub(crate) fn usual_seconds(&self) -> f64 {
        match (&self.replay, self.can_empty()) {
            (Some(_), _) => limits::SECONDS + 1.0,
            (None, true) => 3600.0,
            (None, false) => 60.0,
        }
    }

    /// Whether everyone leaves in the end, if nothing jams.
    pub(crate) fn can_empty(&self) -> bool {
        let mut has_exit = vec![false; self.crowds.len()];
        for state in self.states.iter().filter(|state| state.leaves) {
            has_exit[state.crowd] |= state.route.last().is_none_or(|&goal| !self.goals[goal].stay);
        }
        self.crowds.iter().zip(has_exit).all(|(crowd, leaves)| crowd.capacity == 0 || (leaves && !crowd.is_endless()))
    }
}

fn ground(scene: &Scene, floor: &MultiPolygon, shapes: &mut Shapes) -> Result<MultiPolygon, Fault> {
    let place = Place::of("obstacles");
    let obstacles = scene.obstacles.iter().enumerate().map(|(index, shape)| shapes.area(shape, &place.then(index)));
    let obstacles = obstacles.collect::<Result<Vec<_>, _>>()?;
    shapes.crossings.count_in(&obstacles).map_err(|cause| place.fault(cause))?;
    let mut obstacles = crate::scene::union(&obstacles);
    let [drums, drum_walls] = movers::drums(scene, shapes);
    if !drums.0.is_empty() {
        obstacles = obstacles.difference(&drums).union(&drum_walls);
    }
    let mut ground = floor.difference(&obstacles);
    // Rounding leaves slivers where a wall runs along the floor's edge.
    ground.0.retain(|part| part.unsigned_area() > 5e-4 * geo::Length::length(&geo::Euclidean, part.exterior()));
    if ground.0.is_empty() {
        return Err(place.fault("the obstacles cover the whole floor"));
    }
    Ok(ground.orient(Direction::Default))
}

fn zones(scene: &Scene, ground: &MultiPolygon, shapes: &mut Shapes) -> Result<Vec<MultiPolygon>, Fault> {
    let on_ground = |(name, zone): &(String, crate::scene::Zone)| {
        let place = Place::of("zones").then(name).then("area");
        let area = shapes.area(&zone.area, &place)?.intersection(ground);
        if area.0.is_empty() { Err(place.fault("the area lies off the walkable floor")) } else { Ok(area) }
    };
    scene.zones.iter().map(on_ground).collect()
}
