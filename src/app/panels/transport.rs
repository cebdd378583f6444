//! Play, step, restart, record and speed, and the buttons that trigger the scene's events and gates.

use egui::{Button, Color32, RichText, Ui};

use crate::{
    app::{
        actions::ActionQueue,
        clock::{PlaybackClock, SPEEDS},
        commands::Command,
        widgets::{hint, radio_buttons},
    },
    render::annotations::format_time,
    scene::index_of,
    viewer::{RunPair, ViewedRun},
};

const RECORD_COLOR: Color32 = Color32::from_rgb(236, 84, 84);

pub(super) fn show_controls(ui: &mut Ui, clock: &mut PlaybackClock, is_recording: bool, actions: &mut ActionQueue) {
    ui.horizontal(|ui| {
        actions.button(ui, if clock.is_paused() { "Play" } else { "Pause" }, Command::PlayOrPause);
        actions.button(ui, "Step", Command::Step);
        actions.button(ui, "Restart", Command::Restart);
        let record = RichText::new(if is_recording { "Stop" } else { "Record" }).color(RECORD_COLOR);
        actions.button(ui, record, Command::ToggleRecording);
    });
    let help = "How fast simulated time passes, in recordings too. [ is slower and ] is faster.";
    let speeds: Vec<_> = SPEEDS.iter().enumerate().map(|(index, (label, _))| (index, *label, help)).collect();
    ui.horizontal(|ui| radio_buttons(ui, clock.speed_index_mut(), &speeds));
}

/// An event that is triggered here happens in both runs of a comparison. A gate is switched in the main run alone.
pub(super) fn show_events(ui: &mut Ui, runs: &mut RunPair) {
    let now = runs.main.playback.simulated_seconds();
    let ViewedRun { world, tuning, .. } = &mut runs.main;
    if world.scene.events.is_empty() && world.movers.iter().all(|mover| mover.barrier().is_empty()) {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        hint(ui, "Events");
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
        for (index, (mover, (name, _))) in world.movers.iter().zip(&world.scene.movers).enumerate() {
            let Some((is_shut, _)) = mover.gate_at(&tuning.mover_controls[index], tuning, now) else { continue };
            if ui.button(format!("{} {name}", if is_shut { "open" } else { "shut" })).clicked() {
                tuning.mover_controls[index].switches.push((now, !is_shut));
            }
        }
    });
}

/// Makes the run's event of that name, if it has one, happen at `seconds` unless it has happened before.
fn trigger_event(run: &mut ViewedRun, name: &str, seconds: f64) {
    if let Some(event) = index_of(&run.world.scene.events, name) {
        let time = &mut run.tuning.events[event];
        *time = Some(time.map_or(seconds, |due| due.min(seconds)));
    }
}
