//! Cuts a gap through whatever the wall is made of: a line, two lines, a polygon, or the lack of floor.

use geo::{Area, BooleanOps, MultiPolygon, Polygon};
use glam::DVec2;

use super::{Form, Forms, Item};
use crate::scene::{Scene, Shape, to_millimetre, untangled};

/// A wall is searched this far for its other side, in metres. A thicker one, or the floor's edge, gets a recess.
const THICKEST: f64 = 1.5;
const RECESS: f64 = 1.0;
/// Lines with less than this between them are one wall.
const HOLLOW: f64 = 0.45;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Door {
    centre: DVec2,
    /// The unit direction of the wall.
    along: DVec2,
    /// Half its width and half its depth.
    half: DVec2,
}

impl Door {
    /// In the wall that comes within `reach` of a point, if there is one.
    pub fn at(forms: &Forms, point: DVec2, reach: f64, width: f64) -> Option<Self> {
        let near: Vec<_> = forms
            .near(point, reach + THICKEST)
            .filter(|(item, _)| matches!(item, Item::Floor | Item::Obstacle(_)))
            .collect();
        let is_solid = |at: DVec2| near.iter().any(|(item, form)| form.holds(at) != (*item == Item::Floor));
        let wall: &Form =
            near.iter().map(|(_, form)| form).min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))?;
        let (on_wall, along) = wall
            .nearest(point)
            .filter(|_| wall.distance(point) <= reach || (is_solid(point) && wall.distance(point) < THICKEST))?;
        let [back, front] = [-1.0, 1.0].map(|side| {
            let mut depth = 0.0;
            for step in (1..=(THICKEST * 100.0) as u32).map(|centimetres| f64::from(centimetres) / 100.0) {
                if step - depth < HOLLOW && is_solid(on_wall + along.perp() * (side * step)) {
                    depth = step;
                }
            }
            side * if depth >= THICKEST { RECESS } else { depth + 0.02 }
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

    /// From and to which share of the way a straight line is in the gap.
    fn crossing(&self, [start, end]: [DVec2; 2]) -> Option<(f64, f64)> {
        let [start, end] =
            [start, end].map(|at| DVec2::new(self.along.dot(at - self.centre), self.along.perp_dot(at - self.centre)));
        let [near, far] = [-self.half, self.half].map(|edge| (edge - start) / (end - start));
        let (enters, leaves) = (near.min(far).max_element().max(0.0), near.max(far).min_element().min(1.0));
        (enters < leaves).then_some((enters, leaves))
    }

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

    fn cut(&self, obstacle: &Shape, gap: &MultiPolygon) -> Vec<Shape> {
        let form = Form::of(obstacle);
        let area = || obstacle.polygons().map(|area| untangled(&area)).ok();
        match (obstacle, form.is_near(self.centre, self.half.length()).then(area).flatten()) {
            (_, None) => vec![obstacle.clone()],
            (_, Some(area)) if area.intersection(gap).unsigned_area() < 1e-6 => vec![obstacle.clone()],
            (&Shape::Wall { thickness, .. }, _)
                if form.paths[0].windows(2).any(|ends| self.crossing([ends[0], ends[1]]).is_some()) =>
            {
                let wall = |points: Vec<DVec2>| Shape::Wall {
                    points: points.into_iter().map(Into::into).collect(),
                    thickness,
                };
                self.split(&form.paths[0]).into_iter().map(wall).collect()
            }
            (_, Some(area)) => {
                let parts = area.difference(gap).into_iter().filter(|part| part.unsigned_area() > 1e-3);
                parts.map(|part| Shape::of_polygons(&part.into())).collect()
            }
        }
    }

    pub fn cut_into(&self, scene: &mut Scene) {
        let gap: MultiPolygon =
            Polygon::new(self.corners().map(<(f64, f64)>::from).into_iter().collect(), Vec::new()).into();
        scene.obstacles = scene.obstacles.iter().flat_map(|obstacle| self.cut(obstacle, &gap)).collect();
        let floor = scene.floor.polygons().map(|floor| untangled(&floor)).ok();
        if let Some(floor) = floor.filter(|floor| gap.difference(floor).unsigned_area() > 1e-4) {
            scene.floor = Shape::of_polygons(&floor.union(&gap));
        }
    }
}
