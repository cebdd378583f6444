//! The editor and the importer, driven as a user drives them.

use glam::DVec2;

use super::*;
use crate::scene::{Scene, Shape};

pub(super) fn on_screen(window: &Window, at: (f64, f64)) -> egui::Pos2 {
    let app = window.state();
    app.view.plan_transform(&app.runs.main.world, window.get_by_label("The crowd").rect()).unwrap().to_screen(at.into())
}

pub(super) fn tap(window: &mut Window, at: egui::Pos2) {
    press(window, at, true);
    press(window, at, false);
    // Otherwise the next tap would count as a double click.
    window.run_steps(30);
}

pub(super) fn drag(window: &mut Window, from: (f64, f64), to: (f64, f64)) {
    let [from, to] = [from, to].map(|at| on_screen(window, at));
    press(window, from, true);
    for at in [from.lerp(to, 0.5), to] {
        window.event(egui::Event::PointerMoved(at));
        window.run_steps(2);
    }
    press(window, to, false);
    wait_until(window, |app| app.activity().is_none());
}

pub(super) fn draw(window: &mut Window, tool: &str, from: (f64, f64), to: (f64, f64)) {
    click(window, tool);
    drag(window, from, to);
}

pub(super) fn type_in(window: &mut Window, role: Role, label: &str, text: &str) {
    window.get_by_role_and_label(role, label).focus();
    window.run_steps(2);
    window.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
    window.get_by_role_and_label(role, label).type_text(text);
    window.run_steps(2);
}

pub(super) fn with_ctrl(window: &mut Window, key: Key) {
    window.key_press_modifiers(egui::Modifiers::COMMAND, key);
    window.run_steps(2);
    wait_until(window, |app| app.activity().is_none());
}

pub(super) fn run_to(window: &mut Window, seconds: f64) -> Vec<DVec2> {
    window.state_mut().clock.seek_to(seconds);
    wait_until(window, |app| app.clock.seek_target().is_none());
    let run = &window.state().runs.main;
    let people = crate::gpu::Readback::of(&run.gpu, &[&run.playback.buffers.people]).unwrap().wait().unwrap();
    let people = people.into_iter().filter(Person::is_present);
    people.map(|person| run.world.to_user(person.position)).collect()
}

#[test]
fn from_a_plan_to_a_saved_scene_with_a_crowd_that_walks() {
    let folder = tempfile::tempdir().unwrap();
    let plan = folder.path().join("foyer.svg");
    let saved = folder.path().join("foyer.ron");
    let walls = r#"<path d="M0 0H200V100H0Z M120 0V100" fill="none" stroke="black" stroke-width="2"/>"#;
    std::fs::write(&plan, format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 100">{walls}</svg>"#))
        .unwrap();
    let mut window = window("room", Backend::Cpu);
    window.input_mut().dropped_files.push(Arc::new(Dropped(plan)));
    wait_until(&mut window, |app| app.importer.preview().is_some_and(|preview| !preview.is_busy()));
    window.get_by_label_contains("Set the scale");

    for corner in [(0.0, 0.0), (200.0, 0.0)] {
        let at =
            window.state().importer.preview().unwrap().on_screen(window.get_by_label("The plan").rect(), corner.into());
        tap(&mut window, at);
    }
    type_in(&mut window, Role::TextInput, "Their distance", "20 m");
    wait_until(&mut window, |app| app.importer.preview().is_some_and(|preview| !preview.is_busy()));
    window.get_by_label_contains("19.8 × 9.8 m");
    click(&mut window, "Create the scene");
    wait_until(&mut window, |app| !app.importer.is_previewing());

    draw(&mut window, "Crowd", (2.0, 2.0), (8.0, 8.0));
    draw(&mut window, "Destination", (17.0, 3.0), (19.0, 7.0));
    assert_eq!(problems(window.state())[0].label, "cannot be reached");
    click(&mut window, "Door");
    let in_wall = on_screen(&window, (12.0, 5.0));
    tap(&mut window, in_wall);
    wait_until(&mut window, |app| problems(app).is_empty());
    play_at_full_speed(&mut window);
    wait_until(&mut window, |app| app.runs.main.playback.has_ended());
    window.get_by_label("18 arrived");

    click(&mut window, "Save");
    click(&mut window, "Save here");
    let edited = Scene::clone(window.state().document.scene());
    with_ctrl(&mut window, Key::N);
    assert_eq!(window.state().runs.main.world.name, "Untitled");
    window.input_mut().dropped_files.push(Arc::new(Dropped(saved)));
    wait_until(&mut window, |app| app.runs.main.world.scene == edited && app.runs.main.playback.counts.arrived == 18);
}

pub(super) const STREAM: &str = r#"// A hall.
Scene(version: 1, floor: Rect(min: (0, 0), max: (20, 10)),
    obstacles: [Circle(center: (10, 8), radius: 1)], // The pillar.
    goals: {"out": Goal(area: Rect(min: (19, 4), max: (20, 6)))},
    crowds: [Crowd(rate: 3, start: Rect(min: (0, 4), max: (1, 6)), route: ["out"])])
"#;

pub(super) fn editing_stream(backend: Backend, recovery: Option<PathBuf>) -> (tempfile::TempDir, PathBuf, Window) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hall.ron");
    std::fs::write(&path, STREAM).unwrap();
    let mut window = window_with(&path, backend, recovery);
    click(&mut window, "Edit the plan");
    (folder, path, window)
}

#[test]
fn a_pillar_dragged_into_the_stream_parts_it_and_undo_takes_it_back() {
    for backend in BACKENDS {
        let (_folder, _, mut window) = editing_stream(backend, None);
        let under_pillar =
            |people: &[DVec2]| people.iter().filter(|at| at.distance(DVec2::new(10.0, 5.0)) < 1.0).count();
        let before = run_to(&mut window, 12.0);
        assert!(under_pillar(&before) > 0);
        drag(&mut window, (10.0, 8.0), (10.0, 5.0));
        assert_eq!(
            window.state().runs.main.world.scene.obstacles,
            [Shape::Circle { center: (10.0, 5.0), radius: 1.0 }]
        );
        let after = run_to(&mut window, 12.0);
        assert_eq!((after.len(), under_pillar(&after)), (before.len(), 0));
        let later = run_to(&mut window, 24.0);
        let beside = |side: f64| later.iter().any(|at| (at.x - 10.0).abs() < 1.5 && (at.y - 5.0) * side > 0.8);
        assert!(beside(1.0) && beside(-1.0) && under_pillar(&later) == 0);

        with_ctrl(&mut window, Key::Z);
        assert!(!window.state().document.differs_from_file());
        assert!(under_pillar(&run_to(&mut window, 30.0)) > 0);
    }
}

#[test]
fn things_are_drawn_reshaped_inspected_duplicated_and_deleted_and_all_of_it_undone() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    let obstacles = |window: &Window| window.state().runs.main.world.scene.obstacles[1..].to_vec();
    let wall = |from, to, thickness| Shape::Wall { points: vec![from, to], thickness };
    draw(&mut window, "Wall", (4.03, 0.98), (8.02, 1.01));
    draw(&mut window, "Select", (8.0, 1.0), (8.0, 3.0));
    assert_eq!(obstacles(&window), [wall((4.0, 1.0), (8.0, 3.0), 0.2)]);
    type_in(&mut window, Role::SpinButton, "Thickness", "0.35");
    window.key_press(Key::Enter);
    window.run_steps(2);
    with_ctrl(&mut window, Key::D);
    assert_eq!(obstacles(&window), [wall((4.0, 1.0), (8.0, 3.0), 0.35), wall((5.0, 0.0), (9.0, 2.0), 0.35)]);
    click(&mut window, "Delete");
    draw(&mut window, "Slow area", (12.0, 2.0), (15.0, 8.0));
    let last = Scene::clone(&window.state().runs.main.world.scene);
    assert_eq!((last.obstacles.len(), last.zones.len()), (2, 1));

    (0..6).for_each(|_| with_ctrl(&mut window, Key::Z));
    assert!(obstacles(&window).is_empty() && !window.state().document.history.can_undo());
    (0..6).for_each(|_| with_ctrl(&mut window, Key::Y));
    assert_eq!(window.state().runs.main.world.scene, last);
}
