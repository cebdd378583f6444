//! The numbers that say how people behave: for everyone, or for a crowd, a kind, a stage or an area.

use egui::Ui;

use super::fields::{Title, field, folded, name_choice, names_in, optional};
use crate::scene::{
    BUILT_IN_KERNELS, DEFAULT_KERNEL, ExplicitValues, Model, PACE, Parameters, Scene, Style, StyleLayer, URGENCY,
    USUAL_URGENCY,
};

/// A row for each parameter of a group. Its checkbox says whether the value is set here, or comes from `inherited`.
fn group_fields<Group: Parameters>(ui: &mut Ui, title: Title, own: &mut ExplicitValues<Group>, inherited: Group) {
    folded(ui, title, |ui| {
        for (index, (parameter, usual)) in Group::TABLE.iter().zip(inherited.values()).enumerate() {
            let mut value = own.get(index);
            optional(
                ui,
                (parameter.label, &format!("{}. {}", parameter.label, parameter.help)),
                &mut value,
                *usual,
                |ui, value| {
                    let speed = (parameter.range.end() - parameter.range.start()) / 200.0;
                    ui.add(field(value, parameter.range.clone(), &format!(" {}", parameter.unit)).speed(speed));
                },
            );
            match value {
                Some(value) => own.set(index, value),
                None => own.unset(index),
            }
        }
    });
}

/// The layers that lie under one, the lowest first.
fn layers_under(layer: StyleLayer) -> Vec<StyleLayer> {
    match layer {
        StyleLayer::Scene => Vec::new(),
        StyleLayer::CrowdState(crowd, _) => vec![StyleLayer::Scene, StyleLayer::Crowd(crowd)],
        StyleLayer::KindState(kind, _) => vec![StyleLayer::Scene, StyleLayer::Kind(kind)],
        _ => vec![StyleLayer::Scene],
    }
}

fn inherited<Group: Parameters>(under: &[Style], values: fn(&Style) -> &ExplicitValues<Group>) -> Group {
    under.iter().fold(Group::default(), |base, style| values(style).applied_to(base))
}

pub(super) fn style_fields(ui: &mut Ui, scene: &mut Scene, layer: StyleLayer) {
    let mut style = scene.style_of(layer);
    let under: Vec<Style> = layers_under(layer).into_iter().map(|layer| scene.style_of(layer)).collect();
    let pace = ("Pace", "How much faster or slower than otherwise they walk");
    let usual = if let StyleLayer::Zone(_) = layer { 0.6 } else { 1.0 };
    optional(ui, pace, &mut style.pace, usual, |ui, pace| _ = ui.add(field(pace, PACE.range, " ×")));
    optional(ui, (URGENCY.label, URGENCY.help), &mut style.urgency, USUAL_URGENCY, |ui, urgency| {
        _ = ui.add(field(urgency, URGENCY.range, "").speed(0.005))
    });
    folded(ui, ("How they behave", "Tick a value to set it here. The others are inherited."), |ui| {
        ui.indent("groups", |ui| {
            let title = ("Ways", "What they know of the building, and which doors they like");
            group_fields(ui, title, &mut style.wayfinding, inherited(&under, |style| &style.wayfinding));
            let title = ("Phones", "Looking at a phone now and then");
            group_fields(ui, title, &mut style.distraction, inherited(&under, |style| &style.distraction));
            let title = ("Keeping together", "What holds a group together");
            group_fields(ui, title, &mut style.flocking, inherited(&under, |style| &style.flocking));
            if scene.model != Model::Cpd {
                let title = ("Avoiding others", "How they keep out of each other's way");
                return group_fields(ui, title, &mut style.avoidance, inherited(&under, |style| &style.avoidance));
            }
            let title = ("Pushiness", "How hard they keep their space, and press on");
            group_fields(ui, title, &mut style.forces, inherited(&under, |style| &style.forces));
            let title = ("Size of space", "How much room they like to have");
            group_fields(ui, title, &mut style.space, inherited(&under, |style| &style.space));
            kernel_field(ui, scene, &mut style.kernel);
        });
    });
    scene.restyle(layer, style);
}

fn kernel_field(ui: &mut Ui, scene: &Scene, kernel: &mut Option<String>) {
    let help = "The outline of their personal space, and which parts of it they mind";
    optional(ui, ("Own shape", help), kernel, DEFAULT_KERNEL.into(), |_, _| {});
    let Some(kernel) = kernel else { return };
    let mut names = names_in(&scene.kernels);
    names
        .extend(BUILT_IN_KERNELS.map(String::from).into_iter().filter(|name| !names_in(&scene.kernels).contains(name)));
    if let Some(name) = name_choice(ui, ("Outline", help), kernel, &names) {
        *kernel = name;
    }
}

/// The parameters that are the same for everyone.
pub(super) fn model_fields(ui: &mut Ui, scene: &mut Scene) {
    group_fields(ui, ("Routes", "How people pick their way"), &mut scene.routing, Default::default());
    let steering = ("Steering", "How people turn their route into a velocity");
    match scene.model {
        Model::Cpd => {
            let base = scene.base_motion();
            return group_fields(ui, ("Walking", "What was fitted to experiments"), &mut scene.motion, base);
        }
        Model::Orca => {
            group_fields(ui, ("Contact", "How people touch and push"), &mut scene.contact, Default::default())
        }
        Model::Ple => group_fields(ui, ("Effort", "What walking costs"), &mut scene.effort, Default::default()),
    }
    group_fields(ui, steering, &mut scene.steering, Default::default());
}
