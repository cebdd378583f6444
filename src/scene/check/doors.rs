//! The checks of doors.

use super::{Checked, at_most, movers, point, unique_names, within};
use crate::scene::{Scene, ScenePath, limits};

pub(super) fn all(scene: &Scene) -> Checked {
    unique_names(&ScenePath::of("doors"), &scene.doors, "door", limits::DOORS)?;
    for (name, door) in &scene.doors {
        let place = ScenePath::of("doors").then(name);
        point(door.from, || place.then("from"))?;
        point(door.to, || place.then("to"))?;
        // Its ends are rounded, so the width is too.
        within(&place, "its width", (door.width() * 100.0).round() / 100.0, limits::DOOR_WIDTH, "m")?;
        within(&place, "depth", door.depth, limits::DOOR_DEPTH, "m")?;
        movers::switches(&place, &door.switches, scene)?;
    }
    scene.all_movers().zip(1..).try_for_each(|(gate, count)| {
        at_most(&gate.place, count, limits::MOVERS, "moving obstacles and doors that shut")
    })
}
