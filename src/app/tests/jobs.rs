//! Five jobs of a designer's, each done with the mouse and the keyboard alone.

use super::{
    editing::{draw, on_screen, run_to, tap, type_in, with_ctrl},
    venues::{choose, enter, running, tick},
    *,
};
use crate::{
    app::{editor::people_by_step, whole_runs::SeedComparison},
    measure::Metric,
    scene::{Event, Goal, JourneyOwner, StateId},
};

pub(super) fn tap_at(window: &mut Window, at: (f64, f64)) {
    let at = on_screen(window, at);
    tap(window, at);
    wait_until(window, |app| app.activity().is_none());
}

fn figure(figures: &[Metric], label: &str) -> f64 {
    figures.iter().find(|figure| figure.label == label).and_then(|figure| figure.value).expect(label)
}

/// The window's files go to the folder.
pub(super) fn opened(text: &str) -> (tempfile::TempDir, Window) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hall.ron");
    std::fs::write(&path, text).unwrap();
    let mut window = window(&path, Backend::Cpu);
    window.state_mut().preferences.folder = Some(folder.path().into());
    (folder, window)
}

/// Sixty people leave through one door in a wall across the hall.
pub(super) const HALL: &str = r#"Scene(version: 1, name: "<b>Hall</b>", floor: Rect(min: (0, 0), max: (20, 10)),
    obstacles: [Wall(points: [(12, 0), (12, 10)], thickness: 0.2)],
    doors: {"main": Door(from: (12, 4.5), to: (12, 5.5))},
    goals: {"out": Goal(area: Rect(min: (19, 3), max: (20, 7)))},
    crowds: [Crowd(name: "guests", count: 60, start: Rect(min: (1, 1), max: (10, 9)), route: ["out"])])"#;

#[test]
fn draw_a_hall() {
    let (_folder, mut window) = opened("Scene(version: 1, floor: Rect(min: (0, 0), max: (20, 10)))");
    click(&mut window, "Edit the plan");
    draw(&mut window, "Wall", (12.0, 0.0), (12.0, 10.0));
    click(&mut window, "Door");
    tap_at(&mut window, (12.0, 5.0));
    enter(&mut window, Role::SpinButton, "Width", "2");
    draw(&mut window, "Select", (12.0, 5.5), (12.1, 7.5));
    let door = running(&mut window).doors.remove(0).1;
    assert_eq!((door.middle(), door.width()), ((12.0, 7.0).into(), 2.0));

    click(&mut window, "Exit");
    tap_at(&mut window, (20.0, 5.0));
    draw(&mut window, "Crowd", (2.0, 1.0), (11.0, 9.0));
    assert_eq!(running(&mut window).crowds[0].route, ["exit 1"]);
    click(&mut window, "Exit");
    tap_at(&mut window, (16.0, 10.0));
    draw(&mut window, "Select", (16.0, 10.0), (15.0, 10.0));
    assert_eq!(running(&mut window).exit_of_door(2), Some(1));

    click(&mut window, "Restart");
    play_at_full_speed(&mut window);
    wait_until(&mut window, |app| {
        app.runs.has_ended()
            && app.runs.main.figures().iter().any(|figure| figure.label == "Clearance time" && figure.value.is_some())
    });
    let figures = window.state().runs.main.figures();
    let [inner, far, near] = ["door 1", "door 2", "door 3"].map(|door| figure(&figures, &format!("{door}: people")));
    assert!(inner == 36.0 && far + near == 36.0 && near > far, "{inner} {far} {near}");
}

#[test]
fn compare_two_doors() {
    let (folder, mut window) = opened(HALL);
    ["Compare", "Edit the plan", "Door “main”"].into_iter().for_each(|button| click(&mut window, button));
    enter(&mut window, Role::SpinButton, "Width", "2.4");
    wait_until(&mut window, |app| app.activity().is_none() && app.shown_figures().basis.is_ok());
    click(&mut window, "Is the difference real?");
    wait_until(&mut window, |app| matches!(app.whole_runs.seed_comparison(), SeedComparison::Done(_)));
    assert!(window.query_all_by_label_contains("Real: B has").count() >= 2);

    click(&mut window, "Save as CSV");
    let table = std::fs::read_to_string(folder.path().join("hall-figures-001.csv")).unwrap();
    assert!(table.contains("B, mean of 8 seeds") && table.contains("main: people"), "{table}");

    click(&mut window, "Compare");
    click(&mut window, "Go on comparing");
    assert!(window.state().runs.is_comparing());
    click(&mut window, "Compare");
    click(&mut window, "Keep A");
    assert_eq!(running(&mut window).doors[0].1.width(), 1.0);
    assert!(!window.state().runs.is_comparing());
}

#[test]
fn import_a_plan() {
    let (folder, mut window) = opened(HALL);
    // Two rooms of 10 × 10 m. A thick stroke, as of lettering, lies across the doorway between them.
    let is_ink = |x: u32, y: u32| !(6..394).contains(&x) || !(6..194).contains(&y) || (197..203).contains(&x);
    let picture = image::GrayImage::from_fn(400, 200, |x, y| image::Luma([if is_ink(x, y) { 0 } else { 255 }]));
    picture.save(folder.path().join("plan.png")).unwrap();
    window.input_mut().dropped_files.push(Arc::new(Dropped(folder.path().join("plan.png"))));
    let is_ready = |app: &App| app.importer.preview().is_some_and(|preview| !preview.is_busy());
    wait_until(&mut window, is_ready);
    type_in(&mut window, Role::TextInput, "Picture's width", "20 m");
    wait_until(&mut window, is_ready);
    window.get_by_label("1 sealed room");

    let mut stroke = |brush, from: (f64, f64), to: (f64, f64)| {
        click(&mut window, brush);
        let canvas = window.get_by_label("The plan").rect();
        let [from, to] = [from, to].map(|at| window.state().importer.preview().unwrap().on_screen(canvas, at.into()));
        press(&mut window, from, true);
        press(&mut window, to, true);
        press(&mut window, to, false);
        wait_until(&mut window, is_ready);
    };
    stroke("Rub out", (200.0, 85.0), (200.0, 115.0));
    stroke("Fill", (60.0, 100.0), (120.0, 100.0));
    assert!(window.query_by_label_contains("sealed").is_none());
    click(&mut window, "Create the scene");
    wait_until(&mut window, |app| !app.importer.is_previewing());

    draw(&mut window, "Exit", (18.0, 3.0), (19.0, 7.0));
    draw(&mut window, "Crowd", (2.0, 1.0), (8.0, 9.0));
    let on_table = |at: &glam::DVec2| (3.1..5.9).contains(&at.x) && (at.y - 5.0).abs() < 0.2;
    assert!(!run_to(&mut window, 0.0).iter().any(on_table));
    play_at_full_speed(&mut window);
    wait_until(&mut window, |app| app.runs.has_ended());
    window.get_by_label("24 arrived");
}

#[test]
fn stage_an_event() {
    let (_folder, mut window) = opened(HALL);
    ["Edit the plan", "Journeys"].into_iter().for_each(|button| click(&mut window, button));
    draw(&mut window, "Destination", (10.0, 8.0), (11.0, 9.0));
    enter(&mut window, Role::TextInput, "Name", "bar");
    tick(&mut window, "Queue");
    enter(&mut window, Role::SpinButton, "Desks", "2");
    click(&mut window, "Draw the queue's line");
    [(10.0, 8.5), (2.0, 8.5), (2.0, 2.0)].into_iter().for_each(|at| tap_at(&mut window, at));
    window.key_press(Key::Enter);
    draw(&mut window, "Waiting", (4.0, 1.0), (11.0, 6.0));
    enter(&mut window, Role::TextInput, "Name", "floor");
    let bar = running(&mut window).goals.remove(1).1;
    assert!(matches!(&bar, Goal::Area { desks: Some(2), queue, .. } if queue.len() == 3), "{bar:?}");

    click(&mut window, "Exit “out”");
    enter(&mut window, Role::TextInput, "Name", "exit");
    click(&mut window, "Walk to: exit");
    choose(&mut window, "Go to", "bar");
    ["Add a step to the stage", "floor", "Leave at an alarm"].into_iter().for_each(|button| click(&mut window, button));
    assert_eq!(running(&mut window).crowds[0].route, ["bar", "floor"]);

    let flag = window.get_by_label("alarm on the timeline").rect().center();
    let to = flag - egui::vec2(0.4 * window.get_by_label("Timeline").rect().width(), 0.0);
    press(&mut window, flag, true);
    window.event(egui::Event::PointerMoved(to));
    window.run_steps(2);
    press(&mut window, to, false);
    let Event::At(alarm) = running(&mut window).events[0].1 else { panic!("it has a time") };
    assert!((25.0..35.0).contains(&alarm), "{alarm}");

    let mut people_at = |seconds, index| {
        run_to(&mut window, seconds);
        let id = StateId { owner: JourneyOwner::Crowd(0), index };
        let counted = |app: &App| people_by_step(&app.runs.main.world, &app.runs.main.playback.census, id);
        wait_until(&mut window, |app| {
            counted(app).iter().sum::<u64>() == 60 && (index.is_some() || counted(app)[1] > 0)
        });
        counted(window.state())
    };
    let before = people_at(alarm - 1.0, None);
    assert!((10..22).contains(&before[1]), "{before:?}");
    assert_eq!(people_at(alarm + 2.0, Some(0)), [60]);

    click(&mut window, "Door “main”");
    click(&mut window, "Shut at an event");
    assert_eq!(running(&mut window).doors[0].1.switches, ["alarm"]);
    with_ctrl(&mut window, Key::Z);
    play_at_full_speed(&mut window);
    wait_until(&mut window, |app| app.runs.has_ended());
}

#[test]
fn hand_something_to_a_client() {
    let (folder, mut window) = opened(HALL);
    let page = |name: &str| folder.path().join(name);
    click(&mut window, "Report");
    wait_until(&mut window, |_| page("hall-report-001.html").exists());
    let report = std::fs::read_to_string(page("hall-report-001.html")).unwrap();
    assert!(report.contains("&lt;b&gt;Hall") && !report.contains("<b>Hall") && report.contains("Clearance time"));

    click(&mut window, "Compare");
    set_slider(&mut window, "Press on (β)", 0.5);
    click(&mut window, "Report");
    wait_until(&mut window, |_| page("hall-report-002.html").exists());
    let both = std::fs::read_to_string(page("hall-report-002.html")).unwrap();
    assert!(both.matches("<svg").count() > report.matches("<svg").count());

    open_drawer(&mut window, "Recording");
    enter(&mut window, Role::TextInput, "Title", "For the client");
    tick(&mut window, "Stop after");
    enter(&mut window, Role::SpinButton, "Stop after", "0.3");
    ["GIF", "360p", "Record"].into_iter().for_each(|button| click(&mut window, button));
    if window.state().clock.is_paused() {
        click(&mut window, "Play");
    }
    wait_until(&mut window, |app| !app.recordings.is_recording() && !app.recordings.is_finishing());
    assert!(page("hall-001.gif").metadata().unwrap().len() > 5000);
}
