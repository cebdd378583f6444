//! The properties of goals.

use egui::Ui;

use super::{
    fields::{choice, field, numbers, optional, percent, row, switch, time_range},
    seats,
};
use crate::{
    app::widgets::hint,
    edit::{ChoiceKind, GoalKind, Item},
    scene::{Goal, SERVES_EVERY, Scene, ServiceTime, Shares, limits},
};

const KINDS: [(GoalKind, &str, &str); 3] = [
    (GoalKind::Plain, "Destination", "People walk to the nearest part of it."),
    (GoalKind::Place, "Waiting place", "Each person picks a spot of their own, and stands there."),
    (GoalKind::Seats, "Seating", "Each person takes a seat of their own."),
];

pub(super) fn goal_fields(ui: &mut Ui, scene: &mut Scene, index: usize) {
    let chosen_by = ChoiceKind::of(&scene.goals[index].1);
    let candidates = scene.goals.iter().filter(|(_, goal)| chosen_by.is_some_and(|choice| choice.takes(goal)));
    let candidates: Vec<String> = candidates.map(|(name, _)| name.clone()).collect();
    let goal = &mut scene.goals[index].1;
    if let Some(kind) = goal.kind().and_then(|kind| choice(ui, ("Kind", "What people do there"), kind, &KINDS)) {
        goal.set_kind(kind);
    }
    let stayed = goal.stay();
    if let Some(stay) = stay_mut(goal) {
        switch(ui, ("Gathering", "Those whose route ends here do not leave the scene"), "People stay here", stay);
    }
    if goal.stay() && !stayed {
        stop_waiting(goal);
    }
    let before = (goal.wait(), goal.serves_every());
    if let Goal::Area { wait, .. } | Goal::Place { wait, .. } | Goal::Seats { wait, .. } | Goal::Nearest { wait, .. } =
        goal
    {
        optional(ui, ("Wait", "Each stays for a time between these, and then goes on"), wait, (5.0, 15.0), time_range);
    }
    own_fields(ui, goal, &candidates);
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
        Goal::Area { wait, serves_every, desks, queue, .. } => {
            *wait = None;
            *desks = None;
            queue.clear();
            *serves_every = None;
        }
        Goal::Place { wait, .. } | Goal::Seats { wait, .. } | Goal::Nearest { wait, .. } => *wait = None,
        _ => {}
    }
}

/// The fields that only one kind of goal has. `candidates` names the goals that it could choose among.
fn own_fields(ui: &mut Ui, goal: &mut Goal, candidates: &[String]) {
    match goal {
        Goal::Area { serves_every, desks, queue, kick, .. } => {
            let title = ("Queue", "People line up, and are served one by one");
            optional(ui, title, serves_every, ServiceTime::Fixed(3.0), |_, _| {});
            if let Some(time) = serves_every {
                service_time_fields(ui, time);
                let mut count = desks.unwrap_or(1);
                if numbers(
                    ui,
                    ("Desks", "How many serve this one queue side by side"),
                    &mut [&mut count],
                    limits::DESKS,
                    "",
                ) {
                    *desks = Some(count).filter(|count| *count > 1);
                }
            } else {
                *desks = None;
                queue.clear();
            }
            let title = ("Kick a ball", "For a game: whoever arrives kicks a ball that lies here, at this speed");
            optional(ui, title, kick, 6.0, |ui, speed| _ = ui.add(field(speed, 0.0..=15.0, " m/s")));
        }
        Goal::Place { .. } => {}
        Goal::Seats { at, rows, look_at, .. } => seats::goal_fields(ui, at, rows, look_at),
        Goal::Shortest { of } => {
            member_fields(ui, ("Queues", "Those that people choose among"), of, candidates, limits::CHOICES);
            hint(ui, "Each person joins the queue that promises the least wait.");
        }
        Goal::Nearest { of, .. } => member_fields(
            ui,
            ("Among", "Each heads for the one that is quickest to reach"),
            of,
            candidates,
            limits::GOALS,
        ),
        Goal::Share { of } => share_fields(ui, of, candidates),
        Goal::Around { until, inwards, .. } => {
            let title = ("Round until", "They walk anticlockwise until they pass this bearing, clockwise from north");
            numbers(ui, title, &mut [until], -360.0..=360.0, "°");
            numbers(ui, ("Inwards", "How far inside their circle they aim"), &mut [inwards], -60.0..=60.0, "°");
        }
        Goal::Opposite { .. } => hint(ui, "Each heads for the point across this from where they entered."),
    }
}

fn share_fields(ui: &mut Ui, shares: &mut Shares, candidates: &[String]) {
    let strays: Vec<String> =
        shares.0.iter().map(|(name, _)| name.clone()).filter(|name| !candidates.contains(name)).collect();
    for name in candidates.iter().chain(&strays) {
        let title = (name.as_str(), "The share of people who go there. The others make up the rest.");
        // If it has them all, nothing is there to take the rest.
        if let Some(share) = percent(ui, title, shares.share_of(name))
            && shares.0.iter().any(|(other, own)| other != name && *own > 0.0)
        {
            shares.set_share(name, share);
        }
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
    row(ui, ("Serving takes", "The time that a desk spends on each person"), |ui, label| match time {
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
    if switch(ui, ("", "Each person takes a time between two"), "Service time varies", &mut varies) {
        *time = toggled(*time);
    }
}

/// A checkbox for each candidate, and for each member that no longer is one.
fn member_fields(
    ui: &mut Ui,
    (title, help): (&str, &str),
    members: &mut Vec<String>,
    candidates: &[String],
    most: usize,
) {
    let strays: Vec<String> = members.iter().filter(|member| !candidates.contains(member)).cloned().collect();
    for (index, name) in candidates.iter().chain(&strays).enumerate() {
        let mut is_member = members.contains(name);
        let may_change = if is_member { members.len() > 1 } else { members.len() < most };
        let checkbox = row(ui, (if index == 0 { title } else { "" }, help), |ui, _| {
            ui.add_enabled(may_change, egui::Checkbox::new(&mut is_member, name.as_str()))
        });
        if checkbox.changed() {
            members.retain(|member| member != name);
            members.extend(is_member.then(|| name.clone()));
        }
    }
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
    let help = "Adds a choice among the queues, and sends there the crowds that head for one of them.";
    button.on_hover_text(help).clicked().then(|| scene.add_shortest(&queues))
}
