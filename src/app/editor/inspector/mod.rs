//! The side panel while editing: the properties of what is selected, and a list to select from.

mod arrivals;
mod crowds;
mod fields;
mod goals;
mod levels;
mod links;
mod seats;

use std::{ops::RangeInclusive, path::Path};

use arrivals::CrowdContext;
pub(super) use arrivals::TimetableFields;
use egui::{Button, RichText, Ui};
use fields::{field, numbers, optional, row, section, text};
use glam::DVec2;

use super::{Editor, NameEdit};
use crate::{
    World,
    app::{actions::ActionQueue, document::Document, notices::Notices, widgets::hint},
    edit::{Item, ItemOutline},
    render::display::DisplayOptions,
    scene::{Body, PACE, Parameters, Scene, Shape, Space, Speed, Zone, limits},
};

const SIZES: RangeInclusive<f64> = 0.01..=limits::EXTENT;

fn shape_fields(ui: &mut Ui, shape: &mut Shape) {
    let [low, high] = ItemOutline::of(shape).bounds;
    let (before, title) = match shape {
        Shape::Circle { center, .. } => ((*center).into(), "Centre"),
        Shape::Wall { points, .. } => (points.first().copied().unwrap_or_default().into(), "First point"),
        Shape::Points(points) if points.len() == 1 => (low, "Position"),
        _ => (low, "South-west"),
    };
    let DVec2 { mut x, mut y } = before;
    let DVec2 { x: mut width, y: mut depth } = high - low;
    if numbers(ui, title, &mut [&mut x, &mut y], -limits::COORDINATE..=limits::COORDINATE, " m") {
        *shape = shape.moved(DVec2::new(x, y) - before);
    }
    match shape {
        Shape::Rect { .. } if numbers(ui, "Size", &mut [&mut width, &mut depth], SIZES, " m") => {
            *shape = Shape::spanning(low, low + DVec2::new(width, depth)).unwrap_or(shape.clone())
        }
        Shape::Circle { radius, .. } => _ = numbers(ui, "Radius", &mut [radius], SIZES, " m"),
        _ => {}
    }
}

fn zone_fields(ui: &mut Ui, zone: &mut Zone) {
    optional(ui, "Pace", &mut zone.pace, 0.6, |ui, pace| _ = ui.add(field(pace, PACE.range, " ×")));
    let mut radius = zone.space.applied_to(Space::default()).radius;
    if numbers(ui, "Space", &mut [&mut radius], Space::TABLE[0].range.clone(), " m") {
        zone.space.set(0, radius);
    }
}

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
        Item::Floor(_) => Some(&mut scene.name),
        _ => None,
    }
}

impl Editor {
    /// Returns a changed name once the field loses the focus. For the floor, the name is the scene's.
    fn name_field(&mut self, ui: &mut Ui, item: Item, current: &str) -> Option<String> {
        let mut typed = self.name_edit.take().filter(|edit| edit.item == item).map(|edit| edit.text);
        let new = text(ui, if item.is_floor() { "Scene name" } else { "Name" }, current, &mut typed);
        self.name_edit = typed.map(|text| NameEdit { item, text });
        new
    }

    fn rename(&mut self, ui: &mut Ui, scene: &mut Scene, item: Item) -> Result<(), String> {
        let Some(old) = name_of(scene, item).cloned() else { return Ok(()) };
        let Some(new) = self.name_field(ui, item, &old) else { return Ok(()) };
        let same_kind = |other: &Item| std::mem::discriminant(other) == std::mem::discriminant(&item);
        if scene.items().filter(same_kind).any(|other| name_of(scene, other).is_some_and(|name| *name == new)) {
            return Err(format!("“{new}” is taken"));
        }
        match item {
            Item::Goal(_) => scene.replace_goal(&old, Some(&new)),
            Item::Link(index) => scene.rename_link(index, &new)?,
            _ => name_of(scene, item).into_iter().for_each(|name| name.clone_from(&new)),
        }
        Ok(())
    }
}

/// Where an item is, and how large.
fn geometry_fields(ui: &mut Ui, scene: &mut Scene, item: Item) {
    if let Item::Link(index) = item {
        links::link_fields(ui, scene, index);
    } else if let Item::Rows(..) = item {
        scene.change_block(item, |block| seats::block_fields(ui, block));
    } else if let Some(before) = scene.shape(item) {
        let mut shape = before.clone();
        shape_fields(ui, &mut shape);
        if let (Item::Obstacle(..), Shape::Wall { thickness, .. }) = (item, &mut shape) {
            numbers(ui, "Thickness", &mut [thickness], SIZES, " m");
        }
        if shape != before {
            scene.set_shape(item, shape);
        }
    }
}

/// `world` is the run's, and `folder` where the scene's paths start from.
fn item_fields(
    ui: &mut Ui,
    scene: &mut Scene,
    item: Item,
    world: &World,
    folder: &Path,
    timetable: &mut TimetableFields,
) {
    geometry_fields(ui, scene, item);
    match item {
        Item::Goal(goal) => goals::goal_fields(ui, scene, goal),
        Item::Rows(goal, _) | Item::Seat(goal, _) | Item::Focus(goal) => {
            ui.separator();
            hint(ui, &format!("For all of “{}”", scene.goals[goal].0));
            goals::goal_fields(ui, scene, goal);
        }
        Item::OneWay(index) => {
            let line = &mut scene.one_way[index].1;
            if row(ui, "Direction", |ui, _| ui.button("Flip").on_hover_text("Let people cross the other way")).clicked()
            {
                std::mem::swap(&mut line.from, &mut line.to);
            }
        }
        Item::Body(index) => {
            let (Body::Solid { mass, .. } | Body::Ball { mass, .. } | Body::Blocks { mass, .. }) =
                &mut scene.bodies[index].1;
            numbers(ui, "Mass", &mut [mass], 0.05..=1e5, " kg");
            if let Body::Blocks { glue, .. } = &mut scene.bodies[index].1 {
                numbers(ui, "Glue", &mut [glue], 0.0..=1e9, " N");
            }
        }
        Item::Zone(index) => zone_fields(ui, &mut scene.zones[index].1),
        Item::Mover(index) => {
            let (parameter, mut rate) = scene.movers[index].1.rate();
            numbers(ui, parameter.label, &mut [&mut rate], parameter.range.clone(), &format!(" {}", parameter.unit));
            scene.movers[index].1.set_rate(rate);
        }
        Item::Crowd(index) => {
            let goals: Vec<_> = scene.goals.iter().map(|(name, _)| name.clone()).collect();
            let tint = crate::world::crowd_color(scene, index);
            let is_running =
                world.scene.crowds.get(index).is_some_and(|own| own.timetable == scene.crowds[index].timetable);
            let context = CrowdContext { index, folder, running: world.crowds.get(index).filter(|_| is_running) };
            arrivals::arrival_fields(ui, &mut scene.crowds[index], &context, timetable);
            crowds::crowd_fields(ui, &mut scene.crowds[index], tint, Speed::usual(scene.model));
            // A scene may redefine a built-in kind.
            let mut kinds: Vec<String> = Vec::new();
            for (name, _) in scene.all_kinds() {
                kinds.extend((!kinds.iter().any(|known| known == name)).then(|| name.to_owned()));
            }
            crowds::mix_fields(ui, &mut scene.crowds[index].mix, &kinds);
            crowds::route_fields(ui, &mut scene.crowds[index].route, &goals);
        }
        _ => {}
    }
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
        self.timetable_fields.poll(&mut scene.crowds, folder);
        self.drop_unseen_selection(&scene);
        let mut renamed = section(ui, "selection", |ui| self.selection_section(ui, &mut scene, world, folder));
        section(ui, "buttons", |ui| self.selection_buttons(ui, &mut scene, notices));
        if scene.replay.is_none() && self.selection.iter().all(|item| item.is_floor()) {
            ui.separator();
            renamed = renamed.and(section(ui, "level", |ui| self.level_section(ui, &mut scene, actions)));
        }
        history.change(scene);
        if self.timetable_fields.take_reload() {
            history.touch();
        }
        if let Err(refusal) = renamed {
            notices.inform(refusal);
        }
        ui.separator();
        self.item_list(ui, history.now());
        if history.now().all_levels().iter().any(|level| level.underlay.is_some()) {
            let mut is_shown = !display.no_picture;
            ui.checkbox(&mut is_shown, "Show the picture");
            display.no_picture = !is_shown;
        }
    }

    /// The fields of what is selected, or else of the scene. Fails with a message for the user.
    fn selection_section(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        world: &World,
        folder: &Path,
    ) -> Result<(), String> {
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
                let mut dense_above = scene.dense_above();
                if numbers(ui, "Dense above", &mut [&mut dense_above], 0.1..=12.0, " /m²") {
                    scene.dense_above = Some(dense_above);
                }
                hint(ui, next_step_hint(scene));
            }
            [item] => {
                ui.add(egui::Label::new(RichText::new(scene.title(item).unwrap_or_default()).size(16.0)).truncate());
                if !item.is_floor() {
                    renamed = self.rename(ui, scene, item.goal().map_or(item, Item::Goal));
                }
                ui.push_id(format!("{item:?}"), |ui| {
                    item_fields(ui, scene, item, world, folder, &mut self.timetable_fields)
                });
                // A part of some seats can be gone by now, if their goal has been changed.
                if scene.title(item).is_none() {
                    self.selection = item.goal().map(Item::Goal).into_iter().collect();
                }
            }
            _ => _ = ui.label(RichText::new(format!("{} things", selection.len())).size(16.0)),
        }
        self.placement_field(ui, scene);
        renamed
    }

    fn selection_buttons(&mut self, ui: &mut Ui, scene: &mut Scene, notices: &mut Notices) {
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
                if ui.button("Duplicate").on_hover_text("Ctrl+D").clicked() {
                    self.duplicate_selection(scene);
                }
                if ui.button("Delete").on_hover_text("Delete").clicked() {
                    self.remove_selection(scene);
                }
            });
        }
    }

    /// The things with names on the shown level. Shift adds one to the selection.
    fn item_list(&mut self, ui: &mut Ui, scene: &Scene) {
        let level = self.level.id(scene);
        let listed = scene.items().filter(|item| {
            matches!(
                item,
                Item::Link(_)
                    | Item::Crowd(_)
                    | Item::Goal(_)
                    | Item::OneWay(_)
                    | Item::Zone(_)
                    | Item::Mover(_)
                    | Item::Measure(_)
            ) && scene.is_seen_on(*item, level)
        });
        for (item, title) in listed.filter_map(|item| Some((item, scene.title(item)?))) {
            if ui.add(Button::selectable(self.selection.contains(&item), title).truncate()).clicked() {
                let adds = ui.input(|input| input.modifiers.shift);
                self.selection.retain(|other| adds && *other != item);
                self.selection.push(item);
            }
        }
    }
}

fn next_step_hint(scene: &Scene) -> &'static str {
    match (scene.crowds.is_empty(), scene.goals.is_empty()) {
        _ if scene.replay.is_some() => "Choose Line or Area above the plan, to measure the recording.",
        (true, _) => "Choose Crowd above the plan, and drag out where people start.",
        (false, true) => "Choose Goal above the plan, and drag out where people head for.",
        (false, false) => "Click something on the plan to change it. Drag the empty floor to pan.",
    }
}
