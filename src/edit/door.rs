//! The door tool. It cuts a gap through whatever the wall is made of: a line, two lines, a polygon, or missing floor.

use geo::{Area, BooleanOps, MultiPolygon, Polygon};
use glam::DVec2;

use super::{Item, ItemOutline, ItemOutlines, LevelId};
use crate::scene::{Scene, Shape, to_millimetre, untangled};

/// A wall is searched this far for its other side, in metres.
const THICKEST_WALL: f64 = 1.5;
/// The depth of the recess that is cut into a thicker wall or the floor's edge, in metres.
const RECESS: f64 = 1.0;
/// Lines with less than this between them are the faces of one wall, in metres.
const WIDEST_CAVITY: f64 = 0.45;
/// How far the gap reaches beyond each face of the wall, in metres.
const OVERCUT: f64 = 0.02;

/// The rectangle that a door takes out of a wall.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Door {
    centre: DVec2,
    /// The unit direction of the wall.
    along: DVec2,
    /// Half its width and half its depth.
    half: DVec2,
}

impl Door {
    /// A door in the wall that comes within `reach` of a point, if there is one.
    pub fn at(item_outlines: &ItemOutlines, point: DVec2, reach: f64, width: f64) -> Option<Self> {
        let near: Vec<_> = item_outlines
            .near(point, reach + THICKEST_WALL)
            .filter(|(item, _)| matches!(item, Item::Floor(_) | Item::Obstacle(..)))
            .collect();
        let is_solid = |at: DVec2| near.iter().any(|(item, item_outline)| item_outline.holds(at) != item.is_floor());
        let wall: &ItemOutline = near
            .iter()
            .map(|(_, item_outline)| item_outline)
            .min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))?;
        let (on_wall, along) = wall
            .nearest(point)
            .filter(|_| wall.distance(point) <= reach || (is_solid(point) && wall.distance(point) < THICKEST_WALL))?;
        // Step through the wall centimetre by centimetre, to find its face on each side.
        let [back, front] = [-1.0, 1.0].map(|side| {
            let mut depth = 0.0;
            for step in (1..=(THICKEST_WALL * 100.0) as u32).map(|centimetres| f64::from(centimetres) / 100.0) {
                if step - depth < WIDEST_CAVITY && is_solid(on_wall + along.perp() * (side * step)) {
                    depth = step;
                }
            }
            side * if depth >= THICKEST_WALL { RECESS } else { depth + OVERCUT }
        });
        Some(Self {
            centre: on_wall + along.perp() * back.midpoint(front),
            along,
            half: DVec2::new(width, front - back) / 2.0,
        })
    }

    pub fn corners(&self) -> [DVec2; 4] {
        [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]
            .map(|corner| self.centre + self.along.rotate(self.half * DVec2::from(corner)))
    }

    /// Where a segment enters and leaves the gap, as shares of its length.
    fn crossing(&self, [start, end]: [DVec2; 2]) -> Option<(f64, f64)> {
        let [start, end] =
            [start, end].map(|at| DVec2::new(self.along.dot(at - self.centre), self.along.perp_dot(at - self.centre)));
        let [near, far] = [-self.half, self.half].map(|edge| (edge - start) / (end - start));
        let enters = near.min(far).max_element().max(0.0);
        let leaves = near.max(far).min_element().min(1.0);
        (enters < leaves).then_some((enters, leaves))
    }

    /// The pieces of a polyline that lie outside the gap.
    fn split(&self, points: &[DVec2]) -> Vec<Vec<DVec2>> {
        let mut pieces = vec![Vec::new()];
        for ends in points.windows(2).filter(|ends| ends[0] != ends[1]) {
            let last = pieces.len() - 1;
            match self.crossing([ends[0], ends[1]]) {
                None => pieces[last].extend(ends),
                Some((enters, leaves)) => {
                    pieces[last].extend([ends[0], ends[0].lerp(ends[1], enters)]);
                    pieces.push(vec![ends[0].lerp(ends[1], leaves), ends[1]]);
                }
            }
        }
        if pieces.len() > 1 && points.first() == points.last() {
            let first = pieces.remove(0);
            pieces.last_mut().into_iter().for_each(|last| last.extend(&first));
        }
        for piece in &mut pieces {
            piece.iter_mut().for_each(|at| *at = at.map(to_millimetre));
            piece.dedup();
        }
        pieces.into_iter().filter(|piece| piece.len() > 1).collect()
    }

    /// What is left of an obstacle. A `Wall` whose centre line crosses the gap stays a `Wall`, in pieces.
    fn cut(&self, obstacle: &Shape, gap: &MultiPolygon) -> Vec<Shape> {
        let item_outline = ItemOutline::of(obstacle);
        let area = || obstacle.polygons().map(|area| untangled(&area)).ok();
        match (obstacle, item_outline.is_near(self.centre, self.half.length()).then(area).flatten()) {
            (_, None) => vec![obstacle.clone()],
            (_, Some(area)) if area.intersection(gap).unsigned_area() < 1e-6 => vec![obstacle.clone()],
            (&Shape::Wall { thickness, .. }, _)
                if item_outline.paths[0].windows(2).any(|ends| self.crossing([ends[0], ends[1]]).is_some()) =>
            {
                let wall = |points: Vec<DVec2>| Shape::Wall {
                    points: points.into_iter().map(Into::into).collect(),
                    thickness,
                };
                self.split(&item_outline.paths[0]).into_iter().map(wall).collect()
            }
            (_, Some(area)) => {
                let parts = area.difference(gap).into_iter().filter(|part| part.unsigned_area() > 1e-3);
                parts.map(|part| Shape::of_polygons(&part.into())).collect()
            }
        }
    }

    /// Removes the gap from every obstacle of a level, and adds it to its floor.
    pub fn cut_into(&self, scene: &mut Scene, level: LevelId) {
        let gap: MultiPolygon =
            Polygon::new(self.corners().map(<(f64, f64)>::from).into_iter().collect(), Vec::new()).into();
        *scene.obstacles_mut(level) =
            scene.obstacles_of(level).iter().flat_map(|obstacle| self.cut(obstacle, &gap)).collect();
        let floor = scene.floor_of(level).and_then(|floor| floor.polygons().ok()).map(|floor| untangled(&floor));
        if let Some(floor) = floor.filter(|floor| gap.difference(floor).unsigned_area() > 1e-4) {
            scene.set_shape(Item::Floor(level), Shape::of_polygons(&floor.union(&gap)));
        }
    }
}
