//! The tools above the plan, and the options of the one in hand.

use egui::{Button, DragValue, Key, Ui};

use super::{Outline, Tool};
use crate::{
    app::{
        App, Command,
        widgets::{buttons, hint},
    },
    edit::NewItem,
};

pub(super) const TOOLS: [(Tool, &str, Key, &str); 11] = [
    (Tool::Select, "Select", Key::Num1, "Drag to move, or a corner to reshape. Shift adds, and drags a box."),
    (Tool::Wall, "Wall", Key::Num2, "Drag, or click corner by corner and press Enter. Shift keeps to 15°."),
    (Tool::Area(NewItem::Obstacle), "Obstacle", Key::Num3, "Draw something solid."),
    (Tool::Door, "Door", Key::Num4, "Click a wall to cut a gap."),
    (Tool::Area(NewItem::Crowd), "Crowd", Key::Num5, "Draw where people start."),
    (Tool::Area(NewItem::Goal), "Goal", Key::Num6, "Draw where people head for."),
    (Tool::Area(NewItem::Zone), "Zone", Key::Num7, "Draw where people walk at another pace."),
    (Tool::Area(NewItem::Floor), "Floor", Key::Num8, "Draw more floor."),
    (Tool::Tape, "Tape", Key::Num9, "Drag to measure."),
    (Tool::Line, "Line", Key::Num0, "Drag across a way to count who passes."),
    (Tool::Area(NewItem::Measure), "Area", Key::A, "Draw where density and speed are measured."),
];

fn length(ui: &mut Ui, name: &str, metres: &mut f64, range: std::ops::RangeInclusive<f64>) {
    let label = ui.label(name);
    ui.add(DragValue::new(metres).range(range).speed(0.01).max_decimals(3).suffix(" m")).labelled_by(label.id);
}

impl App {
    pub(in crate::app) fn toolbar(&mut self, ui: &mut Ui) {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            for (tool, name, key, help) in TOOLS {
                if ui
                    .add(Button::new(name).selected(self.editor.tool == tool))
                    .on_hover_text(format!("{help} ({})", key.name()))
                    .clicked()
                {
                    self.editor.take_up(tool);
                }
            }
            ui.add_space(14.0);
            let history = &self.document.history;
            for (name, command, is_possible) in
                [("Undo", Command::Undo, history.can_undo()), ("Redo", Command::Redo, history.can_redo())]
            {
                ui.add_enabled_ui(is_possible, |ui| self.command_button(ui, name, command));
            }
            ui.add_space(14.0);
            ui.checkbox(&mut self.editor.snaps, "Snap")
                .on_hover_text("To corners, lines and a grid. Hold Alt to do without.");
        });
        ui.horizontal(|ui| self.tool_options(ui));
    }

    fn tool_options(&mut self, ui: &mut Ui) {
        let editor = &mut self.editor;
        match editor.tool {
            Tool::Wall => length(ui, "Thickness of new walls", &mut editor.thickness, 0.01..=5.0),
            Tool::Door => length(ui, "Door width", &mut editor.door_width, 0.4..=50.0),
            Tool::Area(_) => {
                let outlines = [
                    (Outline::Rect, "Rectangle", "Drag from corner to corner"),
                    (Outline::Circle, "Circle", "Drag from the centre"),
                    (Outline::Polygon, "Polygon", "Click corner by corner, and press Enter"),
                ];
                if buttons(ui, &mut editor.outline, &outlines) {
                    editor.take_up(editor.tool);
                }
            }
            Tool::Select | Tool::Tape | Tool::Line => {}
        }
        ui.add_space(6.0);
        hint(ui, TOOLS.iter().find(|(tool, ..)| *tool == editor.tool).map_or("", |(.., help)| help));
    }
}
