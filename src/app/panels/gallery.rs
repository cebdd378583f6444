//! The built-in scenes as pictures, in groups.

use std::collections::HashMap;

use egui::{RichText, Sense, TextureHandle, Ui, vec2};

use crate::{
    app::widgets::{hint, named, radio_buttons},
    scene::{BUILT_IN, BuiltIn, SceneGroup},
};

/// In points.
const PICTURE: egui::Vec2 = vec2(208.0, 117.0);
const CARD_HEIGHT: f32 = 212.0;
const GAP: f32 = 12.0;

const GROUPS: [(SceneGroup, &str, &str); 4] = [
    (SceneGroup::Venues, "Venues", "Stations, halls and events to start your own from"),
    (SceneGroup::Phenomena, "Phenomena", "What crowds do by themselves: lanes, arches and waves"),
    (SceneGroup::Papers, "The papers", "The experiments of the papers that the models come from"),
    (SceneGroup::Verification, "Verification", "The tests of RiMEA, a guideline for evacuation simulators"),
];

#[derive(Default)]
pub(super) struct Gallery {
    group: SceneGroup,
    /// By the scene's name. Each is decoded when it is first shown.
    pictures: HashMap<&'static str, TextureHandle>,
}

fn decoded(ui: &Ui, scene: &BuiltIn) -> TextureHandle {
    let picture = image::load_from_memory(scene.thumbnail).map(|picture| picture.into_rgb8()).unwrap_or_default();
    let pixels = egui::ColorImage::from_rgb([picture.width() as usize, picture.height() as usize], &picture);
    ui.ctx().load_texture(scene.name, pixels, egui::TextureOptions::LINEAR)
}

impl Gallery {
    /// Returns the scene that has been clicked.
    pub fn show(&mut self, ui: &mut Ui) -> Option<&'static BuiltIn> {
        let room = ui.ctx().content_rect().size() - vec2(90.0, 150.0);
        let columns = ((room.x / (PICTURE.x + GAP)) as usize).clamp(1, 5);
        ui.set_width(columns as f32 * (PICTURE.x + GAP));
        ui.horizontal_wrapped(|ui| {
            ui.label(RichText::new("Gallery").size(19.0));
            ui.add_space(GAP);
            radio_buttons(ui, &mut self.group, &GROUPS);
        });
        hint(ui, GROUPS[self.group as usize].2);
        let scenes: Vec<&BuiltIn> = BUILT_IN.iter().filter(|scene| scene.group == self.group).collect();
        let height = room.y.clamp(60.0, 2.4 * CARD_HEIGHT);
        let mut chosen = None;
        let list = egui::ScrollArea::vertical().id_salt(self.group as usize).auto_shrink(false);
        list.max_height(height).min_scrolled_height(height).show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = GAP;
            for row in scenes.chunks(columns) {
                ui.horizontal_top(|ui| {
                    chosen = row.iter().copied().filter(|scene| self.card(ui, scene)).last().or(chosen)
                });
            }
        });
        chosen
    }

    /// Returns whether it was clicked.
    fn card(&mut self, ui: &mut Ui, scene: &BuiltIn) -> bool {
        let (rect, response) = ui.allocate_exact_size(vec2(PICTURE.x, CARD_HEIGHT), Sense::click());
        let picture = egui::Rect::from_min_size(rect.min, PICTURE);
        if ui.is_rect_visible(rect) {
            let texture = self.pictures.entry(scene.name).or_insert_with(|| decoded(ui, scene));
            egui::Image::new(&*texture).corner_radius(5.0).paint_at(ui, picture);
        }
        let visuals = ui.visuals();
        let is_pointed_at = response.hovered() || response.has_focus();
        let edge = if is_pointed_at {
            (2.5, visuals.selection.bg_fill).into()
        } else {
            visuals.widgets.noninteractive.bg_stroke
        };
        ui.painter().rect_stroke(picture, 5.0, edge, egui::StrokeKind::Inside);
        let mut text = ui.new_child(
            egui::UiBuilder::new()
                .max_rect(rect.with_min_y(picture.bottom() + 4.0))
                .layout(egui::Layout::top_down(egui::Align::Min)),
        );
        text.spacing_mut().item_spacing.y = 1.0;
        text.label(RichText::new(scene.title()).size(14.5));
        hint(&mut text, scene.summary());
        named(response, scene.title()).on_hover_text(format!("Try: {}", scene.suggestion())).clicked()
    }
}
