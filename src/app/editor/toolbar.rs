//! The tools above the plan, and the options of the selected one.

use egui::{Button, DragValue, Key, Ui};

use super::{
    AreaShape, Editor, Gesture, Tool,
    link_tools::{Destination, WALKWAY_KINDS, WalkwayOptions},
};
use crate::{
    app::{
        actions::ActionQueue,
        commands::Command,
        widgets::{hint, radio_buttons},
    },
    edit::{Direction, History, NewItem, Slope},
    scene::{LinkKind, Scene, limits},
};

pub(super) struct ToolButton {
    pub tool: Tool,
    label: &'static str,
    pub key: Key,
    help: &'static str,
}

const fn button(tool: Tool, label: &'static str, key: Key, help: &'static str) -> ToolButton {
    ToolButton { tool, label, key, help }
}

pub(super) const TOOLS: [ToolButton; 16] = [
    button(Tool::Select, "Select", Key::Num1, "Drag to move, or a corner to reshape. Shift adds, and drags a box."),
    button(Tool::Wall, "Wall", Key::Num2, "Drag, or click corner by corner and press Enter. Shift keeps to 15°."),
    button(Tool::Area(NewItem::Obstacle), "Obstacle", Key::Num3, "Draw something solid."),
    button(Tool::Door, "Door", Key::Num4, "Click a wall to cut a gap."),
    button(
        Tool::Walkway,
        "Stairs",
        Key::U,
        "Draw a stair, a ramp or an escalator: click along its middle, and press Enter.",
    ),
    button(Tool::Lift, "Lift", Key::I, "Drag out the car, and then click where its door is."),
    button(Tool::Area(NewItem::Crowd), "Crowd", Key::Num5, "Draw where people start."),
    button(Tool::Area(NewItem::Goal), "Goal", Key::Num6, "Draw where people head for."),
    button(Tool::Area(NewItem::Place), "Place", Key::W, "Draw where people spread out to wait."),
    button(Tool::Seats, "Seats", Key::H, "Drag from the front row to the back, or click for single seats."),
    button(Tool::OneWay, "One way", Key::O, "Drag across a door or a passage. People cross as the arrow points."),
    button(Tool::Area(NewItem::Zone), "Zone", Key::Num7, "Draw where people walk at another pace."),
    button(Tool::Area(NewItem::Floor), "Floor", Key::Num8, "Draw more floor."),
    button(Tool::Tape, "Tape", Key::Num9, "Drag to measure."),
    button(Tool::Line, "Line", Key::Num0, "Drag across a way to count who passes."),
    button(Tool::Area(NewItem::Measure), "Area", Key::A, "Draw where density and speed are measured."),
];

fn length_field(ui: &mut Ui, name: &str, metres: &mut f64, range: std::ops::RangeInclusive<f64>) {
    let label = ui.label(name);
    ui.add(DragValue::new(metres).range(range).speed(0.01).max_decimals(3).suffix(" m")).labelled_by(label.id);
}

impl Editor {
    pub fn show_toolbar(&mut self, ui: &mut Ui, history: &History, actions: &mut ActionQueue) {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            for ToolButton { tool, label, key, help } in TOOLS {
                let button = ui.add(Button::new(label).selected(self.tool == tool));
                if button.on_hover_text(format!("{help} ({})", key.name())).clicked() {
                    self.select_tool(tool);
                }
            }
            ui.add_space(14.0);
            ui.add_enabled_ui(history.can_undo(), |ui| actions.button(ui, "Undo", Command::Undo));
            ui.add_enabled_ui(history.can_redo(), |ui| actions.button(ui, "Redo", Command::Redo));
            ui.add_space(14.0);
            ui.checkbox(&mut self.snaps, "Snap").on_hover_text("To corners, lines and a grid. Hold Alt to do without.");
        });
        ui.horizontal_wrapped(|ui| self.tool_options(ui, history.now()));
    }

    fn tool_options(&mut self, ui: &mut Ui, scene: &Scene) {
        match self.tool {
            Tool::Wall => length_field(ui, "Thickness of new walls", &mut self.wall_thickness, 0.01..=5.0),
            Tool::Door => length_field(ui, "Door width", &mut self.door_width, 0.4..=50.0),
            Tool::Area(_) => {
                let shapes = [
                    (AreaShape::Rect, "Rectangle", "Drag from corner to corner"),
                    (AreaShape::Circle, "Circle", "Drag from the centre"),
                    (AreaShape::Polygon, "Polygon", "Click corner by corner, and press Enter"),
                ];
                if radio_buttons(ui, &mut self.area_shape, &shapes) {
                    self.select_tool(self.tool);
                }
            }
            Tool::Seats => {
                if let Some(goal) = self.selected_seats(scene) {
                    let checkbox = ui.checkbox(&mut self.adds_to_seats, format!("Add to “{}”", scene.goals[goal].0));
                    checkbox.on_hover_text("Untick it to start a goal of their own.");
                }
            }
            Tool::Walkway => self.walkway_options(ui, scene),
            Tool::Select | Tool::Tape | Tool::Line | Tool::OneWay | Tool::Lift | Tool::LineUp => {}
        }
        ui.add_space(6.0);
        hint(ui, &self.next_step(scene));
    }

    fn walkway_options(&mut self, ui: &mut Ui, scene: &Scene) {
        let mut kind = self.walkway.kind;
        if radio_buttons(ui, &mut kind, &WALKWAY_KINDS) && kind != self.walkway.kind {
            self.walkway =
                WalkwayOptions { destination: self.walkway.destination.take(), ..WalkwayOptions::usual(kind) };
            self.select_tool(self.tool);
        }
        ui.add_space(6.0);
        length_field(ui, "Width", &mut self.walkway.width, limits::LINK_WIDTH);
        ui.add_space(6.0);
        let text = |destination: &Destination| match destination {
            Destination::Level(name) => name.clone(),
            Destination::NewLevel(Direction::Up) => "a new level above".into(),
            Destination::NewLevel(Direction::Down) => "a new level below".into(),
        };
        let from = self.level.id(scene);
        let current = self.walkway.destination(scene, from);
        let label = ui.label("Leads to");
        let menu = egui::ComboBox::from_id_salt("destination").selected_text(text(&current)).show_ui(ui, |ui| {
            for destination in WalkwayOptions::destinations(scene, from) {
                if ui.selectable_label(destination == current, text(&destination)).clicked() {
                    self.walkway.destination = Some(destination);
                }
            }
        });
        menu.response.labelled_by(label.id);
    }

    /// What the user can do now with the tool.
    fn next_step(&self, scene: &Scene) -> String {
        let guide = self.guide_level(scene).map_or("", |level| scene.level_name(level));
        match (self.tool, &self.gesture) {
            (Tool::Walkway, _) => {
                let kind = self.walkway.kind;
                let run = Slope::usual_run(kind, self.walkway.rise(scene, self.level.id(scene)));
                let how = if kind == LinkKind::Escalator {
                    "Click its start and its end"
                } else {
                    "Click its path, then Enter"
                };
                format!("{how}. It needs about {run:.1} m.")
            }
            (_, Gesture::PlacingDoor(_)) => "Now click the side that the door is on.".into(),
            (_, Gesture::Matching(_)) => format!("Now click the same point on “{guide}”."),
            (Tool::LineUp, _) => format!(
                "Drag “{}” over “{guide}”, or click a point of it and then the same point there. Press Esc when it fits.",
                self.level.name()
            ),
            (tool, _) => TOOLS.iter().find(|button| button.tool == tool).map_or("", |button| button.help).into(),
        }
    }
}
