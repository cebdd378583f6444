//! Keeps the document and the main run in agreement.
//!
//! The sliders change the run's tuning, which is then written into the document. Every other edit goes the other way: a
//! new world is prepared from the document in the background, and the crowd is carried into it.

use std::{sync::Arc, time::Duration};

use super::{background_task::BackgroundTask, document::Document, launcher::RunLauncher, problems::Problem};
use crate::{
    Source, World,
    scene::{Fault, Scene},
    viewer::{RunPair, ViewedRun},
    world::Tuning,
};

pub(super) struct DocumentSync {
    /// The latest version of the document that has been applied to the run, or has failed to be.
    handled: Arc<Scene>,
    /// Why that version cannot run, if it cannot.
    failure: Option<Problem>,
    /// The tuning that was last written into the document.
    written_tuning: Tuning,
    preparing: BackgroundTask<PreparedEdit>,
}

struct PreparedEdit {
    scene: Arc<Scene>,
    world: Result<Arc<World>, Fault>,
    /// The reference run's world with the new counting lines and areas, if those have changed.
    reference_world: Option<Arc<World>>,
}

impl DocumentSync {
    /// `fault` is why `run` has only a part of `scene`, if it has.
    pub fn new(scene: &Arc<Scene>, run: &ViewedRun, fault: Option<Fault>) -> Self {
        Self {
            handled: scene.clone(),
            failure: fault.map(|fault| Problem::from_fault(&fault, scene)),
            written_tuning: run.tuning.clone(),
            preparing: BackgroundTask::default(),
        }
    }

    /// How long a new world has been in preparation, if one is.
    pub fn preparing_for(&self) -> Option<Duration> {
        self.preparing.busy_for()
    }

    /// Whether the main run is of the document as it is now.
    pub fn is_in_sync(&self, document: &Document) -> bool {
        Arc::ptr_eq(&self.handled, document.scene()) && self.failure.is_none()
    }

    /// Whether the latest edit could not be applied.
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// `scene` is the document's, and `world` the main run's latest.
    pub fn problems(&self, scene: &Scene, world: &World) -> Vec<Problem> {
        if let Some(failure) = &self.failure {
            let message = format!("{} Until that is mended, the last sound plan runs.", failure.message);
            return vec![Problem { message, ..failure.clone() }];
        }
        Problem::all_of(world, scene)
    }

    /// If the last edit could not be applied, makes `update_runs` try it again.
    pub fn retry_failed_edit(&mut self, run: &ViewedRun) {
        if self.failure.take().is_some() {
            self.handled = Arc::new(run.latest_design().0.scene.clone());
        }
    }

    pub fn write_sliders_to_document(&mut self, document: &mut Document, run: &ViewedRun) {
        if run.tuning != self.written_tuning && !run.is_before_edit() && self.is_in_sync(document) {
            self.written_tuning = run.tuning.clone();
            // Cameras are saved without a new world, so the world's scene may lack some.
            let scene = run.tuning.written_into(&run.world.scene, &run.world.tuning).with_views_of(document.scene());
            self.change_without_new_world(document, scene);
        }
    }

    /// Makes a change to the document that the run has already, or does not need.
    pub fn change_without_new_world(&mut self, document: &mut Document, scene: Scene) {
        let was_in_sync = self.is_in_sync(document);
        document.history.change(scene);
        if was_in_sync {
            self.handled = document.scene().clone();
        }
    }

    /// Applies a prepared edit, and starts preparing the next. Returns whether the main run now has a new world.
    pub fn update_runs(&mut self, document: &Document, runs: &mut RunPair, launcher: &mut RunLauncher) -> bool {
        let mut has_new_world = false;
        match self.preparing.take_result() {
            Some(Ok(edit)) => {
                self.handled = edit.scene.clone();
                self.failure = edit.apply(runs, launcher).err();
                has_new_world = self.failure.is_none();
            }
            Some(Err(error)) => {
                self.handled = document.scene().clone();
                self.failure = Some(Problem::from_error(&error));
            }
            None => {}
        }
        if has_new_world {
            self.written_tuning = runs.main.tuning.clone();
        }
        if !Arc::ptr_eq(&self.handled, document.scene()) && self.preparing_for().is_none() {
            self.start_preparing(document, runs);
        }
        has_new_world
    }

    fn start_preparing(&mut self, document: &Document, runs: &RunPair) {
        let scene = document.scene().clone();
        let source = document.source.clone();
        let to_remeasure =
            runs.reference.as_ref().filter(|_| scene.measures != runs.main.latest_design().0.scene.measures);
        let to_remeasure = to_remeasure.map(|reference| reference.latest_design().0.clone());
        self.preparing.start(move || {
            let source =
                Source::from_text(source.name(), scene.to_ron_keeping_layout(&source)).in_folder(source.folder());
            Ok(PreparedEdit {
                world: World::draft(Scene::clone(&scene), &source),
                reference_world: to_remeasure.map(|world| world.measured_like(&scene)),
                scene,
            })
        });
    }
}

impl PreparedEdit {
    fn apply(self, runs: &mut RunPair, launcher: &mut RunLauncher) -> Result<(), Problem> {
        let world = self.world.map_err(|fault| Problem::from_fault(&fault, &self.scene))?;
        launcher.continue_in(runs, &world, self.reference_world).map_err(|error| Problem::from_error(&error))
    }
}
