//! The preview of a plan that is being imported. It takes over the window until it is accepted or dropped.

mod panel;
mod sketch;

use std::sync::Arc;

use geo::MultiPolygon;
use glam::DVec2;

use super::{App, document::Document, errand::Errand, loader::Opening};
use crate::{
    Error, Source, World,
    import::{Choices, Imported, Plan},
    world::triangles,
};

/// What some choices make of the plan.
struct Outcome {
    imported: Imported,
    source: Source,
    /// In metres, and m².
    size: DVec2,
    area: f64,
    /// In the plan's own unit.
    ground: Vec<[DVec2; 3]>,
    edges: Vec<Vec<DVec2>>,
    /// The ground of all sealed rooms.
    sealed: Vec<[DVec2; 3]>,
    /// The metres in that unit.
    scale: f64,
}

pub(super) struct Importer {
    plan: Arc<Plan>,
    choices: Choices,
    /// The choices that `outcome` is for or is being made for.
    converted: Option<Choices>,
    converting: Errand<Outcome>,
    /// Or else what stands in the way.
    outcome: Result<Outcome, String>,
    /// The metres in a unit, or why that is not known.
    scale: Result<f64, String>,
    /// Up to two points on the plan, and the metres between them as typed.
    marks: Vec<DVec2>,
    distance: String,
    sketch: sketch::Sketch,
}

fn converted(plan: &Plan, choices: &Choices, scale: f64) -> Result<Outcome, Error> {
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
    Ok(Outcome {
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

impl Importer {
    pub fn new(plan: Plan) -> Self {
        let choices = Choices { roles: plan.roles(&Choices::default()), ..Choices::default() };
        Self {
            sketch: sketch::Sketch::default(),
            scale: plan.scale(&choices),
            plan: Arc::new(plan),
            choices,
            converted: None,
            converting: Errand::default(),
            outcome: Err(String::new()),
            marks: Vec::new(),
            distance: String::new(),
        }
    }

    /// Whether the outcome is still to come for the choices as they are.
    pub fn is_busy(&self) -> bool {
        self.converting.busy_for().is_some() || self.converted.as_ref() != Some(&self.choices)
    }

    /// They belong to a window that is gone.
    pub fn forget_textures(&mut self) {
        self.sketch = sketch::Sketch::default();
    }

    pub fn keep_up(&mut self) {
        if let Some(outcome) = self.converting.result() {
            self.outcome = outcome.map_err(|error| error.to_string());
        }
        if self.converting.busy_for().is_some() || !self.is_busy() {
            return;
        }
        let (plan, choices) = (self.plan.clone(), self.converted.insert(self.choices.clone()).clone());
        self.scale = plan.scale(&choices);
        match self.scale {
            Ok(scale) => self.converting.start(move || converted(&plan, &choices, scale)),
            Err(_) => self.outcome = Err(String::new()),
        }
    }
}

impl App {
    fn accept_import(&mut self, source: Source) {
        match Document::unsaved(source, None) {
            Ok(document) => self.loader.open(Opening::Draft(document.into()), self.seed),
            Err(error) => self.notices.warn(&error),
        }
    }
}
