//! Everything in a scene as lines, to draw, to pick and to snap to.

use std::{f64::consts::TAU, sync::Arc};

use glam::DVec2;

use super::Item;
use crate::scene::{Scene, Shape};

pub(crate) struct Form {
    /// A closed one ends where it begins. A point is a path by itself.
    pub paths: Vec<Vec<DVec2>>,
    /// What others snap to.
    pub marks: Vec<DVec2>,
    /// The south-west and north-east corners.
    pub bounds: [DVec2; 2],
    /// Half its thickness, for a wall.
    pub girth: Option<f64>,
}

impl Form {
    pub fn of(shape: &Shape) -> Self {
        let corners = shape.corners();
        let (mut marks, mut paths) = (corners.paths.concat(), corners.paths);
        paths.iter_mut().filter(|_| corners.are_closed).for_each(|path| path.extend(path.first().copied()));
        match shape {
            Shape::Circle { center, radius } => {
                marks = vec![(*center).into()];
                paths = vec![
                    (0..=64)
                        .map(|step| marks[0] + DVec2::from_angle(f64::from(step % 64) / 64.0 * TAU) * *radius)
                        .collect(),
                ];
            }
            Shape::Points(_) => paths = marks.iter().map(|point| vec![*point; 2]).collect(),
            _ => {}
        }
        let girth = if let Shape::Wall { thickness, .. } = shape { Some(thickness / 2.0) } else { None };
        let [low, high] =
            paths.iter().flatten().fold([DVec2::MAX, DVec2::MIN], |[low, high], at| [low.min(*at), high.max(*at)]);
        Self { paths, marks, bounds: [low - girth.unwrap_or(0.0), high + girth.unwrap_or(0.0)], girth }
    }

    fn sides(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.paths.iter().flat_map(|path| path.windows(2)).map(|ends| [ends[0], ends[1]])
    }

    pub fn is_near(&self, point: DVec2, reach: f64) -> bool {
        point.clamp(self.bounds[0].min(self.bounds[1]), self.bounds[1]).distance(point) <= reach
    }

    /// The nearest point of its lines, and their direction there.
    pub fn nearest(&self, point: DVec2) -> Option<(DVec2, DVec2)> {
        let on_side = |[start, end]: [DVec2; 2]| {
            let along = (point - start).dot(end - start) / start.distance_squared(end).max(1e-18);
            (start.lerp(end, along.clamp(0.0, 1.0)), (end - start).normalize_or(DVec2::X))
        };
        self.sides().map(on_side).min_by(|a, b| a.0.distance_squared(point).total_cmp(&b.0.distance_squared(point)))
    }

    /// From its edge, or from anywhere in a wall.
    pub fn distance(&self, point: DVec2) -> f64 {
        self.nearest(point).map_or(f64::MAX, |(at, _)| (at.distance(point) - self.girth.unwrap_or(0.0)).max(0.0))
    }

    pub fn holds(&self, point: DVec2) -> bool {
        let is_crossed = |[start, end]: &[DVec2; 2]| {
            (start.y > point.y) != (end.y > point.y)
                && ((*end - *start).perp_dot(point - *start) > 0.0) == (end.y > start.y)
        };
        self.is_near(point, 0.0)
            && if self.girth.is_some() {
                self.distance(point) == 0.0
            } else {
                self.sides().filter(is_crossed).count() % 2 == 1
            }
    }

    fn size(&self) -> f64 {
        (self.bounds[1] - self.bounds[0]).element_product()
    }
}

/// The forms of a scene's items, kept until the scene changes.
#[derive(Default)]
pub(crate) struct Forms {
    of: Option<Arc<Scene>>,
    pub all: Vec<(Item, Form)>,
}

impl Forms {
    pub fn update(&mut self, scene: &Arc<Scene>) {
        if self.of.replace(scene.clone()).is_none_or(|known| !Arc::ptr_eq(&known, scene)) {
            self.all = scene.items().filter_map(|item| Some((item, Form::of(&scene.shape(item)?)))).collect();
        }
    }

    pub fn get(&self, item: Item) -> Option<&Form> {
        self.all.binary_search_by_key(&item, |(own, _)| *own).ok().map(|index| &self.all[index].1)
    }

    pub fn near(&self, point: DVec2, reach: f64) -> impl Iterator<Item = &(Item, Form)> {
        self.all.iter().filter(move |(_, form)| form.is_near(point, reach))
    }

    /// The smallest of those that hold the point or come within `reach` of it. The floor is taken by its edge alone.
    pub fn pick(&self, point: DVec2, reach: f64) -> Option<Item> {
        // A long wall has large bounds, but covers little.
        let size = |form: &Form| if form.girth.is_some() { form.distance(point) } else { form.size() };
        let found = self
            .near(point, reach)
            .filter(|(item, form)| form.distance(point) <= reach || (*item != Item::Floor && form.holds(point)));
        found
            .min_by(|a, b| (a.0 == Item::Floor).cmp(&(b.0 == Item::Floor)).then(size(&a.1).total_cmp(&size(&b.1))))
            .map(|(item, _)| *item)
    }

    pub fn within(&self, a: DVec2, b: DVec2) -> impl Iterator<Item = Item> {
        let is_within = move |form: &Form| form.bounds[0].cmpge(a.min(b)).all() && form.bounds[1].cmple(a.max(b)).all();
        self.all.iter().filter(move |(item, form)| *item != Item::Floor && is_within(form)).map(|(item, _)| *item)
    }

    /// The nearest corner within `reach`, of any item but `ignored`.
    pub fn mark_near(&self, point: DVec2, reach: f64, ignored: &[Item]) -> Option<DVec2> {
        let marks =
            self.near(point, reach).filter(|(item, _)| !ignored.contains(item)).flat_map(|(_, form)| &form.marks);
        nearest_within(marks.copied(), point, reach)
    }

    /// A corner within `reach` of the point; or else its place on a grid of this spacing, moved onto a line that is so near.
    pub fn snapped(&self, point: DVec2, reach: f64, grid: f64, ignored: &[Item]) -> DVec2 {
        let on_grid = (point / grid).round() * grid;
        let lines = self.near(point, reach).filter(|(item, form)| {
            !ignored.contains(item) && form.nearest(point).is_some_and(|(at, _)| at.distance(point) <= reach)
        });
        let on_lines = lines.filter_map(|(_, form)| Some(form.nearest(on_grid)?.0));
        self.mark_near(point, reach, ignored)
            .or_else(|| nearest_within(on_lines, point, reach + grid))
            .unwrap_or(on_grid)
    }
}

fn nearest_within(points: impl Iterator<Item = DVec2>, point: DVec2, reach: f64) -> Option<DVec2> {
    points
        .filter(|at| at.distance(point) <= reach)
        .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
}
