//! The floors of the levels in plan, before links are cut from them.

use geo::{Area, BooleanOps, MultiPolygon};

use super::Level;
use crate::{
    scene::{Fault, LevelRef, Scene, union},
    world::{doors, movers, shapes::PlanShapes},
};

/// `floor` is the level's own, in plan.
pub(super) fn level(
    scene: &Scene,
    level: &LevelRef,
    floor: MultiPolygon,
    shapes: &mut PlanShapes,
) -> Result<Level, Fault> {
    let place = level.place.then("obstacles");
    let obstacles = level.obstacles.iter().enumerate().map(|(index, shape)| shapes.area(shape, &place.then(index)));
    let obstacles = obstacles.collect::<Result<Vec<_>, _>>()?;
    shapes.crossings.count_in(&obstacles).map_err(|cause| place.fault(cause))?;
    let [floor, mut obstacles] = doors::cut_through(scene, level.name, [floor, union(&obstacles)], shapes)?;
    let [drums, drum_walls] = movers::drums(scene, level.name, shapes.origin);
    if !drums.0.is_empty() {
        obstacles = obstacles.difference(&drums).union(&drum_walls);
    }
    let ground = without(&floor, &obstacles);
    if ground.0.is_empty() {
        return Err(place.fault("the obstacles cover the whole floor"));
    }
    let elevation = level.elevation as f32;
    Ok(Level { name: level.name.into(), elevation, floor, openings: MultiPolygon::empty(), ground, links: Vec::new() })
}

pub(super) fn without(ground: &MultiPolygon, taken: &MultiPolygon) -> MultiPolygon {
    let mut rest = ground.difference(taken);
    // Rounding leaves slivers where a wall runs along the floor's edge.
    rest.0.retain(|part| part.unsigned_area() > 5e-4 * geo::Length::length(&geo::Euclidean, part.exterior()));
    geo::Orient::orient(&rest, geo::orient::Direction::Default)
}
