//! The properties of crowds, and of kinds of people.

use egui::Ui;

use super::fields::{Title, color, field, optional, percent, row, switch, time_range};
use crate::{
    scene::{ADULT_MASS, Scene, Shares, Speed, limits},
    world::crowd_color,
};

const SPEED: Title = ("Speed", "How fast they walk when nobody is in their way: the mean, and how much people differ");
const STEP_FREE: Title = ("Step-free", "They take no stairs and no escalators");

fn speed_fields(ui: &mut Ui, label: egui::Id, Speed::Normal { mean, sd }: &mut Speed) {
    ui.add(field(mean, 0.0..=limits::SPEED, " m/s")).labelled_by(label);
    ui.add(field(sd, 0.0..=2.0, "").prefix("± "));
}

fn mass_field(ui: &mut Ui, mass: &mut Option<f32>) {
    let title = ("Own mass", "Heavier people are wider, and harder to push aside");
    optional(ui, title, mass, ADULT_MASS, |ui, mass| _ = ui.add(field(mass, 10.0..=200.0, " kg").speed(0.5)));
}

pub(super) fn crowd_fields(ui: &mut Ui, scene: &mut Scene, index: usize) {
    let usual = Speed::usual(scene.model);
    let tint = crowd_color(scene, index);
    // A scene may redefine a built-in kind.
    let kinds: std::collections::BTreeSet<String> = scene.all_kinds().map(|(name, _)| name.to_owned()).collect();
    let crowd = &mut scene.crowds[index];
    let mut speed = crowd.speed.unwrap_or(usual);
    row(ui, SPEED, |ui, label| speed_fields(ui, label, &mut speed));
    crowd.speed = Some(speed).filter(|speed| *speed != usual || crowd.speed.is_some());
    let delay = ("Delay", "Each stands for a time between these before setting out, as after an alarm");
    optional(ui, delay, &mut crowd.delay, (0.0, 30.0), time_range);
    let groups = ("Groups", "They come in groups of these sizes, which keep together");
    optional(ui, groups, &mut crowd.groups, (2, 4), |ui, (fewest, most)| {
        ui.add(field(fewest, 1..=limits::GROUP, ""));
        ui.label("to");
        *most = (*most).max(*fewest);
        ui.add(field(most, *fewest..=limits::GROUP, ""));
    });
    switch(ui, STEP_FREE, "Only ramps and lifts", &mut crowd.step_free);
    let mix = ("Mix of kinds", "Children, elderly people, wheelchair users, and kinds that you add");
    optional(ui, mix, &mut crowd.mix, Shares::all_adults(), |_, _| {});
    if let Some(mix) = &mut crowd.mix {
        for kind in &kinds {
            if let Some(share) =
                percent(ui, (kind, "This kind's share. The others make up the rest."), mix.share_of(kind))
            {
                mix.set_share(kind, share);
            }
        }
    }
    color(ui, "What its people wear", &mut crowd.color, tint);
    mass_field(ui, &mut crowd.mass);
    let refill = ("Replace", "For each who leaves, someone new enters in a second area. Drag that area on the plan.");
    optional(ui, refill, &mut crowd.refill, crowd.start.clone(), |ui, _| _ = ui.label("whoever leaves"));
    switch(ui, ("Player", "For a game"), "The arrow keys steer", &mut crowd.player);
}

pub(super) fn kind_fields(ui: &mut Ui, scene: &mut Scene, index: usize) {
    let usual = Speed::usual(scene.model);
    let kind = &mut scene.kinds[index].1;
    optional(ui, ("Own speed", "Without it, they walk at their crowd's"), &mut kind.speed, usual, |_, _| {});
    if let Some(speed) = &mut kind.speed {
        row(ui, SPEED, |ui, label| speed_fields(ui, label, speed));
    }
    switch(ui, STEP_FREE, "Only ramps and lifts", &mut kind.step_free);
    color(ui, "Without it, they wear their crowd's", &mut kind.color, [230, 159, 0]);
    mass_field(ui, &mut kind.mass);
    optional(ui, ("Own route", "Without it, they go where their crowd goes"), &mut kind.route, Vec::new(), |_, _| {});
}
