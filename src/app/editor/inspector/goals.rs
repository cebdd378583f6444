//! The properties of goals.

use egui::Ui;

use super::{
    fields::{choice, field, numbers, optional, row, time_range},
    seats,
};
use crate::{
    app::widgets::hint,
    edit::{GoalKind, Item},
    scene::{Goal, SERVES_EVERY, Scene, ServiceTime, limits},
};

const KINDS: [(GoalKind, &str, &str); 3] = [
    (GoalKind::Plain, "Plain goal", "People walk to the nearest part of it."),
    (GoalKind::Place, "Waiting place", "Each person picks a spot of their own, and stands there."),
    (GoalKind::Seats, "Seating", "Each person takes a seat of their own."),
];

pub(super) fn goal_fields(ui: &mut Ui, scene: &mut Scene, index: usize) {
    let queues: Vec<String> = scene.queues().map(|goal| scene.goals[goal].0.clone()).collect();
    let goal = &mut scene.goals[index].1;
    if let Some(kind) = goal.kind().and_then(|kind| choice(ui, "Kind", kind, &KINDS)) {
        goal.set_kind(kind);
    }
    let stayed = goal.stay();
    if let Some(stay) = stay_mut(goal) {
        row(ui, "Gathering", |ui, _| ui.checkbox(stay, "People stay here"));
    }
    if goal.stay() && !stayed {
        stop_waiting(goal);
    }
    let before = (goal.wait(), goal.serves_every());
    if let Goal::Area { wait, .. } | Goal::Place { wait, .. } | Goal::Seats { wait, .. } | Goal::Nearest { wait, .. } =
        goal
    {
        optional(ui, "Wait", wait, (5.0, 15.0), time_range);
    }
    own_fields(ui, goal, &queues);
    // Those who wait or queue go on afterwards.
    if (goal.wait(), goal.serves_every()) != before
        && let Some(stay) = stay_mut(goal)
    {
        *stay = false;
    }
}

fn stay_mut(goal: &mut Goal) -> Option<&mut bool> {
    match goal {
        Goal::Area { stay, .. }
        | Goal::Place { stay, .. }
        | Goal::Seats { stay, .. }
        | Goal::Nearest { stay, .. }
        | Goal::Opposite { stay, .. } => Some(stay),
        _ => None,
    }
}

fn stop_waiting(goal: &mut Goal) {
    match goal {
        Goal::Area { wait, serves_every, .. } => {
            *wait = None;
            *serves_every = None;
        }
        Goal::Place { wait, .. } | Goal::Seats { wait, .. } | Goal::Nearest { wait, .. } => *wait = None,
        _ => {}
    }
}

/// The fields that only one kind of goal has. `queues` names the goals that have one.
fn own_fields(ui: &mut Ui, goal: &mut Goal, queues: &[String]) {
    match goal {
        Goal::Area { serves_every, queue, .. } => {
            optional(ui, "Queue", serves_every, ServiceTime::Fixed(3.0), |_, _| {});
            if let Some(time) = serves_every {
                service_time_fields(ui, time);
            }
            queue.retain(|_| serves_every.is_some());
        }
        Goal::Place { .. } => {}
        Goal::Seats { at, rows, look_at, .. } => seats::goal_fields(ui, at, rows, look_at),
        Goal::Shortest { of } => member_fields(ui, of, queues),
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

/// From fixed to varying or back, with the same mean.
fn toggled(time: ServiceTime) -> ServiceTime {
    let allowed = |seconds: f32| seconds.clamp(*SERVES_EVERY.range.start(), *SERVES_EVERY.range.end());
    match time {
        ServiceTime::Fixed(seconds) => ServiceTime::Between(allowed(0.5 * seconds), allowed(1.5 * seconds)),
        ServiceTime::Between(least, most) => ServiceTime::Fixed(least.midpoint(most)),
    }
}

fn service_time_fields(ui: &mut Ui, time: &mut ServiceTime) {
    row(ui, "One every", |ui, label| match time {
        ServiceTime::Fixed(seconds) => _ = ui.add(field(seconds, SERVES_EVERY.range, " s")).labelled_by(label),
        ServiceTime::Between(least, most) => {
            if ui.add(field(least, SERVES_EVERY.range, " s")).labelled_by(label).changed() {
                *most = most.max(*least);
            }
            let to = ui.label("to");
            if ui.add(field(most, SERVES_EVERY.range, " s")).labelled_by(to.id).changed() {
                *least = least.min(*most);
            }
        }
    });
    let mut varies = matches!(time, ServiceTime::Between(..));
    if row(ui, "", |ui, _| ui.checkbox(&mut varies, "Service time varies")).changed() {
        *time = toggled(*time);
    }
}

/// A checkbox for each queue, and for each member that no longer has one.
fn member_fields(ui: &mut Ui, members: &mut Vec<String>, queues: &[String]) {
    let strays: Vec<String> = members.iter().filter(|member| !queues.contains(member)).cloned().collect();
    for (index, name) in queues.iter().chain(&strays).enumerate() {
        let mut is_member = members.contains(name);
        let may_change = if is_member { members.len() > 1 } else { members.len() < limits::CHOICES };
        let checkbox = row(ui, if index == 0 { "Queues" } else { "" }, |ui, _| {
            ui.add_enabled(may_change, egui::Checkbox::new(&mut is_member, name.as_str()))
        });
        if checkbox.changed() {
            members.retain(|member| member != name);
            members.extend(is_member.then(|| name.clone()));
        }
    }
    hint(ui, "Each person joins the queue that promises the least wait. Put this goal in a crowd's route.");
}

/// If the selection is of queues, offers to unite them; a single one with all the others. Returns the new goal.
pub(super) fn unite_queues_button(ui: &mut Ui, scene: &mut Scene, selection: &[Item]) -> Option<Item> {
    let all: Vec<usize> = scene.queues().collect();
    let selected: Vec<usize> = all.iter().copied().filter(|goal| selection.contains(&Item::Goal(*goal))).collect();
    let is_member = |goal: usize| {
        let name = &scene.goals[goal].0;
        scene.goals.iter().any(|(_, other)| matches!(other, Goal::Shortest { of } if of.contains(name)))
    };
    let queues = match selected[..] {
        [] => return None,
        [only] if all.len() < 2 || is_member(only) => return None,
        [_] => all,
        _ => selected,
    };
    let button = ui.button("Let people pick the shortest queue");
    let help = "Adds a goal that chooses among the queues, and sends there the crowds that head for one of them.";
    button.on_hover_text(help).clicked().then(|| scene.add_shortest(&queues))
}
