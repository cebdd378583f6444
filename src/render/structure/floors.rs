//! A level's slab, and the balustrades along its edges.

use geo::{BooleanOps, Orient, orient::Direction};

use super::{Finish, Mesh};
use crate::{
    render::{
        link_shapes::{Mouth, walls_round},
        sections::{Sections, entrance_level},
    },
    scene::LinkKind,
    world::Building,
};

/// In metres.
pub(super) const SLAB_THICKNESS: f32 = 0.3;
/// A slab ends this far under its level, in metres, so that a first step or a car does not flicker against it.
const SCREED: f32 = 0.01;

/// Whether a level is above the entrance, so that its edge is shown as a balustrade, and not as a low wall.
pub(crate) fn has_railing(building: &Building, level: usize) -> bool {
    building.levels[level].elevation > building.levels[entrance_level(building)].elevation
}

pub(super) fn add(mesh: &mut Mesh, sections: &Sections, level: usize) {
    let building = sections.building();
    mesh.slab([Finish::Floor, Finish::Concrete], &sections.slabs()[level], 0.0, [-SLAB_THICKNESS, -SCREED]);
    let floor = &building.levels[level].floor;
    let wells = sections.holes(level, |link| link.kind != LinkKind::Lift);
    let fenced = if has_railing(building, level) { floor.difference(&wells) } else { floor.intersection(&wells) };
    for edge in walls_round(&fenced.orient(Direction::Default), &Mouth::all_on(sections, level)) {
        mesh.balustrade([edge.start.extend(0.0), edge.end.extend(0.0)]);
    }
}
