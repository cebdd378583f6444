//! Importing a floor plan. Its preview takes over the window until it is accepted or cancelled.

mod brush;
mod canvas;
mod panel;

use std::{path::PathBuf, sync::Arc, time::Duration};

use geo::{BooleanOps, MultiPolygon, Translate};
use glam::DVec2;

use super::{
    actions::{Action, ActionQueue},
    background_task::BackgroundTask,
    notices::Notices,
};
use crate::{
    Error, Source, World,
    import::{FloorPlan, ImportOptions, Imported, Progress},
    render::entrance_level,
    scene::{Goal, Scene},
    world::{Level, triangles},
};

#[derive(Default)]
pub(super) struct Importer {
    reading: BackgroundTask<FloorPlan>,
    progress: Progress,
    preview: Option<ImportPreview>,
}

impl Importer {
    /// The preview opens once the file has been read.
    pub fn start_reading(&mut self, path: PathBuf) {
        self.progress = Progress::default();
        let progress = self.progress.clone();
        self.reading.start(move || FloorPlan::read(&path, &progress));
    }

    /// How long a file has been being read, if one is; and how far that has got.
    pub fn reading_for(&self) -> Option<(Duration, &Progress)> {
        Some((self.reading.busy_for()?, &self.progress))
    }

    pub fn open_preview(&mut self, plan: FloorPlan) {
        self.preview = Some(ImportPreview::new(plan));
    }

    pub fn close_preview(&mut self) {
        self.preview = None;
    }

    pub fn is_previewing(&self) -> bool {
        self.preview.is_some()
    }

    #[cfg(test)]
    pub fn preview(&self) -> Option<&ImportPreview> {
        self.preview.as_ref()
    }

    pub fn preview_mut(&mut self) -> Option<&mut ImportPreview> {
        self.preview.as_mut()
    }

    pub fn poll(&mut self, notices: &mut Notices) {
        match self.reading.take_result() {
            Some(Ok(plan)) => {
                self.open_preview(plan);
                notices.set_warning(None);
            }
            Some(Err(error)) => notices.warn(&error),
            None => {}
        }
        if let Some(preview) = &mut self.preview {
            preview.update_conversion();
        }
    }

    /// Call it when the window that they belong to is gone.
    pub fn forget_textures(&mut self) {
        if let Some(preview) = &mut self.preview {
            preview.canvas = canvas::Canvas::default();
        }
    }

    /// `open` is the scene that the plan can be added to.
    pub fn show_panel(&mut self, ui: &mut egui::Ui, open: &Scene, actions: &mut ActionQueue) {
        let takes_level = open.replay.is_none() && open.has_room_for_level();
        match self.preview.as_mut().and_then(|preview| preview.show_panel(ui, takes_level)) {
            // The preview stays until the scene has loaded.
            Some(panel::Decision::Accept(source)) => actions.push(Action::OpenImported(source)),
            Some(panel::Decision::AddAsLevel(source)) => actions.push(Action::AddImportedLevel(source)),
            Some(panel::Decision::Cancel) => self.close_preview(),
            None => {}
        }
    }
}

/// One level in triangles and outlines, in the plan's own unit.
struct LevelPreview {
    name: String,
    ground: Vec<[DVec2; 3]>,
    edges: Vec<Vec<DVec2>>,
    links: Vec<[DVec2; 3]>,
    exits: Vec<[DVec2; 3]>,
}

/// The scene that one set of choices makes of the plan.
struct Conversion {
    imported: Imported,
    source: Source,
    /// The corners of the scene, in metres.
    bounds: [DVec2; 2],
    /// The walkable area in m².
    area: f64,
    /// The lowest first, and the index of the entrance among them.
    levels: Vec<LevelPreview>,
    entrance: usize,
    /// The sealed rooms' triangles, in the plan's own unit.
    sealed: Vec<[DVec2; 3]>,
    /// The metres in that unit.
    scale: f64,
}

pub(super) struct ImportPreview {
    plan: Arc<FloorPlan>,
    choices: ImportOptions,
    /// The choices of the latest conversion, whether it has finished or not.
    converted_choices: Option<ImportOptions>,
    converting: BackgroundTask<Conversion>,
    /// The latest conversion, or why it failed. The message is empty if there is none yet.
    conversion: Result<Conversion, String>,
    /// The metres in a unit, or why that is not known.
    scale: Result<f64, String>,
    /// Up to two points that the user has clicked to set the scale, and the distance between them as typed.
    marks: Vec<DVec2>,
    distance: String,
    /// The width of a whole picture, as typed.
    picture_width: String,
    brush: brush::Brush,
    canvas: canvas::Canvas,
    /// The name of the level that the user has chosen to see.
    level: Option<String>,
}

fn convert(plan: &FloorPlan, choices: &ImportOptions, scale: f64) -> Result<Conversion, Error> {
    let imported = plan.to_scene(choices, scale)?;
    let source = Source::from_text("the imported scene", imported.scene.to_ron())
        .in_folder(plan.path.parent().unwrap_or(&plan.path));
    let (world, _) = World::load_as_far_as_sound(&source)?;
    let in_units = |at: DVec2| (world.origin + at) / scale;
    let filled = |area: &MultiPolygon| -> Vec<[DVec2; 3]> {
        triangles(area).map(|(corners, _)| corners.map(|at| in_units(at.as_dvec2()))).collect()
    };
    let filled_from_scene = |area: &MultiPolygon| filled(&area.translate(-world.origin.x, -world.origin.y));
    let preview = |own: &Level| {
        let exits = imported.scene.goals.iter().filter_map(|(_, goal)| match goal {
            Goal::Area { level, area, .. } if **level == own.name => area.polygons().ok(),
            _ => None,
        });
        LevelPreview {
            name: own.name.clone(),
            ground: filled(&own.ground),
            edges: own.ground.rings().map(|ring| ring.coords().map(|at| in_units(at.x_y().into())).collect()).collect(),
            links: filled(&own.openings),
            exits: exits.flat_map(|area| filled_from_scene(&area)).collect(),
        }
    };
    Ok(Conversion {
        sealed: imported.sealed.iter().flat_map(|room| filled_from_scene(&room.ground)).collect(),
        scale,
        bounds: world.bounds(),
        area: world.walkable_area(),
        levels: world.building.levels.iter().map(preview).collect(),
        entrance: entrance_level(&world.building),
        imported,
        source,
    })
}

impl ImportPreview {
    fn new(plan: FloorPlan) -> Self {
        let choices = ImportOptions { roles: plan.roles(&ImportOptions::default()), ..ImportOptions::default() };
        Self {
            canvas: canvas::Canvas::default(),
            scale: plan.scale(&choices),
            plan: Arc::new(plan),
            choices,
            converted_choices: None,
            converting: BackgroundTask::default(),
            conversion: Err(String::new()),
            marks: Vec::new(),
            distance: String::new(),
            picture_width: String::new(),
            brush: brush::Brush::default(),
            level: None,
        }
    }

    /// Of the latest conversion.
    fn shown_level(&self) -> Option<&LevelPreview> {
        let Conversion { levels, entrance, .. } = self.conversion.as_ref().ok()?;
        levels.iter().find(|level| self.level.as_ref() == Some(&level.name)).or(levels.get(*entrance))
    }

    /// Whether the conversion for the current choices has yet to finish.
    pub fn is_busy(&self) -> bool {
        self.converting.busy_for().is_some() || self.converted_choices.as_ref() != Some(&self.choices)
    }

    /// Takes a finished conversion, and starts another if the choices have changed.
    fn update_conversion(&mut self) {
        if let Some(conversion) = self.converting.take_result() {
            self.conversion = conversion.map_err(|error| error.to_string());
        }
        if self.converting.busy_for().is_some() || !self.is_busy() {
            return;
        }
        let plan = self.plan.clone();
        let choices = self.converted_choices.insert(self.choices.clone()).clone();
        self.scale = plan.scale(&choices);
        match self.scale {
            Ok(scale) => self.converting.start(move || convert(&plan, &choices, scale)),
            Err(_) => self.conversion = Err(String::new()),
        }
    }
}
