//! Putting doors and exits into walls, and sliding them.

use egui::Modifiers;
use glam::DVec2;

use super::{
    Editor, Tool, edit_scene,
    gestures::{grab_distance, grid_spacing},
};
use crate::{
    app::plan_transform::PlanTransform,
    edit::{History, Item},
    scene::{Door, LevelName},
};

impl Editor {
    /// The door that a click would put here.
    pub(super) fn door_at(&self, at: DVec2, transform: PlanTransform, modifiers: Modifiers) -> Option<Door> {
        let door = Door::at(&self.item_outlines, at, 2.0 * grab_distance(transform), self.door_width)?;
        let along = door.along();
        let middle = door.middle();
        let slip = self.on_grid(middle.dot(along), transform, modifiers) - middle.dot(along);
        let door = Door { level: LevelName(self.level.name().to_owned()), ..door };
        Some(door.spanning(middle + along * slip, along, self.door_width))
    }

    fn on_grid(&self, metres: f64, transform: PlanTransform, modifiers: Modifiers) -> f64 {
        let grid = grid_spacing(transform);
        if self.is_snapping(modifiers) { (metres / grid).round() * grid } else { metres }
    }

    /// With the Exit tool, the door leads out of the scene; and a door that is there already will do.
    pub(super) fn add_door_at(
        &mut self,
        at: DVec2,
        transform: PlanTransform,
        modifiers: Modifiers,
        history: &mut History,
    ) {
        let mut near = self.item_outlines.near(at, grab_distance(transform));
        let there = near.find_map(|(item, _)| if let Item::Door(door) = item { Some(*door) } else { None });
        let new = self.door_at(at, transform, modifiers);
        edit_scene(history, |scene| {
            let Some(item @ Item::Door(index)) = there.map(Item::Door).or_else(|| Some(scene.add_door(new?))) else {
                return;
            };
            let door = scene.doors[index].1.clone();
            if self.tool != Tool::Door && scene.exit_of_door(index).is_none() {
                scene.add_exit(door.exit_area(), &door.level);
            }
            self.selection = vec![item];
        });
    }

    /// A door slides along its wall, unless it is pulled over to another.
    pub(super) fn dragged_door(&self, door: &Door, by: DVec2, transform: PlanTransform, modifiers: Modifiers) -> Door {
        let along = door.along();
        let reach = 2.0 * grab_distance(transform);
        let is_pulled_off = by.perp_dot(along).abs() > reach + door.depth;
        match Door::at(&self.item_outlines, door.middle() + by, reach, door.width()).filter(|_| is_pulled_off) {
            Some(Door { from, to, depth, .. }) => Door { from, to, depth, ..door.clone() },
            None => {
                let middle = door.middle() + along * self.on_grid(by.dot(along), transform, modifiers);
                door.clone().spanning(middle, along, door.width())
            }
        }
    }
}
