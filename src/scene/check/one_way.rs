//! The checks of one-way lines.

use glam::DVec2;

use super::{Checked, point, unique_names};
use crate::scene::{Scene, ScenePath, limits};

pub(super) fn all(scene: &Scene) -> Checked {
    /// In metres. It lets a line from 0.2 to 0.3 pass, whose length is not exact.
    const ROUNDING: f64 = 1e-6;
    unique_names(&ScenePath::of("one_way"), &scene.one_way, "one-way line", limits::ONE_WAY_LINES)?;
    for (name, line) in &scene.one_way {
        let place = ScenePath::of("one_way").then(name);
        point(line.from, || place.then("from"))?;
        point(line.to, || place.then("to"))?;
        let length = DVec2::from(line.from).distance(line.to.into());
        if length + ROUNDING < limits::SHORTEST_ONE_WAY {
            return Err(place.fault(format!(
                "it is {length:.3} m long, but must be at least {} m: draw it across the whole door or passage",
                limits::SHORTEST_ONE_WAY
            )));
        }
    }
    Ok(())
}
