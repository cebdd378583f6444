//! The side panel while editing: the properties of what is selected.

mod arrivals;
mod crowds;
mod doors;
mod fields;
mod files;
mod goals;
mod journeys;
mod levels;
mod links;
mod movers;
mod seats;
mod settings;
mod shapes;
mod styles;

use egui::Ui;
use fields::{folded, heading, row, section, text};
pub(super) use files::FileFields;

use super::{Editor, NameEdit, Tool};
use crate::{
    World,
    app::{
        actions::{Action, ActionQueue},
        commands::Command,
        document::Document,
        notices::Notices,
        widgets::{button, hint},
    },
    edit::Item,
    render::display::DisplayOptions,
    scene::{FIRST_STATE, JourneyOwner, JourneyPart, Scene, StateId, StyleLayer},
};

fn name_of(scene: &mut Scene, item: Item) -> Option<&mut String> {
    match item {
        Item::Mover(index) => Some(&mut scene.movers[index].0),
        Item::Zone(index) => Some(&mut scene.zones[index].0),
        Item::Measure(index) => Some(&mut scene.measures[index].0),
        Item::Body(index) => Some(&mut scene.bodies[index].0),
        Item::Goal(index) => Some(&mut scene.goals[index].0),
        Item::OneWay(index) => Some(&mut scene.one_way[index].0),
        Item::Crowd(index) => Some(&mut scene.crowds[index].name),
        Item::Link(index) => Some(&mut scene.links[index].0),
        Item::Door(index) => Some(&mut scene.doors[index].0),
        Item::Event(index) => Some(&mut scene.events[index].0),
        Item::Kind(index) => Some(&mut scene.kinds[index].0),
        Item::Kernel(index) => Some(&mut scene.kernels[index].0),
        Item::Camera(index) => Some(&mut scene.cameras[index].name),
        Item::Shot(index) => Some(&mut scene.shots[index].0),
        Item::Journey(StateId { owner, index: Some(index) }, JourneyPart::Whole) => {
            Some(&mut scene.states_mut(owner)[index].0)
        }
        Item::Floor(_) => Some(&mut scene.name),
        _ => None,
    }
}

impl Editor {
    /// Returns a changed name once the field loses the focus. For the floor, the name is the scene's.
    fn name_field(&mut self, ui: &mut Ui, item: Item, current: &str) -> Option<String> {
        let mut typed = self.name_edit.take().filter(|edit| edit.item == item).map(|edit| edit.text);
        let new = text(
            ui,
            (
                if item.is_floor() { "Scene name" } else { "Name" },
                "What it is called on the plan, in the figures and in reports",
            ),
            current,
            &mut typed,
        );
        self.name_edit = typed.map(|text| NameEdit { item, text });
        new
    }

    fn rename(&mut self, ui: &mut Ui, scene: &mut Scene, item: Item) -> Result<(), String> {
        let Some(old) = name_of(scene, item).cloned() else { return Ok(()) };
        let Some(new) = self.name_field(ui, item, &old) else { return Ok(()) };
        let same_kind = |other: &Item| std::mem::discriminant(other) == std::mem::discriminant(&item);
        let is_taken = match item {
            Item::Journey(id, _) => {
                new == FIRST_STATE || scene.states_mut(id.owner).iter().any(|(name, _)| *name == new)
            }
            _ => scene.items().filter(same_kind).any(|other| name_of(scene, other).is_some_and(|name| *name == new)),
        };
        if is_taken {
            return Err(format!("“{new}” is taken"));
        }
        match item {
            Item::Goal(_) => scene.replace_goal(&old, Some(&new)),
            Item::Event(_) => scene.replace_event(&old, Some(&new)),
            Item::Camera(_) => scene.replace_camera(&old, Some(&new)),
            Item::Kind(_) => scene.replace_kind(&old, Some(&new)),
            Item::Kernel(_) => scene.replace_kernel(&old, Some(&new)),
            Item::Journey(id, _) => scene.replace_state(id.owner, &old, Some(&new)),
            Item::Link(index) => scene.rename_link(index, &new)?,
            _ => name_of(scene, item).into_iter().for_each(|name| name.clone_from(&new)),
        }
        Ok(())
    }
}

/// `world` is the run's. Returns what is to be selected in its place.
fn item_fields(ui: &mut Ui, scene: &mut Scene, item: Item, world: &World, files: &mut FileFields) -> Option<Item> {
    match item {
        Item::Link(index) => links::link_fields(ui, scene, index),
        Item::Door(index) => doors::door_fields(ui, scene, index),
        Item::Rows(..) => scene.change_block(item, |block| seats::block_fields(ui, block)),
        Item::Crowd(_) => {}
        _ => shapes::item_shape_fields(ui, scene, item),
    }
    match item {
        Item::Goal(goal) => goals::goal_fields(ui, scene, goal),
        Item::Rows(goal, _) | Item::Seat(goal, _) | Item::Focus(goal) => {
            ui.separator();
            hint(ui, &format!("For all of “{}”", scene.goals[goal].0));
            goals::goal_fields(ui, scene, goal);
        }
        Item::OneWay(index) => {
            let line = &mut scene.one_way[index].1;
            if row(ui, ("Direction", "Let people cross the other way"), |ui, _| ui.button("Flip")).clicked() {
                std::mem::swap(&mut line.from, &mut line.to);
            }
        }
        Item::Body(index) => movers::body_fields(ui, &mut scene.bodies[index].1),
        Item::Mover(index) => movers::mover_fields(ui, scene, index),
        Item::Zone(index) => styles::style_fields(ui, scene, StyleLayer::Zone(index)),
        Item::Crowd(index) => {
            arrivals::arrival_fields(ui, scene, index, world, files);
            journeys::route_fields(ui, scene, JourneyOwner::Crowd(index).first_state());
            crowds::crowd_fields(ui, scene, index);
            styles::style_fields(ui, scene, StyleLayer::Crowd(index));
            folded(ui, ("Where they start", "Type the place and the size of their area"), |ui| {
                shapes::item_shape_fields(ui, scene, item)
            });
        }
        Item::Kind(index) => {
            crowds::kind_fields(ui, scene, index);
            if scene.kinds[index].1.route.is_some() {
                journeys::route_fields(ui, scene, JourneyOwner::Kind(index).first_state());
            }
            styles::style_fields(ui, scene, StyleLayer::Kind(index));
            hint(ui, "To use it, select a crowd and tick “Mix of kinds”.");
        }
        Item::Event(index) => journeys::event_fields(ui, &mut scene.events[index].1),
        Item::Kernel(index) => settings::kernel_fields(ui, scene, index, files),
        Item::Camera(index) => settings::camera_fields(ui, scene, index),
        Item::Shot(index) => settings::shot_fields(ui, scene, index),
        Item::Journey(id, part) => return journeys::part_fields(ui, scene, id, part),
        Item::Floor(_)
        | Item::Obstacle(..)
        | Item::Link(_)
        | Item::Door(_)
        | Item::Queue(_)
        | Item::Refill(_)
        | Item::Measure(_) => {}
    }
    None
}

impl Editor {
    pub fn show_inspector(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        world: &World,
        display: &mut DisplayOptions,
        notices: &mut Notices,
        actions: &mut ActionQueue,
    ) {
        let folder = document.source.folder();
        let history = &mut document.history;
        let mut scene = Scene::clone(history.now());
        self.file_fields.poll(ui.ctx(), &mut scene, folder);
        self.drop_unseen_selection(&scene);
        let mut renamed = section(ui, "selection", |ui| self.selection_section(ui, &mut scene, world));
        section(ui, "buttons", |ui| self.selection_buttons(ui, &mut scene, notices, actions));
        if scene.replay.is_none() && self.selection.iter().all(|item| item.is_floor()) {
            ui.separator();
            renamed = renamed.and(section(ui, "level", |ui| self.level_section(ui, &mut scene, actions)));
        }
        history.change(scene);
        if self.file_fields.take_reload() {
            history.touch();
        }
        if let Err(refusal) = renamed {
            notices.inform(refusal);
        }
        if history.now().all_levels().iter().any(|level| level.underlay.is_some()) {
            let mut is_shown = !display.no_picture;
            ui.checkbox(&mut is_shown, "Show the picture").on_hover_text("The one that lies under the plan");
            display.no_picture = !is_shown;
        }
    }

    /// The fields of what is selected, or else of the scene. Fails with a message for the user.
    fn selection_section(&mut self, ui: &mut Ui, scene: &mut Scene, world: &World) -> Result<(), String> {
        // If something else is clicked while a name is being typed, the old item stays for one more frame, so that the
        // name applies.
        let named = self.name_edit.as_ref().map(|edit| edit.item).filter(|item| scene.title(*item).is_some());
        let is_shown =
            |named: &Item| matches!(self.selection[..], [item] if item.goal().map(Item::Goal) == Some(*named));
        let selection = named.filter(|named| !is_shown(named)).map_or(self.selection.clone(), |item| vec![item]);
        let mut renamed = Ok(());
        match selection[..] {
            [] | [Item::Floor(_)] if !matches!(self.selection[..], [Item::Floor(_)]) => {
                renamed = self.rename(ui, scene, Item::Floor(self.level.id(scene)));
                settings::scene_fields(ui, scene, self.level.id(scene), &mut self.file_fields);
                hint(ui, next_step_hint(scene));
            }
            [item] => {
                heading(ui, &scene.title(item).unwrap_or_default());
                if !item.is_floor() {
                    renamed = self.rename(ui, scene, item.goal().map_or(item, Item::Goal));
                }
                let fields =
                    ui.push_id(format!("{item:?}"), |ui| item_fields(ui, scene, item, world, &mut self.file_fields));
                if let Some(other) = fields.inner {
                    self.selection = vec![other];
                }
                // A part of some seats can be gone by now, if their goal has been changed.
                if scene.title(item).is_none() {
                    self.selection = item.goal().map(Item::Goal).into_iter().collect();
                }
            }
            _ => heading(ui, &format!("{} things", selection.len())),
        }
        self.placement_field(ui, scene);
        renamed
    }

    fn selection_buttons(&mut self, ui: &mut Ui, scene: &mut Scene, notices: &mut Notices, actions: &mut ActionQueue) {
        const LINE_HELP: &str = "Click along it from its front, and press Enter. Without one, it finds its own way.";
        match self.selection[..] {
            [Item::Goal(goal)]
                if scene.goals[goal].1.serves_every().is_some() && button(ui, "Draw the queue's line", LINE_HELP) =>
            {
                self.select_tool(Tool::QueueLine(goal))
            }
            [Item::Crowd(_) | Item::Kind(_)]
                if button(ui, "Show or hide the journey", &Command::ToggleJourneys.help(ui.ctx())) =>
            {
                actions.push(Action::Command(Command::ToggleJourneys))
            }
            _ => {}
        }
        if let Some(shortest) = goals::unite_queues_button(ui, scene, &self.selection) {
            self.selection = vec![shortest];
        }
        let levels_before = scene.levels.len();
        if let Some(links) = links::repeat_fields(ui, scene, &self.selection, &mut self.repeat) {
            let counted = |count: usize, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
            let levels = scene.levels.len() - levels_before;
            notices.inform(format!("Added {} and {}", counted(links, "link"), counted(levels, "level")));
        }
        if self.selection.iter().any(|item| !item.is_floor()) {
            ui.horizontal(|ui| {
                let is_copyable = self.selection.iter().any(|item| item.can_be_duplicated());
                if is_copyable && button(ui, "Duplicate", "Make a copy beside it (Ctrl+D)") {
                    self.duplicate_selection(scene);
                }
                if button(ui, "Delete", "Remove it from the scene (Delete)") {
                    self.remove_selection(scene);
                }
            });
        }
    }
}

fn next_step_hint(scene: &Scene) -> &'static str {
    match (scene.crowds.is_empty(), scene.goals.is_empty()) {
        _ if scene.replay.is_some() => "Choose Counter or Density above the plan, to measure the recording.",
        (true, _) => "Choose Crowd above the plan, and drag out where people start.",
        (false, true) => "Choose Exit above the plan, and click a wall.",
        (false, false) => "Click something on the plan to change it. Drag the empty floor to pan.",
    }
}
