//! The checks of moving obstacles.

use glam::DVec2;

use super::{Checked, by_name, find, parameter, point, points, unique_names, within};
use crate::scene::{Mover, Point, Scene, ScenePath, limits};

pub(super) fn all(scene: &Scene) -> Checked {
    unique_names(&ScenePath::of("movers"), &scene.movers, "mover", limits::MOVERS)?;
    for (name, mover) in &scene.movers {
        let place = ScenePath::of("movers").then(name);
        let (which, rate) = mover.rate();
        parameter(&place, which, rate)?;
        match mover {
            Mover::RevolvingDoor { center, radius, heading, wings, .. } => {
                point(*center, || place.then("center"))?;
                within(&place, "radius", *radius, 0.9..=4.0, "m")?;
                within(&place, "heading", *heading, -360.0..=360.0, "degrees")?;
                within(&place, "wings", *wings, 3..=4, "")?;
            }
            Mover::Gate { from, to, switches, .. } => {
                point(*from, || place.then("from"))?;
                point(*to, || place.then("to"))?;
                within(&place, "its length", length(&[*from, *to]), 0.1..=limits::EXTENT, "m")?;
                self::switches(&place, switches, scene)?;
            }
            Mover::Vehicle { path, length: own_length, width, gap, .. } => {
                points(&place.then("path"), path, 2)?;
                within(&place, "length", *own_length, 0.3..=60.0, "m")?;
                within(&place, "width", *width, 0.3..=4.0, "m")?;
                within(&place, "gap", *gap, 0.0..=1e6, "m")?;
                let lengths = f64::from(*own_length)..=4.0 * limits::EXTENT;
                within(&place.then("path"), "the path's length", length(path), lengths, "m")?;
            }
        }
    }
    Ok(())
}

/// `place` is that of a gate or a door.
pub(super) fn switches(place: &ScenePath, switches: &[String], scene: &Scene) -> Checked {
    within(place, "the number of switches", switches.len(), 0..=limits::EVENTS, "")?;
    switches.iter().enumerate().try_for_each(|(index, event)| {
        find(by_name(&scene.events), event, "event", &place.then("switches").then(index)).map(drop)
    })
}

fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|ends| DVec2::from(ends[0]).distance(ends[1].into())).sum()
}
