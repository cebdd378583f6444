//! The window.
//!
//! `App` is a list of parts, and only `frame` (the order of work and the layout), `dispatch` (what actions do) and
//! `launch` (the native window) see it whole. Every panel and feature keeps its own state in private fields. Its
//! methods are handed the shared state that they need, and push an `Action` for whatever reaches further.
//!
//! To add a panel, write it in `panels/`, keep its state in `SidePanel` or `App`, and call it from `SidePanel::show` or
//! from `frame`.

mod actions;
mod background_task;
mod clock;
mod commands;
mod comparison;
mod dispatch;
mod document;
mod document_sync;
mod editor;
mod event_loop;
mod exports;
mod file_dialog;
mod files;
mod fitting;
mod frame;
mod importer;
mod launch;
mod launcher;
mod notices;
mod panels;
mod plan_transform;
mod preferences;
mod problems;
mod recordings;
mod reports;
#[cfg(test)]
mod tests;
mod theme;
mod view_state;
mod viewport;
mod whole_runs;
mod widgets;

use std::sync::Arc;

use actions::ActionQueue;
use clock::PlaybackClock;
use document::Document;
pub(crate) use document::SceneOrigin;
use document_sync::DocumentSync;
use editor::Editor;
pub(crate) use event_loop::has_display;
use exports::Exports;
use files::Files;
use importer::Importer;
pub(crate) use launch::{Launch, open};
use launcher::{Environment, RunLauncher};
use notices::Notices;
use panels::{SidePanel, dialogs::Dialogs, timeline::TimelinePanel};
use preferences::Preferences;
use recordings::Recordings;
use reports::PendingReport;
use view_state::ViewState;
use viewport::Viewport;
use whole_runs::WholeRuns;

use crate::{Error, World, scene::Fault, viewer::RunPair};

struct App {
    // The state that panels and features share.
    document: Document,
    runs: RunPair,
    clock: PlaybackClock,
    view: ViewState,
    preferences: Preferences,
    notices: Notices,
    actions: ActionQueue,

    // The features and panels.
    launcher: RunLauncher,
    sync: DocumentSync,
    files: Files,
    importer: Importer,
    editor: Editor,
    recordings: Recordings,
    exports: Exports,
    whole_runs: WholeRuns,
    report: PendingReport,
    comparison: comparison::Comparison,
    fitting: fitting::Fitting,
    dialogs: Dialogs,
    timeline: TimelinePanel,
    side_panel: SidePanel,
    viewport: Viewport,
}

impl App {
    /// `fault` is why `world` has only a part of the scene, if it has.
    fn new(
        environment: Environment,
        origin: SceneOrigin,
        world: &Arc<World>,
        fault: Option<Fault>,
        seed: u64,
        mut preferences: Preferences,
    ) -> Result<Self, Error> {
        let files = Files::new(&origin, environment.recovery_folder.clone());
        preferences.note_opened(&origin.path);
        let mut editor = Editor::default();
        editor.set_enabled(fault.is_some() || !world.cut_off.is_empty());
        let document = Document::read(world.source.clone(), Some(origin))?;
        let main = environment.start_run(world, seed)?;
        Ok(Self {
            sync: DocumentSync::new(document.scene(), &main, fault),
            document,
            runs: RunPair { main, reference: None },
            clock: PlaybackClock::default(),
            view: ViewState::new(preferences.theme, &world.building),
            preferences,
            notices: Notices::default(),
            actions: ActionQueue::default(),
            launcher: RunLauncher::new(environment, seed),
            files,
            importer: Importer::default(),
            editor,
            recordings: Recordings::default(),
            exports: Exports::default(),
            whole_runs: WholeRuns::default(),
            report: PendingReport::default(),
            comparison: comparison::Comparison::default(),
            fitting: fitting::Fitting::default(),
            dialogs: Dialogs::default(),
            timeline: TimelinePanel::default(),
            side_panel: SidePanel::default(),
            viewport: Viewport::default(),
        })
    }
}
