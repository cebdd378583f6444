mod animating;
mod comparing;
mod editing;
mod every_field;
mod files;
mod fitting;
mod gpu_failure;
mod importing;
mod jobs;
mod levels;
mod playing;
mod tooltips;
mod truthfulness;
mod venues;
mod viewing_levels;

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use egui::{Key, Role};
use egui_kittest::{Harness, kittest::Queryable};

use super::{actions::Action, commands::Command, problems::Problem, *};
use crate::{
    Backend,
    gpu::{
        Gpu,
        testing::{gpu, read},
    },
    render::{Camera, display::GroundOverlay},
    scene::{self, Perspective},
    sim::{Person, testing::BACKENDS},
    viewer::{CameraRig, PersonChoice, ViewedRun},
};

type Window = Harness<'static, App>;

fn window(path: impl Into<PathBuf>, backend: Backend) -> Window {
    window_with(path, backend, None)
}

fn window_with(path: impl Into<PathBuf>, backend: Backend, recovery: Option<PathBuf>) -> Window {
    window_in(Environment { recovery_folder: recovery, ..environment(gpu(), backend) }, path)
}

fn environment(gpu: Gpu, backend: Backend) -> Environment {
    Environment { gpu, window_format: wgpu::TextureFormat::Rgba8Unorm, backend, recovery_folder: None }
}

fn window_in(environment: Environment, path: impl Into<PathBuf>) -> Window {
    let origin = SceneOrigin::plain(path);
    let world = World::load(&origin.source().unwrap()).unwrap();
    let mut app = App::new(environment, origin, &world, None, 1, Preferences::default()).unwrap();
    app.clock.set_paused(true);
    let builder = Harness::builder().with_size([1300.0, 900.0]).with_step_dt(0.025).with_context_setup(theme::install);
    builder.build_ui_state(|ui, app: &mut App| app.frame(ui), app)
}

/// The deadline only turns a hang into a failure.
fn wait_until(window: &mut Window, holds: impl Fn(&App) -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !holds(window.state()) {
        assert!(Instant::now() < deadline, "it never happened; the message is {:?}", window.state().notices.warning());
        std::thread::sleep(Duration::from_millis(2));
        window.step();
    }
    window.step();
}

fn built_in_text(name: &str) -> &'static str {
    scene::BuiltIn::named(name).unwrap().text
}

fn problems(app: &App) -> Vec<Problem> {
    app.sync.problems(app.document.scene(), &app.runs.main.world)
}

fn click(window: &mut Window, label: &str) {
    window.get_by_role_and_label(Role::Button, label).click();
    window.run_steps(2);
}

fn play_at_full_speed(window: &mut Window) {
    venues::choose(window, "Speed of playing", "Max");
    if window.state().clock.is_paused() {
        click(window, "Play");
    }
}

fn open_drawer(window: &mut Window, title: &str) {
    window.get_by_label(title).click();
    window.run_steps(20);
}

fn step_once(window: &mut Window) -> Vec<Person> {
    let before = window.state().runs.main.playback.seconds;
    click(window, "Step");
    wait_until(window, |app| app.runs.main.playback.seconds > before + 0.099);
    assert!((window.state().runs.main.playback.seconds - before - 0.1).abs() < 1e-6);
    read(&window.state().runs.main.playback.buffers.people)
}

fn set_slider(window: &mut Window, label: &str, value: f64) {
    window.get_by_role_and_label(Role::Slider, label).set_value_accesskit(value);
    window.run_steps(2);
}

fn alphas(window: &Window) -> Vec<f32> {
    let run = &window.state().runs.main;
    (0..run.world.crowds.len())
        .map(|crowd| run.tuning.resolved_style([scene::StyleLayer::Crowd(crowd)]).forces.alpha)
        .collect()
}

#[test]
fn a_moved_slider_changes_the_next_step() {
    for backend in BACKENDS {
        let [mut moved, mut untouched] = [(); 2].map(|()| window("bottleneck", backend));
        assert!(step_once(&mut moved) == step_once(&mut untouched));
        set_slider(&mut moved, "Keep space (α)", 1.5);
        assert_eq!(alphas(&moved), [1.5; 3]);
        assert!(step_once(&mut moved) != step_once(&mut untouched));
    }
}

#[test]
fn sliders_and_presets_act_on_the_chosen_crowd_and_outlast_a_restart() {
    let mut window = window("bottleneck", Backend::Cpu);
    open_drawer(&mut window, "Crowds and seed");
    window.get_by_role_and_label(Role::ComboBox, "Sliders act on").click();
    window.run_steps(2);
    window.get_by_label("children").click();
    window.run_steps(2);
    click(&mut window, "Polite");
    assert_eq!(alphas(&window), [0.7, 0.8, 0.7]);

    let first = step_once(&mut window);
    window.key_press(Key::R);
    wait_until(&mut window, |app| app.runs.main.playback.seconds == 0.0);
    assert!(step_once(&mut window) == first);
    click(&mut window, "Next seed");
    wait_until(&mut window, |app| app.runs.main.playback.seconds == 0.0);
    assert!(step_once(&mut window) != first);

    click(&mut window, "Back to the scene's values");
    assert_eq!(alphas(&window), [0.7; 3]);
}

#[test]
fn playing_glides_between_steps_and_the_counters_follow() {
    for backend in BACKENDS {
        let mut window = window("rimea-6", backend);
        window.key_press(Key::Space);
        wait_until(&mut window, |app| {
            (0.02..0.08).contains(&app.runs.main.playback.lag()) && app.runs.main.playback.counts.present == 20
        });
        window.get_by_label("20 people");
        play_at_full_speed(&mut window);
        wait_until(&mut window, |app| app.runs.main.playback.counts.emptied_at.is_some());
        window.get_by_label("20 arrived");
        window.get_by_label("everyone has left");
    }
}

#[test]
fn the_gallery_opens_a_scene_and_sets_it_going() {
    let mut window = window("rimea-1", Backend::Cpu);
    click(&mut window, "Gallery");
    window.get_by_label_contains("An audience gathers").click();
    wait_until(&mut window, |app| app.runs.main.world.name == "Concert" && app.runs.main.playback.seconds > 0.0);
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_dropped_file_reloads_when_saved_and_a_bad_save_leaves_the_scene_running() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ron");
    let save = |name: &str| {
        std::fs::write(folder.path().join("draft"), built_in_text("lanes").replace("name: \"Lanes\"", name)).unwrap();
        std::fs::rename(folder.path().join("draft"), &path).unwrap();
    };
    save("name: \"First\"");
    let mut window = window("rimea-1", Backend::Cpu);
    window.input_mut().dropped_files.push(Arc::new(Dropped(path.clone())));
    wait_until(&mut window, |app| app.runs.main.world.name == "First");

    save("nmae: \"Broken\"");
    wait_until(&mut window, |app| app.notices.warning().is_some());
    window.get_by_label_contains("mine.ron:8:5: unknown field `nmae`");
    let failed_at = window.state().runs.main.playback.seconds;
    wait_until(&mut window, |app| {
        app.runs.main.world.name == "First" && app.runs.main.playback.seconds > failed_at + 0.3
    });

    save("name: \"Second\"");
    wait_until(&mut window, |app| app.runs.main.world.name == "Second" && app.notices.warning().is_none());
}

#[test]
fn the_view_zooms_under_the_wheel_fits_again_and_survives_any_size() {
    let mut window = window("room", Backend::Gpu);
    window.get_by_label("The crowd").hover();
    window.event(egui::Event::Zoom(2.0));
    window.run_steps(2);
    assert!(window.state().view.camera_rig.placed.is_some());
    window.key_press(Key::F);
    window.key_press(Key::G);
    window.run_steps(2);
    assert_eq!(
        (window.state().view.camera_rig.placed, window.state().view.display.ground),
        (None, GroundOverlay::Spaces)
    );
    for (size, scale) in [([1.0, 1.0], 1.0), ([320.0, 30.0], 1.5), ([1900.0, 1000.0], 2.0)] {
        window.set_size(size.into()).set_pixels_per_point(scale).run_steps(2);
        assert_eq!(window.state().notices.warning(), None);
    }
}

#[test]
fn rewinding_and_going_on_repeats_the_run_unless_a_slider_moves() {
    for backend in BACKENDS {
        let mut window = window("bottleneck", backend);
        let scrub = |window: &mut Window, seconds: f64| {
            window.state_mut().clock.seek_to(seconds);
            wait_until(window, |app| app.clock.seek_target().is_none());
            read::<Person>(&window.state().runs.main.playback.buffers.people)
        };
        let original = scrub(&mut window, 4.0);
        let track = window.get_by_label("Timeline").rect();
        editing::tap(&mut window, track.left_center() + egui::vec2(0.03 * track.width(), 0.0));
        wait_until(&mut window, |app| (0.5..3.0).contains(&app.runs.main.playback.seconds));
        assert!(scrub(&mut window, 4.0) == original);
        scrub(&mut window, 2.0);
        set_slider(&mut window, "Keep space (α)", 1.5);
        assert!(scrub(&mut window, 4.0) != original);
    }
}

#[test]
fn a_clicked_person_is_explained_and_followed_through_every_view_and_overlay() {
    let mut window = window("rimea-1", Backend::Gpu);
    let person = step_once(&mut window)[0];
    let camera = Camera { centre: person.position, span: 6.0, ..window.state().view.last_camera.unwrap() };
    window.state_mut().view.camera_rig = CameraRig::at(camera);
    window.run_steps(2);
    window.get_by_label("The crowd").click();
    wait_until(&mut window, |app| app.runs.main.selection.choice == PersonChoice::Id(person.id));
    window.key_press(Key::L);
    window.key_press(Key::Space);
    wait_until(&mut window, |app| app.view.last_camera.unwrap().centre.distance(person.position) > 1.0);
    // Every ground is seen in every view.
    for key in [[Key::G; 6].as_slice(), &[Key::V]].concat().repeat(3).into_iter().chain([Key::T, Key::V].repeat(3)) {
        window.key_press(key);
        window.run_steps(1);
        assert_eq!(window.state().notices.warning(), None);
    }
    assert_eq!(window.state().view.last_camera.unwrap().perspective, Perspective::Top);
}

#[test]
fn a_saved_camera_joins_the_scene_file_and_leaves_the_rest_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ron");
    let text = "// Mine\nScene(version: 1, floor: Rect(min: (0, 0), max: (9, 5))) // end";
    std::fs::write(&path, text).unwrap();
    let mut window = window(&path, Backend::Cpu);
    window.key_press(Key::V);
    open_drawer(&mut window, "Camera");
    ["Add camera", "Add camera", "Save"].into_iter().for_each(|button| click(&mut window, button));
    let saved = std::fs::read_to_string(&path).unwrap();
    let world = World::load(&SceneOrigin::plain(&path).source().unwrap()).unwrap();
    assert!(saved.starts_with("// Mine") && saved.trim_end().ends_with("// end"), "{saved}");
    assert_eq!(world.scene.cameras.iter().map(|camera| &*camera.name).collect::<Vec<_>>(), ["view 1", "view 2"]);
    let shown = window.state().view.last_camera.unwrap();
    let kept = Camera::from_scene(&world.scene.cameras[0], &world);
    assert!(kept.perspective == Perspective::Orbit && kept.eye().distance(shown.eye()) < 0.1);
    assert_eq!(window.state().preferences.recent, [path]);
}

#[test]
fn screenshots_never_replace_each_other_and_a_missing_folder_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = window("rimea-1", Backend::Cpu);
    window.state_mut().preferences.video.size = [101, 57];
    for into in [folder.path(), folder.path(), &folder.path().join("gone")] {
        window.state_mut().preferences.folder = Some(into.into());
        window.key_press(Key::S);
        window.run_steps(1);
    }
    wait_until(&mut window, |app| !app.recordings.is_finishing());
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
    window.get_by_label_contains("cannot write");
}

#[test]
fn an_event_happens_when_its_button_is_pressed_but_not_again_after_a_restart() {
    for backend in BACKENDS {
        let mut window = window("market", backend);
        let fleeing = |window: &mut Window| {
            let people = step_once(window);
            people.iter().any(|person| window.state().runs.main.world.state(person.state_row()).name == "fleeing")
        };
        assert!(!fleeing(&mut window) && !fleeing(&mut window));
        click(&mut window, "alarm");
        assert!(fleeing(&mut window));
        window.key_press(Key::R);
        wait_until(&mut window, |app| app.runs.main.playback.seconds == 0.0);
        assert!(!fleeing(&mut window) && !fleeing(&mut window));
    }
}

fn press(window: &mut Window, pos: egui::Pos2, pressed: bool) {
    window.event(egui::Event::PointerMoved(pos));
    window.event(egui::Event::PointerButton {
        pos,
        button: egui::PointerButton::Primary,
        pressed,
        modifiers: Default::default(),
    });
    window.run_steps(2);
}

#[test]
fn the_crowd_responds_during_a_stroke_and_the_kernel_is_saved_with_the_scene() {
    for backend in BACKENDS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mine.ron");
        std::fs::write(&path, built_in_text("bottleneck")).unwrap();
        let [mut painted, mut untouched] = [(); 2].map(|()| window(&path, backend));
        open_drawer(&mut painted, "Personal space");
        let front = painted.get_by_label("The kernel").rect().center() - egui::vec2(0.0, 45.0);
        press(&mut painted, front, true);
        let [after_stroke, after_none] = [&mut painted, &mut untouched].map(|window| {
            window.key_press(Key::Period);
            wait_until(window, |app| app.runs.main.playback.seconds > 0.099);
            read::<Person>(&window.state().runs.main.playback.buffers.people)
        });
        assert!(after_stroke != after_none);
        press(&mut painted, front, false);
        click(&mut painted, "Save");
        let mut reopened = window(&path, backend);
        assert!(step_once(&mut reopened) == after_stroke);
        assert_eq!(reopened.state().runs.main.world.scene.kernel.as_deref(), Some("painted 1"));
    }
}

#[test]
fn phones_and_gates_can_be_switched_on_and_off_while_the_crowd_moves() {
    for backend in BACKENDS {
        let mut window = window("lanes", backend);
        let on_phones = |window: &mut Window| step_once(window).iter().filter(|person| person.state_row() >= 2).count();
        open_drawer(&mut window, "Crowds and seed");
        set_slider(&mut window, "On phones", 0.6);
        assert!((330..470).contains(&on_phones(&mut window)));
        set_slider(&mut window, "On phones", 0.0);
        assert_eq!(on_phones(&mut window), 0);
    }
    let mut window = window("revolving-door", Backend::Cpu);
    let has_detour = |window: &mut Window| {
        step_once(window);
        let run = &window.state().runs.main;
        !Arc::ptr_eq(&run.playback.status.tables.fields, &run.world.fields)
    };
    assert!(has_detour(&mut window));
    click(&mut window, "open side gate");
    assert!(!has_detour(&mut window));
    click(&mut window, "shut side gate");
    assert!(has_detour(&mut window));
}
