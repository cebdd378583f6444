use super::*;
use crate::scene::Arrangement;

/// Two people stand one over the other. The lower one then takes the lift to the top.
const BUILDING: &str = r#"Scene(version: 1, floor: Rect(min: (0, 0), max: (12, 8)),
    levels: {
        "cellar": Level(elevation: -3, floor: Rect(min: (0, 0), max: (12, 8))),
        "first": Level(elevation: 3, floor: Rect(min: (0, 0), max: (12, 8))),
    },
    links: {"lift": Lift(levels: ["cellar", "ground", "first"], car: Rect(min: (8, 3), max: (10, 5)), door: (8, 4), capacity: 4)},
    goals: {"top": Goal(level: "first", area: Rect(min: (0, 0), max: (1, 8)), stay: true)},
    crowds: [Crowd(start: Points([(6, 4)]), route: ["top"]), Crowd(level: "first", start: Points([(6, 4)]), route: ["top"])],
)"#;

fn window_on_building() -> (Window, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("building.ron");
    std::fs::write(&path, BUILDING).unwrap();
    (window(path, Backend::Cpu), folder)
}

fn press(window: &mut Window, key: Key) {
    window.key_press(key);
    window.run_steps(2);
}

/// Clicks in the middle of the view, and returns who is selected then.
fn pick(window: &mut Window) -> PersonChoice {
    window.get_by_label("The crowd").click();
    window.run_steps(2);
    wait_until(window, |app| !matches!(app.runs.main.selection.choice, PersonChoice::At { .. }));
    window.state().runs.main.selection.choice
}

#[test]
fn keys_and_buttons_change_the_level_and_the_editor_keeps_to_one() {
    let (mut window, _folder) = window_on_building();
    let level = |window: &Window| window.state().view.display.level;
    assert_eq!(level(&window), 1);
    for (key, expected) in [(Key::PageUp, 2), (Key::PageUp, 2), (Key::PageDown, 1)] {
        press(&mut window, key);
        assert_eq!(level(&window), expected);
    }
    click(&mut window, "cellar  −3 m");
    assert_eq!(level(&window), 0);

    let one = window.state().view.last_camera.unwrap();
    click(&mut window, "Side by side");
    assert!(window.state().view.last_camera.unwrap().span > 1.5 * one.span);
    press(&mut window, Key::E);
    assert_eq!(window.state().view.display.arrangement, Arrangement::Cut);
}

#[test]
fn only_someone_in_sight_is_picked_and_following_them_goes_upstairs() {
    let (mut window, _folder) = window_on_building();
    let people = step_once(&mut window);
    let [lower, upper] = [0, 1].map(|slot| PersonChoice::Id(people[slot].id));
    assert_eq!(pick(&mut window), lower);
    press(&mut window, Key::PageUp);
    assert_eq!(pick(&mut window), upper);

    // The camera looks at the lower one's feet through the first floor, until that is cut away.
    let camera = Camera { perspective: Perspective::Orbit, pitch: 45.0, ..window.state().view.last_camera.unwrap() };
    window.state_mut().view.camera_rig = CameraRig::at(camera);
    window.state_mut().view.display.level = 1;
    window.run_steps(3);
    click(&mut window, "Whole");
    assert_eq!(pick(&mut window), PersonChoice::Nobody);
    click(&mut window, "Cut away");
    assert_eq!(pick(&mut window), lower);

    press(&mut window, Key::L);
    press(&mut window, Key::V);
    play_at_full_speed(&mut window);
    press(&mut window, Key::Space);
    wait_until(&mut window, |app| app.view.display.level == 2 && app.view.last_camera.unwrap().height == 3.0);
    assert_eq!(window.state().notices.warning(), None);
}

#[test]
fn a_saved_camera_keeps_its_level_and_its_arrangement() {
    let (mut window, _folder) = window_on_building();
    press(&mut window, Key::V);
    open_drawer(&mut window, "Camera");
    let seen = |window: &Window| {
        let view = &window.state().view;
        (view.display.arrangement, view.last_camera.unwrap().height)
    };
    let mut saved = Vec::new();
    for button in ["Whole", "cellar  −3 m", "Apart"] {
        click(&mut window, button);
        click(&mut window, "Add camera");
        saved.push(seen(&window));
    }
    assert_eq!(saved[..2], [(Arrangement::Whole, 0.0), (Arrangement::Cut, -3.0)]);
    for (number, expected) in (1..).zip(saved) {
        click(&mut window, &format!("view {number}"));
        assert_eq!(seen(&window), expected);
    }
}
