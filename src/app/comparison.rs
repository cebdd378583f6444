//! What is lost when a comparison ends, and keeping it.

use super::document::Document;
use crate::{
    Source,
    scene::Scene,
    viewer::{RunPair, ViewedRun},
};

#[derive(Default)]
pub(super) struct Comparison {
    /// Whether A was made from the document that is open, and not from another file.
    pub is_of_document: bool,
}

/// With its sliders.
fn scene_of(run: &ViewedRun) -> Scene {
    let (world, tuning) = run.latest_design();
    tuning.written_into(&world.scene, &world.tuning)
}

impl Comparison {
    /// Whether A is another design than B. Counting lines, areas and cameras make none.
    pub fn has_two_designs(runs: &RunPair, document: &Document) -> bool {
        let own = document.scene();
        let design_of = |run| Scene { measures: own.measures.clone(), ..scene_of(run) }.with_views_of(own);
        runs.reference.as_ref().is_some_and(|run| design_of(run) != **own)
    }

    /// Makes A the document's scene, in a step that can be undone. If it is of another file, gives its text to open instead.
    pub fn keep_reference(&self, reference: &ViewedRun, document: &mut Document) -> Option<Source> {
        let mut scene = scene_of(reference);
        let source = &reference.latest_design().0.source;
        if !self.is_of_document {
            return Some(
                Source::from_text(source.name(), scene.to_ron_keeping_layout(source)).in_folder(source.folder()),
            );
        }
        scene.move_between(source.folder(), document.source.folder());
        document.history.change(scene.with_views_of(document.scene()));
        None
    }
}
