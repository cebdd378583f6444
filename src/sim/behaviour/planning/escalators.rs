//! Stops an escalator while its way out is jammed, so that it pushes nobody into the crowd.
//!
//! Those near its end then walk off as there is room. The others stand, and so keep more from stepping on.

use super::PlanningContext;
use crate::{
    scene::LinkKind,
    sim::Memory,
    world::{LinkForm, Surface},
};

/// The way out is the ground up to this many metres past the end, and so many to each side of it.
const EXIT_DEPTH: f32 = 1.5;
const EXIT_MARGIN: f32 = 0.25;
/// It is jammed if it has this many people per m², who go on at less than a share of the belt's speed: the first
/// share to stop a belt, and the second to keep it stopped.
const JAM_DENSITY: f32 = 1.3;
const JAM_SHARES: [f32; 2] = [0.6, 0.9];

/// On one that has stopped, people walk only within this many metres of its end.
const WALKING_OFF: f32 = 1.0;

/// Those in one escalator's way out, but for any who only queue there for the way back.
#[derive(Clone, Copy, Default)]
struct Exit {
    people: f32,
    /// Their sum, in m/s.
    speeds: f32,
    was_stopped: bool,
}

pub(super) fn stop_jammed_escalators(context: PlanningContext, memories: &mut [Memory]) {
    let building = &context.world.building;
    let mut ending_on = vec![Vec::new(); building.levels.len()];
    for (index, link) in building.links.iter().enumerate() {
        if let (LinkKind::Escalator, LinkForm::Walkway(walkway)) = (link.kind, &link.form) {
            ending_on[walkway.levels[1]].push((index, walkway.flights[0]));
        }
    }
    let mut exits = vec![Exit::default(); building.links.len()];
    let mut riders = Vec::new();
    for (slot, person) in context.everyone() {
        let whereabouts = building.locate(person.position);
        let link_use = &mut memories[slot].link_use;
        match whereabouts.surface {
            Surface::Link(link) => {
                exits[link].was_stopped |= link_use.is_belt_stopped();
                riders.push((slot, link, whereabouts.in_plan));
            }
            Surface::Level(level) => {
                for (link, flight) in &ending_on[level] {
                    let offset = whereabouts.in_plan - flight.start;
                    if (0.0..EXIT_DEPTH).contains(&(flight.along.dot(offset) - flight.length))
                        && flight.along.perp_dot(offset).abs() < flight.half_width + EXIT_MARGIN
                        && person.desired_direction.dot(flight.along) >= 0.0
                    {
                        exits[*link].people += 1.0;
                        exits[*link].speeds += person.velocity.length();
                    }
                }
            }
        }
        if link_use.is_belt_stopped() {
            link_use.set_belt_stopped(false);
            link_use.set_deferring(false);
        }
    }
    let mut stopped = vec![None; exits.len()];
    for (link, flight) in ending_on.into_iter().flatten() {
        let Exit { people, speeds, was_stopped } = exits[link];
        let is_full = people >= JAM_DENSITY * EXIT_DEPTH * 2.0 * (flight.half_width + EXIT_MARGIN);
        let is_slow = speeds < people * flight.belt_speed * JAM_SHARES[usize::from(was_stopped)];
        stopped[link] = (is_full && is_slow).then_some(flight);
    }
    for (slot, link, in_plan) in riders {
        if let Some(flight) = stopped[link] {
            memories[slot].link_use.set_belt_stopped(true);
            memories[slot].link_use.set_deferring(flight.nearest(in_plan).0 < flight.length - WALKING_OFF);
        }
    }
}
