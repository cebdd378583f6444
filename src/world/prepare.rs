//! Makes a `World` from a scene. Each part is worked out from those before it, and the world is put together last.

use std::{
    collections::BTreeSet,
    sync::{Arc, OnceLock},
};

use geo::{BooleanOps, MultiPolygon};
use glam::Vec2;

use super::{
    Bodies, Building, CompiledState, Door, Goal, Mover, OneWay, Segment, Surface, Tuning, Walls, World,
    building::PreparedBuilding,
    crowds::CrowdPlanner,
    field::FieldDomain,
    goals::{GoalPlanner, PreparedGoals},
    landings, measures,
    queues::QueuePlanner,
    reachability::Reachability,
    replay::ReplayTracks,
    shapes::Shapes,
    spots::{self, PatchFinder},
    states, wall_reach,
};
use crate::scene::{Fault, LinkKind, Scene, ScenePath, Source, limits};

impl World {
    /// The first fault of the scene's levels and links, without the cost of its routes.
    #[cfg(feature = "app")]
    pub(crate) fn fault_in_building(scene: &Scene) -> Option<Fault> {
        scene.check().and_then(|()| PreparedBuilding::of(scene)).err()
    }

    /// The scene must have passed its checks.
    pub(super) fn prepare(scene: Scene, source: &Source) -> Result<Self, Fault> {
        let tuning = Tuning::of(&scene, source.folder())?;
        let texel = scene.texel();
        let PreparedBuilding { building, shapes, size, ground, ground_past_seams, mut warnings } =
            PreparedBuilding::of(&scene)?;
        let origin = shapes.origin;
        let shapes = Shapes { in_plan: shapes.into(), building: &building };
        let walls = Walls::new(&ground_past_seams, size, wall_reach(texel));
        let walls = walls.map_err(|spot| too_many_walls(&scene, &shapes, spot))?;
        let (states, kinds) = states::compile(&scene)?;
        let movers = Mover::all(&scene, &shapes, &walls, size)?;
        let zones = zones(&scene, &ground, &shapes)?;
        let doors = Door::all(&scene, &shapes);
        let one_ways = OneWay::all(&scene, &ground, &walls, &shapes)?;
        let one_way_barriers: Vec<Segment> = one_ways.iter().flat_map(|line| &line.barrier).copied().collect();
        let barriers: Vec<Segment> = movers.iter().flat_map(Mover::barrier).copied().collect();

        let has_steps = building.links.iter().any(|link| link.kind.has_steps());
        let has_step_free =
            building.lifts().next().is_some() || (has_steps && states.iter().any(|state| state.is_step_free));
        let domain = FieldDomain {
            building: &building,
            has_step_free,
            ground: &ground_past_seams,
            walls: &walls,
            one_ways: &one_way_barriers,
            size,
            routing: tuning.routing,
        };
        let patch_finder = || PatchFinder::new(&ground, &walls, barriers.iter().chain(&one_way_barriers).copied());
        let planner =
            GoalPlanner { scene: &scene, ground: &ground, walls: &walls, patch_finder: &patch_finder, shapes: &shapes };
        let PreparedGoals { goals, spots, patch_areas } = planner.prepare(&states)?;
        let goals = QueuePlanner { scene: &scene, domain: &domain, shapes: &shapes }.with_queues(goals)?;
        let sources: Vec<&MultiPolygon> = goals.iter().filter_map(Goal::field_source).chain(&patch_areas).collect();
        let fields = domain.fields(&sources, &zones, &barriers)?;
        let bodies = Bodies::of(&scene, &ground, &shapes)?;

        let site = Reachability { ground: &ground, walls: &walls, goals: &goals, fields: &fields };
        let mut planner = CrowdPlanner::new(&scene, source.folder(), site, &shapes);
        let crowds = planner.crowds(kinds)?;
        let CrowdPlanner { warnings: of_crowds, cut_off, .. } = planner;
        warnings.extend(of_crowds);
        warnings.extend(unreached_levels(&scene, &building));
        spots::check_enough_seats(&scene, &goals, &crowds)?;
        let measures = measures::measures(&scene, &ground, &exits(&goals, &states), &shapes, &mut warnings)?;
        #[cfg(feature = "images")]
        warnings.extend(scene.all_levels().iter().filter_map(|level| underlay_warning(level, source)));

        let in_plan = building.charts.iter().map(|chart| chart.bounds[1] - chart.shift).fold(Vec2::ZERO, Vec2::max);
        let bounds = [origin, origin + in_plan.as_dvec2()];
        let replay = scene.replay.as_ref().map(|file| ReplayTracks::load(file, source.folder(), bounds, &mut warnings));
        let replay = replay.transpose()?;
        if building.levels.len() > 1
            && replay.as_ref().is_some_and(|it| it.trajectories.tracks.iter().any(|track| track.elevations.is_empty()))
        {
            warnings.push(ScenePath::of("replay").fault("the file has no column named z, so people are put at 0 m"));
        }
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
            waiting_spots: landings::waiting_spots(&building, &walls),
            building,
            ground,
            walls,
            goals,
            spots,
            doors,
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
    let level = match shapes.building.locate(spot).surface {
        Surface::Level(level) => &scene.all_levels()[level],
        Surface::Link(link) => return ScenePath::of("links").then(&scene.links[link].0).fault("it has too many bends"),
    };
    let spot = shapes.to_user(spot);
    let most = limits::NEARBY_WALLS;
    let cause =
        format!("the plan has more than {most} wall segments round ({:.0}, {:.0}): simplify it there", spot.x, spot.y);
    level.place.then(if level.obstacles.is_empty() { "floor" } else { "obstacles" }).fault(cause)
}

/// The goals at which people leave the scene, in the scene's order.
fn exits<'goals>(goals: &'goals [Goal], states: &[CompiledState]) -> Vec<&'goals Goal> {
    let last_goals: BTreeSet<usize> =
        states.iter().filter(|state| state.leaves).filter_map(|state| state.route.last().copied()).collect();
    last_goals.into_iter().map(|goal| &goals[goal]).filter(|goal| !goal.stay).collect()
}

#[cfg(feature = "images")]
fn underlay_warning(level: &crate::scene::LevelRef, source: &Source) -> Option<Fault> {
    let path = source.folder().join(&level.underlay?.image);
    let cause = crate::scene::open_image(&path, limits::PLAN_PIXELS).err()?;
    Some(level.place.then("underlay").then("image").fault(format!("the underlay is not shown: {cause}")))
}

/// A warning for each level that no link leads to from where a crowd starts.
fn unreached_levels(scene: &Scene, building: &Building) -> Vec<Fault> {
    let mut is_reached: Vec<bool> =
        building.levels.iter().map(|level| scene.crowds.iter().any(|crowd| *crowd.level == *level.name)).collect();
    if !is_reached.contains(&true) {
        return Vec::new();
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for link in &building.links {
            let entrances = &link.levels()[..if link.kind == LinkKind::Escalator { 1 } else { link.levels().len() }];
            if entrances.iter().any(|&level| is_reached[level]) {
                link.levels().iter().for_each(|&level| has_changed |= !std::mem::replace(&mut is_reached[level], true));
            }
        }
    }
    let levels = scene.all_levels().into_iter().zip(is_reached).filter(|(_, is_reached)| !is_reached);
    let fault = |level: crate::scene::LevelRef| {
        let cause = format!("nobody can reach level \"{}\": no link leads there from where a crowd starts", level.name);
        level.place.then("floor").fault(cause)
    };
    levels.map(|(level, _)| fault(level)).collect()
}

/// Cut to the ground.
fn zones(scene: &Scene, ground: &MultiPolygon, shapes: &Shapes) -> Result<Vec<MultiPolygon>, Fault> {
    let on_ground = |(name, zone): &(String, crate::scene::Zone)| {
        let place = ScenePath::of("zones").then(name).then("area");
        let area = shapes.area(&zone.level, &zone.area, &place)?.intersection(ground);
        if area.0.is_empty() { Err(place.fault("the area lies off the walkable floor")) } else { Ok(area) }
    };
    scene.zones.iter().map(on_ground).collect()
}
