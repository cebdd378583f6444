//! Shots, and the export of animations.

use super::{
    editing::run_to,
    jobs::{HALL, opened},
    *,
};

#[test]
fn a_shot_is_made_from_two_views_moves_the_camera_and_goes_into_the_file_and_the_export() {
    let (folder, mut window) = opened(HALL);
    window.key_press(Key::V);
    open_drawer(&mut window, "Camera");
    run_to(&mut window, 1.0);
    click(&mut window, "New shot");
    let first = window.state().view.last_camera.unwrap();
    run_to(&mut window, 5.0);
    window.state_mut().view.camera_rig = CameraRig::at(Camera { span: first.span / 4.0, ..first });
    window.run_steps(3);
    ["Add this view", "Look through", "Save"].into_iter().for_each(|button| click(&mut window, button));
    for (seconds, share) in [(3.0, 0.5), (0.5, 1.0), (6.0, 0.25)] {
        run_to(&mut window, seconds);
        window.run_steps(2);
        let span = window.state().view.last_camera.unwrap().span;
        assert!((span / first.span - share).abs() < 0.01, "{span} m at {seconds} s");
    }
    let saved = World::load(&SceneOrigin::plain(folder.path().join("hall.ron")).source().unwrap()).unwrap();
    assert_eq!(saved.scene.shots[0].1.cameras, [(1.0, "view 1".into()), (5.0, "view 2".into())]);

    window.state_mut().view.camera_rig = CameraRig::at(first);
    window.run_steps(2);
    assert!(window.state().view.shot.is_none(), "moving the camera takes it over");

    click(&mut window, "Measure");
    for format in ["USD", "glTF"] {
        [format, "Export animation"].into_iter().for_each(|button| click(&mut window, button));
        wait_until(&mut window, |app| !app.exports.is_busy());
        window.run_steps(2);
    }
    let usd = std::fs::read_to_string(folder.path().join("hall-001.usda")).unwrap();
    assert!(usd.contains("def Camera \"shot_1\"") && usd.matches("def SkelRoot").count() == 60);
    let glb = gltf::Gltf::open(folder.path().join("hall-001.glb")).unwrap();
    assert_eq!((glb.cameras().count(), glb.skins().count()), (3, 60));
}
