//! What stairs, ramps and escalators do to someone who has just moved. Twin of `links.wgsl`.

use glam::{IVec2, Vec2};

use crate::{
    gpu::declare_constants,
    random::hash,
    sim::{Memory, Person, SceneTables},
    timestep::STEP,
    world::{ChartCell, ChartIndex, Flight, SEAM_LEEWAY, Seam, World},
};

declare_constants! {
    /// On a landing, people make up this share of the speed that they lose on its flights.
    LANDING_RECOVERY: f32 = 0.5;
    /// The pace of someone who stands on a flight, and only closes up.
    DEFERRING_PACE: f32 = 0.03;
    /// Those who stand on an escalator keep this share of each step to the side.
    STANDING_SWAY: f32 = 0.5;
    /// Makes the draw of who walks on escalators differ from all others.
    WALKER_SALT: u32 = 0x4553_4301;
}

/// Whether `follow_links` may have anything to do.
#[inline]
pub(in crate::sim) fn is_concerned(world: &World, person: &Person, memory: &Memory) -> bool {
    let cell = world.building.index.cell_at(person.position);
    // Only a lift concerns someone on plain ground, and their memory is seldom in the cache.
    (cell.seams | cell.flights | person.link_status) != 0
        || (world.fields.step_free_offset > 0 && memory.link_use.status != 0)
}

/// Carries them along an escalator, takes them across a seam, and sets their `link_status`. Gives their new memory if they crossed.
pub(super) fn follow_links(
    index: &ChartIndex,
    tables: &SceneTables,
    person: &mut Person,
    memory: &Memory,
) -> Option<Memory> {
    let cell = index.cell_at(person.position);
    let mut is_carried = false;
    let pace = match index.flight_at(cell, person.position) {
        None => 1.0,
        Some(_) if memory.link_use.is_deferring() => DEFERRING_PACE,
        Some((flight, ..)) if flight.belt_speed > 0.0 && !memory.link_use.is_belt_stopped() => {
            is_carried = true;
            ride(tables, flight, person)
        }
        Some((flight, _, distance)) => {
            let pace =
                if person.desired_direction.dot(flight.along) >= 0.0 { flight.pace_along } else { flight.pace_against };
            if distance > 0.0 { pace + (1.0 - pace) * LANDING_RECOVERY } else { pace }
        }
    };
    let cell = if is_carried { index.cell_at(person.position) } else { cell };
    let mut near = seam_near(index, cell, person.position);
    let crossed = near.filter(|(depth, _)| *depth > SEAM_LEEWAY).map(|(_, seam)| seam);
    if let Some(seam) = crossed {
        person.position += seam.shift;
        near = seam_near(index, index.cell_at(person.position), person.position);
    }
    write_link_status(index, tables, person, memory, pace, near);
    person.set_carried(is_carried);
    crossed.map(|seam| Memory { way_choice: memory.way_choice.shifted(&tables.uniforms, seam.shift), ..*memory })
}

/// Sets it for where they are.
pub(in crate::sim) fn set_link_status(
    index: &ChartIndex,
    tables: &SceneTables,
    person: &mut Person,
    memory: &Memory,
    pace: f32,
) {
    let near = seam_near(index, index.cell_at(person.position), person.position);
    write_link_status(index, tables, person, memory, pace, near);
}

/// Of the seams at which someone on a point of a cell has a ghost, the one that they are farthest past; with those metres.
#[inline]
fn seam_near<'index>(index: &'index ChartIndex, cell: &ChartCell, point: Vec2) -> Option<(f32, &'index Seam)> {
    let mut nearest: Option<(f32, &Seam)> = None;
    for seam in index.seams_in(cell) {
        if let Some(depth) =
            seam.depth_of(point).filter(|depth| (-seam.depth_before..=seam.depth_beyond).contains(depth))
            && nearest.is_none_or(|(farthest, _)| depth > farthest)
        {
            nearest = Some((depth, seam));
        }
    }
    nearest
}

#[inline]
fn write_link_status(
    index: &ChartIndex,
    tables: &SceneTables,
    person: &mut Person,
    memory: &Memory,
    pace: f32,
    near: Option<(f32, &Seam)>,
) {
    // Shifts are whole cells, so any rounding will do. This one needs no call into the maths library.
    let in_cells = |shift: Vec2| (shift / index.cell + Vec2::splat(0.5).copysign(shift)).as_ivec2();
    let is_step_free = tables.states[person.state_row()].is_step_free == 1 || memory.link_use.prefers_lift();
    person.set_link_status(pace, is_step_free, near.map_or(IVec2::ZERO, |(_, seam)| in_cells(seam.shift)));
}

/// Changes the step that their model has just made to one on a moving belt. Gives their pace.
fn ride(tables: &SceneTables, flight: &Flight, person: &mut Person) -> f32 {
    let draw = (hash(hash(tables.uniforms.seed, person.id), WALKER_SALT) >> 8) as f32 / (1 << 24) as f32;
    let walks = draw < flight.walkers;
    let along = person.velocity.dot(flight.along);
    let aside = (person.velocity - flight.along * along) * if walks { 1.0 } else { STANDING_SWAY };
    let velocity = aside + flight.along * if walks { along.max(flight.belt_speed) } else { flight.belt_speed };
    person.position += (velocity - person.velocity) * STEP;
    person.velocity = velocity;
    person.set_impatience(0.0);
    let free_speed = person.free_speed * tables.states[person.state_row()].pace;
    flight.belt_speed / free_speed.max(0.1) + if walks { flight.pace_along } else { 0.0 }
}
