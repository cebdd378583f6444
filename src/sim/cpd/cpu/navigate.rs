//! Notes the goals that a person has reached, and finds their way on. Twin of `navigate.wgsl`.

use glam::Vec2;

use crate::{
    sim::{Leg, NEXT_LEG, NO_FIELD, Person, STEP, Tables, cpd::ARRIVAL},
    world::{Segment, Way, World},
};

/// Empties the slot of someone who has reached the end of their route.
#[inline(always)]
pub(super) fn navigate(world: &World, tables: &Tables, person: &mut Person) {
    let crowd = &tables.crowds[person.crowd()];
    while person.leg() < crowd.legs {
        let leg = &tables.legs[(crowd.first_leg + person.leg()) as usize];
        let way = way(world, leg, person);
        // A goal that now lies behind, by less than the step was long, has been stepped over.
        let reached = way.remaining <= ARRIVAL + (-person.velocity.dot(way.direction) * STEP).max(0.0);
        if leg.stay == 1 || !reached {
            // Someone who has a place of their own does not fret over a few centimetres.
            let content = reached || (leg.field == NO_FIELD && leg.stay == 1 && way.remaining < 0.5);
            person.wish = if content { Vec2::ZERO } else { way.direction };
            // Nobody pushes past those who got to a gathering first.
            if leg.stay == 1 && way.remaining < 2.0 {
                person.impatience = 0.0;
            }
            return;
        }
        person.role += NEXT_LEG;
        if person.leg() == crowd.legs {
            person.id = 0;
        }
    }
}

#[inline(always)]
pub(in crate::sim) fn way(world: &World, leg: &Leg, person: &Person) -> Way {
    match leg.field {
        NO_FIELD => {
            way_by_sight(world.walls.near(person.position), leg, person.position, 2.0 * leg.center - person.origin)
        }
        field => world.fields.way(&world.walls, field, person.position),
    }
}

/// The direction to the goal or, if the leg's island is in the way, past its edge.
fn past_island(leg: &Leg, position: Vec2, goal: Vec2) -> Vec2 {
    let (straight, to_center) = ((goal - position).normalize_or_zero(), leg.center - position);
    let (ahead, aside) = (straight.dot(to_center), straight.perp_dot(to_center));
    let radius = (leg.island + 0.8).min(goal.distance(leg.center));
    if leg.island == 0.0 || ahead <= 0.0 || ahead >= goal.distance(position) || aside.abs() >= radius {
        return straight;
    }
    let (inwards, sine) = (to_center.normalize_or_zero(), (radius / to_center.length()).min(1.0));
    let side = if aside > -0.6 * radius { -1.0 } else { 1.0 };
    inwards * (1.0 - sine * sine).sqrt() + inwards.perp() * (side * sine)
}

/// Towards the goal, but bending along the nearest wall that is in the way.
fn way_by_sight(walls: &[Segment], leg: &Leg, position: Vec2, goal: Vec2) -> Way {
    let (straight, remaining) = (past_island(leg, position, goal), goal.distance(position));
    let range = remaining.min(1.2);
    let (mut nearest, mut normal) = (range, Vec2::ZERO);
    for offset in walls.iter().map(|wall| wall.offset_to(position)) {
        if offset.length() < nearest && offset.dot(straight) < 0.0 {
            (nearest, normal) = (offset.length(), offset.normalize_or_zero());
        }
    }
    // People pass with the obstacle on their left, unless the other way is clearly shorter.
    let along = if normal.perp().dot(straight) > -0.6 { normal.perp() } else { -normal.perp() };
    let bend = (1.5 * (1.0 - nearest / range.max(1e-6))).min(1.0);
    Way { direction: (straight + (along - straight) * bend).normalize_or_zero(), remaining }
}
