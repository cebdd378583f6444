//! What the window shows and asks when a file is not clear.

use super::*;

fn dropping(name: &str, contents: &str) -> (tempfile::TempDir, Window) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), contents).unwrap();
    let mut window = window("room", Backend::Cpu);
    window.input_mut().dropped_files.push(Arc::new(Dropped(folder.path().join(name))));
    (folder, window)
}

#[test]
fn the_preview_names_the_layer_that_seals_a_room_and_offers_to_skip_it() {
    let plan = r#"<svg xmlns="http://www.w3.org/2000/svg" width="2000cm" height="1000cm" viewBox="0 0 200 100"
        fill="none" stroke="black" stroke-width="0.5"><g id="walls"><path d="M0 0H200V100H0Z M80 0V40 M80 50V100"/></g>
        <g id="leaves"><path d="M80 40V50"/></g></svg>"#;
    let (_folder, mut window) = dropping("hall.svg", plan);
    let is_ready = |app: &App| app.importer.preview().is_some_and(|preview| !preview.is_busy());
    wait_until(&mut window, is_ready);
    window.get_by_label("1 sealed room");
    window.get_by_label_contains("are sealed by layer “leaves #000000 lines” at (8.0, 5.");
    click(&mut window, "Skip layer “leaves #000000 lines”");
    wait_until(&mut window, is_ready);
    assert!(window.query_by_label_contains("sealed").is_none());
}

#[test]
fn columns_in_an_unknown_order_are_asked_for_and_kept_in_the_scene() {
    let (_folder, mut window) = dropping("walk.txt", "# in m\n0.5 2.5 7 0\n1.5 2.5 7 1\n2.5 2.5 7 2\n");
    wait_until(&mut window, |app| app.files.has_prompt());
    for (number, name) in (1..).zip(["x", "y", "id", "time, s"]) {
        assert!(window.query_by_role_and_label(Role::Button, "Open").is_none());
        window.get_by_label(&format!("Column {number}")).click();
        window.run_steps(3);
        window.get_by_label(name).click();
        window.run_steps(3);
    }
    click(&mut window, "Open");
    wait_until(&mut window, |app| app.runs.main.world.name == "walk");
    let world = &window.state().runs.main.world;
    assert_eq!(world.scene.replay.as_ref().unwrap().columns.as_deref(), Some("x,y,id,time"));
    assert_eq!(world.replay.as_ref().unwrap().trajectories.mean_speed(), 1.0);
}

#[cfg(feature = "ifc")]
#[test]
fn a_dropped_building_is_previewed_level_by_level_and_empties_with_no_drawing() {
    let (_folder, mut window) = dropping("hall.ifc", &crate::import::tests::buildings::HALL.text());
    let is_ready = |app: &App| app.importer.preview().is_some_and(|preview| !preview.is_busy());
    wait_until(&mut window, is_ready);
    click(&mut window, "Erste Étage");
    set_slider(&mut window, "m² each", 30.0);
    wait_until(&mut window, is_ready);
    click(&mut window, "Create the scene");
    wait_until(&mut window, |app| app.runs.main.world.building.levels.len() == 2);
    play_at_full_speed(&mut window);
    wait_until(&mut window, |app| app.runs.has_ended());
    assert_eq!(window.state().runs.main.playback.counts.arrived, 20);
}
