//! Lifts in 3D: a car with an open top in a shaft of glass, so that the riders can be seen.

use glam::Vec2;

use super::{Finish, Mesh, floors::SLAB_THICKNESS};
use crate::{
    render::{
        layout::{Layout, ShownCar, ViewPass},
        link_shapes::{Mouth, walls_round},
        link_symbols::door_leaves,
    },
    world::{Lift, Segment},
};

/// In metres, as are the others.
const CAR_HEIGHT: f32 = 2.25;
const DOOR_HEIGHT: f32 = 2.1;
const SHAFT_OVERRUN: f32 = 2.6;
/// A car's panels are opaque up to this height.
const PANEL_HEIGHT: f32 = 0.55;
/// A shorter side is part of a curve, and gets no post.
const SHORTEST_SIDE: f32 = 0.5;

fn corners(lift: &Lift) -> impl Iterator<Item = Vec2> {
    Segment::outline(&lift.car).filter(|side| side.start.distance(side.end) > SHORTEST_SIDE).map(|side| side.start)
}

/// The car's walls, with a gap for its door.
fn walls(lift: &Lift) -> Vec<Segment> {
    walls_round(&lift.car, &[Mouth::of_lift(lift)])
}

pub(super) fn add_car(mesh: &mut Mesh, lift: &Lift) {
    mesh.slab([Finish::Tread, Finish::Car], &lift.car, 0.0, [-0.18, 0.0]);
    let inside = |side: Segment| [side.start, side.end].map(|end| end.move_towards(lift.centre, 0.05).extend(0.0));
    for wall in walls(lift) {
        mesh.beam(Finish::Car, inside(wall), 0.015, [0.0, PANEL_HEIGHT]);
        mesh.pane(Finish::Glass, inside(wall), [PANEL_HEIGHT, CAR_HEIGHT]);
    }
    for side in Segment::outline(&lift.car) {
        mesh.beam(Finish::Car, inside(side), 0.035, [CAR_HEIGHT - 0.12, CAR_HEIGHT]);
    }
    for corner in corners(lift) {
        let foot = corner.move_towards(lift.centre, 0.08).extend(0.0);
        mesh.post(Finish::Car, foot, lift.outwards, 0.03, [0.0, CAR_HEIGHT - 0.12]);
    }
}

/// The frame round the door on a level.
pub(super) fn add_doorway(mesh: &mut Mesh, lift: &Lift) {
    let jambs = door_leaves(lift, 0.0).map(|[_, jamb]| jamb.extend(0.0));
    jambs.into_iter().for_each(|jamb| mesh.post(Finish::Steel, jamb, lift.outwards, 0.04, [0.0, DOOR_HEIGHT + 0.1]));
    mesh.beam(Finish::Steel, jambs, 0.04, [DOOR_HEIGHT, DOOR_HEIGHT + 0.1]);
}

/// The shaft as far as the levels are shown, the doors on each, and those of the car.
pub(super) fn add_shaft_and_doors(mesh: &mut Mesh, layout: &Layout, view_pass: &ViewPass, car: &ShownCar) {
    let building = layout.sections.building();
    let lift = building.lift(car.link);
    let [cabin, shaft] = layout.sections.of_link(car.link);
    if !view_pass.placements[shaft].is_shown() {
        return;
    }
    let [lowest, highest] = layout.sections.links[car.link].levels;
    let last_shown = highest.min(layout.shown_levels().end - 1);
    let top = if last_shown < highest { layout.height_of(last_shown + 1) } else { f32::MIN };
    let heights = [layout.height_of(lowest) - SLAB_THICKNESS, top.max(layout.height_of(last_shown) + SHAFT_OVERRUN)];
    mesh.section = shaft;
    for Segment { start, end } in walls(lift) {
        mesh.pane(Finish::Glass, [start.extend(0.0), end.extend(0.0)], heights);
    }
    corners(lift).for_each(|corner| mesh.post(Finish::Steel, corner.extend(0.0), lift.outwards, 0.035, heights));
    for Segment { start, end } in Segment::outline(&lift.car) {
        mesh.beam(Finish::Steel, [start.extend(0.0), end.extend(0.0)], 0.035, [heights[1] - 0.07, heights[1]]);
    }
    for &level in lift.stops.iter().filter(|&&level| level <= last_shown) {
        mesh.section = level;
        for leaf in door_leaves(lift, if car.level == level { car.door_opening } else { 0.0 }) {
            mesh.pane(Finish::Glass, leaf.map(|end| end.extend(0.0)), [0.0, DOOR_HEIGHT]);
        }
    }
    if view_pass.placements[cabin].is_shown() {
        mesh.section = cabin;
        for leaf in door_leaves(lift, car.door_opening) {
            mesh.beam(Finish::Car, leaf.map(|end| (end - lift.outwards * 0.07).extend(0.0)), 0.015, [0.0, DOOR_HEIGHT]);
        }
    }
}
