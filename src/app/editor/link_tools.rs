//! The tools that draw stairs, ramps, escalators and lifts.

use egui::Modifiers;
use glam::DVec2;

use super::{
    Editor, Gesture, Tool, edit_scene,
    gestures::{grab_distance, grid_spacing},
};
use crate::{
    app::plan_transform::PlanTransform,
    edit::{Direction, History, Item, LevelId, door_on},
    scene::{Link, LinkKind, Point, Scene, Shape, to_millimetre},
};

pub(super) const WALKWAY_KINDS: [(LinkKind, &str, &str); 3] = [
    (LinkKind::Stair, "Stair", "Each bend is a landing."),
    (LinkKind::Ramp, "Ramp", "It has no steps, so everyone can use it."),
    (LinkKind::Escalator, "Escalator", "It is straight, and runs one way."),
];

/// Where a new stair, ramp or escalator leads.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Destination {
    Level(String),
    /// One that is added with it, on top of the building or under it.
    NewLevel(Direction),
}

pub(super) struct WalkwayOptions {
    pub kind: LinkKind,
    /// In metres.
    pub width: f64,
    /// `None` for the level above.
    pub destination: Option<Destination>,
}

impl WalkwayOptions {
    pub fn usual(kind: LinkKind) -> Self {
        Self { kind, width: if kind == LinkKind::Escalator { 1.0 } else { 1.5 }, destination: None }
    }

    /// What it can lead to from a level, the highest first.
    pub fn destinations(scene: &Scene, from: LevelId) -> Vec<Destination> {
        let has_room =
            |direction: &Direction| scene.next_level(from, *direction).is_none() && scene.has_room_for_level();
        let new = |direction| Some(direction).filter(has_room).map(Destination::NewLevel);
        let others = scene.levels_going(Direction::Down).into_iter().filter(|level| *level != from);
        let others = others.map(|level| Destination::Level(scene.level_name(level).into()));
        new(Direction::Up).into_iter().chain(others).chain(new(Direction::Down)).collect()
    }

    pub fn destination(&self, scene: &Scene, from: LevelId) -> Destination {
        let chosen = self.destination.clone().filter(|chosen| Self::destinations(scene, from).contains(chosen));
        let above =
            scene.next_level(from, Direction::Up).map(|level| Destination::Level(scene.level_name(level).into()));
        chosen.or(above).unwrap_or(Destination::NewLevel(Direction::Up))
    }

    /// The metres that it gains.
    pub fn rise(&self, scene: &Scene, from: LevelId) -> f64 {
        let end = match self.destination(scene, from) {
            Destination::Level(name) => scene.level_id(&name).map_or(0.0, |level| scene.elevation_of(level)),
            Destination::NewLevel(direction) => scene.new_elevation(direction),
        };
        end - scene.elevation_of(from)
    }
}

impl Editor {
    /// The other level of the stair, ramp or escalator that is being drawn or is selected.
    pub(super) fn far_level(&self, scene: &Scene) -> Option<LevelId> {
        let shown = self.level.id(scene);
        match (self.tool, &self.selection[..]) {
            (Tool::Walkway, _) => match self.walkway.destination(scene, shown) {
                Destination::Level(name) => scene.level_id(&name),
                Destination::NewLevel(_) => None,
            },
            (Tool::Select, &[Item::Link(index)]) => {
                let walkway = scene.links.get(index)?.1.walkway()?;
                [walkway.from, walkway.to]
                    .into_iter()
                    .filter_map(|name| scene.level_id(name))
                    .find(|level| *level != shown)
            }
            _ => None,
        }
    }

    /// If the pointer places a point of a link's path, the points that lead up to it.
    pub(super) fn path_so_far(&self) -> Option<Vec<DVec2>> {
        match (&self.gesture, self.tool) {
            (Gesture::PlacingCorners(points), Tool::Walkway) => Some(points.clone()),
            (Gesture::DraggingOut(from), Tool::Walkway) => Some(vec![*from]),
            (_, Tool::Walkway) => Some(Vec::new()),
            (Gesture::Reshaping { item: Item::Link(index), corner: (_, corner), shape, before }, _) => {
                before.links[*index].1.walkway()?;
                let points = shape.corners().paths.concat();
                Some(if *corner == 0 {
                    points[1..].iter().rev().copied().collect()
                } else {
                    points[..*corner].to_vec()
                })
            }
            _ => None,
        }
    }

    /// A link must meet a floor's edge squarely, and mostly bends at right angles, however the plan is turned.
    pub(super) fn snapped_on_path(
        &self,
        at: DVec2,
        path: &[DVec2],
        transform: PlanTransform,
        ignored: &[Item],
    ) -> DVec2 {
        let reach = grab_distance(transform);
        let grid = grid_spacing(transform);
        let levels = [&self.guide, &self.item_outlines];
        let edge_near = |point, reach| levels.iter().find_map(|level| level.edge_near(point, reach));
        let onto_edge = path.last().zip(edge_near(at, reach)).and_then(|(last, (on_edge, along))| {
            Some(on_edge + along * along.dot(*last - on_edge)).filter(|foot| foot.distance(at) <= 2.0 * reach)
        });
        let axis = match *path {
            [.., before, last] => (last - before).try_normalize(),
            [first] => Some(edge_near(first, 0.002).map_or(DVec2::X, |(_, along)| along)),
            [] => None,
        };
        let at_right_angle = path.last().zip(axis).and_then(|(last, axis)| {
            let axis = [axis, axis.perp()].into_iter().find(|axis| axis.perp_dot(at - *last).abs() <= reach)?;
            Some(*last + axis * (axis.dot(at - *last) / grid).round() * grid)
        });
        let onto_other_edge = || {
            edge_near(at, reach).map(|(on_edge, _)| {
                edge_near((at / grid).round() * grid, reach + grid).map_or(on_edge, |(on_grid, _)| on_grid)
            })
        };
        onto_edge
            .or(at_right_angle)
            .or_else(onto_other_edge)
            .unwrap_or_else(|| self.item_outlines.snapped(at, reach, grid, ignored))
    }

    /// The path that the gesture would make if it ended at `end`.
    pub(super) fn drawn_path(&self, end: Option<DVec2>) -> Option<Vec<Point>> {
        let placed = self.path_so_far().filter(|_| self.tool == Tool::Walkway)?;
        let mut path: Vec<Point> = placed.into_iter().chain(end).map(Into::into).collect();
        path.dedup();
        (path.len() > 1).then_some(path)
    }

    pub(super) fn add_walkway(&mut self, path: Vec<Point>, history: &mut History) {
        edit_scene(history, |scene| {
            let from = self.level.id(scene);
            let to = match self.walkway.destination(scene, from) {
                Destination::Level(name) => name,
                Destination::NewLevel(direction) => {
                    let level = scene.add_level(from, direction);
                    scene.level_name(level).into()
                }
            };
            let WalkwayOptions { kind, width, .. } = self.walkway;
            let link = Link::new_walkway(kind, [scene.level_name(from).into(), to], path, width);
            self.selection = vec![scene.add_link(kind.name(), link)];
        });
        self.select_tool(Tool::Select);
    }

    /// Where the door of a car goes, with the pointer here.
    pub(super) fn lift_door(&self, car: &Shape, at: DVec2, modifiers: Modifiers) -> DVec2 {
        /// A door within so many metres of the middle of a side goes there.
        const CENTRING: f64 = 0.6;
        door_on(car, at, if self.is_snapping(modifiers) { CENTRING } else { 0.0 }).map(to_millimetre)
    }

    pub(super) fn add_lift(&mut self, car: Shape, door: DVec2, history: &mut History) {
        edit_scene(history, |scene| self.selection = vec![scene.add_lift(self.level.id(scene), car, door)]);
        self.select_tool(Tool::Select);
    }

    /// What a click or a drag takes hold of. The links of a stairwell lie over each other: a drag keeps to the selected
    /// one, and a click goes on to the next.
    pub(super) fn pick(&self, at: DVec2, transform: PlanTransform, is_click: bool) -> Option<Item> {
        let picked = self.item_outlines.pick(at, grab_distance(transform))?;
        let is_link = |item: &Item| matches!(item, Item::Link(_));
        let stack = self.item_outlines.near(at, 0.0).filter(|(item, outline)| is_link(item) && outline.holds(at));
        let stack: Vec<Item> = stack.map(|(item, _)| *item).filter(|_| is_link(&picked)).collect();
        let selected = stack.iter().position(|item| self.selection.contains(item));
        Some(selected.map_or(picked, |index| stack[(index + usize::from(is_click)) % stack.len()]))
    }
}
