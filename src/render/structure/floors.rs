//! A level's slab, the balustrades along its edges, and the shade that it casts.

use geo::{BooleanOps, Buffer, LineString, LinesIter, MultiLineString, MultiPolygon, Translate};
use glam::Vec2;

use super::{Finish, Mesh};
use crate::{
    render::{
        link_shapes::{Mouth, walls_round},
        plan::without_slivers,
        sections::{Sections, entrance_level},
        storeys::TERRACE_STEP,
    },
    scene::{LinkKind, union},
    world::{Building, Segment},
};

/// In metres.
pub(super) const SLAB_THICKNESS: f32 = 0.3;
/// A slab ends this far under its level, in metres, so that a first step or a car does not flicker against it.
const SCREED: f32 = 0.01;
/// Floors adjoin across a gap of up to this many metres.
const JOINT: f64 = 0.05;
/// A slab shades floors up to this many metres under it.
const SHADE_REACH: f32 = 12.0;
/// How far its shade lies to the east and the north with each metre down. It is less than for people, as from the sky.
const SHADE_DRIFT: Vec2 = Vec2::new(0.14, 0.16);

/// Whether a level is above the entrance, so that its edge is shown as a balustrade, and not as a low wall.
pub(crate) fn has_railing(building: &Building, level: usize) -> bool {
    building.levels[level].elevation > building.levels[entrance_level(building)].elevation
}

pub(super) fn add(mesh: &mut Mesh, sections: &Sections, level: usize) {
    let building = sections.building();
    let storey = &sections.storey_of(level).levels;
    let own = &building.levels[level];
    // A terrace stands on the one before it.
    let step = if level > storey.start { own.elevation - building.levels[level - 1].elevation } else { 0.0 };
    mesh.slab([Finish::Floor, Finish::Concrete], &sections.slabs()[level], 0.0, [-SLAB_THICKNESS - step, -SCREED]);

    let wells = wells(sections, level);
    let fenced =
        if has_railing(building, level) { own.floor.difference(&wells) } else { own.floor.intersection(&wells) };
    let is_a_step_away =
        |other: &usize| *other != level && (building.levels[*other].elevation - own.elevation).abs() <= TERRACE_STEP;
    let terraces: Vec<_> =
        storey.clone().filter(is_a_step_away).map(|other| building.levels[other].floor.buffer(JOINT)).collect();
    for edge in outside(walls_round(&fenced, &Mouth::all_on(sections, level)), &union(&terraces)) {
        mesh.balustrade([edge.start.extend(0.0), edge.end.extend(0.0)]);
    }
}

/// The holes in a level that one could fall down. A lift's has a shaft round it, and a few steps need no railing.
fn wells(sections: &Sections, level: usize) -> MultiPolygon {
    let links = &sections.building().links;
    sections.holes(level, |link| links[link].kind != LinkKind::Lift && sections.rise_of(link) > TERRACE_STEP)
}

/// What lies outside an area of some edges.
fn outside(edges: Vec<Segment>, area: &MultiPolygon) -> Vec<Segment> {
    /// In metres.
    const SHORTEST: f32 = 0.1;
    if area.0.is_empty() {
        return edges;
    }
    let line = |edge: &Segment| LineString::from([edge.start, edge.end].map(|end| end.as_dvec2().to_array()).to_vec());
    let rest = area.clip(&edges.iter().map(line).collect::<MultiLineString>(), true);
    let ends = rest.lines_iter().map(|line| [line.start, line.end].map(|end| Vec2::new(end.x as f32, end.y as f32)));
    ends.filter(|[start, end]| start.distance(*end) > SHORTEST).map(|[start, end]| Segment { start, end }).collect()
}

/// On the slabs under a level. It tells one floor from another, as through the hole for a stair.
pub(super) fn add_shade(mesh: &mut Mesh, sections: &Sections, level: usize) {
    let levels = &sections.building().levels;
    let mut casting = levels[level].floor.difference(&wells(sections, level));
    // Measured from the foot of the storey, so that the shades of its terraces join.
    let foot = sections.storey_of(level).levels.start;
    for lower in (0..foot).rev() {
        let drop = levels[foot].elevation - levels[lower].elevation;
        if drop > SHADE_REACH || casting.0.is_empty() {
            return;
        }
        let drift = (SHADE_DRIFT * drop).as_dvec2();
        mesh.section = lower;
        mesh.shade(&casting.translate(drift.x, drift.y).intersection(&sections.slabs()[lower]));
        casting = without_slivers(casting.difference(&levels[lower].floor));
    }
}
