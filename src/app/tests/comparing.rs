//! Measuring, comparing, exporting and replaying.

use std::cell::OnceCell;

use super::{editing::*, *};

fn figure(run: &ViewedRun, label: &str) -> Option<f64> {
    run.figures().into_iter().find(|figure| figure.label == label)?.value
}

fn both_at(window: &mut Window, seconds: f64) -> Vec<Vec<Person>> {
    run_to(window, seconds);
    let is_measured =
        |run: &ViewedRun| run.samples().last().is_some_and(|sample| sample.steps == run.playback.status.steps);
    wait_until(window, |app| app.runs.iter().all(is_measured));
    assert!(window.state().runs.iter().all(|run| run.playback.seconds == seconds));
    window.state().runs.iter().map(|run| read(&run.playback.buffers.people)).collect()
}

#[test]
fn a_fork_is_the_same_run_until_b_is_changed_and_then_a_goes_on_as_it_would_have() {
    for backend in BACKENDS {
        let [mut window, mut alone] = [(); 2].map(|()| window("bottleneck", backend));
        run_to(&mut window, 2.3);
        click(&mut window, "Compare");
        let twins = both_at(&mut window, 4.0);
        assert!(twins[0] == twins[1]);
        set_slider(&mut window, "Keep space (α)", 1.5);
        let apart = both_at(&mut window, 6.0);
        let unchanged = both_at(&mut alone, 6.0);
        assert!(apart[0] != apart[1] && apart[0] == unchanged[0]);
        assert_eq!(window.state().runs.iter().next().unwrap().figures(), alone.state().runs.main.figures());
        window.get_by_label("Speed against density");

        window.key_press(Key::R);
        wait_until(&mut window, |app| app.runs.seconds() == 0.0 && app.activity().is_none());
        let again = both_at(&mut window, 6.0);
        assert!(again[0] == unchanged[0] && again[1] != apart[1] && again[1] != again[0]);
    }
}

#[test]
fn a_line_drawn_in_b_counts_in_both_and_a_wall_only_hinders_b() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    window.set_size([1900.0, 1000.0].into()).run_steps(2);
    click(&mut window, "Compare");
    draw(&mut window, "Counter", (15.0, 0.0), (15.0, 10.0));
    draw(&mut window, "Density", (4.0, 3.0), (7.0, 7.0));
    draw(&mut window, "Wall", (7.0, 0.0), (7.0, 9.0));
    both_at(&mut window, 25.0);
    let passed: Vec<f64> = window.state().runs.iter().map(|run| figure(run, "line 1: people").unwrap()).collect();
    assert!(passed[0] > 30.0 && passed[1] < 0.8 * passed[0], "{passed:?}");
    window.get_by_label("area 1: mean density, /m²");
}

#[test]
fn an_export_holds_what_was_seen_and_plays_beside_a_scene_once_its_unit_is_given() {
    for backend in BACKENDS {
        let folder = tempfile::tempdir().unwrap();
        // The file has the heads, which would sway.
        let scenes = tempfile::tempdir().unwrap();
        let scene = scenes.path().join("corner.ron");
        std::fs::write(
            &scene,
            include_str!("../../../scenes/rimea-6.ron").replace("version: 1,", "version: 1, sway: false,"),
        )
        .unwrap();
        let mut window = window(&scene, backend);
        window.state_mut().preferences.folder = Some(folder.path().into());
        run_to(&mut window, 1.0);
        set_slider(&mut window, "Press on (β)", 0.0);
        let seen = run_to(&mut window, 3.0);
        ["Measure", "Text", "Export trajectories"].into_iter().for_each(|button| click(&mut window, button));
        wait_until(&mut window, |app| !app.exports.is_busy());
        // Or opening the export would ask about the slider.
        click(&mut window, "Save");

        let path = folder.path().read_dir().unwrap().next().unwrap().unwrap().path();
        let bare = std::fs::read_to_string(&path).unwrap().replace("/m", "");
        std::fs::write(&path, &bare).unwrap();
        window.input_mut().dropped_files.push(Arc::new(Dropped(path.clone())));
        window.run_steps(3);
        ["m", "Open"].into_iter().for_each(|button| click(&mut window, button));
        wait_until(&mut window, |app| app.runs.main.world.replay.is_some());
        click(&mut window, "Pause");
        let replayed = run_to(&mut window, 3.0);
        assert_eq!((seen.len(), replayed.len()), (20, 20));
        assert!(seen.iter().all(|at| replayed.iter().any(|other| other.distance(*at) < 1e-3)));

        ["Save", "Save here", "Compare"].into_iter().for_each(|button| click(&mut window, button));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), bare);
        window.state_mut().dispatch(Action::Open("rimea-6".into()));
        wait_until(&mut window, |app| app.runs.main.world.replay.is_none() && app.activity().is_none());
        play_at_full_speed(&mut window);
        // A run on the GPU may pass its end, and forgets that for the frames in which it goes back there.
        let cleared = OnceCell::new();
        wait_until(&mut window, |app| {
            let ends = || app.runs.iter().map(|run| run.playback.counts.emptied_at.unwrap()).collect();
            app.runs.has_ended() && cleared.set(ends()).is_ok()
        });
        let cleared: Vec<f64> = cleared.into_inner().unwrap();
        assert!(cleared[0] == 3.1 && cleared[1] > 15.0, "{cleared:?}");
    }
}
