//! Counting lines and areas made ready, and the grid that local density is taken on.

use geo::{Area, BooleanOps, Distance, Euclidean, MultiPolygon};
use glam::{UVec2, Vec2};

use super::{
    Door, Goal, Segment, World,
    shapes::{Shapes, to_coord},
};
use crate::scene::{self, Fault, Scene, ScenePath, limits};

#[derive(Debug)]
pub(crate) struct Measure {
    pub name: String,
    /// A line's one segment, or an area's outline, cut to the ground.
    pub edges: Vec<Segment>,
    /// In m²; `None` for a line.
    pub area: Option<f64>,
}

impl Measure {
    /// The south-west and north-east corners.
    pub fn bounds(&self) -> [Vec2; 2] {
        let corners = self.edges.iter().flat_map(|edge| [edge.start, edge.end]);
        corners.fold([Vec2::MAX, Vec2::MIN], |[low, high], corner| [low.min(corner), high.max(corner)])
    }
}

/// `exits` are the goals at which people leave the scene.
pub(super) fn measures(
    scene: &Scene,
    ground: &MultiPolygon,
    exits: &[&Goal],
    shapes: &Shapes,
    warnings: &mut Vec<Fault>,
) -> Result<Vec<Measure>, Fault> {
    let mut measures = Vec::<Measure>::new();
    for (name, measure) in &scene.measures {
        let place = ScenePath::of("measures").then(name);
        let off_floor = || place.fault("it lies off the walkable floor");
        let (edges, area) = match measure {
            scene::Measure::Area(shape, level) => {
                let area = shapes.area(level, shape, &place)?.intersection(ground);
                (
                    Segment::outline(&area).collect(),
                    Some(Some(area.unsigned_area()).filter(|area| *area > 0.0).ok_or_else(off_floor)?),
                )
            }
            scene::Measure::Line { level, from, to } => {
                let ends = shapes.points(level, &[*from, *to]);
                let [start, end] = shapes.building.index.clear_of_seams([ends[0], ends[1]]);
                let line = geo::Line::new(to_coord(start), to_coord(end));
                geo::Intersects::intersects(ground, &line).then_some(()).ok_or_else(off_floor)?;
                warnings.extend(exit_beside(exits, &line).map(|goal| {
                    place.fault(format!(
                        "people may leave at goal \"{goal}\" before they cross: keep the line 0.3 m from it"
                    ))
                }));
                (vec![Segment { start, end }], None)
            }
        };
        measures.push(Measure { name: name.clone(), edges, area });
        if measures.iter().map(|measure| measure.edges.len()).sum::<usize>() > limits::MEASURE_CORNERS {
            return Err(place
                .fault(format!("cut to the floor, the measures have more than {} corners", limits::MEASURE_CORNERS)));
        }
    }
    Ok(measures)
}

/// The name of an exit that is so near a line that people may leave before they are counted.
fn exit_beside<'world>(exits: &[&'world Goal], line: &geo::Line) -> Option<&'world str> {
    let middle = geo::Point::from((line.start + line.end) / 2.0);
    let is_near = |area: &MultiPolygon| Euclidean.distance(&middle, area) < 0.299;
    exits.iter().find(|goal| goal.area().is_some_and(is_near)).map(|goal| &*goal.name)
}

/// The squares in which local density is counted: a metre each, on the whole numbers of the user's coordinates.
#[derive(Debug)]
pub(crate) struct DensityGrid {
    pub grid: UVec2,
    /// Added to a position, this gives its square in the whole parts.
    pub shift: Vec2,
    /// How much of each is ground, out of `WHOLE`.
    pub ground: Vec<u8>,
    /// For each, 1 if a doorway may reach into it. It is empty in a scene with no doors.
    pub near_doors: Vec<u8>,
}

impl DensityGrid {
    pub const WHOLE: u32 = 240;

    /// Rasterises the ground: each edge adds its share to all that lies east of it, along four lines through every row.
    pub fn of(world: &World) -> Self {
        const LINES: f32 = 4.0;
        let shift = (world.origin - world.origin.floor()).as_vec2();
        let grid = (world.size + shift).ceil().as_uvec2() + 2;
        let mut changes = vec![0i16; grid.element_product() as usize];
        for Segment { start, end } in Segment::outline(&world.ground) {
            let full = (Self::WHOLE as f32 / LINES).copysign(start.y - end.y);
            let [start, end] = [start + shift, end + shift];
            let line_from = |y: f32| (y * LINES - 0.5).ceil() as u32;
            for line in line_from(start.y.min(end.y))..line_from(start.y.max(end.y)) {
                let y = (line as f32 + 0.5) / LINES;
                let x = start.x + (end.x - start.x) * ((y - start.y) / (end.y - start.y)).clamp(0.0, 1.0);
                let square = (y as u32 * grid.x + x as u32) as usize;
                let later = (full * x.fract()).round() as i16;
                changes[square] += full as i16 - later;
                changes[square + 1] += later;
            }
        }
        let sums = changes.into_iter().scan(0, |sum, change| {
            *sum += change;
            Some((*sum).clamp(0, Self::WHOLE as i16) as u8)
        });
        let mut near_doors = vec![0; if world.doors.is_empty() { 0 } else { grid.element_product() as usize }];
        for Door { line, .. } in &world.doors {
            let shifted = Segment { start: line.start + shift, end: line.end + shift };
            shifted.cells_near(grid, 1.0, Door::HALF_DOORWAY).for_each(|square| near_doors[square] = 1);
        }
        Self { grid, shift, ground: sums.collect(), near_doors }
    }
}
