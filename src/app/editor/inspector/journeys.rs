//! The properties of routes, stages, the changes between stages, and events.

use egui::{Button, Ui};

use super::{
    fields::{choice, color, field, name_choice, names_in, numbers, row, time_range},
    goals::goal_fields,
    styles::style_fields,
};
use crate::{
    app::{
        editor::journeys::{goal_menu, has_room_for_state},
        widgets::{button, hint},
    },
    scene::{Event, Goal, Item, JourneyPart, Scene, StateId, Trigger, index_of, limits},
};

/// The goals of a route, one under the other.
pub(super) fn route_fields(ui: &mut Ui, scene: &mut Scene, id: StateId) {
    let route = scene.state(id).map(|state| state.route.to_vec()).unwrap_or_default();
    for (step, name) in route.iter().enumerate() {
        let is_removed =
            row(ui, (if step == 0 { "Route" } else { "then" }, "Where they go, in this order"), |ui, label| {
                let menu = egui::ComboBox::from_id_salt(("step", step)).width(118.0).truncate().selected_text(name);
                let menu = menu.show_ui(ui, |ui| goal_menu(ui, scene, Some(name)));
                menu.response.labelled_by(label);
                if let Some(goal) = menu.inner.flatten() {
                    scene.route_mut(id)[step] = goal;
                }
                ui.button("×").clicked()
            });
        if is_removed {
            scene.route_mut(id).remove(step);
            return;
        }
    }
    row(ui, (if route.is_empty() { "Route" } else { "" }, "Send them on to another place afterwards"), |ui, _| {
        if scene.goals.is_empty() {
            return hint(ui, "Draw an exit first.");
        }
        if let Some(goal) = ui.menu_button("Add a step", |ui| goal_menu(ui, scene, None)).inner.flatten() {
            scene.route_mut(id).push(goal);
        }
    });
}

/// Returns what is to be selected in its place.
pub(super) fn part_fields(ui: &mut Ui, scene: &mut Scene, id: StateId, part: JourneyPart) -> Option<Item> {
    match part {
        JourneyPart::Whole => return state_fields(ui, scene, id),
        JourneyPart::Step(step) => return step_fields(ui, scene, id, step),
        JourneyPart::Transition(index) => transition_fields(ui, scene, id, index),
    }
    let JourneyPart::Transition(index @ 1..) = part else { return None };
    button(ui, "Try it sooner", "If several changes are due at once, the first one is taken").then(|| {
        scene.transitions_mut(id).swap(index - 1, index);
        Item::Journey(id, JourneyPart::Transition(index - 1))
    })
}

fn state_fields(ui: &mut Ui, scene: &mut Scene, id: StateId) -> Option<Item> {
    route_fields(ui, scene, id);
    if let Some(index) = id.index {
        color(ui, "What people wear in this stage", &mut scene.states_mut(id.owner)[index].1.color, [213, 94, 0]);
        style_fields(ui, scene, id.layer());
    }
    let add = ui.add_enabled(has_room_for_state(scene, id.owner), Button::new("Add a change"));
    add.on_hover_text("Say when people go on to another stage").clicked().then(|| scene.add_transition(id))
}

fn step_fields(ui: &mut Ui, scene: &mut Scene, id: StateId, step: usize) -> Option<Item> {
    let name = scene.route_mut(id)[step].clone();
    row(ui, ("Go to", "A place, or a choice among several"), |ui, label| {
        let menu = egui::ComboBox::from_id_salt("goal").width(140.0).truncate().selected_text(&name);
        let menu = menu.show_ui(ui, |ui| goal_menu(ui, scene, Some(&name)));
        menu.response.labelled_by(label);
        if let Some(goal) = menu.inner.flatten() {
            scene.route_mut(id)[step] = goal;
        }
    });
    let route = scene.route_mut(id);
    let moved_to = row(ui, ("Order", "Swap it with the step before it, or after it"), |ui, _| {
        let sooner = ui.add_enabled(step > 0, Button::new("Sooner")).clicked().then(|| step - 1);
        ui.add_enabled(step + 1 < route.len(), Button::new("Later")).clicked().then_some(step + 1).or(sooner)
    });
    moved_to.inspect(|other| route.swap(step, *other));
    if let Some(goal) = index_of(&scene.goals, &name) {
        ui.separator();
        hint(ui, &format!("For all who go to “{name}”"));
        goal_fields(ui, scene, goal);
    }
    moved_to.map(|step| Item::Journey(id, JourneyPart::Step(step)))
}

/// Each kind of trigger with usual values, its name and its tooltip. `goal` is the name of one with an area.
fn usual_triggers(goal: &str) -> [(Trigger, &'static str, &'static str); 11] {
    [
        (Trigger::Event(String::new()), "At an event", "Such as an alarm, or the interval"),
        (Trigger::Arrival, "On arriving", "At the end of this stage's route"),
        (Trigger::After(30.0, 60.0), "After a time", "Counted for each person from when they began this stage"),
        (Trigger::Chance(0.05), "By chance", "With the same chance in every second"),
        (Trigger::Laps(2), "After some laps", "They walk this stage's route so many times"),
        (Trigger::Inside(goal.into()), "Inside a place", "As soon as they are in it"),
        (Trigger::Outside(goal.into()), "Outside a place", "As soon as they are not in it"),
        (Trigger::DenserThan(3.0), "When crowded", "As soon as there are more people round them"),
        (Trigger::LooserThan(1.0), "When there is room", "As soon as there are fewer people round them"),
        (
            Trigger::Signal { every: 60.0, from: 0.0, to: 30.0 },
            "At a signal",
            "For a part of every cycle, like a traffic light",
        ),
        (Trigger::BallIn(goal.into()), "Ball in a place", "When a ball comes to rest there"),
    ]
}

fn transition_fields(ui: &mut Ui, scene: &mut Scene, id: StateId, index: usize) {
    let mut go = scene.transitions_mut(id)[index].clone();
    let states: Vec<String> =
        scene.state_ids(id.owner).filter_map(|id| Some(scene.state(id)?.name.to_owned())).collect();
    go.to = name_choice(ui, ("Go on to", "The stage that they change to"), &go.to, &states).unwrap_or(go.to);
    let areas = scene.goals.iter().filter(|(_, goal)| matches!(goal, Goal::Area { .. } | Goal::Place { .. }));
    let areas: Vec<String> = areas.map(|(name, _)| name.clone()).collect();
    let usual = usual_triggers(areas.first().map_or("", String::as_str));
    let kind = std::mem::discriminant::<Trigger>;
    let options = usual.each_ref().map(|(trigger, text, help)| (kind(trigger), *text, *help));
    let chosen =
        choice(ui, ("When", "What makes them change"), kind(&go.on), &options).filter(|chosen| *chosen != kind(&go.on));
    match usual.into_iter().find(|(trigger, ..)| Some(kind(trigger)) == chosen) {
        Some((Trigger::Event(_), ..)) => go.on = Trigger::Event(scene.latest_event()),
        Some((trigger, ..)) => go.on = trigger,
        None => {}
    }
    trigger_fields(ui, scene, &mut go.on, &areas);
    scene.transitions_mut(id)[index] = go;
}

/// `areas` names the goals that someone can be inside.
fn trigger_fields(ui: &mut Ui, scene: &mut Scene, trigger: &mut Trigger, areas: &[String]) {
    match trigger {
        Trigger::Arrival => {}
        Trigger::After(least, most) => {
            let mut range = (*least, *most);
            row(ui, ("After", "Each person draws their own time between these"), |ui, _| time_range(ui, &mut range));
            (*least, *most) = range;
        }
        Trigger::Chance(chance) => {
            _ = numbers(ui, ("Chance", "From 0 for never to 1 for at once"), &mut [chance], 0.0..=1.0, " a second")
        }
        Trigger::Laps(laps) => {
            _ = numbers(ui, ("Laps", "How often they walk the route"), &mut [laps], 1..=limits::LAPS, "")
        }
        Trigger::Inside(goal) | Trigger::Outside(goal) | Trigger::BallIn(goal) => {
            name_choice(ui, ("Place", "A destination or a waiting place"), goal, areas)
                .into_iter()
                .for_each(|name| *goal = name)
        }
        Trigger::DenserThan(density) | Trigger::LooserThan(density) => {
            numbers(ui, ("Density", "People on a square metre"), &mut [density], 0.0..=10.0, " /m²");
        }
        Trigger::Signal { every, from, to } => {
            numbers(ui, ("Cycle", "From one green to the next"), &mut [every], 0.2..=limits::SIGNAL, " s");
            numbers(ui, ("Green", "From and until so long into each cycle"), &mut [from, to], 0.0..=*every, " s");
        }
        Trigger::Event(event) => {
            let chosen = name_choice(ui, ("Event", "One of those on the timeline"), event, &names_in(&scene.events));
            chosen.into_iter().for_each(|name| *event = name);
            if let Some(index) = index_of(&scene.events, event) {
                event_fields(ui, &mut scene.events[index].1);
            }
        }
    }
}

pub(super) fn event_fields(ui: &mut Ui, event: &mut Event) {
    const USUAL_TIME: f64 = 60.0; // seconds
    row(
        ui,
        ("Happens", "At a time, which you can also drag on the timeline, or when you press its button"),
        |ui, label| {
            if let Event::At(seconds) = event {
                ui.add(field(seconds, 0.0..=limits::SECONDS, " s").speed(0.5).prefix("at ")).labelled_by(label);
            }
            let mut is_manual = *event == Event::Button;
            if ui.checkbox(&mut is_manual, "By a button").changed() {
                *event = if is_manual { Event::Button } else { Event::At(USUAL_TIME) };
            }
        },
    );
}
