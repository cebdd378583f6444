//! Makes a `World` from a scene. Each part is worked out from those before it, and the world is put together last.

use std::{
    collections::BTreeSet,
    sync::{Arc, OnceLock},
};

use geo::{Area, BooleanOps, BoundingRect, MultiPolygon, Orient, orient::Direction};
use glam::Vec2;

use super::{
    Bodies, CompiledState, Goal, Mover, OneWay, Segment, Tuning, Walls, World,
    crowds::CrowdPlanner,
    field::FieldDomain,
    goals::{GoalPlanner, PreparedGoals},
    measures, movers,
    queues::QueuePlanner,
    reachability::Reachability,
    replay::ReplayTracks,
    shapes::{self, Shapes},
    spots::{self, PatchFinder},
    states, wall_reach,
};
use crate::scene::{Fault, Model, Scene, ScenePath, Source, limits};

impl World {
    /// The scene must have passed its checks.
    pub(super) fn prepare(scene: Scene, source: &Source) -> Result<Self, Fault> {
        let tuning = Tuning::of(&scene, source.folder())?;
        let texel = scene.texel();
        // Empty ground round the floor, in whole blocks of the floor fields, so that no footprint falls off the map.
        let margin = (f64::from(wall_reach(texel)) / 3.0).ceil() * 3.2;
        let (mut shapes, floor) = Shapes::about_floor(&scene.floor, margin)?;
        let origin = shapes.origin;
        let ground = ground(&scene, &floor, &mut shapes)?;
        let size = floor.bounding_rect().map_or(Vec2::ZERO, |bounds| shapes::to_vec2(bounds.max())) + margin as f32;
        let walls =
            Walls::new(&ground, size, wall_reach(texel)).map_err(|spot| too_many_walls(&scene, &shapes, spot))?;
        let (states, kinds) = states::compile(&scene)?;
        let movers = Mover::all(&scene, &shapes, &walls, size)?;
        let zones = zones(&scene, &ground, &mut shapes)?;
        let one_ways = OneWay::all(&scene, &ground, &walls, &shapes)?;
        let one_way_barriers: Vec<Segment> = one_ways.iter().flat_map(|line| &line.barrier).copied().collect();
        let barriers: Vec<Segment> = movers.iter().flat_map(Mover::barrier).copied().collect();

        let domain =
            FieldDomain { ground: &ground, walls: &walls, one_ways: &one_way_barriers, size, routing: tuning.routing };
        let patch_finder = || PatchFinder::new(&ground, &walls, barriers.iter().chain(&one_way_barriers).copied());
        let planner = GoalPlanner {
            scene: &scene,
            ground: &ground,
            walls: &walls,
            patch_finder: &patch_finder,
            shapes: &mut shapes,
        };
        let PreparedGoals { goals, spots, patch_areas } = planner.prepare(&states)?;
        let goals = QueuePlanner { scene: &scene, domain: &domain, shapes: &mut shapes }.with_queues(goals)?;
        let sources: Vec<&MultiPolygon> = goals.iter().filter_map(Goal::field_source).chain(&patch_areas).collect();
        let fields = domain.fields(&sources, &zones, &barriers)?;
        let bodies = Bodies::of(&scene, &ground, &mut shapes)?;

        let site = Reachability { ground: &ground, walls: &walls, goals: &goals, fields: &fields };
        let mut planner = CrowdPlanner::new(&scene, source.folder(), site, &mut shapes);
        let crowds = planner.crowds(kinds)?;
        let CrowdPlanner { mut warnings, cut_off, .. } = planner;
        spots::check_enough_seats(&scene, &goals, &crowds)?;
        let measures = measures::measures(&scene, &ground, &exits(&goals, &states), &mut shapes, &mut warnings)?;
        if scene.model == Model::Cpd && !scene.bodies.is_empty() {
            let cause = "CPD has no rigid bodies, so these are left out: choose `model: orca`";
            warnings.push(ScenePath::of("bodies").fault(cause));
        }
        #[cfg(feature = "images")]
        warnings.extend(underlay_warning(&scene, source));

        let bounds = [origin, origin + size.as_dvec2()];
        let replay = scene.replay.as_ref().map(|file| ReplayTracks::load(file, source.folder(), bounds, &mut warnings));
        let replay = replay.transpose()?;
        let (crowds, states) = match &replay {
            Some(replay) => replay.as_crowd().map(|(crowd, states)| (vec![crowd], states))?,
            None => (crowds, states),
        };
        Ok(Self {
            source: source.clone(),
            name: if scene.name.is_empty() { source.name() } else { &scene.name }.to_owned(),
            scene,
            origin,
            size,
            texel,
            floor,
            ground,
            walls,
            goals,
            spots,
            one_ways,
            one_way_barriers,
            zones,
            movers,
            bodies,
            measures,
            squares: OnceLock::new(),
            replay,
            fields: Arc::new(fields),
            terrain: OnceLock::new(),
            portals: OnceLock::new(),
            crowds,
            states,
            tuning,
            warnings,
            cut_off,
        })
    }
}

fn too_many_walls(scene: &Scene, shapes: &Shapes, spot: Vec2) -> Fault {
    let spot = shapes.origin + spot.as_dvec2();
    let most = limits::NEARBY_WALLS;
    let cause =
        format!("the plan has more than {most} wall segments round ({:.0}, {:.0}): simplify it there", spot.x, spot.y);
    ScenePath::of(if scene.obstacles.is_empty() { "floor" } else { "obstacles" }).fault(cause)
}

/// The goals at which people leave the scene, in the scene's order.
fn exits<'goals>(goals: &'goals [Goal], states: &[CompiledState]) -> Vec<&'goals Goal> {
    let last_goals: BTreeSet<usize> =
        states.iter().filter(|state| state.leaves).filter_map(|state| state.route.last().copied()).collect();
    last_goals.into_iter().map(|goal| &goals[goal]).filter(|goal| !goal.stay).collect()
}

#[cfg(feature = "images")]
fn underlay_warning(scene: &Scene, source: &Source) -> Option<Fault> {
    let path = source.folder().join(&scene.underlay.as_ref()?.image);
    let cause = crate::scene::open_image(&path, limits::PLAN_PIXELS).err()?;
    Some(ScenePath::of("underlay").then("image").fault(format!("the underlay is not shown: {cause}")))
}

/// The floor without its obstacles.
fn ground(scene: &Scene, floor: &MultiPolygon, shapes: &mut Shapes) -> Result<MultiPolygon, Fault> {
    let place = ScenePath::of("obstacles");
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

/// Cut to the ground.
fn zones(scene: &Scene, ground: &MultiPolygon, shapes: &mut Shapes) -> Result<Vec<MultiPolygon>, Fault> {
    let on_ground = |(name, zone): &(String, crate::scene::Zone)| {
        let place = ScenePath::of("zones").then(name).then("area");
        let area = shapes.area(&zone.area, &place)?.intersection(ground);
        if area.0.is_empty() { Err(place.fault("the area lies off the walkable floor")) } else { Ok(area) }
    };
    scene.zones.iter().map(on_ground).collect()
}
