//! The side panel while editing: the properties of what is selected, and a list to select from.

use std::ops::RangeInclusive;

use egui::{Button, DragValue, RichText, Ui, emath::Numeric};
use glam::DVec2;

use super::{Editor, NameEdit};
use crate::{
    app::{
        notices::Notices,
        widgets::{faint_color, hint},
    },
    edit::{History, Item, ItemOutline},
    render::display::DisplayOptions,
    scene::{
        Body, Crowd, Goal, PACE, Parameters, SERVES_EVERY, Scene, SecondsRange, Shape, Space, Speed, Zone, limits,
    },
};

const SIZES: RangeInclusive<f64> = 0.01..=limits::EXTENT;

/// A row with a title in its first column.
fn row<Output>(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui, egui::Id) -> Output) -> Output {
    let line = ui.horizontal(|ui| {
        let cell = egui::vec2(84.0, ui.spacing().interact_size.y);
        let title = ui.allocate_ui_with_layout(cell, egui::Layout::left_to_right(egui::Align::Center), |ui| {
            ui.set_min_size(cell);
            ui.label(RichText::new(title).color(faint_color(ui)))
        });
        contents(ui, title.inner.id)
    });
    line.inner
}

/// A number field. A typed value applies only when typing ends, and a value from the file is not clamped by being
/// shown.
fn field<'value, Value: Numeric>(
    value: &'value mut Value,
    range: RangeInclusive<Value>,
    unit: &str,
) -> DragValue<'value> {
    let speed = if Value::INTEGRAL { 0.5 } else { 0.02 };
    let field = DragValue::new(value).range(range).clamp_existing_to_range(false).update_while_editing(false);
    field.speed(speed).max_decimals(if Value::INTEGRAL { 0 } else { 3 }).suffix(unit)
}

/// A row of number fields. Returns whether one of them has changed.
fn numbers<Value: Numeric>(
    ui: &mut Ui,
    title: &str,
    values: &mut [&mut Value],
    range: RangeInclusive<Value>,
    unit: &str,
) -> bool {
    row(ui, title, |ui, label| {
        let changes =
            values.iter_mut().map(|value| ui.add(field(*value, range.clone(), unit)).labelled_by(label).changed());
        changes.filter(|changed| *changed).count() > 0
    })
}

/// A checkbox for an optional value, with the value's fields while it is ticked. Ticking it sets `usual`.
fn optional<Value>(
    ui: &mut Ui,
    title: &str,
    value: &mut Option<Value>,
    usual: Value,
    contents: impl FnOnce(&mut Ui, &mut Value),
) {
    row(ui, title, |ui, label| {
        let mut is_on = value.is_some();
        if ui.add(egui::Checkbox::without_text(&mut is_on)).labelled_by(label).changed() {
            *value = is_on.then_some(usual);
        }
        if let Some(value) = value {
            contents(ui, value);
        }
    });
}

fn time_range(ui: &mut Ui, (least, most): &mut SecondsRange) {
    ui.add(field(least, 0.0..=limits::SECONDS, " s"));
    ui.label("to");
    *most = most.max(*least);
    ui.add(field(most, *least..=limits::SECONDS, " s"));
}

fn shape_fields(ui: &mut Ui, shape: &mut Shape) {
    let [low, high] = ItemOutline::of(shape).bounds;
    let (before, title) = match shape {
        Shape::Circle { center, .. } => ((*center).into(), "Centre"),
        Shape::Wall { points, .. } => (points.first().copied().unwrap_or_default().into(), "First point"),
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

fn goal_fields(ui: &mut Ui, goal: &mut Goal) {
    if let Goal::Area { stay, .. } | Goal::Nearest { stay, .. } | Goal::Opposite { stay, .. } = goal {
        row(ui, "Gathering", |ui, _| ui.checkbox(stay, "People stay here"));
    }
    if let Goal::Area { wait, .. } | Goal::Nearest { wait, .. } = goal {
        optional(ui, "Wait", wait, (5.0, 15.0), time_range);
    }
    match goal {
        Goal::Area { serves_every, queue, .. } => {
            optional(ui, "Queue", serves_every, crate::scene::ServiceTime::Fixed(3.0), |ui, time| {
                let (crate::scene::ServiceTime::Fixed(seconds) | crate::scene::ServiceTime::Between(seconds, _)) = time;
                _ = ui.add(field(seconds, SERVES_EVERY.range, " s").prefix("one every "))
            });
            queue.retain(|_| serves_every.is_some());
        }
        Goal::Place { .. } | Goal::Seats { .. } | Goal::Shortest { .. } => {}
        Goal::Nearest { of, .. } => hint(ui, &format!("The nearest of: {}", of.join(", "))),
        Goal::Share { of } => {
            of.0.iter_mut().for_each(|(name, share)| _ = numbers(ui, name, &mut [share], 0.0..=1.0, ""))
        }
        Goal::Around { until, inwards, .. } => {
            numbers(ui, "Round until", &mut [until], -360.0..=360.0, "°");
            numbers(ui, "Inwards", &mut [inwards], -60.0..=60.0, "°");
        }
        Goal::Opposite { .. } => hint(ui, "Each heads for the point across this from where they entered."),
    }
}

fn zone_fields(ui: &mut Ui, zone: &mut Zone) {
    optional(ui, "Pace", &mut zone.pace, 0.6, |ui, pace| _ = ui.add(field(pace, PACE.range, " ×")));
    let mut radius = zone.space.applied_to(Space::default()).radius;
    if numbers(ui, "Space", &mut [&mut radius], Space::TABLE[0].range.clone(), " m") {
        zone.space.set(0, radius);
    }
}

fn crowd_fields(ui: &mut Ui, crowd: &mut Crowd, mut tint: [u8; 3], usual: Speed) {
    match &mut crowd.count {
        Some(count) => _ = numbers(ui, "People", &mut [count], 0..=limits::PEOPLE, ""),
        None if crowd.rate.is_some() => row(ui, "People", |ui, _| hint(ui, "without end")),
        None => {}
    }
    if crowd.refill.is_none() {
        optional(ui, "Stream", &mut crowd.rate, 1.0, |ui, rate| {
            _ = ui.add(field(rate, 0.001..=limits::RATE, " a second"))
        });
    }
    let mut is_endless = crowd.count.is_none();
    let is_toggled = crowd.rate.is_some() && row(ui, "", |ui, _| ui.checkbox(&mut is_endless, "Endless")).changed();
    let needs_count = crowd.rate.is_none() && crowd.headcount().is_none();
    if is_toggled || needs_count {
        crowd.count = (!is_endless || crowd.rate.is_none()).then_some(100);
    }
    let mut speed = crowd.speed.unwrap_or(usual);
    let Speed::Normal { mean, sd } = &mut speed;
    row(ui, "Speed", |ui, label| {
        ui.add(field(mean, 0.0..=limits::SPEED, " m/s")).labelled_by(label);
        ui.add(field(sd, 0.0..=2.0, "").prefix("± "));
    });
    crowd.speed = Some(speed).filter(|speed| *speed != usual || crowd.speed.is_some());
    optional(ui, "Delay", &mut crowd.delay, (0.0, 30.0), time_range);
    optional(ui, "Groups", &mut crowd.groups, (2, 4), |ui, (fewest, most)| {
        ui.add(field(fewest, 1..=limits::GROUP, ""));
        ui.label("to");
        *most = (*most).max(*fewest);
        ui.add(field(most, *fewest..=limits::GROUP, ""));
    });
    if row(ui, "Colour", |ui, _| ui.color_edit_button_srgb(&mut tint)).changed() {
        crowd.color = Some(format!("#{:02x}{:02x}{:02x}", tint[0], tint[1], tint[2]));
    }
}

fn route_fields(ui: &mut Ui, route: &mut Vec<String>, goals: &[String]) {
    for index in 0..route.len() {
        let is_removed = row(ui, if index == 0 { "Route" } else { "then" }, |ui, _| {
            let choice = egui::ComboBox::from_id_salt(("leg", index))
                .width(104.0)
                .truncate()
                .selected_text(route[index].as_str());
            choice.show_ui(ui, |ui| {
                goals.iter().for_each(|goal| _ = ui.selectable_value(&mut route[index], goal.clone(), goal))
            });
            if ui.add_enabled(index > 0, Button::new("up")).on_hover_text("Go there sooner").clicked() {
                route.swap(index - 1, index);
            }
            ui.button("×").on_hover_text("Take it off the route").clicked()
        });
        if is_removed {
            route.remove(index);
            break;
        }
    }
    row(ui, if route.is_empty() { "Route" } else { "" }, |ui, _| match goals {
        [] => hint(ui, "Draw a goal first."),
        _ => {
            _ = ui.menu_button("Add a goal", |ui| {
                route.extend(goals.iter().filter(|goal| ui.button(*goal).clicked()).cloned())
            })
        }
    });
}

fn name_of(scene: &mut Scene, item: Item) -> Option<&mut String> {
    match item {
        Item::Mover(index) => Some(&mut scene.movers[index].0),
        Item::Zone(index) => Some(&mut scene.zones[index].0),
        Item::Measure(index) => Some(&mut scene.measures[index].0),
        Item::Body(index) => Some(&mut scene.bodies[index].0),
        Item::Goal(index) => Some(&mut scene.goals[index].0),
        Item::Crowd(index) => Some(&mut scene.crowds[index].name),
        Item::Floor => Some(&mut scene.name),
        _ => None,
    }
}

impl Editor {
    /// Returns a changed name once the field loses the focus. For the floor, the name is the scene's.
    fn name_field(&mut self, ui: &mut Ui, item: Item, current: &str) -> Option<String> {
        let mut typed =
            self.name_edit.take().filter(|edit| edit.item == item).map_or(current.to_owned(), |edit| edit.text);
        let title = if item == Item::Floor { "Scene name" } else { "Name" };
        let field = row(ui, title, |ui, label| {
            ui.add(egui::TextEdit::singleline(&mut typed).char_limit(80)).labelled_by(label)
        });
        if field.has_focus() {
            self.name_edit = Some(NameEdit { item, text: typed });
            return None;
        }
        Some(typed.trim().to_owned()).filter(|name| field.lost_focus() && !name.is_empty() && name != current)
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
            _ => name_of(scene, item).into_iter().for_each(|name| name.clone_from(&new)),
        }
        Ok(())
    }
}

fn item_fields(ui: &mut Ui, scene: &mut Scene, item: Item) {
    if let Some(before) = scene.shape(item) {
        let mut shape = before.clone();
        shape_fields(ui, &mut shape);
        if let (Item::Obstacle(_), Shape::Wall { thickness, .. }) = (item, &mut shape) {
            numbers(ui, "Thickness", &mut [thickness], SIZES, " m");
        }
        if shape != before {
            scene.set_shape(item, shape);
        }
    }
    match item {
        Item::Goal(index) => goal_fields(ui, &mut scene.goals[index].1),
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
            crowd_fields(ui, &mut scene.crowds[index], tint, Speed::usual(scene.model));
            route_fields(ui, &mut scene.crowds[index].route, &goals);
        }
        _ => {}
    }
}

impl Editor {
    pub fn show_inspector(
        &mut self,
        ui: &mut Ui,
        history: &mut History,
        display: &mut DisplayOptions,
        notices: &mut Notices,
    ) {
        let mut scene = Scene::clone(history.now());
        self.selection.retain(|item| scene.title(*item).is_some());
        // If something else is clicked while a name is being typed, the old item stays for one more frame, so that the
        // name applies.
        let named = self.name_edit.as_ref().map(|edit| edit.item).filter(|item| scene.title(*item).is_some());
        let selection = named.map_or(self.selection.clone(), |item| vec![item]);
        let mut renamed = Ok(());
        match selection[..] {
            [] | [Item::Floor] if self.selection != [Item::Floor] => {
                renamed = self.rename(ui, &mut scene, Item::Floor);
                let mut dense_above = scene.dense_above();
                if numbers(ui, "Dense above", &mut [&mut dense_above], 0.1..=12.0, " /m²") {
                    scene.dense_above = Some(dense_above);
                }
                hint(ui, next_step_hint(&scene));
            }
            [item] => {
                ui.add(egui::Label::new(RichText::new(scene.title(item).unwrap_or_default()).size(16.0)).truncate());
                if item != Item::Floor {
                    renamed = self.rename(ui, &mut scene, item);
                }
                ui.push_id(format!("{item:?}"), |ui| item_fields(ui, &mut scene, item));
            }
            _ => _ = ui.label(RichText::new(format!("{} things", selection.len())).size(16.0)),
        }
        history.change(scene);
        if let Err(refusal) = renamed {
            notices.inform(refusal);
        }
        if self.selection.iter().any(|item| *item != Item::Floor) {
            ui.horizontal(|ui| {
                if ui.button("Duplicate").on_hover_text("Ctrl+D").clicked() {
                    self.duplicate_selection(history);
                }
                if ui.button("Delete").on_hover_text("Delete").clicked() {
                    self.remove_selection(history);
                }
            });
        }
        ui.separator();
        self.item_list(ui, history.now());
        if history.now().underlay.is_some() {
            let mut is_shown = !display.no_picture;
            ui.checkbox(&mut is_shown, "Show the picture");
            display.no_picture = !is_shown;
        }
    }

    fn item_list(&mut self, ui: &mut Ui, scene: &Scene) {
        let listed = scene.items().filter(|item| {
            matches!(item, Item::Crowd(_) | Item::Goal(_) | Item::Zone(_) | Item::Mover(_) | Item::Measure(_))
        });
        for (item, title) in listed.filter_map(|item| Some((item, scene.title(item)?))) {
            if ui.add(Button::selectable(self.selection.contains(&item), title).truncate()).clicked() {
                self.selection = vec![item];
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
