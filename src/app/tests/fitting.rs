//! Fitting the design to a recording.

use super::{
    jobs::{HALL, opened},
    *,
};

#[test]
fn the_design_is_fitted_to_the_recording_beside_it_and_undo_takes_that_back() {
    let (folder, mut window) = opened(&HALL.replace("version: 1,", "version: 1, pace: 0.6,"));
    window.state_mut().preferences.folder = Some(folder.path().into());
    play_at_full_speed(&mut window);
    wait_until(&mut window, |app| app.runs.has_ended());
    ["Measure", "Export trajectories"].into_iter().for_each(|button| click(&mut window, button));
    wait_until(&mut window, |app| !app.exports.is_busy());

    window.input_mut().dropped_files.push(Arc::new(Dropped(folder.path().join("hall-001.csv"))));
    wait_until(&mut window, |app| app.runs.main.world.replay.is_some());
    click(&mut window, "Compare");
    std::fs::write(folder.path().join("plain.ron"), HALL).unwrap();
    window.input_mut().dropped_files.push(Arc::new(Dropped(folder.path().join("plain.ron"))));
    wait_until(&mut window, |app| app.runs.main.world.replay.is_none() && app.activity().is_none());

    click(&mut window, "Fit to tracks");
    wait_until(&mut window, |app| app.fitting.has_result());
    window.run_steps(20);
    click(&mut window, "Use these values");
    window.run_steps(3);
    let scene = window.state().document.scene().clone();
    let pace = scene.pace.unwrap() * window.state().runs.main.tuning.resolved_style([]).by_urgency().pace;
    assert!((pace - 0.6).abs() < 0.06, "{pace}");
    editing::with_ctrl(&mut window, Key::Z);
    assert_eq!(window.state().document.scene().pace, None);
}
