//! Where a floor joins a stairwell, those who come down the stairs let those from the floor go in turn.
//!
//! Real streams merge about evenly. Without this the stair's stream keeps the inside of the turn, and takes three places in four.

use glam::Vec2;

use super::PlanningContext;
use crate::{
    sim::Memory,
    world::{Building, LinkForm, Surface},
};

/// The two streams are compared over this many metres into a flight. People defer in the last so many metres of theirs.
const COUNTED_DEPTH: f32 = 2.0;
const DEFERRING_DEPTH: f32 = 0.8;
/// The landing reaches this many metres from an end, plus its width.
const LANDING_REACH: f32 = 1.3;
/// For each metre of width, the lead in people that the stairs' stream may have before it defers. It is fitted so that
/// the streams merge evenly.
const ON_LANDING: f32 = 3.6;

/// An end of a walkway.
#[derive(Clone, Copy, Default)]
struct Mouth {
    /// In plan.
    middle: Vec2,
    inwards: Vec2,
    /// In metres.
    width: f32,
    elevation: f32,
    /// The index of the mouth by which the stairwell goes on.
    onward: Option<usize>,
    /// Those who have come by the stairs and are before it or in it; those from the floor who are in it, and who wait for it.
    from_stairs: u32,
    from_floor: u32,
    waiting: u32,
}

/// The mouths of each link in turn, and by level the indices of those that are part of a stairwell.
fn mouths(building: &Building) -> (Vec<Mouth>, Vec<Vec<usize>>) {
    let mut mouths = vec![Mouth::default(); 2 * building.links.len()];
    let mut by_level = vec![Vec::new(); building.levels.len()];
    for (index, link) in building.links.iter().enumerate() {
        let LinkForm::Walkway(walkway) = &link.form else { continue };
        let [first, last] = [walkway.flights[0], walkway.flights[walkway.flights.len() - 1]];
        let ends = [(first.start, first.along), (last.start + last.along * last.length, -last.along)];
        for (end, ((middle, inwards), level)) in ends.into_iter().zip(walkway.levels).enumerate() {
            let elevation = building.levels[level].elevation;
            mouths[2 * index + end] =
                Mouth { middle, inwards, width: 2.0 * first.half_width, elevation, ..Mouth::default() };
            by_level[level].extend((first.belt_speed == 0.0).then_some(2 * index + end));
        }
    }
    for of_level in &mut by_level {
        for &own in of_level.iter() {
            let leads_up = |mouth: usize| mouths[mouth ^ 1].elevation > mouths[mouth].elevation;
            let is_beside =
                |other: &usize| mouths[own].middle.distance(mouths[*other].middle) < mouths[own].width + LANDING_REACH;
            mouths[own].onward =
                of_level.iter().copied().filter(is_beside).find(|&other| leads_up(other) != leads_up(own));
        }
        of_level.retain(|&mouth| mouths[mouth].onward.is_some());
    }
    (mouths, by_level)
}

/// Whether any level has a landing between two flights.
pub(in crate::sim) fn has_stairwells(building: &Building) -> bool {
    mouths(building).0.iter().any(|mouth| mouth.onward.is_some())
}

pub(super) fn take_turns(context: PlanningContext, memories: &mut [Memory]) {
    let building = &context.world.building;
    let (mut mouths, by_level) = mouths(building);
    let mut coming_off = Vec::new();
    for (slot, person) in context.everyone() {
        let link_use = &mut memories[slot].link_use;
        let found = building.locate(person.position);
        let mut is_from_stairs = false;
        match found.surface {
            Surface::Link(link) => {
                let rise = |mouth: usize| (mouths[mouth].elevation - found.elevation).abs();
                let index = 2 * link + usize::from(rise(2 * link + 1) < rise(2 * link));
                let mouth = &mut mouths[index];
                let depth = mouth.inwards.dot(found.in_plan - mouth.middle);
                let is_going_in = person.desired_direction.dot(mouth.inwards) > 0.0;
                match mouth.onward {
                    Some(_) if is_going_in && depth < COUNTED_DEPTH => {
                        is_from_stairs = link_use.is_from_stairs();
                        *if is_from_stairs { &mut mouth.from_stairs } else { &mut mouth.from_floor } += 1;
                    }
                    Some(onward) if !is_going_in && depth < DEFERRING_DEPTH => {
                        is_from_stairs = true;
                        coming_off.push((slot, onward));
                    }
                    _ => {}
                }
            }
            Surface::Level(level) => {
                for &index in &by_level[level] {
                    let mouth = &mut mouths[index];
                    let offset = mouth.middle - found.in_plan;
                    if offset.length() < mouth.width + LANDING_REACH {
                        is_from_stairs = link_use.is_from_stairs();
                        mouth.from_stairs += u32::from(is_from_stairs);
                        mouth.waiting += u32::from(!is_from_stairs && person.desired_direction.dot(offset) > 0.0);
                    }
                }
            }
        }
        link_use.set_from_stairs(is_from_stairs);
        link_use.set_deferring(false);
    }
    for (slot, onward) in coming_off {
        let Mouth { width, from_stairs, from_floor, waiting, .. } = mouths[onward];
        let is_ahead = from_stairs as f32 > from_floor as f32 + ON_LANDING * width;
        memories[slot].link_use.set_deferring(is_ahead && waiting > 0);
    }
}
