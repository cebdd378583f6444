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
        NO_FIELD => way_by_sight(world.walls.near(person.position), person.position, 2.0 * leg.center - person.origin),
        field => world.fields.way(field, person.position),
    }
}

/// Straight to the goal, but bending along the nearest wall that is in the way.
#[inline(always)]
fn way_by_sight(walls: &[Segment], position: Vec2, goal: Vec2) -> Way {
    let (straight, remaining) = ((goal - position).normalize_or_zero(), goal.distance(position));
    let range = remaining.min(1.2);
    let (mut nearest, mut normal) = (range, Vec2::ZERO);
    for offset in walls.iter().map(|wall| wall.offset_to(position)) {
        if offset.length() < nearest && offset.dot(straight) < 0.0 {
            (nearest, normal) = (offset.length(), offset.normalize_or_zero());
        }
    }
    // Head-on, people pass with the obstacle on their left.
    let along = if normal.perp().dot(straight) > -0.1 { normal.perp() } else { -normal.perp() };
    let bend = (1.5 * (1.0 - nearest / range.max(1e-6))).min(1.0);
    Way { direction: (straight + (along - straight) * bend).normalize_or_zero(), remaining }
}
