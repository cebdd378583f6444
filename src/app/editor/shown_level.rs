//! Which level is edited. The view counts the running world's levels, which may lag behind the document's.

use crate::{edit::LevelId, scene::Scene, world::World};

#[derive(Default)]
pub(super) struct ShownLevel {
    name: String,
    /// In metres. If the name is gone, as after an undo, the nearest level takes its place.
    elevation: f64,
    /// The index that the view was last seen to have. Until there is one, the view chooses.
    view_index: Option<usize>,
}

impl ShownLevel {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn id(&self, scene: &Scene) -> LevelId {
        let distance = |level: &LevelId| (scene.elevation_of(*level) - self.elevation).abs();
        let nearest = || scene.level_ids().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        scene.level_id(&self.name).or_else(nearest).unwrap_or(LevelId::Ground)
    }

    pub fn show(&mut self, scene: &Scene, level: LevelId) {
        scene.level_name(level).clone_into(&mut self.name);
        self.elevation = scene.elevation_of(level);
    }

    /// Follows the view if its index has been changed, and otherwise makes the view follow.
    pub fn agree_with_view(&mut self, scene: &Scene, world: &World, view_index: &mut usize) {
        let levels = &world.building.levels;
        if let Some(chosen) = levels.get(*view_index).filter(|_| Some(*view_index) != self.view_index) {
            self.name.clone_from(&chosen.name);
            self.elevation = chosen.elevation.into();
        }
        self.show(scene, self.id(scene));
        let running = levels.iter().position(|level| level.name == self.name);
        *view_index = running.unwrap_or((*view_index).min(levels.len().saturating_sub(1)));
        self.view_index = Some(*view_index);
    }
}
