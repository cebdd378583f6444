//! Editing levels and links while the crowd runs.

use super::{
    editing::{drag, draw, editing_stream, on_screen, run_to, tap, with_ctrl},
    venues::{choose, enter, running, tick},
    *,
};
use crate::scene::{Link, Shape};

/// The name of the level that the view shows, once the run has caught up with the edits.
fn shown(window: &mut Window) -> String {
    running(window);
    let app = window.state();
    app.runs.main.world.building.levels[app.view.display.level].name.clone()
}

fn tap_all(window: &mut Window, points: &[(f64, f64)]) {
    for &point in points {
        let at = on_screen(window, point);
        tap(window, at);
    }
}

fn press_key(window: &mut Window, key: Key) {
    window.key_press(key);
    window.run_steps(2);
}

fn path(window: &mut Window) -> Vec<(f64, f64)> {
    running(window).links[0].1.walkway().unwrap().path.to_vec()
}

#[test]
fn a_stair_brings_its_level_and_the_stream_climbs_it_to_a_goal_that_is_moved_there() {
    let (_folder, file, mut window) = editing_stream(Backend::Cpu, None);
    let before = run_to(&mut window, 2.0).len();
    click(&mut window, "Stairs");
    tap_all(&mut window, &[(4.0, 2.0), (9.0, 2.05)]);
    press_key(&mut window, Key::Enter);
    assert_eq!((path(&mut window), shown(&mut window)), (vec![(4.0, 2.0), (9.0, 2.0)], "ground".into()));
    window.get_by_label("31°, 3.00 m over 5.00 m");
    assert_eq!(run_to(&mut window, 2.0).len(), before);

    drag(&mut window, (9.0, 2.0), (6.0, 2.0));
    assert!(window.query_all_by_label_contains("it is a ladder").count() > 0);
    with_ctrl(&mut window, Key::Z);

    click(&mut window, "Exit “out”");
    choose(&mut window, "On", "level 1");
    assert_eq!(shown(&mut window), "level 1");
    assert!(window.query_by_label("Crowd “crowd 0”").is_none());
    run_to(&mut window, 50.0);
    wait_until(&mut window, |app| app.runs.main.playback.counts.arrived > 10);

    click(&mut window, "Save");
    let saved = std::fs::read_to_string(file).unwrap();
    assert!(saved.contains("// The pillar.") && saved.contains(r#"max: (20, 6)), level: "level 1")}"#), "{saved}");
    (0..2).for_each(|_| with_ctrl(&mut window, Key::Z));
    assert_eq!((running(&mut window).levels.len(), shown(&mut window)), (0, "ground".into()));
}

#[test]
fn the_view_keeps_to_its_level_through_edits_and_undo_and_the_tools_work_only_there() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    click(&mut window, "Copy to top");
    assert_eq!(shown(&mut window), "level 1");
    enter(&mut window, Role::TextInput, "Level name", "cellar");
    enter(&mut window, Role::SpinButton, "Elevation", "-4");
    assert_eq!((shown(&mut window), window.state().view.display.level), ("cellar".into(), 0));
    drag(&mut window, (10.0, 8.0), (10.0, 3.0));
    let pillar = |y| [Shape::Circle { center: (10.0, y), radius: 1.0 }];
    let scene = running(&mut window);
    assert!(scene.obstacles == pillar(8.0) && scene.levels[0].1.obstacles == pillar(3.0));

    (0..3).for_each(|_| with_ctrl(&mut window, Key::Z));
    assert_eq!((shown(&mut window), window.state().view.display.level), ("level 1".into(), 1));
    press_key(&mut window, Key::PageDown);
    click(&mut window, "Remove level");
    let scene = running(&mut window);
    assert_eq!((scene.floor, scene.crowds.len(), shown(&mut window)), (None, 1, "level 1".into()));
    draw(&mut window, "Wall", (4.0, 1.0), (8.0, 1.0));
    assert_eq!(running(&mut window).levels[0].1.obstacles.len(), 2);
}

#[test]
fn a_lift_and_a_stairwell_are_drawn_and_repeated_in_one_step() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    draw(&mut window, "Lift", (14.0, 7.0), (16.0, 9.0));
    tap_all(&mut window, &[(15.2, 6.8)]);
    assert!(matches!(running(&mut window).links[0].1, Link::Lift { door: (15.0, 7.0), .. }));
    drag(&mut window, (15.0, 7.0), (13.8, 8.1));
    enter(&mut window, Role::SpinButton, "Capacity", "6");
    assert!(matches!(running(&mut window).links[0].1, Link::Lift { door: (14.0, 8.0), capacity: 6, .. }));

    click(&mut window, "Stairs");
    tap_all(&mut window, &[(4.0, 1.0), (7.5, 1.0), (7.5, 3.0), (4.0, 3.0), (4.0, 3.0)]);
    enter(&mut window, Role::SpinButton, "Repeat", "3");
    click(&mut window, "Up");
    let scene = running(&mut window);
    assert_eq!((scene.levels.len(), scene.links.len(), scene.links[0].1.levels().len()), (4, 5, 5));
    with_ctrl(&mut window, Key::Z);
    assert_eq!(running(&mut window).links.len(), 2);

    click(&mut window, "Crowd “crowd 0”");
    tick(&mut window, "Only ramps and lifts");
    tick(&mut window, "Mix of kinds");
    enter(&mut window, Role::SpinButton, "wheelchair", "10");
    let crowd = running(&mut window).crowds.remove(0);
    assert!(crowd.step_free && crowd.mix.unwrap().share_of("wheelchair") == 0.1);
}

#[test]
fn an_escalator_ends_on_the_edge_of_the_floor_above_and_is_marked_once_it_does_not() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    click(&mut window, "Add on top");
    running(&mut window);
    tap_all(&mut window, &[(5.0, 0.0)]);
    drag(&mut window, (0.0, 0.0), (12.0, 0.0));
    press_key(&mut window, Key::PageDown);
    click(&mut window, "Stairs");
    click(&mut window, "Escalator");
    tap_all(&mut window, &[(6.0, 2.0), (11.9, 2.1)]);
    assert_eq!(path(&mut window), [(6.0, 2.0), (12.0, 2.0)]);
    click(&mut window, "Run down");
    assert_eq!(running(&mut window).links[0].1.levels(), ["level 1", "ground"]);

    click(&mut window, "Reverse");
    wait_until(&mut window, |app| !problems(app).is_empty());
    let problem = problems(window.state()).remove(0);
    assert!(problem.item == Some(crate::edit::Item::Link(0)) && problem.message.contains("in the air"), "{problem:?}");
    press_key(&mut window, Key::Delete);
    assert!(running(&mut window).links.is_empty());
}

#[test]
fn a_plan_is_imported_as_a_level_and_lined_up_by_a_drag_and_by_matching_points() {
    let (folder, _, mut window) = editing_stream(Backend::Cpu, None);
    let plan = folder.path().join("upper.wkt");
    std::fs::write(&plan, "POLYGON ((3.13 2.27, 13.13 2.27, 13.13 8.27, 3.13 8.27, 3.13 2.27))").unwrap();
    window.input_mut().dropped_files.push(Arc::new(Dropped(plan)));
    wait_until(&mut window, |app| app.importer.preview().is_some_and(|preview| !preview.is_busy()));
    click(&mut window, "Add as a level");
    assert_eq!(shown(&mut window), "level 1");

    let floor = |window: &mut Window| running(window).levels.remove(0).1.floor;
    drag(&mut window, (4.0, 3.0), (0.9, 0.7));
    assert_eq!(floor(&mut window), Shape::Rect { min: (0.0, 0.0), max: (10.0, 6.0) });
    tap_all(&mut window, &[(10.05, 6.0), (19.95, 9.95)]);
    assert_eq!(floor(&mut window), Shape::Rect { min: (10.0, 4.0), max: (20.0, 10.0) });
    (0..3).for_each(|_| with_ctrl(&mut window, Key::Z));
    assert!(!window.state().document.differs_from_file());
}

#[test]
fn a_stair_leaves_a_slanting_edge_squarely_on_map_coordinates() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("turned.ron");
    let floor = "Polygon([(500000, 0), (500016, 12), (500010, 20), (499994, 8)])";
    let far = "Polygon([(500003, -4), (500019, 8), (500022, 4), (500006, -8)])";
    let levels = format!(r#""a": Level(elevation: 40, floor: {floor}), "b": Level(elevation: 43, floor: {far})"#);
    std::fs::write(&file, format!("Scene(version: 1, levels: {{{levels}}})")).unwrap();
    let mut window = window(&file, Backend::Cpu);
    click(&mut window, "Edit the plan");
    click(&mut window, "Stairs");
    tap_all(&mut window, &[(500008.05, 5.95), (500011.15, 2.2)]);
    press_key(&mut window, Key::Enter);
    assert_eq!(path(&mut window), [(500008.0, 6.0), (500011.0, 2.0)]);
}

#[test]
fn a_field_is_dragged_on_while_the_fault_that_it_causes_comes_and_goes() {
    let (_folder, _, mut window) = editing_stream(Backend::Cpu, None);
    draw(&mut window, "Stairs", (4.0, 2.0), (9.0, 2.0));
    let start = window.get_all_by_role_and_label(Role::SpinButton, "Start").next().unwrap().rect().center();
    press(&mut window, start, true);
    for (points, is_sound) in [(-20.0, true), (245.0, false), (50.0, true)] {
        window.event(egui::Event::PointerMoved(start + egui::vec2(points, 0.0)));
        window.run_steps(2);
        wait_until(&mut window, |app| app.activity().is_none());
        assert_eq!(problems(window.state()).is_empty(), is_sound, "{points}");
    }
}
