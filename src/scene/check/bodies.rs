//! The checks of rigid bodies.

use super::{Checked, area, at_most, unique_names, within};
use crate::scene::{Body, Scene, ScenePath, limits};

pub(super) fn all(scene: &Scene) -> Checked {
    at_most(&ScenePath::of("bodies"), scene.bodies.len(), limits::BODIES, "bodies")?;
    unique_names(&ScenePath::of("bodies"), &scene.bodies, "body", limits::BODIES)?;
    let mut pieces = 0u64;
    for (name, body) in &scene.bodies {
        let (Body::Solid { mass, .. } | Body::Ball { mass, .. } | Body::Blocks { mass, .. }) = body;
        let place = ScenePath::of("bodies").then(name);
        area(&place, &body.shape())?;
        within(&place, "mass", *mass, 0.05..=1e5, "kg")?;
        if let Body::Blocks { glue, .. } = body {
            within(&place, "glue", *glue, 0.0..=1e9, "N")?;
            within(&place.then("count"), "the number of blocks", body.pieces(), 1..=limits::BODIES as u64, "")?;
        }
        pieces += body.pieces();
        at_most(&place, pieces, limits::BODIES as u64, "bodies and blocks")?;
    }
    Ok(())
}
