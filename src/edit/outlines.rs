//! The outline of every item on a level, for drawing, picking and snapping.

use std::{f64::consts::TAU, sync::Arc};

use glam::DVec2;

use super::{Item, LevelId};
use crate::scene::{LinkPath, Scene, Shape};

/// A shape as polylines.
pub(crate) struct ItemOutline {
    /// A closed path ends where it begins. A single point is a path of no length.
    pub paths: Vec<Vec<DVec2>>,
    /// The points that the pointer snaps to.
    pub snap_points: Vec<DVec2>,
    /// The south-west and north-east corners.
    pub bounds: [DVec2; 2],
    /// Half its thickness, for a wall.
    pub half_thickness: Option<f64>,
}

impl ItemOutline {
    pub fn of(shape: &Shape) -> Self {
        const CIRCLE_SIDES: u32 = 64;
        let corners = shape.corners();
        let mut snap_points = corners.paths.concat();
        let mut paths = corners.paths;
        paths.iter_mut().filter(|_| corners.are_closed).for_each(|path| path.extend(path.first().copied()));
        match shape {
            Shape::Circle { center, radius } => {
                snap_points = vec![(*center).into()];
                let angles =
                    (0..=CIRCLE_SIDES).map(|side| f64::from(side % CIRCLE_SIDES) / f64::from(CIRCLE_SIDES) * TAU);
                paths = vec![angles.map(|angle| snap_points[0] + DVec2::from_angle(angle) * *radius).collect()];
            }
            Shape::Points(_) => paths = snap_points.iter().map(|point| vec![*point; 2]).collect(),
            _ => {}
        }
        let half_thickness = if let Shape::Wall { thickness, .. } = shape { Some(thickness / 2.0) } else { None };
        let [low, high] =
            paths.iter().flatten().fold([DVec2::MAX, DVec2::MIN], |[low, high], at| [low.min(*at), high.max(*at)]);
        Self {
            paths,
            snap_points,
            bounds: [low - half_thickness.unwrap_or(0.0), high + half_thickness.unwrap_or(0.0)],
            half_thickness,
        }
    }

    /// The footprint of a stair, a ramp or an escalator.
    pub fn of_path(path: &LinkPath) -> Self {
        Self::of(&Shape::Polygon(path.footprint().exterior().coords().map(geo::Coord::x_y).collect()))
    }

    pub fn of_item(scene: &Scene, item: Item) -> Option<Self> {
        match item {
            Item::Link(index) => Some(scene.links.get(index)?.1.outline()),
            _ => Some(Self::of(&scene.shape(item)?)),
        }
    }

    /// Of its bounding box.
    pub fn middle(&self) -> DVec2 {
        self.bounds[0].midpoint(self.bounds[1])
    }

    pub(super) fn sides(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.paths.iter().flat_map(|path| path.windows(2)).map(|ends| [ends[0], ends[1]])
    }

    /// Whether a point is within `reach` of the bounding box.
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

    /// The distance from a point to the outline. It is 0 anywhere within a wall's thickness.
    pub fn distance(&self, point: DVec2) -> f64 {
        self.nearest(point)
            .map_or(f64::MAX, |(at, _)| (at.distance(point) - self.half_thickness.unwrap_or(0.0)).max(0.0))
    }

    /// Whether a point lies inside: within a wall's thickness, or else by the even-odd rule.
    pub fn holds(&self, point: DVec2) -> bool {
        let is_crossed = |[start, end]: &[DVec2; 2]| {
            (start.y > point.y) != (end.y > point.y)
                && ((*end - *start).perp_dot(point - *start) > 0.0) == (end.y > start.y)
        };
        self.is_near(point, 0.0)
            && if self.half_thickness.is_some() {
                self.distance(point) == 0.0
            } else {
                self.sides().filter(is_crossed).count() % 2 == 1
            }
    }

    /// The area of the bounding box.
    fn size(&self) -> f64 {
        (self.bounds[1] - self.bounds[0]).element_product()
    }
}

/// The outlines of the items that are seen on one level, cached until the scene changes.
#[derive(Default)]
pub(crate) struct ItemOutlines {
    /// What they were made from.
    of: Option<(Arc<Scene>, LevelId)>,
    /// Whether it keeps to the floor, the obstacles and the links.
    is_only_building: bool,
    /// Sorted by item.
    pub all: Vec<(Item, ItemOutline)>,
}

impl ItemOutlines {
    pub fn only_building() -> Self {
        Self { is_only_building: true, ..Self::default() }
    }

    pub fn update(&mut self, scene: &Arc<Scene>, level: LevelId) {
        let known = self.of.replace((scene.clone(), level));
        if known.is_none_or(|(known, known_level)| !Arc::ptr_eq(&known, scene) || known_level != level) {
            let is_wanted = |item: &Item| (item.is_built() || !self.is_only_building) && scene.is_seen_on(*item, level);
            let items = scene.items().filter(is_wanted);
            self.all = items.filter_map(|item| Some((item, ItemOutline::of_item(scene, item)?))).collect();
        }
    }

    pub fn clear(&mut self) {
        self.of = None;
        self.all.clear();
    }

    pub fn get(&self, item: Item) -> Option<&ItemOutline> {
        self.all.binary_search_by_key(&item, |(own, _)| *own).ok().map(|index| &self.all[index].1)
    }

    pub fn near(&self, point: DVec2, reach: f64) -> impl Iterator<Item = &(Item, ItemOutline)> {
        self.all.iter().filter(move |(_, item_outline)| item_outline.is_near(point, reach))
    }

    /// The smallest item that holds the point or comes within `reach` of it. A door comes before its wall. The floor is
    /// picked only by its edge, and last.
    pub fn pick(&self, point: DVec2, reach: f64) -> Option<Item> {
        // A long wall has large bounds, but covers little.
        let size = |item_outline: &ItemOutline| {
            if item_outline.half_thickness.is_some() { item_outline.distance(point) } else { item_outline.size() }
        };
        let found = self.near(point, reach).filter(|(item, item_outline)| {
            item_outline.distance(point) <= reach || (!item.is_floor() && item_outline.holds(point))
        });
        let rank = |item: &Item| (item.is_floor(), !matches!(item, Item::Door(_)));
        found.min_by(|a, b| rank(&a.0).cmp(&rank(&b.0)).then(size(&a.1).total_cmp(&size(&b.1)))).map(|(item, _)| *item)
    }

    /// The items, other than the floor, that lie wholly in the rectangle with these opposite corners.
    pub fn within(&self, a: DVec2, b: DVec2) -> impl Iterator<Item = Item> {
        let is_within = move |item_outline: &ItemOutline| {
            item_outline.bounds[0].cmpge(a.min(b)).all() && item_outline.bounds[1].cmple(a.max(b)).all()
        };
        self.all
            .iter()
            .filter(move |(item, item_outline)| !item.is_floor() && is_within(item_outline))
            .map(|(item, _)| *item)
    }

    /// The nearest snap point within `reach`, of any item that is not `ignored`.
    pub fn snap_point_near(&self, point: DVec2, reach: f64, ignored: &[Item]) -> Option<DVec2> {
        let snap_points = self
            .near(point, reach)
            .filter(|(item, _)| !ignored.contains(item))
            .flat_map(|(_, item_outline)| &item_outline.snap_points);
        nearest_within(snap_points.copied(), point, reach)
    }

    /// Snaps a point: to a corner within `reach`; or else to a grid of spacing `grid`, and then onto a line within
    /// `reach`.
    pub fn snapped(&self, point: DVec2, reach: f64, grid: f64, ignored: &[Item]) -> DVec2 {
        self.snapped_to_item(point, reach, grid, ignored).unwrap_or((point / grid).round() * grid)
    }

    /// The same, but `None` if no corner and no line is near.
    pub fn snapped_to_item(&self, point: DVec2, reach: f64, grid: f64, ignored: &[Item]) -> Option<DVec2> {
        let on_grid = (point / grid).round() * grid;
        let lines = self.near(point, reach).filter(|(item, item_outline)| {
            !ignored.contains(item) && item_outline.nearest(point).is_some_and(|(at, _)| at.distance(point) <= reach)
        });
        let on_lines = lines.filter_map(|(_, item_outline)| Some(item_outline.nearest(on_grid)?.0));
        self.snap_point_near(point, reach, ignored).or_else(|| nearest_within(on_lines, point, reach + grid))
    }

    /// The point of the floor's edge that is within `reach`, and the edge's unit direction there.
    pub fn edge_near(&self, point: DVec2, reach: f64) -> Option<(DVec2, DVec2)> {
        let (_, floor) = self.all.first().filter(|(item, _)| item.is_floor())?;
        floor.nearest(point).filter(|(at, _)| at.distance(point) <= reach)
    }
}

fn nearest_within(points: impl Iterator<Item = DVec2>, point: DVec2, reach: f64) -> Option<DVec2> {
    points
        .filter(|at| at.distance(point) <= reach)
        .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
}
