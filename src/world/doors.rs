//! Doors made ready: the gaps that they cut, and the lines at which people are counted.

use geo::{BooleanOps, Intersects, MultiPolygon};
use glam::{DVec2, Vec2};

use super::{
    Segment,
    shapes::{PlanShapes, Shapes},
};
use crate::scene::{Fault, Scene, ScenePath, union};

#[derive(Debug)]
pub(crate) struct Door {
    pub name: String,
    /// Forwards is to its right.
    pub line: Segment,
    /// An index into the building's levels.
    pub level: usize,
    /// In plan: the corners of its gap, with `line`'s start by the first and the last.
    pub corners: [Vec2; 4],
}

impl Door {
    /// The doorway reaches this many metres to each side of the line, so that no step jumps over it.
    pub const HALF_DOORWAY: f32 = 0.25;

    pub(super) fn all(scene: &Scene, shapes: &Shapes) -> Vec<Self> {
        let prepare = |(name, door): &(String, crate::scene::Door)| {
            let ends = shapes.points(&door.level, &[door.from, door.to]);
            let in_plan = |corner: DVec2| shapes.in_plan.borrow().point(corner.into());
            Self {
                name: name.clone(),
                line: Segment { start: ends[0], end: ends[1] },
                level: shapes.building.levels.iter().position(|level| level.name == *door.level).unwrap_or(0),
                corners: door.corners().map(in_plan),
            }
        };
        scene.doors.iter().map(prepare).collect()
    }
}

/// In plan: a level's floor and obstacles, with its doors cut through both.
pub(super) fn cut_through(
    scene: &Scene,
    level: &str,
    [floor, obstacles]: [MultiPolygon; 2],
    shapes: &mut PlanShapes,
) -> Result<[MultiPolygon; 2], Fault> {
    let mut gaps = Vec::new();
    for (name, door) in scene.doors.iter().filter(|(_, door)| *door.level == *level) {
        let place = ScenePath::of("doors").then(name);
        let gap = shapes.area(&door.gap(), &place)?;
        if !gap.intersects(&floor) {
            return Err(place.fault("it lies off the floor: put it in a wall"));
        }
        gaps.push(gap);
    }
    if gaps.is_empty() {
        return Ok([floor, obstacles]);
    }
    let gaps = union(&gaps);
    Ok([floor.union(&gaps), obstacles.difference(&gaps)])
}
