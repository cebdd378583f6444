//! The window on a GPU that is too small, or lost.

use super::{editing::*, *};
use crate::gpu::testing::own_gpu;

/// As the event loop does: the frames go on until the loss is noticed, and then there is a new window.
fn lose_device(window: &mut Window) {
    let old = window.state().launcher.environment().gpu.clone();
    old.device.destroy();
    wait_until(window, |_| old.check().is_err());
    window.state_mut().move_to_new_window(environment(gpu(), Backend::Cpu), &old.check().unwrap_err());
    wait_until(window, |app| app.clock.seek_target().is_none() && app.runs.iter().all(|run| run.check().is_ok()));
}

fn warning(window: &Window) -> &str {
    window.state().notices.warning().unwrap_or_default()
}

#[test]
fn a_lost_device_costs_no_edit_and_both_runs_go_on_from_the_same_moment() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hall.ron");
    std::fs::write(&path, STREAM).unwrap();
    let mut window = window_in(environment(own_gpu(|_| {}), Backend::Auto), &path);
    click(&mut window, "Edit the plan");
    drag(&mut window, (10.0, 8.0), (12.0, 2.0));
    click(&mut window, "Edit the plan");
    run_to(&mut window, 3.0);
    set_slider(&mut window, "Keep space (α)", 1.5);
    click(&mut window, "Compare");
    let before = run_to(&mut window, 6.0);
    assert!(window.state().runs.main.engine_label.starts_with("GPU") && before.len() > 10);

    lose_device(&mut window);
    assert!(
        warning(&window).starts_with("The GPU was lost") && warning(&window).contains("on the CPU"),
        "{}",
        warning(&window)
    );
    assert!(window.state().runs.iter().all(|run| run.engine_label.starts_with("CPU") && run.playback.seconds == 6.0));
    assert_eq!((run_to(&mut window, 6.0).len(), alphas(&window)), (before.len(), vec![1.5]));
    run_to(&mut window, 25.0);
    assert!(window.state().runs.iter().all(|run| run.playback.counts.arrived > 10));
    click(&mut window, "Save");
    let saved = std::fs::read_to_string(&path).unwrap();
    assert!(saved.contains("(12, 2)") && saved.contains("alpha: 1.5"), "{saved}");
}

#[test]
fn a_run_on_the_cpu_keeps_its_moment_and_its_past_when_the_device_is_lost() {
    let mut window = window_in(environment(own_gpu(|_| {}), Backend::Cpu), "bottleneck");
    let early = run_to(&mut window, 1.0);
    let late = run_to(&mut window, 4.0);
    lose_device(&mut window);
    assert!(warning(&window).contains("opened again") && window.state().runs.seconds() == 4.0);
    assert!(run_to(&mut window, 4.0) == late && run_to(&mut window, 1.0) == early && early != late);
}

#[test]
fn a_recording_and_an_export_go_on_in_their_files_after_a_loss() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window_in(environment(own_gpu(|_| {}), Backend::Gpu), "rimea-1");
    window.state_mut().preferences.folder = Some(folder.path().into());
    window.state_mut().preferences.video.size = [160, 90];
    run_to(&mut window, 25.0);
    window.state_mut().run_command(Command::ToggleRecording);
    let frames = |app: &App| app.recordings.recorder().unwrap().frames;
    wait_until(&mut window, |app| frames(app) >= 5);
    ["Measure", "Export trajectories"].into_iter().for_each(|button| click(&mut window, button));
    let table = folder.path().read_dir().unwrap().map(|file| file.unwrap().path());
    let table = table.into_iter().find(|path| path.extension().unwrap() == "csv").unwrap();
    wait_until(&mut window, |_| table.metadata().unwrap().len() > 0);

    lose_device(&mut window);
    let so_far = frames(window.state());
    wait_until(&mut window, |app| frames(app) >= so_far + 5 && !app.exports.is_busy());
    let video = window.state().recordings.recorder().unwrap().path.clone();
    let recorded = frames(window.state());
    window.state_mut().run_command(Command::ToggleRecording);
    wait_until(&mut window, |app| !app.recordings.is_finishing());
    let video = mp4::read_mp4(std::fs::File::open(video).unwrap()).unwrap();
    assert_eq!(u64::from(video.sample_count(1).unwrap()), recorded);

    let table = std::fs::read_to_string(table).unwrap();
    let east: Vec<f64> = table.lines().skip(1).map(|row| row.split(',').nth(3).unwrap().parse().unwrap()).collect();
    assert!(east.len() > 250 && east.windows(2).all(|pair| (0.0..0.2).contains(&(pair[1] - pair[0]))), "{east:?}");
}

#[test]
fn an_overlay_that_does_not_fit_is_refused_and_the_run_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("square.ron");
    let floor = "Rect(min: (0, 0), max: (40, 40))";
    let scene = format!("Scene(version: 1, floor: {floor}, crowds: [Crowd(count: 2000, start: {floor}, route: [])])");
    std::fs::write(&path, scene).unwrap();
    // The trails take 224 bytes a person, and nothing else more than 128.
    let small = own_gpu(|limits| limits.max_buffer_size = 2000 * 200);
    let mut window = window_in(environment(small, Backend::Gpu), &path);
    window.key_press(Key::T);
    wait_until(&mut window, |app| app.notices.warning().is_some());
    assert!(warning(&window).starts_with("the trails would need"), "{}", warning(&window));
    click(&mut window, "Dismiss");
    assert_eq!(run_to(&mut window, 0.3).len(), 2000);
    assert!(window.state().runs.main.engine_label.starts_with("GPU") && warning(&window).is_empty());
}

#[test]
fn with_gates_and_congestion_the_window_shows_the_run_that_the_command_line_makes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hall.ron");
    let more = r#"routing: (congestion: 2, refresh: 0.5), events: {"open": At(2.3)},
        movers: {"gate": Gate(from: (5, 0), to: (5, 6), switches: ["open"])}, goals:"#;
    std::fs::write(&path, STREAM.replace("goals:", more)).unwrap();
    let mut window = window(&path, Backend::Gpu);
    // Its first frame leaves the shut gate's fields to another thread.
    window.state_mut().clock.seek_to(8.0);
    window.step();
    assert_eq!(window.state().runs.main.playback.status.steps, 0);

    let mut run = crate::sim::testing::start(&window.state().runs.main.world, Backend::Gpu);
    run.advance(80);
    for back_to in [0.0, 1.7, 6.5] {
        run_to(&mut window, back_to);
        run_to(&mut window, 8.0);
        assert!(read::<Person>(&window.state().runs.main.playback.buffers.people) == run.slots().unwrap());
    }
}
