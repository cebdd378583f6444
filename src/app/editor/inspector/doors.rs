//! The properties of doors, and the events that shut and open doors and gates.

use egui::Ui;

use super::fields::{name_choice, names_in, numbers, point, row, switch};
use crate::{
    app::widgets::button,
    scene::{Door, Item, Point, Scene, limits},
};

pub(super) fn door_fields(ui: &mut Ui, scene: &mut Scene, index: usize) {
    let mut door = scene.doors[index].1.clone();
    let mut width = door.width();
    let mut middle = Point::from(door.middle());
    let changes = [
        numbers(ui, ("Width", "The clear width, from jamb to jamb"), &mut [&mut width], limits::DOOR_WIDTH, " m"),
        point(ui, ("Middle", "Or drag the door along its wall, or over to another"), &mut middle),
    ];
    if changes.contains(&true) {
        let along = door.along();
        door = door.spanning(middle.into(), along, width);
    }
    let depth = ("Cuts through", "The thickness of the wall that it opens");
    numbers(ui, depth, &mut [&mut door.depth], limits::DOOR_DEPTH, " m");
    row(ui, ("Direction", "People who pass as the arrow points count as going forwards"), |ui, _| {
        ui.checkbox(&mut door.one_way, "One way");
        if ui.button("Flip").clicked() {
            door = Door { from: door.to, to: door.from, ..door.clone() };
        }
    });
    let mut is_exit = scene.exit_of_door(index).is_some();
    let is_toggled =
        switch(ui, ("Exit", "People head for it, and leave the scene beyond it"), "It leads out", &mut is_exit);
    switch(ui, ("At first", "Nobody passes until an event opens it"), "It is shut", &mut door.shut);
    switch_fields(ui, scene, &mut door.switches, door.shut);
    scene.set_door(index, door.clone());
    match scene.exit_of_door(index) {
        Some(exit) if is_toggled => scene.remove(&[Item::Goal(exit)]),
        None if is_toggled => _ = scene.add_exit(door.exit_area(), &door.level),
        _ => {}
    }
}

/// `switches` are the names of the events that shut and open something in turn. Adding one may add an event.
pub(super) fn switch_fields(ui: &mut Ui, scene: &mut Scene, switches: &mut Vec<String>, is_shut_at_first: bool) {
    let opens = |index: usize| index.is_multiple_of(2) == is_shut_at_first;
    let events = names_in(&scene.events);
    for (index, event) in switches.iter_mut().enumerate() {
        let title = (
            if opens(index) { "Opens at" } else { "Shuts at" },
            "An event. Drag it on the timeline to change its time.",
        );
        if let Some(name) = ui.push_id(index, |ui| name_choice(ui, title, event, &events)).inner {
            *event = name;
        }
    }
    ui.horizontal(|ui| {
        let text = if opens(switches.len()) { "Open at an event" } else { "Shut at an event" };
        if button(ui, text, "Takes the latest event, or puts a new one on the timeline") {
            let latest = scene.latest_event();
            let unused = switches.contains(&latest).then(|| scene.add_event("event"));
            switches.push(unused.map_or(latest, |event| scene.events[event].0.clone()));
        }
        if !switches.is_empty() && button(ui, "Remove the last", "The event itself stays on the timeline") {
            switches.pop();
        }
    });
}
