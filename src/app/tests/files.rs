//! No way of leaving a scene loses work without a prompt.

use super::{editing::*, *};

fn text_of(path: &std::path::Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

fn move_pillar(window: &mut Window) {
    drag(window, (10.0, 8.0), (12.0, 2.0));
    assert!(window.state().document.has_unsaved_work());
}

#[test]
fn loading_or_closing_over_unsaved_work_asks_first_and_a_save_changes_only_what_was_edited() {
    let (_folder, path, mut window) = editing_stream(Backend::Cpu, None);
    move_pillar(&mut window);
    with_ctrl(&mut window, Key::N);
    click(&mut window, "Cancel");
    assert_eq!(window.state().runs.main.world.scene.crowds.len(), 1);

    window.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default().events.push(egui::ViewportEvent::Close);
    window.run_steps(3);
    assert!(!window.state().files.is_closing() && text_of(&path) == STREAM);
    click(&mut window, "Save changes");
    assert!(window.state().files.is_closing());
    assert_eq!(text_of(&path), STREAM.replace("(10, 8)", "(12, 2)"));
}

#[test]
fn a_file_that_changed_on_disk_is_neither_reloaded_nor_overwritten_unasked() {
    let (_folder, path, mut window) = editing_stream(Backend::Cpu, None);
    move_pillar(&mut window);
    let theirs = STREAM.replace("rate: 3", "rate: 1");
    std::fs::write(&path, &theirs).unwrap();
    wait_until(&mut window, |app| app.files.has_prompt());
    click(&mut window, "Keep mine");
    click(&mut window, "Save");
    click(&mut window, "Cancel");
    assert!(text_of(&path) == theirs && window.state().runs.main.world.scene.crowds[0].rate == Some(3.0));
    click(&mut window, "Save");
    click(&mut window, "Overwrite");
    assert!(text_of(&path).contains("(12, 2)"));
}

#[test]
fn unsaved_work_comes_back_after_a_crash_but_is_not_offered_while_its_window_lives() {
    let copies = tempfile::tempdir().unwrap();
    let another = || window_with("room", Backend::Cpu, Some(copies.path().into()));
    let (_folder, path, mut crashing) = editing_stream(Backend::Cpu, Some(copies.path().into()));
    move_pillar(&mut crashing);
    // Temporary files come and go in that folder, so a read may fail.
    let has_edit = |path: PathBuf| std::fs::read_to_string(path).is_ok_and(|text| text.contains("(12, 2)"));
    let is_kept = || copies.path().read_dir().unwrap().any(|entry| has_edit(entry.unwrap().path()));
    wait_until(&mut crashing, |_| is_kept());
    assert!(!another().state().files.has_prompt());
    drop(crashing);

    let mut window = another();
    click(&mut window, "Restore");
    wait_until(&mut window, |app| app.document.has_unsaved_work());
    click(&mut window, "Save");
    assert_eq!(text_of(&path), STREAM.replace("(10, 8)", "(12, 2)"));
    drop(window);
    assert!(!is_kept());
}
