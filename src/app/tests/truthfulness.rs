//! What the window shows is true of the design on screen, or says that it is not.

use super::{
    editing::{draw, run_to},
    jobs::{HALL, opened},
    venues::{enter, running},
    *,
};

fn clearance(app: &App, side: usize) -> Option<f64> {
    app.shown_figures().figures[side].iter().find(|figure| figure.label == "Clearance time")?.value
}

#[test]
fn after_an_edit_in_mid_run_the_figures_are_those_of_a_restart() {
    let (_folder, mut window) = opened(HALL);
    run_to(&mut window, 10.0);
    ["Measure", "Edit the plan", "Crowd “guests”"].into_iter().for_each(|button| click(&mut window, button));
    enter(&mut window, Role::SpinButton, "People", "120");
    wait_until(&mut window, |app| app.shown_figures().basis.is_ok_and(|basis| basis.contains("run again")));
    let shown = clearance(window.state(), 0).unwrap();

    click(&mut window, "Restart");
    play_at_full_speed(&mut window);
    wait_until(&mut window, |app| {
        app.shown_figures().basis.is_ok_and(|basis| basis == "The whole run") && clearance(app, 0).is_some()
    });
    assert_eq!(clearance(window.state(), 0), Some(shown));
}

#[test]
fn a_slider_that_moves_after_a_comparison_has_run_outdates_its_figures() {
    let (_folder, mut window) = opened(HALL);
    click(&mut window, "Compare");
    play_at_full_speed(&mut window);
    wait_until(&mut window, |app| clearance(app, 0).is_some() && clearance(app, 1).is_some());
    let before = clearance(window.state(), 1);
    set_slider(&mut window, "Press on (β)", 0.05);
    assert!(window.state().shown_figures().basis.is_err() || clearance(window.state(), 1) != before);
    wait_until(&mut window, |app| app.shown_figures().basis.is_ok());
    assert!(clearance(window.state(), 0) == before && clearance(window.state(), 1) != before);
}

#[test]
fn people_who_are_walled_in_are_counted_and_the_clock_waits_for_them() {
    let (_folder, mut window) = opened(HALL);
    run_to(&mut window, 0.5);
    click(&mut window, "Edit the plan");
    draw(&mut window, "Wall", (2.5, 0.0), (2.5, 10.0));
    play_at_full_speed(&mut window);
    wait_until(&mut window, |app| app.runs.is_at_standstill());
    let left = window.state().runs.main.playback.counts.present;
    assert!((1..20).contains(&left), "{left}");
    window.get_by_label(&format!("{left} with no way"));
    window.get_by_label_contains("no way to “out”, ");
    window.run_steps(10);
    let seconds = window.state().runs.seconds();
    window.run_steps(40);
    assert_eq!(window.state().runs.seconds(), seconds);
}

#[test]
fn an_edit_keeps_the_rewind() {
    let (_folder, mut window) = opened(HALL);
    let early = run_to(&mut window, 3.0);
    run_to(&mut window, 8.0);
    ["Edit the plan", "Door “main”"].into_iter().for_each(|button| click(&mut window, button));
    enter(&mut window, Role::SpinButton, "Width", "3");
    running(&mut window);
    let late = run_to(&mut window, 12.0);
    assert_eq!(run_to(&mut window, 3.0), early);
    assert_eq!(run_to(&mut window, 12.0), late);
    assert_eq!(window.state().runs.main.world.scene.doors[0].1.width(), 3.0);
}

#[test]
fn a_fault_is_said_in_a_sentence_that_selects_its_cause() {
    let (_folder, mut window) = opened(HALL);
    click(&mut window, "Edit the plan");
    draw(&mut window, "Obstacle", (0.0, 0.0), (11.0, 10.0));
    let [problem] = &problems(window.state())[..] else { panic!("{:?}", problems(window.state())) };
    assert!(
        problem.message.starts_with("Crowd “guests”: ") && !problem.message.contains(['`', '^', '|']),
        "{problem:?}"
    );
    assert_eq!(window.state().notices.warning(), None);
    click(&mut window, &problem.message);
    window.get_by_role_and_label(Role::SpinButton, "People");
}

#[test]
fn where_the_desktop_has_no_file_dialog_the_window_has_its_own_and_enter_saves() {
    let (folder, mut window) = opened(HALL);
    window.key_press_modifiers(egui::Modifiers::COMMAND | egui::Modifiers::SHIFT, Key::S);
    window.run_steps(3);
    let copy = folder.path().join("copy.ron");
    window.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
    window.event(egui::Event::Text(copy.display().to_string()));
    window.run_steps(2);
    window.key_press(Key::Enter);
    wait_until(&mut window, |_| copy.exists());

    window.key_press_modifiers(egui::Modifiers::COMMAND, Key::O);
    window.run_steps(5);
    window.get_by_label_contains("hall.ron");
}
