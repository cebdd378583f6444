//! Sliders for the live parameters: for everyone, or for one crowd, kind, state or zone.

use std::{collections::BTreeSet, ops::Range};

use egui::{Slider, Ui};

use crate::{
    World,
    app::widgets::hint,
    render::annotations::color,
    scene::{
        Avoidance, Distraction, ExplicitValues, Flocking, Forces, Model, Motion, PACE, PRESETS, Parameter, Parameters,
        Routing, SERVES_EVERY, ServiceTime, Space, Style, StyleLayer, URGENCY, Wayfinding,
    },
    world::{ResolvedStyle, Tuning},
};

/// The number of weights, α, β and γ, which come first in `Forces::TABLE`.
const WEIGHTS: usize = 3;

/// A run's tuning, with the scope that the sliders act on.
pub(super) struct ScopedTuning<'app> {
    pub world: &'app World,
    pub tuning: &'app mut Tuning,
    pub scope: StyleLayer,
}

impl ScopedTuning<'_> {
    /// The style in effect in the scope; for everyone, that of each crowd. There is at least one.
    pub fn resolved_styles(&self) -> Vec<ResolvedStyle> {
        match self.scope {
            StyleLayer::Scene if !self.world.crowds.is_empty() => (0..self.world.crowds.len())
                .map(|crowd| self.tuning.resolved_style([StyleLayer::Crowd(crowd)]))
                .collect(),
            StyleLayer::CrowdState(crowd, _) => {
                vec![self.tuning.resolved_style([StyleLayer::Crowd(crowd), self.scope])]
            }
            StyleLayer::KindState(kind, _) => vec![self.tuning.resolved_style([StyleLayer::Kind(kind), self.scope])],
            layer => vec![self.tuning.resolved_style([layer])],
        }
    }

    /// Changes the scope's style. A change for everyone also reaches each crowd whose style `overrides` the value.
    pub fn restyle(&mut self, overrides: impl Fn(&mut Style) -> bool, change: impl Fn(&mut Style)) {
        for (layer, style) in &mut self.tuning.styles {
            if *layer == self.scope
                || (self.scope == StyleLayer::Scene && matches!(layer, StyleLayer::Crowd(_)) && overrides(style))
            {
                change(style);
            }
        }
    }

    fn set<Group: Parameters>(
        &mut self,
        given: fn(&mut Style) -> &mut ExplicitValues<Group>,
        index: usize,
        value: f32,
    ) {
        self.restyle(|style| given(style).get(index).is_some(), |style| given(style).set(index, value));
    }

    /// Sliders for some of a group's parameters. Where crowds differ, one shows their mean and sets them all.
    fn group_sliders<Group: Parameters>(
        &mut self,
        ui: &mut Ui,
        indices: Range<usize>,
        resolved: fn(&ResolvedStyle) -> &Group,
        given: fn(&mut Style) -> &mut ExplicitValues<Group>,
    ) {
        let resolved_styles = self.resolved_styles();
        for index in indices {
            let values: Vec<f32> =
                resolved_styles.iter().map(|resolved_style| resolved(resolved_style).values()[index]).collect();
            if let Some(value) = slider_for_several(ui, &Group::TABLE[index], &values) {
                self.set(given, index, value);
            }
        }
    }

    fn urgency_slider(&mut self, ui: &mut Ui) {
        let values: Vec<f32> = self.resolved_styles().iter().map(|resolved_style| resolved_style.urgency).collect();
        if let Some(urgency) = slider_for_several(ui, &URGENCY, &values) {
            self.restyle(|style| style.urgency.is_some(), |style| style.urgency = Some(urgency));
        }
    }

    /// The sliders that are always in view: urgency; and α, β and γ with their presets, or the other models' avoidance.
    pub fn main_sliders(&mut self, ui: &mut Ui) {
        self.urgency_slider(ui);
        if !self.world.is_centroidal() {
            // The last of these applies to ORCA alone.
            let shown = Avoidance::TABLE.len() - usize::from(self.world.scene.model != Model::Orca);
            self.group_sliders::<Avoidance>(ui, 0..shown, |style| &style.avoidance, |style| &mut style.avoidance);
            if self.world.scene.model == Model::Orca {
                let mut is_on = self.tuning.contact.strength > 0.0;
                if ui
                    .checkbox(&mut is_on, "People touch and push")
                    .on_hover_text("Without it, they only avoid each other")
                    .changed()
                {
                    self.tuning.contact.strength = is_on.into();
                }
            }
            return self.scope_hint(ui);
        }
        self.group_sliders::<Forces>(ui, 0..WEIGHTS, |style| &style.forces, |style| &mut style.forces);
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
        self.scope_hint(ui);
    }

    /// Says whom the sliders act on, unless that is everyone.
    pub fn scope_hint(&self, ui: &mut Ui) {
        if self.scope != StyleLayer::Scene {
            hint(ui, &format!("For “{}” only", self.world.scene.name_of(self.scope)));
        }
    }

    pub fn space_sliders(&mut self, ui: &mut Ui) {
        self.group_sliders::<Space>(ui, 0..Space::TABLE.len(), |style| &style.space, |style| &mut style.space);
    }

    /// Pace, the remaining forces, phones and groups.
    pub fn crowd_sliders(&mut self, ui: &mut Ui) {
        let mut pace = self.tuning.styles[&self.scope].pace.unwrap_or(1.0);
        if slider(ui, &PACE, &mut pace, None) {
            self.tuning.style_mut(self.scope).pace = Some(pace);
        }
        if self.world.is_centroidal() {
            self.group_sliders::<Forces>(
                ui,
                WEIGHTS..Forces::TABLE.len(),
                |style| &style.forces,
                |style| &mut style.forces,
            );
        }
        if self.world.is_centroidal() && !self.world.bodies.pieces.is_empty() {
            hint(ui, "Towards loose things:");
            let all = 0..Avoidance::TABLE.len();
            self.group_sliders::<Avoidance>(ui, all, |style| &style.avoidance, |style| &mut style.avoidance);
        }
        let has_phones = self.resolved_styles().iter().any(|resolved_style| resolved_style.distraction.share > 0.0);
        let shown = if has_phones { Distraction::TABLE.len() } else { 1 };
        self.group_sliders::<Distraction>(ui, 0..shown, |style| &style.distraction, |style| &mut style.distraction);
        if self.world.portals().is_some() {
            let all = 0..Wayfinding::TABLE.len();
            self.group_sliders::<Wayfinding>(ui, all, |style| &style.wayfinding, |style| &mut style.wayfinding);
        }
        if self.world.crowds.iter().any(|crowd| crowd.groups.largest > 1) {
            self.group_sliders::<Flocking>(
                ui,
                0..Flocking::TABLE.len(),
                |style| &style.flocking,
                |style| &mut style.flocking,
            );
        }
    }
}

pub(super) fn scope_menu(ui: &mut Ui, world: &World, scope: &mut StyleLayer) {
    let name = |layer: StyleLayer| {
        let name = egui::RichText::new(world.scene.name_of(layer));
        if let StyleLayer::Crowd(crowd) = layer { name.color(color(world.crowds[crowd].color)) } else { name }
    };
    ui.horizontal(|ui| {
        let label = ui.label("Sliders act on");
        let choices =
            egui::ComboBox::from_id_salt("layer").width(ui.available_width()).truncate().selected_text(name(*scope));
        let menu = choices.show_ui(ui, |ui| {
            let in_use = world.states.iter().flat_map(|state| state.layers.iter().copied());
            let layers: BTreeSet<StyleLayer> =
                in_use.chain((0..world.zones.len()).map(StyleLayer::Zone)).chain([StyleLayer::Scene]).collect();
            for layer in layers {
                ui.selectable_value(scope, layer, name(layer));
            }
        });
        menu.response.labelled_by(label.id).on_hover_text("Everyone, or one crowd, kind, stage or area");
    });
}

/// Shows the mean of some crowds' values. Returns the one that they are all to get, if it has been moved.
fn slider_for_several(ui: &mut Ui, parameter: &Parameter, values: &[f32]) -> Option<f32> {
    let mixed = values.iter().any(|value| *value != values[0]);
    let mut value = if mixed { values.iter().sum::<f32>() / values.len() as f32 } else { values[0] };
    slider(ui, parameter, &mut value, mixed.then_some("differs by crowd")).then_some(value)
}

/// Returns whether the value was changed. `note` is shown in place of the unit.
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
pub(super) fn routing_sliders(ui: &mut Ui, world: &World, tuning: &mut Tuning, seconds: f64) {
    let has_congestion = tuning.routing.congestion > 0.0;
    // The first two cannot change during a run.
    let live = Routing::TABLE.iter().zip(tuning.routing.values_mut()).skip(2);
    // The weight of congestion comes first. The next matters only once that counts, or for least effort's own rerouting.
    for (parameter, value) in live.take(1 + usize::from(has_congestion || world.scene.model == Model::Ple)) {
        slider(ui, parameter, value, None);
    }
    for (goal, serving) in world.goals.iter().zip(&mut tuning.serving) {
        if let Some(time) = serving {
            service_time_sliders(ui, time, &goal.name);
        }
    }
    for ((name, mover), drive) in world.scene.movers.iter().zip(&mut tuning.mover_controls) {
        let parameter = mover.rate().0;
        let mut rate = drive.rate;
        if slider(ui, parameter, &mut rate, Some(&format!("{}, of “{name}”", parameter.unit))) {
            *drive = drive.at_rate(rate, seconds);
        }
    }
}

/// A time that varies has a slider for each end, and either pushes the other along.
fn service_time_sliders(ui: &mut Ui, time: &mut ServiceTime, goal_name: &str) {
    let note = format!("s, at “{goal_name}”");
    match time {
        ServiceTime::Fixed(seconds) => _ = slider(ui, &SERVES_EVERY, seconds, Some(&note)),
        ServiceTime::Between(least, most) => {
            if slider(ui, &Parameter { label: "Quickest service", ..SERVES_EVERY }, least, Some(&note)) {
                *most = most.max(*least);
            }
            if slider(ui, &Parameter { label: "Slowest service", ..SERVES_EVERY }, most, Some(&note)) {
                *least = least.min(*most);
            }
        }
    }
}

fn whole_group<Group: Parameters>(ui: &mut Ui, group: &mut Group) {
    for (parameter, value) in Group::TABLE.iter().zip(group.values_mut()) {
        slider(ui, parameter, value, None);
    }
}

/// The parameters of the model itself, which are the same for everyone.
pub(super) fn model_sliders(ui: &mut Ui, model: Model, tuning: &mut Tuning) {
    match model {
        Model::Cpd => return motion_sliders(ui, &mut tuning.motion),
        Model::Orca => whole_group(ui, &mut tuning.contact),
        Model::Ple => whole_group(ui, &mut tuning.effort),
    }
    whole_group(ui, &mut tuning.steering);
}

fn motion_sliders(ui: &mut Ui, motion: &mut Motion) {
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
