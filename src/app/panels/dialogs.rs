//! The dialogs that are not about files: the gallery, the sheet of keys, and the question that ends a comparison.

use egui::{RichText, Ui};

use super::gallery::Gallery;
use crate::app::{
    actions::{Action, ActionQueue},
    commands::Command,
    editor,
    widgets::{button, dialog, faint_color},
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::app) enum Dialog {
    Gallery,
    Keys,
    StopComparing,
}

#[derive(Default)]
pub(in crate::app) struct Dialogs {
    open: Option<Dialog>,
    gallery: Gallery,
}

impl Dialogs {
    pub fn open(&mut self, dialog: Dialog) {
        self.open = Some(dialog);
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// Call it when the window that they belong to is gone.
    pub fn forget_textures(&mut self) {
        self.gallery = Gallery::default();
    }

    pub fn show(&mut self, context: &egui::Context, actions: &mut ActionQueue) {
        let Some(open) = self.open else { return };
        let mut is_answered = false;
        let is_dismissed = dialog(context, &format!("{open:?}"), |ui| {
            let action = match open {
                Dialog::Gallery => self.gallery.show(ui).map(|scene| Action::Open(scene.name.into())),
                Dialog::Keys => {
                    keys(ui);
                    None
                }
                Dialog::StopComparing => stop_comparing(ui),
            };
            let closing = if open == Dialog::StopComparing { "Go on comparing" } else { "Close" };
            is_answered = button(ui, closing, "Change nothing (Esc)") || action.is_some();
            action.into_iter().for_each(|action| actions.push(action));
        });
        self.open.take_if(|_| is_dismissed || is_answered);
    }
}

fn stop_comparing(ui: &mut Ui) -> Option<Action> {
    ui.set_width(380.0);
    ui.label(RichText::new("Which design do you keep?").size(17.0));
    ui.label("A and B differ. A is in no file of its own, so it is gone if you keep B.");
    let mut keeps_reference = None;
    ui.horizontal(|ui| {
        keeps_reference = button(ui, "Keep A", "Go back to the design on the left").then_some(true);
        keeps_reference = button(ui, "Keep B", "Go on with the changed design").then_some(false).or(keeps_reference);
    });
    keeps_reference.map(|keeps_reference| Action::StopComparing { keeps_reference })
}

fn keys(ui: &mut Ui) {
    let room = ui.ctx().content_rect().size() - egui::vec2(90.0, 150.0);
    ui.set_width(room.x.clamp(200.0, 900.0));
    ui.label(RichText::new("Keys").size(19.0));
    let mut anywhere: Vec<(String, &str)> = Command::sheet(ui.ctx()).collect();
    anywhere.sort_by_key(|(keys, _)| (keys.contains('+'), keys.len() == 1, keys.clone()));
    let sheets = [("Anywhere", anywhere), ("While editing the plan", editor::key_sheet())];
    egui::ScrollArea::vertical().max_height(room.y.max(60.0)).min_scrolled_height(room.y.max(60.0)).show(ui, |ui| {
        ui.columns(sheets.len(), |columns| {
            for (ui, (title, sheet)) in columns.iter_mut().zip(sheets) {
                ui.label(RichText::new(title).color(faint_color(ui)));
                egui::Grid::new(title).num_columns(2).min_row_height(0.0).spacing([12.0, 2.0]).show(ui, |ui| {
                    for (keys, help) in sheet {
                        ui.label(RichText::new(keys).monospace());
                        ui.add(egui::Label::new(help).wrap());
                        ui.end_row();
                    }
                });
            }
        });
    });
}
