//! The other models, steering the player, and dragging bodies.

use super::{editing::*, *};
use crate::scene::Model;

#[test]
fn the_model_changes_in_mid_run_and_the_panel_with_it() {
    for backend in BACKENDS {
        let mut window = window("bottleneck", backend);
        for (name, model, slider, seconds) in [
            ("Pushing", Model::Orca, "Pushing", 3.0),
            ("Least effort", Model::Ple, "Time horizon", 6.0),
            ("Personal space", Model::Cpd, "Keep space (α)", 9.0),
        ] {
            let before = run_to(&mut window, seconds);
            window.get_by_role_and_label(Role::ComboBox, "People move by").click();
            window.run_steps(2);
            window.get_by_label(name).click();
            wait_until(&mut window, |app| app.runs.main.world.scene.model == model);
            assert!(!before.is_empty());
            assert_eq!(run_to(&mut window, seconds), before);
            window.get_by_role_and_label(Role::Slider, slider);
            assert_eq!(
                window.state().runs.main.engine_label.starts_with("GPU"),
                (backend, model) == (Backend::Gpu, Model::Cpd)
            );
        }
        assert!(!window.state().document.has_unsaved_work());
    }
}

fn body_at(window: &Window, piece: usize) -> glam::DVec2 {
    window.state().runs.main.world.to_user(window.state().runs.main.playback.status.poses[piece].centre)
}

#[test]
fn a_dragged_ball_flies_on_and_the_opponent_kicks_it_back() {
    let mut window = window("dodgeball", Backend::Cpu);
    run_to(&mut window, 30.0);
    assert!((0..3).all(|ball| body_at(&window, ball).x < 9.0));
    let from = body_at(&window, 0);
    let camera = window.state().view.last_camera;
    let [start, end] = [from, from + glam::DVec2::X].map(|at| on_screen(&window, at.into()));
    press(&mut window, start, true);
    window.event(egui::Event::PointerMoved(end));
    window.run_steps(2);
    run_to(&mut window, 30.1);
    press(&mut window, end, false);
    run_to(&mut window, 32.0);
    assert!(body_at(&window, 0).x > 9.0 && window.state().view.last_camera == camera, "{}", body_at(&window, 0));
    run_to(&mut window, 60.0);
    assert!(body_at(&window, 0).x < 9.0);
}

#[test]
fn the_arrow_keys_steer_the_player_who_kicks_what_they_run_into() {
    let mut window = window("dodgeball", Backend::Cpu);
    window.key_down(Key::ArrowRight);
    window.run_steps(2);
    let player = run_to(&mut window, 1.2)[0];
    window.key_up(Key::ArrowRight);
    window.run_steps(2);
    assert!(player.x > 5.5 && run_to(&mut window, 1.6)[0].distance(player) < 1.0, "{player}");
    assert!(body_at(&window, 0).x > 9.0, "{}", body_at(&window, 0));
}
