//! Lines that may be crossed in one direction only.

use geo::{Intersects, MultiPolygon};

use super::{
    Segment, Walls,
    movers::barrier,
    shapes::{Shapes, to_coord},
};
use crate::scene::{Fault, LevelName, Point, Scene, ScenePath};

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
        let prepare = |(list, name, level, [from, to]): (&str, &String, &LevelName, [Point; 2])| {
            let line = Segment { start: shapes.point(level, from), end: shapes.point(level, to) };
            let place = ScenePath::of(list).then(name);
            if !ground.intersects(&geo::Line::new(to_coord(line.start), to_coord(line.end))) {
                return Err(place.fault("the line lies off the walkable floor"));
            }
            if !(walls.covers(line.start) && walls.covers(line.end)) {
                return Err(place.fault("the line reaches far beyond the floor: end it at the walls"));
            }
            Ok(Self { name: name.clone(), line, barrier: barrier(line, walls) })
        };
        let lines = scene.one_way.iter().map(|(name, line)| ("one_way", name, &line.level, [line.from, line.to]));
        let doors = scene.doors.iter().filter(|(_, door)| door.one_way);
        let doors = doors.map(|(name, door)| ("doors", name, &door.level, [door.from, door.to]));
        lines.chain(doors).map(prepare).collect()
    }
}
