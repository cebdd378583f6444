//! The files that a scene refers to.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Kernel, Point, Scene};

/// A picture under the crowd, such as the plan that the scene was traced from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Underlay {
    /// Its path, relative to the scene's folder.
    pub image: String,
    /// Its south-west and north-east corners.
    pub min: Point,
    pub max: Point,
}

impl Scene {
    /// The paths of all the files that the scene refers to.
    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let kernels = self.kernels.iter_mut().filter_map(|(_, kernel)| match kernel {
            Kernel::Image(path) => Some(path),
            Kernel::Painted(_) => None,
        });
        let of_levels = self.levels.iter_mut().filter_map(|(_, level)| level.underlay.as_mut());
        let underlays = self.underlay.iter_mut().chain(of_levels).map(|underlay| &mut underlay.image);
        let timetables = self.crowds.iter_mut().filter_map(|crowd| crowd.timetable.as_mut());
        kernels.chain(underlays).chain(self.replay.as_mut().map(|replay| &mut replay.file)).chain(timetables)
    }

    /// Rewrites its paths, which are relative to the folder `from`, to be relative to the folder `to`.
    #[cfg(feature = "app")]
    pub fn move_between(&mut self, from: &Path, to: &Path) {
        // Symbolic links are resolved, so that `..` leads where it seems to.
        let real = |folder: &Path| {
            let folder = Path::new(".").join(folder);
            folder.canonicalize().or_else(|_| std::path::absolute(&folder)).unwrap_or(folder)
        };
        let from = real(from);
        let to = real(to);
        for path in self.paths_mut() {
            if path.is_empty() || (from == to && Path::new(path).is_relative()) {
                continue;
            }
            let whole = from.join(&*path);
            let whole =
                whole.parent().zip(whole.file_name()).map_or(whole.clone(), |(folder, name)| real(folder).join(name));
            let relative = pathdiff::diff_paths(&whole, &to).unwrap_or(whole);
            *path = relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        }
    }
}
