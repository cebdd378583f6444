//! The properties of stairs, ramps, escalators and lifts, and repeating them.

use egui::{Button, Ui};
use glam::DVec2;

use super::{
    fields::{choice, field, name_choice, numbers, optional, percent, point, row, switch},
    levels::level_names,
    shapes::place_and_size_fields,
};
use crate::{
    app::{editor::link_tools::WALKWAY_KINDS, widgets::hint},
    edit::{Direction, Item, Repeat, Slope, door_on},
    scene::{Link, LinkKind, LinkPath, Scene, limits, to_millimetre},
};

pub(super) fn link_fields(ui: &mut Ui, scene: &mut Scene, index: usize) {
    let levels = level_names(scene);
    if let Link::Lift { car, .. } = &scene.links[index].1 {
        let mut shape = car.clone();
        place_and_size_fields(ui, &mut shape);
        if shape != *car {
            scene.set_shape(Item::Link(index), shape);
        }
    }
    let rise = scene.rise_of(&scene.links[index].1).unwrap_or(0.0);
    let link = &mut scene.links[index].1;
    walkway_fields(ui, link, &levels, rise);
    if let Link::Stair { winders, .. } = link {
        switch(ui, ("Bends", "With winders, the steps go on round them, as on a spiral stair"), "Winders", winders);
    }
    match link {
        Link::Stair { pace, .. } | Link::Ramp { pace, .. } => optional(
            ui,
            ("Own pace", "The factor on free speed in plan. Without it, speed follows the slope."),
            pace,
            (0.5, 0.6),
            |ui, (up, down)| {
                ui.add(field(up, limits::LINK_PACE, " up").speed(0.005));
                ui.add(field(down, limits::LINK_PACE, " down").speed(0.005));
            },
        ),
        Link::Escalator { speed, walkers, .. } => {
            numbers(ui, ("Speed", "Of the steps"), &mut [speed], limits::ESCALATOR_SPEED, " m/s");
            if let Some(share) =
                percent(ui, ("Walkers", "The share of people who walk on it. The others stand."), (*walkers).into())
            {
                *walkers = share as f32;
            }
        }
        Link::Lift { levels: stops, car, door, capacity, speed } => {
            if point(ui, ("Door", "Where people get in and out. You can also drag it."), door) {
                *door = door_on(car, DVec2::from(*door), 0.0).map(to_millimetre).into();
            }
            numbers(ui, ("Capacity", "How many the car takes"), &mut [capacity], limits::LIFT_CAPACITY, " people");
            numbers(ui, ("Speed", "Of the car, between stops"), &mut [speed], limits::LIFT_SPEED, " m/s");
            stop_fields(ui, stops, &levels);
        }
    }
}

/// `levels` are the scene's, and `rise` is in metres.
fn walkway_fields(ui: &mut Ui, link: &mut Link, levels: &[String], rise: f64) {
    let (kind, has_winders) = (link.kind(), link.has_winders());
    let Some(walkway) = link.walkway_mut() else { return };
    let is_possible =
        |(other, ..): &(LinkKind, _, _)| *other != LinkKind::Escalator || *other == kind || walkway.path.len() == 2;
    let new_kind = choice(
        ui,
        ("Kind", "A stair, a ramp or an escalator"),
        kind,
        &WALKWAY_KINDS.into_iter().filter(is_possible).collect::<Vec<_>>(),
    );
    let others = |taken: &String| levels.iter().filter(|level| *level != taken).cloned().collect::<Vec<_>>();
    if let Some(level) = name_choice(ui, ("From", "The level at its start"), walkway.from, &others(walkway.to)) {
        *walkway.from = level;
    }
    if let Some(level) = name_choice(ui, ("To", "The level at its end"), walkway.to, &others(walkway.from)) {
        *walkway.to = level;
    }
    numbers(ui, ("Width", "The clear width, between its rails"), &mut [walkway.width], limits::LINK_WIDTH, " m");
    let count = walkway.path.len();
    for (index, corner) in walkway.path.iter_mut().enumerate() {
        let title = match index {
            0 => "Start".into(),
            _ if index + 1 == count => "End".into(),
            _ => format!("Bend {index}"),
        };
        point(ui, (&title, "A point on its middle line"), corner);
    }
    if let Ok(path) = LinkPath::new(walkway.path, *walkway.width) {
        let slope = Slope::new(kind, &path, rise, has_winders);
        row(ui, ("Slope", "It follows from its length and the two levels"), |ui, _| ui.label(slope.to_string()));
        if let Some(warning) = slope.warning() {
            ui.colored_label(ui.visuals().warn_fg_color, format!("Nobody would build this: {warning}."));
        }
    }
    row(ui, ("Direction", "Reverse swaps its foot and its top on the plan"), |ui, _| {
        if ui.button("Reverse").clicked() {
            link.reverse();
        }
        if kind == LinkKind::Escalator && ui.button(if rise < 0.0 { "Run up" } else { "Run down" }).clicked() {
            link.swap_direction();
        }
    });
    if let Some(kind) = new_kind {
        link.set_kind(kind);
    }
}

/// A checkbox for each of the scene's `levels`, the highest first, and for each stop that is none of them.
fn stop_fields(ui: &mut Ui, stops: &mut Vec<String>, levels: &[String]) {
    /// In points. A longer list scrolls.
    const HEIGHT: f32 = 154.0;
    let strays: Vec<String> = stops.iter().filter(|stop| !levels.contains(stop)).cloned().collect();
    egui::ScrollArea::vertical().id_salt("stops").max_height(HEIGHT).auto_shrink([false, true]).show(ui, |ui| {
        for (index, name) in levels.iter().chain(&strays).enumerate() {
            let mut is_stop = stops.contains(name);
            let may_change = !is_stop || stops.len() > 2;
            let checkbox = row(ui, (if index == 0 { "Stops at" } else { "" }, "The levels that it serves"), |ui, _| {
                ui.add_enabled(may_change, egui::Checkbox::new(&mut is_stop, name.as_str()))
            });
            if checkbox.changed() {
                stops.retain(|stop| stop != name);
                stops.extend(is_stop.then(|| name.clone()));
            }
        }
    });
    let lacks_some = levels.iter().any(|level| !stops.contains(level));
    if lacks_some && row(ui, ("", "Ticks them all"), |ui, _| ui.button("Stop at every level")).clicked() {
        *stops = levels.iter().rev().cloned().collect();
    }
}

/// If stairs, ramps or escalators are selected, offers to repeat them. Returns how many links that has added.
pub(super) fn repeat_fields(ui: &mut Ui, scene: &mut Scene, selection: &[Item], repeat: &mut Repeat) -> Option<usize> {
    let links: Vec<usize> =
        selection.iter().filter_map(|item| if let Item::Link(index) = item { Some(*index) } else { None }).collect();
    links.iter().find_map(|index| scene.rise_of(&scene.links[*index].1))?;
    ui.separator();
    let direction = row(ui, ("Repeat", "Build it again over so many storeys, upwards or downwards"), |ui, label| {
        let unit = if repeat.times == 1 { " storey" } else { " storeys" };
        ui.add(field(&mut repeat.times, 1..=limits::LEVELS, unit).speed(0.1)).labelled_by(label);
        let buttons = [(Direction::Up, "Up"), (Direction::Down, "Down")];
        let clicked = buttons.map(|(direction, text)| ui.add(Button::new(text)).clicked().then_some(direction));
        clicked.into_iter().flatten().next()
    });
    switch(ui, ("", "New levels get the people of this one"), "Copy crowds too", &mut repeat.with_crowds);
    hint(ui, "Missing levels are copied, and lifts go on to them.");
    ui.separator();
    repeat.direction = direction?;
    Some(scene.repeat_links(&links, *repeat))
}
