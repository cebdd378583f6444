//! The properties of a crowd's people, and its route.

use egui::{Button, Ui};

use super::fields::{field, optional, percent, row, time_range};
use crate::{
    app::widgets::hint,
    scene::{Crowd, Shares, Speed, limits},
};

pub(super) fn crowd_fields(ui: &mut Ui, crowd: &mut Crowd, mut tint: [u8; 3], usual: Speed) {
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
    row(ui, "Step-free", |ui, _| ui.checkbox(&mut crowd.step_free, "Only ramps and lifts"));
    if row(ui, "Colour", |ui, _| ui.color_edit_button_srgb(&mut tint)).changed() {
        crowd.color = Some(format!("#{:02x}{:02x}{:02x}", tint[0], tint[1], tint[2]));
    }
}

/// `kinds` are the scene's own and the built-in ones.
pub(super) fn mix_fields(ui: &mut Ui, mix: &mut Option<Shares>, kinds: &[String]) {
    optional(ui, "Mix of kinds", mix, Shares::all_adults(), |_, _| {});
    let Some(mix) = mix else { return };
    for kind in kinds {
        if let Some(share) = percent(ui, kind, mix.share_of(kind)) {
            mix.set_share(kind, share);
        }
    }
}

pub(super) fn route_fields(ui: &mut Ui, route: &mut Vec<String>, goals: &[String]) {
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
