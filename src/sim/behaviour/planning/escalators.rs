//! Stops an escalator while its way out is jammed, so that it pushes nobody into the crowd. People then walk it as a stair.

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

/// Those in one escalator's way out.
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
                riders.push((slot, link));
            }
            Surface::Level(level) => {
                for (link, flight) in &ending_on[level] {
                    let offset = whereabouts.in_plan - flight.start;
                    if (0.0..EXIT_DEPTH).contains(&(flight.along.dot(offset) - flight.length))
                        && flight.along.perp_dot(offset).abs() < flight.half_width + EXIT_MARGIN
                    {
                        exits[*link].people += 1.0;
                        exits[*link].speeds += person.velocity.length();
                    }
                }
            }
        }
        link_use.set_belt_stopped(false);
    }
    let mut is_stopped = vec![false; exits.len()];
    for (link, flight) in ending_on.into_iter().flatten() {
        let Exit { people, speeds, was_stopped } = exits[link];
        let is_full = people >= JAM_DENSITY * EXIT_DEPTH * 2.0 * (flight.half_width + EXIT_MARGIN);
        is_stopped[link] = is_full && speeds < people * flight.belt_speed * JAM_SHARES[usize::from(was_stopped)];
    }
    for (slot, link) in riders {
        memories[slot].link_use.set_belt_stopped(is_stopped[link]);
    }
}
