//! Reads a person's centroid, room and neighbours off the map. Twin of `sense.wgsl`.

use glam::Vec2;

use super::{
    cones::TileMap,
    rows::{Weights, centre},
};
use crate::{
    scene::Motion,
    sim::{
        CrowdRow, Person, Stage,
        cpd::{Moments, PROBES, REACH, Sensed, Stencil},
    },
};

/// Neighbours come out as the tile's owners, not as slots.
#[inline(always)]
pub(super) fn sense(stage: &Stage, motion: &Motion, crowd: &CrowdRow, person: &Person, stencil: &Stencil, map: &TileMap, own: u16) -> Sensed {
    let weights = Weights::new(stage, motion, crowd, person, stencil);
    let (owned, visible, hidden) = (weights.moments(&map.owned(stencil, own)), weights.moments(&stencil.cover), stencil.hidden);
    let whole = Moments { first: visible.first + hidden.first, weight: visible.weight + hidden.weight, room: visible.room + hidden.room };
    let centroid = |set: Moments| if set.weight > 0.0 { set.first / set.weight } else { centre(stencil) };

    // Walls are forgiven in part, but only as far as the space that they hide would have been this person's.
    let share = owned.room / visible.room.max(1.0);
    let forgiven = (1.0 - motion.wall_weight) * share * share;
    let by_walls = if hidden.weight > 0.0 { centroid(visible) - centroid(whole) } else { Vec2::ZERO };
    let by_people = if owned != visible { centroid(owned) - centroid(visible) } else { Vec2::ZERO };
    let mut sensed = Sensed {
        shift: (by_people + by_walls * (1.0 - forgiven)) * stage.texel,
        room: (owned.room + hidden.room * share * share) * stage.texel * stage.texel,
        full_room: whole.room * stage.texel * stage.texel,
        ..Sensed::default()
    };

    let mut found = 0;
    for probe in PROBES {
        let offset = (person.facing.rotate(probe.into()) / stage.texel).clamp(Vec2::splat(-REACH), Vec2::splat(REACH));
        let owner = map.owner_at(stencil.corner() + (centre(stencil) + offset + 0.5).as_ivec2());
        if owner != 0 && owner != own && !sensed.neighbours.contains(&owner.into()) {
            sensed.neighbours[found] = owner.into();
            found += 1;
        }
    }
    sensed
}
