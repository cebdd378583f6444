//! The list of what is in the scene, with the menu that adds whatever is not drawn.

use egui::{Button, RichText, Ui};
use egui_material_icons::{MaterialIcon, icons::*};

use super::{Editor, Tool, edit_scene};
use crate::{
    app::{
        notices::Notices,
        widgets::{faint_color, icon, named},
    },
    edit::{Addition, ChoiceKind, History, Item, ItemOutline},
    scene::Scene,
};

/// Each with its name in the menu and its tooltip. A line parts the groups.
const ADDITIONS: [&[(Addition, &str, &str)]; 4] = [
    &[
        (Addition::Event, "Event", "A moment on the timeline, which doors and journeys can wait for"),
        (Addition::Kind, "Kind of person", "People with a speed, a size or a route of their own, to mix into crowds"),
        (Addition::Kernel, "Shape of space", "An outline for people's personal space"),
        (Addition::Camera, "Camera", "A view to come back to, and to record from"),
        (Addition::Shot, "Shot", "A camera move: from one camera to the next, or after a person"),
    ],
    &[
        (Addition::Gate, "Sliding gate", "It opens and shuts at events"),
        (Addition::RevolvingDoor, "Revolving door", "Put it in a gap in a wall"),
        (Addition::Vehicle, "Vehicle", "It drives along a path, and people make way"),
    ],
    &[
        (Addition::Solid, "Loose object", "A box or a table that people can push"),
        (Addition::Ball, "Ball", "It rolls and bounces"),
        (Addition::Blocks, "Wall of blocks", "It breaks under a push"),
    ],
    &[
        (Addition::Choice(ChoiceKind::Nearest), "Nearest of several", "A step of a route: whichever place is nearest"),
        (Addition::Choice(ChoiceKind::Shares), "Choice by shares", "A step of a route: some go here, and some there"),
        (Addition::Choice(ChoiceKind::Shortest), "Shortest queue", "A step of a route: whichever queue is quickest"),
        (Addition::Around, "Walk round", "A step of a route: circling a point"),
        (Addition::Opposite, "Opposite side", "A step of a route: across a point from where each one started"),
    ],
];

/// Its place in the list, and its picture. Walls and the parts of things are not listed.
fn listing(item: Item) -> Option<(u8, MaterialIcon)> {
    Some(match item {
        Item::Crowd(_) | Item::Refill(_) => (0, ICON_GROUPS),
        Item::Kind(_) => (1, ICON_PERSON),
        Item::Goal(_) => (2, ICON_FLAG),
        Item::Door(_) => (3, ICON_DOOR_OPEN),
        Item::Link(_) => (4, ICON_STAIRS_2),
        Item::Event(_) => (5, ICON_ALARM),
        Item::OneWay(_) => (6, ICON_ARROW_FORWARD),
        Item::Zone(_) => (7, ICON_SPEED),
        Item::Mover(_) => (8, ICON_SYNC),
        Item::Body(_) => (9, ICON_DEPLOYED_CODE),
        Item::Measure(_) => (10, ICON_BAR_CHART),
        Item::Kernel(_) => (11, ICON_BLUR_CIRCULAR),
        Item::Camera(_) => (12, ICON_VIDEOCAM),
        Item::Shot(_) => (13, ICON_MOVIE),
        _ => return None,
    })
}

impl Editor {
    /// At the foot of the side panel.
    pub fn show_item_list(&mut self, ui: &mut Ui, history: &mut History, notices: &mut Notices) {
        let room = ui.available_height();
        let frame = egui::Frame::new().inner_margin(egui::Margin { top: 6, ..Default::default() });
        let panel = egui::Panel::bottom("items").frame(frame).resizable(true).default_size(0.28 * room);
        panel.size_range(34.0..=(0.7 * room).max(34.0)).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.label(RichText::new("In this scene").color(faint_color(ui)));
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    let menu = ui.menu_button("Add…", addition_menu);
                    menu.response.on_hover_text("Events, kinds of people, moving things and choices");
                    if let Some(addition) = menu.inner.flatten() {
                        self.add(addition, history, notices);
                    }
                });
            });
            self.item_rows(ui, history.now());
        });
    }

    /// In the middle of the shown level.
    fn add(&mut self, addition: Addition, history: &mut History, notices: &mut Notices) {
        edit_scene(history, |scene| {
            let level = self.level.id(scene);
            let middle = scene.floor_of(level).map(|floor| ItemOutline::of(floor).middle().round());
            match scene.add_usual(addition, middle.unwrap_or_default(), level) {
                Some(item) => self.selection = vec![item],
                None => notices.inform("First draw the places or the queues to choose among"),
            }
        });
        self.select_tool(Tool::Select);
    }

    /// Shift adds one to the selection.
    fn item_rows(&mut self, ui: &mut Ui, scene: &Scene) {
        let level = self.level.id(scene);
        let exists = |item: &Item| !matches!(item, Item::Refill(crowd) if scene.crowds[*crowd].refill.is_none());
        let listed = scene.items().filter(exists).filter_map(|item| Some((listing(item)?, item)));
        let mut listed: Vec<_> = listed.filter(|(_, item)| scene.is_seen_on(*item, level)).collect();
        listed.sort_by_key(|((rank, _), _)| *rank);
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().button_padding = egui::vec2(4.0, 0.0);
        let height = ui.spacing().interact_size.y;
        let list = egui::ScrollArea::vertical().id_salt("items").auto_shrink(false).min_scrolled_height(0.0);
        list.show_rows(ui, height, listed.len(), |ui, rows| {
            for &((_, picture), item) in &listed[rows] {
                let title = scene.title(item).unwrap_or_default();
                let contents = (icon(picture).size(15.0).color(faint_color(ui)), title.as_str(), egui::Atom::grow());
                let row = Button::selectable(self.selection.contains(&item), contents).truncate();
                let row = named(ui.add(row.min_size(egui::vec2(ui.available_width(), height))), &title);
                if row.on_hover_text("Select it. Shift adds it to the selection.").clicked() {
                    let adds = ui.input(|input| input.modifiers.shift);
                    self.selection.retain(|other| adds && *other != item);
                    self.selection.push(item);
                }
            }
        });
    }
}

fn addition_menu(ui: &mut Ui) -> Option<Addition> {
    let mut clicked = None;
    for (index, group) in ADDITIONS.into_iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        for &(addition, name, help) in group {
            clicked = ui.button(name).on_hover_text(help).clicked().then_some(addition).or(clicked);
        }
    }
    clicked
}
