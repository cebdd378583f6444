//! Lines that may be crossed in one direction only.

use geo::{Intersects, MultiPolygon};

use super::{
    Segment, Walls,
    movers::barrier,
    shapes::{Shapes, to_coord},
};
use crate::scene::{Fault, Scene, ScenePath};

#[derive(Debug)]
pub(crate) struct OneWay {
    pub name: String,
    /// As drawn. People cross it only from its left to its right.
    pub line: Segment,
    /// The line, and joints to the walls at its ends if no body fits between. All point the same way.
    pub barrier: Vec<Segment>,
}

impl OneWay {
    pub(super) fn all(
        scene: &Scene,
        ground: &MultiPolygon,
        walls: &Walls,
        shapes: &Shapes,
    ) -> Result<Vec<Self>, Fault> {
        let prepare = |(name, drawn): &(String, crate::scene::OneWay)| {
            let line =
                Segment { start: shapes.point(&drawn.level, drawn.from), end: shapes.point(&drawn.level, drawn.to) };
            let place = ScenePath::of("one_way").then(name);
            if !ground.intersects(&geo::Line::new(to_coord(line.start), to_coord(line.end))) {
                return Err(place.fault("the line lies off the walkable floor"));
            }
            if !(walls.covers(line.start) && walls.covers(line.end)) {
                return Err(place.fault("the line reaches far beyond the floor: end it at the walls"));
            }
            Ok(Self { name: name.clone(), line, barrier: barrier(line, walls) })
        };
        scene.one_way.iter().map(prepare).collect()
    }
}
