//! Seats made ready, and the check that there are enough.

use geo::{Contains, MultiPolygon, indexed::IntervalTreeMultiPolygon};
use glam::Vec2;

use super::{Spot, SpotKind};
use crate::{
    scene::{self, Fault, Point, Scene, ScenePath, Trigger, index_of},
    world::{
        Crowd, Goal, PointGrid, Walls,
        shapes::{Shapes, to_coord},
    },
};

/// The least metres between two seats.
const LEAST_SPACING: f32 = 0.3;
/// A wall within this many metres of a single seat is taken for its back.
const BACK_DISTANCE: f32 = 0.8;

/// The seats of one goal, whose path is `place`.
pub(in crate::world) fn seats(
    goal: &scene::Goal,
    place: &ScenePath,
    ground: &MultiPolygon,
    walls: &Walls,
    shapes: &Shapes,
) -> Result<Vec<Spot>, Fault> {
    let scene::Goal::Seats { level, at: single, rows: blocks, look_at, .. } = goal else { return Ok(Vec::new()) };
    let inside = IntervalTreeMultiPolygon::new(ground);
    let mut taken = PointGrid::new(walls.size());
    let mut seats = Vec::new();
    let mut add = |point: Point, facing: Option<Vec2>, place: ScenePath| {
        let position = shapes.point(level, point);
        let at = format!("the seat at ({:.2}, {:.2})", point.0, point.1);
        if !inside.contains(&to_coord(position)) {
            return Err(
                place.fault(format!("{at} is not on the walkable floor: a seat is where its sitter's feet stand"))
            );
        }
        if taken.any_within(LEAST_SPACING, position) {
            return Err(place.fault(format!("{at} is within {LEAST_SPACING} m of another")));
        }
        taken.add(position);
        let from_back = walls.offset_to(position).filter(|offset| offset.length() < BACK_DISTANCE);
        let facing = look_at.map(|focus| shapes.points(level, &[focus])[0] - position).or(facing).or(from_back);
        seats.push(Spot { position, facing: facing.unwrap_or_default().normalize_or(Vec2::Y), ..Spot::default() });
        Ok(())
    };
    for (index, point) in single.iter().enumerate() {
        add(*point, None, place.then("at").then(index))?;
    }
    for (index, block) in blocks.iter().enumerate() {
        for point in block.positions() {
            add(point, Some(block.facing().as_vec2()), place.then("rows").then(index))?;
        }
    }
    Ok(seats)
}

/// Refuses a scene in which more people must sit at once than a goal has seats.
///
/// Those who never get up add up over all crowds. Those who get up at an event count by crowd, since one audience may
/// follow another. Those who leave for any other reason make room as they go, and are not counted.
pub(in crate::world) fn check_enough_seats(scene: &Scene, goals: &[Goal], crowds: &[Crowd]) -> Result<(), Fault> {
    let mut seated_for_good = vec![0.0; goals.len()];
    for (index, crowd) in crowds.iter().enumerate() {
        let mut seated_until_event = vec![0.0; goals.len()];
        for member in scene.mix_of(&scene.crowds[index]) {
            let people = member.share * crowd.total().map_or(f64::INFINITY, f64::from);
            let mut counted = Vec::new();
            for state in scene.states_of(index, &member) {
                let Some(goal) = state.route.last().and_then(|name| index_of(&scene.goals, name)) else { continue };
                let Goal { name, stay: true, spots: Some(spots), .. } = &goals[goal] else { continue };
                let stays = state.next.iter().all(|(go, _)| matches!(go.on, Trigger::Event(_)));
                if spots.kind != SpotKind::Seats || !stays || counted.contains(&goal) {
                    continue;
                }
                counted.push(goal);
                let count = if state.next.is_empty() { &mut seated_for_good } else { &mut seated_until_event };
                count[goal] += people;
                let needed = (seated_for_good[goal] + seated_until_event[goal]).round();
                let seats = spots.indices.len();
                if needed > seats as f64 {
                    let people =
                        if needed.is_finite() { format!("{needed} people") } else { "people without end".into() };
                    return Err(state.route_path.then(state.route.len() - 1).fault(format!(
                        "{people} stay at \"{name}\", which has {seats} seats: add seats, send fewer, or give it a `wait`"
                    )));
                }
            }
        }
    }
    Ok(())
}
