//! The buttons that trigger the scene's events, and open and shut its gates and doors.

use egui::{Button, Ui};

use crate::{
    app::widgets::{button, hint},
    render::annotations::format_time,
    scene::index_of,
    viewer::{RunPair, ViewedRun},
};

/// An event that is triggered here happens in both runs of a comparison. A gate is switched in the main run alone.
pub(super) fn show(ui: &mut Ui, runs: &mut RunPair) {
    let now = runs.main.playback.simulated_seconds();
    let ViewedRun { world, tuning, .. } = &mut runs.main;
    if world.scene.events.is_empty() && world.movers.iter().all(|mover| mover.barrier().is_empty()) {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        hint(ui, "Now:");
        for ((name, _), time) in world.scene.events.iter().zip(&mut tuning.events) {
            let is_to_come = time.is_none_or(|time| time > now);
            let due = time.map_or(String::new(), |time| format!(", instead of at {}", format_time(time)));
            let button = ui.add_enabled(is_to_come, Button::new(name).selected(!is_to_come));
            if button.on_hover_text(format!("Make it happen now{due}")).clicked() {
                *time = Some(now);
                if let Some(reference) = &mut runs.reference {
                    trigger_event(reference, name, now);
                }
            }
        }
        for (index, (mover, written)) in world.movers.iter().zip(world.scene.all_movers()).enumerate() {
            let Some((is_shut, _)) = mover.gate_at(&tuning.mover_controls[index], tuning, now) else { continue };
            let text = format!("{} {}", if is_shut { "open" } else { "shut" }, written.name);
            if button(ui, &text, "In this run only: a restart forgets it") {
                tuning.mover_controls[index].switches.push((now, !is_shut));
            }
        }
    });
    ui.separator();
}

/// Makes the run's event of that name, if it has one, happen at `seconds` unless it has happened before.
fn trigger_event(run: &mut ViewedRun, name: &str, seconds: f64) {
    if let Some(event) = index_of(&run.world.scene.events, name) {
        let time = &mut run.tuning.events[event];
        *time = Some(time.map_or(seconds, |due| due.min(seconds)));
    }
}
