//! The live parameters, for everyone or for one crowd.

use egui::{Slider, Ui};

use super::widgets::hint;
use crate::{
    World,
    render::annotations::color,
    scene::{Forces, Kernel, Motion, PRESETS, Parameter, Parameters, Space},
    world::{Manner, Tuning},
};

/// α, β and γ come first among the forces.
const WEIGHTS: usize = 3;

/// `chosen` is the crowd that the sliders act on; `None` is everyone.
fn manners_of(tuning: &mut Tuning, chosen: Option<usize>) -> &mut [Manner] {
    match chosen {
        Some(crowd) => &mut tuning.manners[crowd..=crowd],
        None => &mut tuning.manners,
    }
}

pub(super) fn weights(ui: &mut Ui, world: &World, tuning: &mut Tuning, chosen: Option<usize>) {
    group::<Forces>(ui, manners_of(tuning, chosen), 0..WEIGHTS, |manner| &mut manner.forces);
    presets(ui, manners_of(tuning, chosen));
    if let Some(crowd) = chosen {
        hint(ui, &format!("For “{}” only", world.crowds[crowd].name));
    }
}

pub(super) fn crowds(ui: &mut Ui, world: &World, tuning: &mut Tuning, chosen: &mut Option<usize>) {
    if world.crowds.len() > 1 {
        crowd_choice(ui, world, chosen);
    }
    let manners = manners_of(tuning, *chosen);
    kernel(ui, manners);
    group::<Space>(ui, manners, 0..Space::TABLE.len(), |manner| &mut manner.space);
    group::<Forces>(ui, manners, WEIGHTS..Forces::TABLE.len(), |manner| &mut manner.forces);
    let original = Tuning { events: tuning.events.clone(), ..world.tuning.clone() };
    if ui.add_enabled(*tuning != original, egui::Button::new("Back to the scene's values")).clicked() {
        *tuning = original;
    }
}

fn crowd_choice(ui: &mut Ui, world: &World, chosen: &mut Option<usize>) {
    let name = |choice: Option<usize>| match choice.map(|crowd| &world.crowds[crowd]) {
        Some(crowd) => egui::RichText::new(&crowd.name).color(color(crowd.color)),
        None => "everyone".into(),
    };
    ui.horizontal(|ui| {
        let label = ui.label("Sliders act on");
        let choices =
            egui::ComboBox::from_id_salt("crowd").width(ui.available_width()).truncate().selected_text(name(*chosen));
        let shown = choices.show_ui(ui, |ui| {
            for choice in std::iter::once(None).chain((0..world.crowds.len()).map(Some)) {
                ui.selectable_value(chosen, choice, name(choice));
            }
        });
        shown.response.labelled_by(label.id);
    });
}

/// Sliders for some of a group's parameters. Where crowds differ, one shows their mean and sets them all.
fn group<Group: Parameters>(
    ui: &mut Ui,
    manners: &mut [Manner],
    which: std::ops::Range<usize>,
    of: fn(&mut Manner) -> &mut Group,
) {
    for index in which {
        let values: Vec<f32> = manners.iter_mut().map(|manner| of(manner).values()[index]).collect();
        let mixed = values.iter().any(|value| *value != values[0]);
        let mut value = if mixed { values.iter().sum::<f32>() / values.len() as f32 } else { values[0] };
        if slider(ui, &Group::TABLE[index], &mut value, mixed) {
            manners.iter_mut().for_each(|manner| of(manner).values_mut()[index] = value);
        }
    }
}

fn slider(ui: &mut Ui, parameter: &Parameter, value: &mut f32, mixed: bool) -> bool {
    let row = ui.horizontal(|ui| {
        let label = ui.label(parameter.label).on_hover_text(parameter.help);
        let note = if mixed { "differs by crowd" } else { parameter.unit };
        hint(ui, note);
        label.id
    });
    ui.add_space(-8.0);
    ui.spacing_mut().slider_width = ui.available_width() - ui.spacing().interact_size.x - ui.spacing().item_spacing.x;
    // Clamping only edits keeps the slider from rounding a value that nobody touched.
    let slider = Slider::new(value, parameter.range.clone()).clamping(egui::SliderClamping::Edits).fixed_decimals(2);
    ui.add(slider).labelled_by(row.inner).on_hover_text(parameter.help).changed()
}

fn presets(ui: &mut Ui, manners: &mut [Manner]) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for preset in &PRESETS {
            let [alpha, beta, gamma] = preset.weights;
            let active = manners.iter().all(|manner| manner.forces == Forces { alpha, beta, gamma, ..manner.forces });
            let button = ui.add(egui::Button::new(preset.name).selected(active));
            if button.on_hover_text(format!("{}: α {alpha}, β {beta}, γ {gamma}", preset.help)).clicked() {
                manners.iter_mut().for_each(|manner| manner.forces = Forces { alpha, beta, gamma, ..manner.forces });
            }
        }
    });
}

fn kernel(ui: &mut Ui, manners: &mut [Manner]) {
    ui.horizontal(|ui| {
        ui.label("Kernel");
        for (kernel, name, help) in [
            (Kernel::Split, "Split", "People mind mostly what is in front, so whoever can see gives way."),
            (Kernel::Symmetric, "Symmetric", "People mind all sides alike, so pressure passes through a crowd."),
        ] {
            let active = manners.iter().all(|manner| manner.kernel == kernel);
            if ui.add(egui::Button::new(name).selected(active)).on_hover_text(help).clicked() {
                manners.iter_mut().for_each(|manner| manner.kernel = kernel);
            }
        }
    });
}

pub(super) fn model(ui: &mut Ui, motion: &mut Motion) {
    ui.horizontal(|ui| {
        for (preset, name, help) in [
            (Motion::default(), "Calibrated", "The defaults, fitted to laboratory experiments."),
            (
                Motion::published(),
                "As published",
                "The papers' three forces alone: no bodies, side-step or slowing in a crowd.",
            ),
        ] {
            if ui.add(egui::Button::new(name).selected(*motion == preset)).on_hover_text(help).clicked() {
                *motion = preset;
            }
        }
    });
    for (parameter, value) in Motion::TABLE.iter().zip(motion.values_mut()) {
        slider(ui, parameter, value, false);
    }
}
