//! The strip over the viewport: a caption, and the buttons that choose the view.

use egui::{Align, Layout, RichText, Ui};
use egui_material_icons::icons::*;

use crate::{
    app::{
        actions::ActionQueue,
        commands::Command,
        document::Document,
        view_state::ViewState,
        widgets::{faint_color, radio_buttons},
    },
    render::display::{GroundOverlay, Paths},
    scene::{Arrangement, Perspective},
    viewer::ViewedRun,
};

const PERSPECTIVES: [(Perspective, &str, &str); 3] = [
    (Perspective::Top, "Top", "The plan, from straight above (V)"),
    (Perspective::Orbit, "3D", "Drag to turn it (V)"),
    (Perspective::Eye, "Eye level", "As someone in the crowd sees it (V)"),
];

pub(in crate::app) fn show(
    ui: &mut Ui,
    view: &mut ViewState,
    run: &ViewedRun,
    document: &Document,
    is_editing: bool,
    actions: &mut ActionQueue,
) {
    ui.horizontal(|ui| {
        let panel = if view.shows_side_panel { ICON_LEFT_PANEL_CLOSE } else { ICON_LEFT_PANEL_OPEN };
        actions.icon_button(ui, panel, "Side panel", Command::ToggleSidePanel);
        // From the right, so each row of buttons is given backwards.
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            actions.icon_button(ui, ICON_FIT_SCREEN, "Fit the plan", Command::FitCamera);
            let mut perspective = view.camera_rig.perspective;
            if radio_buttons(ui, &mut perspective, &PERSPECTIVES.into_iter().rev().collect::<Vec<_>>()) {
                view.camera_rig.switch_to(perspective);
            }
            if run.world.building.has_levels() {
                ui.add_space(10.0);
                arrangement_buttons(ui, view, is_editing);
            }
            ui.add_space(10.0);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| caption(ui, view, run, document, is_editing));
        });
    });
}

/// The editor draws on one level, so while `is_editing` they cannot be laid side by side.
fn arrangement_buttons(ui: &mut Ui, view: &mut ViewState, is_editing: bool) {
    let arrangement = &mut view.display.arrangement;
    let together = if *arrangement == Arrangement::Apart { Arrangement::Cut } else { *arrangement };
    let options: &[_] = match view.camera_rig.perspective {
        Perspective::Top if !is_editing => &[
            (Arrangement::Apart, "Side by side", "Every level's plan"),
            (together, "One level", "With the one below faint"),
        ],
        Perspective::Orbit => &[
            (Arrangement::Apart, "Apart", "Pulled apart, so that every floor shows"),
            (Arrangement::Cut, "Cut away", "Nothing above the chosen level"),
            (Arrangement::Whole, "Whole", "The building as it stands"),
        ],
        Perspective::Top | Perspective::Eye => &[],
    };
    radio_buttons(ui, arrangement, options);
}

/// Warns if the picture is not of the latest design. Else it says what a built-in scene shows, and what to try.
fn caption(ui: &mut Ui, view: &ViewState, run: &ViewedRun, document: &Document, is_editing: bool) {
    let shows_past = matches!(view.display.ground, GroundOverlay::Service | GroundOverlay::Peak)
        || view.display.paths == Paths::Traces;
    let warning = if run.is_before_edit() {
        Some("This is the plan as it was before your edit. Play on to come to that.")
    } else {
        (shows_past && !run.is_of_latest_design())
            .then_some("The design changed during this run: restart for a true map.")
    };
    let lines = match (warning, document.built_in().filter(|_| !is_editing)) {
        (Some(warning), _) => vec![RichText::new(warning).color(ui.visuals().warn_fg_color)],
        (None, Some(scene)) => {
            let suggestion = RichText::new(format!("Try: {}", scene.suggestion())).color(faint_color(ui));
            vec![RichText::new(scene.summary()), suggestion]
        }
        (None, None) => return,
    };
    if let [line] = &lines[..] {
        ui.add(egui::Label::new(line.clone().small()).truncate());
        return;
    }
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        lines.into_iter().for_each(|line| _ = ui.add(egui::Label::new(line.small()).truncate()));
    });
}
