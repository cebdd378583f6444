//! Every control says what it does.

use egui_kittest::kittest::{NodeT, by};

use super::{jobs::HALL, *};

pub(super) const CONTROLS: [Role; 7] = [
    Role::Button,
    Role::DisclosureTriangle,
    Role::CheckBox,
    Role::ComboBox,
    Role::Slider,
    Role::SpinButton,
    Role::TextInput,
];

/// Whether a tooltip appears under the pointer at a point.
pub(super) fn has_tooltip<State>(harness: &mut Harness<State>, at: egui::Pos2) -> bool {
    harness.ctx.all_styles_mut(|style| {
        style.interaction.tooltip_delay = 0.0;
        style.interaction.show_tooltips_only_when_still = false;
    });
    let is_shown = |harness: &Harness<State>| {
        harness
            .ctx
            .memory(|memory| memory.areas().visible_layer_ids().iter().any(|layer| layer.order == egui::Order::Tooltip))
    };
    harness.event(egui::Event::PointerGone);
    harness.run_steps(3);
    assert!(!is_shown(harness));
    harness.event(egui::Event::PointerMoved(at));
    (0..12).any(|_| {
        harness.step();
        is_shown(harness)
    })
}

/// The labels of the enabled controls that have no tooltip and have not been `tried` before.
fn unexplained(window: &mut Window, tried: &mut Vec<String>) -> Vec<String> {
    let is_control = by().predicate(|node| CONTROLS.contains(&node.role()) && !node.is_disabled());
    let describe = |node: egui_kittest::Node| {
        (format!("{:?} {:?}", node.accesskit_node().role(), node.accesskit_node().label()), node.rect())
    };
    let mut controls: Vec<_> = window.query_all(is_control).map(describe).collect();
    controls.retain(|(label, _)| !tried.contains(label));
    tried.extend(controls.iter().map(|(label, _)| label.clone()));
    controls.into_iter().filter(|(_, rect)| !has_tooltip(window, rect.center())).map(|(label, _)| label).collect()
}

#[test]
fn every_control_round_the_plan_has_a_tooltip() {
    let (_folder, mut window) = jobs::opened(HALL);
    // So tall that nothing scrolls, and so narrow that the plan costs little to draw.
    window.set_size([1000.0, 4400.0].into()).run_steps(2);
    let mut tried = Vec::new();
    let mut missing = Vec::new();
    for drawer in [
        "Overlays and colours",
        "Camera",
        "Recording",
        "Crowds and seed",
        "Personal space",
        "Ways, queues and doors",
        "Fine tuning",
    ] {
        window.get_by_role_and_label(Role::DisclosureTriangle, drawer).click();
        window.run_steps(12);
    }
    for button in ["Journeys", "Compare", "Edit the plan", "Wall", "Exit", "Stairs"] {
        click(&mut window, button);
        missing.extend(unexplained(&mut window, &mut tried));
    }
    assert!(missing.is_empty() && tried.len() > 120, "{missing:?} of {}", tried.len());
}
