//! Notes the goals that a person has reached, and finds the direction to the next. Twin of `navigate.wgsl`.

use glam::Vec2;

use crate::{
    gpu::declare_constants,
    sim::{Memory, NONE, Person, RouteLeg, SceneTables},
    timestep::STEP,
    world::{Segment, Way, World},
};

declare_constants! {
    /// From this far off a goal, in metres, nobody arrives or has to mind a gathering.
    NEAR_GOAL: f32 = 2.0;
    /// The most impatient reach a goal from this many metres farther off, since a wall's corner may keep them from it.
    IMPATIENT_REACH: f32 = 0.3;
    /// People pass a waypoint from farther off as the people per m² round them grow from the first of these by the second.
    PASSING_DENSITY: f32 = 0.6;
    PASSING_DENSITY_RANGE: f32 = 0.6;
    /// Someone who is to stay at a point of their own is content within this many metres of it.
    STAYING_TOLERANCE: f32 = 0.5;
    /// Someone who walks round a centre aims this many metres ahead.
    CIRCLING_LOOKAHEAD: f32 = 2.0;
    /// The metres that people keep from an obstacle on the centre that they cross.
    ISLAND_MARGIN: f32 = 0.8;
    /// Without a floor field, people pass with an obstacle on their left. They take the other side only if it is
    /// clearly shorter: if the sine of their angle to that side is more than this.
    OTHER_SIDE_SINE: f32 = 0.6;
    /// Without a floor field, people begin to bend along a wall that is this many metres ahead.
    WALL_LOOKAHEAD: f32 = 1.2;
    /// How fast they bend: at 1 they would be parallel to the wall only on touching it.
    WALL_BENDING: f32 = 1.5;
}

/// Sets the desired direction, unless `spots` is to. Empties the slot of someone who has reached the end of a route that leaves the scene.
pub(super) fn navigate(world: &World, tables: &SceneTables, person: &mut Person, memory: &Memory) {
    while let Some(leg) = current_leg(tables, person) {
        if leg.spot_use > 0 {
            return;
        }
        let way = way(world, tables, leg, person, memory);
        let stays = leg.stay == 1;
        let crowding = ((person.density - PASSING_DENSITY) * (1.0 / PASSING_DENSITY_RANGE)).clamp(0.0, 1.0);
        let reach =
            leg.reach + leg.passing * crowding + if stays { 0.0 } else { IMPATIENT_REACH * person.impatience() };
        // A goal that now lies behind, by less than the step was long, has been stepped over.
        let overshoot = (-person.velocity.dot(way.direction) * STEP).max(0.0);
        let is_reached = way.remaining <= reach + overshoot;
        if stays || !is_reached {
            let is_content = is_reached || (stays && leg.field == NONE && way.remaining < STAYING_TOLERANCE);
            person.desired_direction = if is_content { Vec2::ZERO } else { way.direction };
            // Nobody pushes past those who got to a gathering first.
            if stays && way.remaining < NEAR_GOAL {
                person.set_impatience(0.0);
            }
            return;
        }
        person.reach_goal();
    }
    if tables.states[person.state_row()].leaves == 1 {
        person.id = 0;
    }
}

/// Sets the desired direction and the `link_status` of someone who has not made a step in this world yet.
pub(in crate::sim) fn point_at_goal(world: &World, tables: &SceneTables, person: &mut Person, memory: &Memory) {
    super::links::set_link_status(&world.building.index, tables, person, memory, 1.0);
    let way = current_leg(tables, person).map(|leg| way(world, tables, leg, person, memory));
    person.desired_direction = way.map_or(Vec2::ZERO, |way| way.direction);
}

/// The metres to their next goal; 0 if they have none.
pub(in crate::sim) fn distance_to_goal(world: &World, tables: &SceneTables, person: &Person, memory: &Memory) -> f32 {
    let Some(leg) = current_leg(tables, person) else { return 0.0 };
    let to_goal = way(world, tables, leg, person, memory).remaining;
    let spot = memory.claimed_spot().filter(|_| leg.spot_use > 0).map(|spot| &world.spots.all[spot as usize]);
    spot.map_or(to_goal, |spot| to_goal.max(spot.position.distance(person.position)))
}

/// `None` at the end of their state's route.
#[inline(always)]
pub(in crate::sim) fn current_leg<'tables>(tables: &'tables SceneTables, person: &Person) -> Option<&'tables RouteLeg> {
    let state = &tables.states[person.state_row()];
    let goals_reached = person.goals_reached();
    if goals_reached < state.legs { Some(&tables.legs[(state.first_leg + goals_reached) as usize]) } else { None }
}

fn way(world: &World, tables: &SceneTables, leg: &RouteLeg, person: &Person, memory: &Memory) -> Way {
    match leg.field {
        NONE if leg.until != Vec2::ZERO => way_around(world.walls.near(person.position), leg, person),
        NONE => {
            let opposite = 2.0 * leg.center - memory.spawn_position(&tables.uniforms);
            way_by_sight(world.walls.near(person.position), leg, person.position, opposite)
        }
        field => tables.way(&world.walls, field, person),
    }
}

/// Round the leg's centre. Nothing remains of it in the step that passes the leg's bearing.
fn way_around(walls: &[Segment], leg: &RouteLeg, person: &Person) -> Way {
    let outwards = person.position - leg.center;
    let has_passed = leg.until.dot(outwards) > 0.0
        && leg.until.perp_dot(outwards) >= 0.0
        && leg.until.perp_dot(outwards - person.velocity * STEP) < 0.0;
    let ahead = leg.turn.rotate(outwards).normalize_or(Vec2::X) * CIRCLING_LOOKAHEAD;
    Way {
        direction: way_by_sight(walls, leg, person.position, person.position + ahead).direction,
        remaining: if has_passed { 0.0 } else { outwards.length() + CIRCLING_LOOKAHEAD },
    }
}

/// The direction to the goal or, if the leg's island is in the way, the tangent past its edge.
fn past_island(leg: &RouteLeg, position: Vec2, goal: Vec2) -> Vec2 {
    let straight = (goal - position).normalize_or_zero();
    let to_center = leg.center - position;
    let ahead = straight.dot(to_center);
    let aside = straight.perp_dot(to_center);
    let radius = (leg.island + ISLAND_MARGIN).min(goal.distance(leg.center));
    if leg.island == 0.0 || ahead <= 0.0 || ahead >= goal.distance(position) || aside.abs() >= radius {
        return straight;
    }
    let inwards = to_center.normalize_or_zero();
    let sine = (radius / to_center.length()).min(1.0);
    let side = if aside > -OTHER_SIDE_SINE * radius { -1.0 } else { 1.0 };
    inwards * (1.0 - sine * sine).sqrt() + inwards.perp() * (side * sine)
}

/// Towards a goal that has no floor field.
fn way_by_sight(walls: &[Segment], leg: &RouteLeg, position: Vec2, goal: Vec2) -> Way {
    let straight = past_island(leg, position, goal);
    let remaining = goal.distance(position);
    Way { direction: along_walls(walls, position, straight, remaining), remaining }
}

/// The unit direction `straight`, bent along the nearest wall that is in the way of a goal so many metres off.
/// Twin of `along_walls` in `by_sight.wgsl`.
pub(super) fn along_walls(walls: &[Segment], position: Vec2, straight: Vec2, remaining: f32) -> Vec2 {
    let range = remaining.min(WALL_LOOKAHEAD);
    let mut nearest = range;
    let mut normal = Vec2::ZERO;
    for offset in walls.iter().map(|wall| wall.offset_to(position)) {
        if offset.length() < nearest && offset.dot(straight) < 0.0 {
            nearest = offset.length();
            normal = offset.normalize_or_zero();
        }
    }
    let along = if normal.perp().dot(straight) > -OTHER_SIDE_SINE { normal.perp() } else { -normal.perp() };
    let bend = (WALL_BENDING * (1.0 - nearest / range.max(1e-6))).min(1.0);
    (straight + (along - straight) * bend).normalize_or_zero()
}
