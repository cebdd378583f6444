//! The checks of counting lines and areas, and of a replay.

use super::{Checked, area, point, unique_names, within};
use crate::scene::{Measure, Scene, ScenePath, limits};

pub(super) fn all(scene: &Scene) -> Checked {
    unique_names(&ScenePath::of("measures"), &scene.measures, "measure", limits::MEASURES)?;
    for (name, measure) in &scene.measures {
        let place = ScenePath::of("measures").then(name);
        match measure {
            Measure::Area(shape, _) => area(&place.then(0), shape)?,
            Measure::Line { from, to, .. } if from == to => {
                return Err(place.fault("`from` and `to` are the same point"));
            }
            Measure::Line { from, to, .. } => {
                point(*from, || place.then("from")).and(point(*to, || place.then("to")))?
            }
        }
    }
    within(&ScenePath::default(), "dense_above", scene.dense_above(), 0.1..=12.0, "people per m²")?;
    let Some(replay) = &scene.replay else { return Ok(()) };
    if !scene.crowds.is_empty() {
        return Err(ScenePath::of("crowds")
            .then(0)
            .fault("a scene that replays trajectories has no crowds of its own"));
    }
    replay
        .fps
        .map_or(Ok(()), |fps| within(&ScenePath::of("replay"), "fps", fps, limits::FRAME_RATES, "frames a second"))
}
