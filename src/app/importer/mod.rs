//! Importing a floor plan. Its preview takes over the window until it is accepted or cancelled.

mod brush;
mod canvas;
mod panel;

use std::{path::PathBuf, sync::Arc, time::Duration};

use geo::MultiPolygon;
use glam::DVec2;

use super::{
    actions::{Action, ActionQueue},
    background_task::BackgroundTask,
    notices::Notices,
};
use crate::{
    Error, Source, World,
    import::{FloorPlan, ImportOptions, Imported},
    scene::Scene,
    world::triangles,
};

#[derive(Default)]
pub(super) struct Importer {
    reading: BackgroundTask<FloorPlan>,
    preview: Option<ImportPreview>,
}

impl Importer {
    /// The preview opens once the file has been read.
    pub fn start_reading(&mut self, path: PathBuf) {
        self.reading.start(move || FloorPlan::read(&path));
    }

    /// How long a file has been being read, if one is.
    pub fn reading_for(&self) -> Option<Duration> {
        self.reading.busy_for()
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

/// The scene that one set of choices makes of the plan.
struct Conversion {
    imported: Imported,
    source: Source,
    /// In metres.
    size: DVec2,
    /// The walkable area in m².
    area: f64,
    /// The walkable ground's triangles and outlines, and the sealed rooms' triangles, in the plan's own unit.
    ground: Vec<[DVec2; 3]>,
    edges: Vec<Vec<DVec2>>,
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
}

fn convert(plan: &FloorPlan, choices: &ImportOptions, scale: f64) -> Result<Conversion, Error> {
    let imported = plan.to_scene(choices, scale)?;
    let source = Source::from_text("the imported scene", imported.scene.to_ron())
        .in_folder(plan.path.parent().unwrap_or(&plan.path));
    let (world, _) = World::load_as_far_as_sound(&source)?;
    let in_units = |at: DVec2| (world.origin + at) / scale;
    let edges = geo::BooleanOps::rings(&world.ground as &MultiPolygon)
        .map(|ring| ring.coords().map(|at| in_units(at.x_y().into())).collect());
    let sealed = imported.sealed.iter().flat_map(|room| {
        let local = geo::Translate::translate(&room.ground, -world.origin.x, -world.origin.y);
        triangles(&local).map(|(corners, _)| corners.map(|at| in_units(at.as_dvec2()))).collect::<Vec<_>>()
    });
    Ok(Conversion {
        sealed: sealed.collect(),
        scale,
        size: world.bounds()[1] - world.bounds()[0],
        area: world.walkable_area(),
        ground: triangles(&world.ground).map(|(corners, _)| corners.map(|at| in_units(at.as_dvec2()))).collect(),
        edges: edges.collect(),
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
        }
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
