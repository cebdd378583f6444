//! Writes the scene back to its file.

use std::path::PathBuf;

use super::{App, Origin};
use crate::{
    Error,
    scene::{Scene, write_file},
};

impl App {
    /// A built-in scene has no file, so this asks for one.
    pub(super) fn save(&mut self) -> Result<(), Error> {
        if self.origin.path.is_file() {
            return self.save_to(self.origin.path.clone());
        }
        let name = format!("{}.ron", self.origin.path.display());
        self.save_dialog.open(|dialog| dialog.set_file_name(name).add_filter("Scene", &["ron"]).save_file());
        Ok(())
    }

    pub(super) fn save_to(&mut self, path: PathBuf) -> Result<(), Error> {
        let world = &self.show.world;
        let scene =
            Scene { cameras: self.cameras.clone(), ..self.show.tuning.written_into(&world.scene, &world.tuning) };
        write_file(&path, &scene.written_over(&world.source))?;
        self.notices.inform(format!("Saved {}", path.display()));
        self.origin = Origin::plain(path);
        self.loader.watch(&self.origin);
        self.loader.overlook_own_write();
        Ok(())
    }
}
