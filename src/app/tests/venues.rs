//! Editing places, seats, queues, one-way lines and arrivals while the crowd runs.

use glam::DVec2;

use super::{
    editing::{drag, draw, editing_stream, on_screen, run_to, tap, type_in, with_ctrl},
    *,
};
use crate::{
    edit::Item,
    scene::{Goal, OneWay, Scene, ServiceTime, Wave},
};

/// The scene that is running, once it has caught up with the edits.
pub(super) fn running(window: &mut Window) -> Scene {
    wait_until(window, |app| app.activity().is_none());
    assert!(window.state().sync.is_in_sync(&window.state().document), "{:?}", problems(window.state()));
    window.state().runs.main.world.scene.clone()
}

pub(super) fn enter(window: &mut Window, role: Role, label: &str, text: &str) {
    type_in(window, role, label, text);
    window.key_press(Key::Enter);
    window.run_steps(2);
}

pub(super) fn choose(window: &mut Window, menu: &str, option: &str) {
    window.get_by_role_and_label(Role::ComboBox, menu).click();
    window.run_steps(2);
    window.get_by_label(option).click();
    window.run_steps(2);
}

pub(super) fn tick(window: &mut Window, label: &str) {
    window.get_by_role_and_label(Role::CheckBox, label).click();
    window.run_steps(2);
}

#[test]
fn seats_are_drawn_changed_turned_and_added_to_and_all_of_it_undone() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    let block = |window: &mut Window| running(window).block(Item::Rows(1, 0)).unwrap();
    draw(&mut window, "Seats", (3.0, 6.0), (7.0, 3.0));
    let drawn = block(&mut window);
    assert_eq!((drawn.seats, drawn.rows), (7, 3));
    assert!(drawn.facing().abs_diff_eq(DVec2::Y, 1e-9));
    enter(&mut window, Role::SpinButton, "Seats a row", "5");
    enter(&mut window, Role::SpinButton, "Row pitch", "1");
    enter(&mut window, Role::TextInput, "Name", "stalls");
    let changed = block(&mut window);
    assert_eq!((changed.from, changed.seats, changed.spacing(), changed.pitch), (drawn.from, 5, 0.55, 1.0));

    let [left, right, ..] = changed.corners();
    let points_per_metre = on_screen(&window, (1.0, 0.0)).x - on_screen(&window, (0.0, 0.0)).x;
    let handle = left.midpoint(right) + DVec2::Y * f64::from(24.0 / points_per_metre);
    drag(&mut window, handle.into(), (changed.middle() + DVec2::new(3.0, 0.1)).into());
    assert_eq!(block(&mut window).facing(), DVec2::X);

    click(&mut window, "Seats");
    let at = on_screen(&window, (14.0, 2.0));
    tap(&mut window, at);
    draw(&mut window, "Select", (14.0, 2.0), (15.0, 3.0));
    let (name, goal) = running(&mut window).goals.remove(1);
    assert!(name == "stalls" && matches!(&goal, Goal::Seats { at, .. } if *at == [(15.0, 3.0)]), "{goal:?}");
    window.get_by_label("16 seats");

    (0..7).for_each(|_| with_ctrl(&mut window, Key::Z));
    assert!(!window.state().document.differs_from_file());
}

#[test]
fn a_place_is_drawn_given_a_wait_and_turned_into_seats() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    draw(&mut window, "Waiting", (12.0, 1.0), (16.0, 4.0));
    assert!(matches!(running(&mut window).goals[1].1, Goal::Place { stay: true, .. }));
    tick(&mut window, "Wait");
    choose(&mut window, "Kind", "Seating");
    assert!(matches!(running(&mut window).goals[1].1, Goal::Seats { stay: false, wait: Some(_), .. }));
}

#[test]
fn a_one_way_line_stops_the_stream_until_it_is_flipped() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    draw(&mut window, "One way", (5.0, 10.0), (5.0, 0.0));
    assert_eq!(problems(window.state())[0].label, "cannot be reached");
    click(&mut window, "Flip");
    running(&mut window);
    drag(&mut window, (5.0, 5.0), (6.0, 5.0));
    assert_eq!(
        running(&mut window).one_way[0].1,
        OneWay { level: Default::default(), from: (6.0, 0.0), to: (6.0, 10.0) }
    );
    assert!(problems(window.state()).is_empty() && run_to(&mut window, 10.0).iter().any(|at| at.x > 7.0));
}

#[test]
fn queues_get_varying_service_times_and_are_united() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    click(&mut window, "Exit “out”");
    tick(&mut window, "Queue");
    draw(&mut window, "Destination", (19.0, 1.0), (20.0, 2.0));
    tick(&mut window, "Queue");
    tick(&mut window, "Service time varies");
    enter(&mut window, Role::SpinButton, "Serving takes", "2");
    click(&mut window, "Let people pick the shortest queue");
    let scene = running(&mut window);
    assert_eq!(scene.goals[1].1.serves_every(), Some(ServiceTime::Between(2.0, 4.5)));
    assert_eq!(scene.crowds[0].route, ["queues 1"]);
    tick(&mut window, "out");
    assert_eq!(running(&mut window).goals[2].1, Goal::Shortest { of: vec!["goal 1".into()] });

    window.key_press(Key::E);
    window.run_steps(2);
    open_drawer(&mut window, "Ways, queues and doors");
    set_slider(&mut window, "Quickest service", 6.0);
    assert_eq!(window.state().document.scene().goals[1].1.serves_every(), Some(ServiceTime::Between(6.0, 6.0)));
}

#[test]
fn a_stream_becomes_waves_and_then_a_timetable_that_is_read_again() {
    let (folder, _, mut window) = editing_stream(Backend::Cpu, None);
    click(&mut window, "Crowd “crowd 0”");
    choose(&mut window, "Arrive", "In waves");
    enter(&mut window, Role::SpinButton, "To", "10");
    enter(&mut window, Role::SpinButton, "People", "8");
    tick(&mut window, "Repeat");
    click(&mut window, "Add a wave");
    let crowd = running(&mut window).crowds.remove(0);
    assert_eq!(crowd.arrivals, [Wave { from: 0.0, to: 10.0, count: 8 }, Wave { from: 40.0, to: 50.0, count: 8 }]);
    assert_eq!(crowd.repeat_every, Some(50.0));

    let save = |text: &str| std::fs::write(folder.path().join("doors.csv"), text).unwrap();
    save("9:00,4\n9:01,-5\n");
    choose(&mut window, "Arrive", "By a timetable");
    enter(&mut window, Role::TextInput, "Timetable", "doors.csv");
    wait_until(&mut window, |app| app.activity().is_none());
    window.get_by_label_contains("doors.csv, line 2");
    save("9:00,4\n9:01,5\n");
    click(&mut window, "Read again");
    running(&mut window);
    window.get_by_label("9 people in 120 s");
}
