//! The live parameters: for everyone, or for one crowd, kind, state or zone.

use std::{collections::BTreeSet, ops::Range};

use egui::{Slider, Ui};

use super::widgets::hint;
use crate::{
    World,
    render::annotations::color,
    scene::{
        Avoidance, Distraction, Flocking, Forces, Given, Model, Motion, PACE, PRESETS, Parameter, Parameters, Routing,
        SERVING, Space, Style, StyleLayer,
    },
    world::{ResolvedStyle, Tuning},
};

/// α, β and γ come first among the forces.
const WEIGHTS: usize = 3;

/// The tuning, seen from the layer that the sliders act on.
pub(super) struct Chosen<'app> {
    pub world: &'app World,
    pub tuning: &'app mut Tuning,
    pub layer: StyleLayer,
}

impl Chosen<'_> {
    /// For everyone, each crowd's. There is at least one.
    pub fn resolved_styles(&self) -> Vec<ResolvedStyle> {
        match self.layer {
            StyleLayer::Scene if !self.world.crowds.is_empty() => (0..self.world.crowds.len())
                .map(|crowd| self.tuning.resolved_style([StyleLayer::Crowd(crowd)]))
                .collect(),
            StyleLayer::CrowdState(crowd, _) => {
                vec![self.tuning.resolved_style([StyleLayer::Crowd(crowd), self.layer])]
            }
            StyleLayer::KindState(kind, _) => vec![self.tuning.resolved_style([StyleLayer::Kind(kind), self.layer])],
            layer => vec![self.tuning.resolved_style([layer])],
        }
    }

    /// What is set for everyone is also set for the crowds that have a value of their `own`.
    pub fn restyle(&mut self, own: impl Fn(&mut Style) -> bool, change: impl Fn(&mut Style)) {
        for (layer, style) in &mut self.tuning.styles {
            if *layer == self.layer
                || (self.layer == StyleLayer::Scene && matches!(layer, StyleLayer::Crowd(_)) && own(style))
            {
                change(style);
            }
        }
    }

    fn set<Group: Parameters>(&mut self, of: fn(&mut Style) -> &mut Given<Group>, index: usize, value: f32) {
        self.restyle(|style| of(style).get(index).is_some(), |style| of(style).set(index, value));
    }

    /// Sliders for some of a group's parameters. Where crowds differ, one shows their mean and sets them all.
    fn group<Group: Parameters>(
        &mut self,
        ui: &mut Ui,
        which: Range<usize>,
        shown: fn(&ResolvedStyle) -> &Group,
        given: fn(&mut Style) -> &mut Given<Group>,
    ) {
        let resolved_styles = self.resolved_styles();
        for index in which {
            let values: Vec<f32> =
                resolved_styles.iter().map(|resolved_style| shown(resolved_style).values()[index]).collect();
            let mixed = values.iter().any(|value| *value != values[0]);
            let mut value = if mixed { values.iter().sum::<f32>() / values.len() as f32 } else { values[0] };
            if slider(ui, &Group::TABLE[index], &mut value, mixed.then_some("differs by crowd")) {
                self.set(given, index, value);
            }
        }
    }

    /// The three sliders of the model.
    pub fn weights(&mut self, ui: &mut Ui) {
        if !self.world.is_centroidal() {
            let shown = Avoidance::TABLE.len() - usize::from(self.world.scene.model != Model::Orca);
            self.group::<Avoidance>(
                ui,
                0..shown,
                |resolved_style| &resolved_style.avoidance,
                |style| &mut style.avoidance,
            );
            if self.world.scene.model == Model::Orca {
                let mut is_on = self.tuning.contact.strength > 0.0;
                if ui.checkbox(&mut is_on, "People touch and push").changed() {
                    self.tuning.contact.strength = is_on.into();
                }
            }
            return self.reminder(ui);
        }
        self.group::<Forces>(ui, 0..WEIGHTS, |resolved_style| &resolved_style.forces, |style| &mut style.forces);
        let resolved_styles = self.resolved_styles();
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for preset in &PRESETS {
                let [alpha, beta, gamma] = preset.weights;
                let active = resolved_styles
                    .iter()
                    .all(|resolved_style| resolved_style.forces.values()[..WEIGHTS] == preset.weights);
                let button = ui.add(egui::Button::new(preset.name).selected(active));
                if button.on_hover_text(format!("{}: α {alpha}, β {beta}, γ {gamma}", preset.help)).clicked() {
                    (0..WEIGHTS).for_each(|index| self.set(|style| &mut style.forces, index, preset.weights[index]));
                }
            }
        });
        self.reminder(ui);
    }

    pub fn reminder(&self, ui: &mut Ui) {
        if self.layer != StyleLayer::Scene {
            hint(ui, &format!("For “{}” only", self.world.scene.name_of(self.layer)));
        }
    }

    pub fn space(&mut self, ui: &mut Ui) {
        self.group::<Space>(
            ui,
            0..Space::TABLE.len(),
            |resolved_style| &resolved_style.space,
            |style| &mut style.space,
        );
    }

    pub fn habits(&mut self, ui: &mut Ui) {
        let mut pace = self.tuning.styles[&self.layer].pace.unwrap_or(1.0);
        if slider(ui, &PACE, &mut pace, None) {
            self.tuning.style_mut(self.layer).pace = Some(pace);
        }
        if self.world.is_centroidal() {
            self.group::<Forces>(
                ui,
                WEIGHTS..Forces::TABLE.len(),
                |resolved_style| &resolved_style.forces,
                |style| &mut style.forces,
            );
        }
        let has_phones = self.resolved_styles().iter().any(|resolved_style| resolved_style.distraction.share > 0.0);
        let shown = if has_phones { Distraction::TABLE.len() } else { 1 };
        self.group::<Distraction>(
            ui,
            0..shown,
            |resolved_style| &resolved_style.distraction,
            |style| &mut style.distraction,
        );
        if self.world.crowds.iter().any(|crowd| crowd.groups.1 > 1) {
            self.group::<Flocking>(
                ui,
                0..Flocking::TABLE.len(),
                |resolved_style| &resolved_style.flocking,
                |style| &mut style.flocking,
            );
        }
    }
}

pub(super) fn layer_choice(ui: &mut Ui, world: &World, chosen: &mut StyleLayer) {
    let name = |layer: StyleLayer| {
        let name = egui::RichText::new(world.scene.name_of(layer));
        if let StyleLayer::Crowd(crowd) = layer { name.color(color(world.crowds[crowd].color)) } else { name }
    };
    ui.horizontal(|ui| {
        let label = ui.label("Sliders act on");
        let choices =
            egui::ComboBox::from_id_salt("layer").width(ui.available_width()).truncate().selected_text(name(*chosen));
        let shown = choices.show_ui(ui, |ui| {
            let in_use = world.states.iter().flat_map(|state| state.layers.iter().copied());
            let layers: BTreeSet<StyleLayer> =
                in_use.chain((0..world.zones.len()).map(StyleLayer::Zone)).chain([StyleLayer::Scene]).collect();
            for layer in layers {
                ui.selectable_value(chosen, layer, name(layer));
            }
        });
        shown.response.labelled_by(label.id);
    });
}

/// `note` takes the place of the unit.
fn slider(ui: &mut Ui, parameter: &Parameter, value: &mut f32, note: Option<&str>) -> bool {
    let row = ui.horizontal(|ui| {
        let label = ui.label(parameter.label).on_hover_text(parameter.help);
        hint(ui, note.unwrap_or(parameter.unit));
        label.id
    });
    ui.add_space(-8.0);
    ui.spacing_mut().slider_width = ui.available_width() - ui.spacing().interact_size.x - ui.spacing().item_spacing.x;
    let is_wide = *parameter.range.start() > 0.0 && parameter.range.end() / parameter.range.start() > 100.0;
    // Clamping only edits keeps the slider from rounding a value that nobody touched.
    let slider = Slider::new(value, parameter.range.clone()).clamping(egui::SliderClamping::Edits).fixed_decimals(2);
    ui.add(slider.logarithmic(is_wide)).labelled_by(row.inner).on_hover_text(parameter.help).changed()
}

/// Congestion, queues and movers. `seconds` is the simulated time from which a change holds.
pub(super) fn ways(ui: &mut Ui, world: &World, tuning: &mut Tuning, seconds: f64) {
    let (is_on, live) =
        (tuning.routing.congestion > 0.0, Routing::TABLE.iter().zip(tuning.routing.values_mut()).skip(2));
    // Least effort has a weight of its own.
    let shown = if world.scene.model == Model::Ple { 1..2 } else { 0..1 + usize::from(is_on) };
    for (parameter, value) in live.take(shown.end).skip(shown.start) {
        slider(ui, parameter, value, None);
    }
    for (goal, serving) in world.goals.iter().zip(&mut tuning.serving) {
        if let Some(serving) = serving {
            slider(ui, &SERVING, serving, Some(&format!("s, at “{}”", goal.name)));
        }
    }
    for ((name, mover), drive) in world.scene.movers.iter().zip(&mut tuning.drives) {
        let (parameter, mut rate) = (mover.rate().0, drive.rate);
        if slider(ui, parameter, &mut rate, Some(&format!("{}, of “{name}”", parameter.unit))) {
            *drive = drive.at_rate(rate, seconds);
        }
    }
}

fn whole_group<Group: Parameters>(ui: &mut Ui, group: &mut Group) {
    for (parameter, value) in Group::TABLE.iter().zip(group.values_mut()) {
        slider(ui, parameter, value, None);
    }
}

pub(super) fn model(ui: &mut Ui, model: Model, tuning: &mut Tuning) {
    match model {
        Model::Cpd => return motion(ui, &mut tuning.motion),
        Model::Orca => whole_group(ui, &mut tuning.contact),
        Model::Ple => whole_group(ui, &mut tuning.effort),
    }
    whole_group(ui, &mut tuning.steering);
}

fn motion(ui: &mut Ui, motion: &mut Motion) {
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
    whole_group(ui, motion);
}
