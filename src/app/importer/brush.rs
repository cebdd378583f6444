//! Touching up a picture: rubbing out lettering, and filling furniture.

use egui::{Button, Color32, PointerButton, Response, Slider, Stroke, Ui};

use super::ImportPreview;
use crate::{
    app::{
        plan_transform::PlanTransform,
        widgets::{hint, radio_buttons},
    },
    import::BrushStroke,
};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum BrushMode {
    /// The pointer pans, and sets the scale.
    #[default]
    Off,
    RubOut,
    Fill,
}

pub(super) struct Brush {
    mode: BrushMode,
    /// On screen, in points.
    width: f32,
    /// The one that is being painted.
    stroke: Option<BrushStroke>,
}

impl Default for Brush {
    fn default() -> Self {
        Self { mode: BrushMode::Off, width: 24.0, stroke: None }
    }
}

impl Brush {
    pub fn is_on(&self) -> bool {
        self.mode != BrushMode::Off
    }
}

impl ImportPreview {
    pub(super) fn brush_section(&mut self, ui: &mut Ui) {
        let modes = [
            (BrushMode::Off, "Pan", "Drag to move the picture, and click to set its scale"),
            (BrushMode::RubOut, "Rub out", "Paint over lettering, door leaves or anything else that blocks nobody"),
            (BrushMode::Fill, "Fill", "Paint over furniture or gaps that people cannot walk through"),
        ];
        ui.horizontal(|ui| {
            radio_buttons(ui, &mut self.brush.mode, &modes);
            let undo = ui.add_enabled(!self.choices.brush_strokes.is_empty(), Button::new("Undo"));
            let is_pressed = ui.input_mut(|input| input.consume_key(egui::Modifiers::COMMAND, egui::Key::Z));
            if undo.on_hover_text("Take back the last stroke (Ctrl+Z)").clicked() || is_pressed {
                self.choices.brush_strokes.pop();
            }
        });
        if self.brush.is_on() {
            let size = Slider::new(&mut self.brush.width, 4.0..=120.0).show_value(false).text("Brush size");
            ui.add(size).on_hover_text("Zoom in for finer work");
            hint(ui, "Drag to paint, right-drag to pan, scroll to zoom.");
        }
    }

    /// Follows the pointer, and paints all strokes. A stroke counts once the button is released.
    pub(super) fn paint_with_brush(&mut self, ui: &Ui, response: &Response, transform: PlanTransform) {
        let Brush { mode, width, stroke } = &mut self.brush;
        let is_down =
            response.is_pointer_button_down_on() && ui.input(|input| input.pointer.button_down(PointerButton::Primary));
        if let Some(at) =
            response.interact_pointer_pos().filter(|_| *mode != BrushMode::Off && (is_down || response.clicked()))
        {
            let radius = f64::from(*width / 2.0) * transform.units_per_point;
            let new = BrushStroke { points: Vec::new(), radius, fills: *mode == BrushMode::Fill };
            let points = &mut stroke.get_or_insert(new).points;
            points.push(transform.to_plan(at));
            points.dedup();
        }
        self.choices.brush_strokes.extend(stroke.take_if(|_| !is_down));

        let painter = ui.painter_at(transform.viewport);
        for BrushStroke { points, radius, fills } in self.choices.brush_strokes.iter().chain(&*stroke) {
            let tint = if *fills { Color32::from_gray(40) } else { super::canvas::PAPER };
            let radius = (radius / transform.units_per_point) as f32;
            transform.line(&painter, points, Stroke::new(2.0 * radius, tint));
            points.iter().for_each(|at| _ = painter.circle_filled(transform.to_screen(*at), radius, tint));
        }
    }

    pub(super) fn paint_brush_outline(&self, ui: &Ui, response: &Response) {
        if let Some(at) = response.hover_pos() {
            let outline = Stroke::new(1.5, super::canvas::MARK_COLOR);
            ui.painter_at(response.rect).circle_stroke(at, self.brush.width / 2.0, outline);
        }
    }
}
