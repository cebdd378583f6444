//! The tools above the plan, and the options of the selected one.

use egui::{Button, DragValue, Key, Ui};
use egui_material_icons::{MaterialIcon, icons::*};

use super::{
    AreaShape, Editor, Gesture, Tool,
    link_tools::{Destination, WALKWAY_KINDS, WalkwayOptions},
};
use crate::{
    app::{
        actions::ActionQueue,
        commands::Command,
        widgets::{hint, named, radio_buttons},
    },
    edit::{Direction, History, NewItem, Slope},
    scene::{LinkKind, Scene, limits},
};

pub(super) struct ToolButton {
    pub tool: Tool,
    picture: MaterialIcon,
    pub label: &'static str,
    pub key: Key,
    help: &'static str,
}

const fn button(tool: Tool, picture: MaterialIcon, label: &'static str, key: Key, help: &'static str) -> ToolButton {
    ToolButton { tool, picture, label, key, help }
}

/// In groups: the building, the ways through it, the people, and measuring.
#[rustfmt::skip]
const TOOLS: [&[ToolButton]; 4] = [
    &[
        button(Tool::Select, ICON_ARROW_SELECTOR_TOOL, "Select", Key::Num1, "Drag to move, or a corner to reshape. Shift adds, and drags a box."),
        button(Tool::Wall, ICON_POLYLINE, "Wall", Key::Num2, "Drag, or click corner by corner and press Enter. Shift keeps to 15°."),
        button(Tool::Area(NewItem::Obstacle), ICON_SHAPES, "Obstacle", Key::Num3, "Draw something solid."),
        button(Tool::Area(NewItem::Floor), ICON_CROP_FREE, "Floor", Key::Num8, "Draw more floor."),
    ],
    &[
        button(Tool::Door, ICON_DOOR_OPEN, "Door", Key::Num4, "Click a wall to put a door in it."),
        button(Tool::Area(NewItem::Exit), ICON_DIRECTIONS_RUN, "Exit", Key::X, "Click a wall or a door for a way out, or drag out where people leave."),
        button(Tool::Walkway, ICON_STAIRS_2, "Stairs", Key::U, "Draw a stair, a ramp or an escalator: click along its middle, and press Enter."),
        button(Tool::Lift, ICON_ELEVATOR, "Lift", Key::I, "Drag out the car, and then click where its door is."),
    ],
    &[
        button(Tool::Area(NewItem::Crowd), ICON_GROUPS, "Crowd", Key::Num5, "Draw where people start."),
        button(Tool::Area(NewItem::Goal), ICON_FLAG, "Destination", Key::Num6, "Draw a place on people's way, such as a desk with a queue."),
        button(Tool::Area(NewItem::Place), ICON_HOURGLASS, "Waiting", Key::W, "Draw where people spread out to wait."),
        button(Tool::Seats, ICON_EVENT_SEAT, "Seats", Key::H, "Drag from the front row to the back, or click for single seats."),
        button(Tool::OneWay, ICON_ARROW_FORWARD, "One way", Key::O, "Drag across a passage. People cross only as the arrow points."),
        button(Tool::Area(NewItem::Zone), ICON_SPEED, "Slow area", Key::Num7, "Draw where people walk at another pace, or behave otherwise."),
    ],
    &[
        button(Tool::Tape, ICON_STRAIGHTEN, "Tape", Key::Num9, "Drag to measure a distance."),
        button(Tool::Line, ICON_BAR_CHART, "Counter", Key::Num0, "Drag across a way to count who passes."),
        button(Tool::Area(NewItem::Measure), ICON_GRAIN, "Density", Key::A, "Draw where density and speed are measured."),
    ],
];

pub(super) fn tool_buttons() -> impl Iterator<Item = &'static ToolButton> {
    TOOLS.into_iter().flatten()
}

impl ToolButton {
    /// Its picture over its name. Returns whether it was clicked.
    fn show(&self, ui: &mut Ui, is_selected: bool) -> bool {
        let font = egui::FontId::proportional(11.0);
        let name = ui.painter().layout_no_wrap(self.label.into(), font, egui::Color32::PLACEHOLDER);
        let size = egui::vec2((name.size().x + 8.0).max(42.0), 40.0);
        let response = ui.add(Button::new("").selected(is_selected).frame_when_inactive(is_selected).min_size(size));
        let tint = ui.style().interact_selectable(&response, is_selected).text_color();
        let font = egui::FontId::new(20.0, self.picture.font_family());
        ui.painter().text(
            response.rect.center_top() + egui::vec2(0.0, 13.0),
            egui::Align2::CENTER_CENTER,
            self.picture.codepoint,
            font,
            tint,
        );
        ui.painter().galley(response.rect.center_bottom() - egui::vec2(name.size().x / 2.0, 15.0), name, tint);
        named(response, self.label).on_hover_text(format!("{} ({})", self.help, self.key.name())).clicked()
    }
}

fn length_field(ui: &mut Ui, (name, help): (&str, &str), metres: &mut f64, range: std::ops::RangeInclusive<f64>) {
    let label = ui.label(name);
    let field = DragValue::new(metres).range(range).speed(0.01).max_decimals(3).suffix(" m");
    ui.add(field).labelled_by(label.id).on_hover_text(help);
}

impl Editor {
    pub fn show_toolbar(&mut self, ui: &mut Ui, history: &History, actions: &mut ActionQueue) {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            ui.set_row_height(40.0);
            for group in TOOLS {
                for button in group {
                    if button.show(ui, self.tool == button.tool) {
                        self.select_tool(button.tool);
                    }
                }
                ui.add(egui::Separator::default().spacing(9.0));
            }
            ui.add_enabled_ui(history.can_undo(), |ui| actions.icon_button(ui, ICON_UNDO, "Undo", Command::Undo));
            ui.add_enabled_ui(history.can_redo(), |ui| actions.icon_button(ui, ICON_REDO, "Redo", Command::Redo));
            ui.add_space(8.0);
            ui.checkbox(&mut self.snaps, "Snap").on_hover_text("To corners, lines and a grid. Hold Alt to do without.");
        });
        ui.horizontal_wrapped(|ui| self.tool_options(ui, history.now()));
    }

    fn tool_options(&mut self, ui: &mut Ui, scene: &Scene) {
        const DOOR_WIDTH: (&str, &str) = ("Door width", "Of new doors. Select a door to change its own.");
        match self.tool {
            Tool::Wall => length_field(
                ui,
                ("Thickness of new walls", "Select a wall to change its own"),
                &mut self.wall_thickness,
                0.01..=5.0,
            ),
            Tool::Door => length_field(ui, DOOR_WIDTH, &mut self.door_width, limits::DOOR_WIDTH),
            Tool::Area(new) => {
                if new == NewItem::Exit {
                    length_field(ui, DOOR_WIDTH, &mut self.door_width, limits::DOOR_WIDTH);
                }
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
                    checkbox.on_hover_text("Untick it to start a separate set of seats.");
                }
            }
            Tool::Walkway => self.walkway_options(ui, scene),
            Tool::Select | Tool::Tape | Tool::Line | Tool::OneWay | Tool::Lift | Tool::LineUp | Tool::QueueLine(_) => {}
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
        length_field(ui, ("Width", "The clear width, between its rails"), &mut self.walkway.width, limits::LINK_WIDTH);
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
        menu.response.labelled_by(label.id).on_hover_text("The level at its other end");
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
            (Tool::QueueLine(_), _) => "Click along the line from its front to its back, and press Enter.".into(),
            (tool, _) => tool_buttons().find(|button| button.tool == tool).map_or("", |button| button.help).into(),
        }
    }
}
