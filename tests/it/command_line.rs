//! The program's commands, flags, files and exit codes, and helpers for running it.

use std::{
    path::Path,
    process::{Command, Output},
    time::{Duration, Instant},
};

use serde_json::{Value, json};
use tempfile::TempDir;

const SCENE: &str = r#"Scene(
    version: 1,
    floor: Rect(min: (32467828, 5763373), max: (32467838, 5763375)),
    goals: {"out": Goal(area: Rect(min: (32467837, 5763373), max: (32467838, 5763375)))},
    crowds: [Crowd(name: "=SUM(A1), \"cm\"", start: Points([(32467829.25, 5763374)]), route: ["out"])],
)"#;

pub fn program() -> Command {
    Command::new(env!("CARGO_BIN_EXE_elbowroom"))
}

/// A folder that holds only `scene.ron`, so that the program cannot rely on any file of the project.
pub fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("scene.ron"), SCENE).unwrap();
    folder
}

pub fn elbowroom(folder: &TempDir, arguments: &str) -> Output {
    program().current_dir(folder).args(arguments.split(' ')).output().unwrap()
}

pub fn text(folder: &TempDir, name: impl AsRef<Path>) -> String {
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

/// Runs a command that must succeed, and returns its `--summary`.
pub fn summary(folder: &TempDir, arguments: &str) -> Value {
    let output = elbowroom(folder, &format!("{arguments} --summary summary.json"));
    assert!(output.status.success() && output.stdout.is_empty(), "{output:?}");
    serde_json::from_str(&text(folder, "summary.json")).unwrap()
}

/// Polls `look` until it finds something. The deadline only turns a hang into a failure.
pub fn wait_for<Found>(what: &str, mut look: impl FnMut() -> Option<Found>) -> Found {
    let deadline = Instant::now() + Duration::from_secs(300);
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn assert_fails(output: Output, code: i32, words: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(code) && message.contains(words) && !message.contains("panicked"),
        "{words}: {output:?}"
    );
}

#[test]
fn run_writes_pedpy_text_in_map_coordinates_until_everyone_has_left() {
    let folder = folder();
    for backend in ["cpu", "gpu"] {
        let found =
            summary(&folder, &format!("run scene.ron --backend {backend} --seed 4 --seconds 500 --out tracks.txt"));
        let tracks = text(&folder, "tracks.txt");
        assert!(
            tracks.starts_with("# framerate: 10 fps\n# id frame x/m y/m\n1 0 32467829.2500 5763374.0000\n1 1 "),
            "{tracks}"
        );
        assert_eq!(found["simulated_seconds"], json!((tracks.lines().count() - 2) as f64 / 10.0));
        for (key, value) in
            json!({"people": 1, "arrived": 1, "remaining": 0, "backend": backend, "model": "cpd", "seed": 4})
                .as_object()
                .unwrap()
        {
            assert_eq!(found[key], *value);
        }
        let unwritten = summary(&folder, &format!("run scene.ron --backend {backend} --seed 4"));
        assert_eq!(unwritten["simulated_seconds"], found["simulated_seconds"]);
    }
}

#[test]
fn csv_keeps_a_name_as_text_and_can_skip_frames() {
    let folder = folder();
    summary(&folder, "run scene.ron --backend cpu --seconds 1 --fps 2 --out tracks.CSV");
    let table = text(&folder, "tracks.CSV");
    let lines: Vec<_> = table.lines().collect();
    assert_eq!(
        lines[..2],
        ["id,frame,time,x,y,vx,vy,crowd", r#"1,0,0,32467829.2500,5763374.0000,0.000,0.000,"'=SUM(A1), ""cm""""#]
    );
    assert!(lines.len() == 4 && lines[3].starts_with("1,2,1,"), "{table}");
}

#[test]
fn check_reports_area_and_bounds() {
    let found = summary(&folder(), "check scene.ron");
    assert_eq!(
        (&found["walkable_area"], &found["bounds"]),
        (&json!(20.0), &json!([32467828.0, 5763373.0, 32467838.0, 5763375.0]))
    );
}

#[test]
fn a_built_in_scene_runs_from_any_folder_with_overrides_and_ends_unasked() {
    let found = summary(&folder(), "run room --backend cpu --set crowds.guests.count=40 --set forces.alpha=0.9");
    assert_eq!((&found["remaining"], &found["simulated_seconds"]), (&json!(40), &json!(60.0)));
}

#[test]
fn bad_input_exits_with_2_and_destroys_nothing() {
    let folder = folder();
    std::fs::write(folder.path().join("bad.ron"), SCENE.replace("route", "rout")).unwrap();
    std::fs::write(folder.path().join("kept.txt"), "kept").unwrap();
    for (arguments, words) in [
        ("check bad.ron", "bad.ron:5:"),
        ("run bad.ron --out kept.txt", "did you mean `route`?"),
        ("bad.ron", "bad.ron:5:"),
        ("run lanse", "did you mean `lanes`?"),
        ("run .", "cannot be read"),
        ("run scene.ron --seconds -1", "number of seconds"),
        ("run scene.ron --seconds NaN", "number of seconds"),
        ("run scene.ron --threads 0", "--threads"),
        ("run scene.ron --backend cpu --set forces.alpha=3", "from 0 to 2"),
        ("run scene.ron --backend cpu --out tracks.xls --summary kept.txt", ".txt, .csv, .sqlite, .usda or .glb"),
        ("run scene.ron --backend cpu --out nowhere/tracks.txt", "folder does not exist"),
        ("run scene.ron --backend cpu --out kept.txt --summary kept.txt", "named twice"),
        ("check scene.ron --summary scene.ron", "named twice"),
    ] {
        assert_fails(elbowroom(&folder, arguments), 2, words);
    }
    assert_eq!((text(&folder, "kept.txt"), text(&folder, "scene.ron")), ("kept".into(), SCENE.into()));
}

#[cfg(target_os = "linux")]
#[test]
fn what_the_machine_lacks_is_named_and_exits_with_1() {
    let folder = folder();
    let without_driver = |arguments: &str| {
        let missing = [("VK_DRIVER_FILES", "none.json"), ("VK_ICD_FILENAMES", "none.json")];
        program().current_dir(&folder).envs(missing).args(arguments.split(' ')).output().unwrap()
    };
    assert_fails(without_driver("run scene.ron --backend gpu"), 1, "mesa-vulkan-drivers");
    assert!(without_driver("run scene.ron").status.success());
    assert_fails(program().env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap(), 1, "elbowroom run");
    std::os::unix::fs::symlink("/dev/full", folder.path().join("full.txt")).unwrap();
    assert_fails(elbowroom(&folder, "run scene.ron --backend cpu --out full.txt"), 1, "cannot write full.txt");
}

#[cfg(target_os = "linux")]
#[test]
fn on_a_server_the_search_for_a_gpu_is_silent() {
    let mut command = program();
    command.env_remove("XDG_RUNTIME_DIR").env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    let output = command.env_remove("NODEVICE_SELECT").args(["run", "rimea-1"]).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(said.starts_with("1 arrived") && said.lines().count() == 1, "{said}");
}

#[test]
fn import_asks_for_a_scale_keeps_the_picture_within_reach_and_replaces_nothing_unasked() {
    let folder = folder();
    let is_floor = |x, y| (4..104).contains(&x) && (4..54).contains(&y);
    let picture = image::GrayImage::from_fn(108, 58, |x, y| image::Luma([if is_floor(x, y) { 255 } else { 0 }]));
    picture.save(folder.path().join("plan.png")).unwrap();
    std::fs::create_dir(folder.path().join("scenes")).unwrap();
    assert_fails(elbowroom(&folder, "import plan.png --out scenes/hall.ron"), 2, "--scale");
    assert_fails(elbowroom(&folder, "import plan.png --scale 0.1 --out scene.ron"), 2, "--overwrite");
    assert_eq!(text(&folder, "scene.ron"), SCENE);
    assert!(elbowroom(&folder, "import plan.png --scale 0.1 --out scenes/hall.ron").status.success());
    assert!(text(&folder, "scenes/hall.ron").contains(r#"image: "../plan.png""#));
    assert!((summary(&folder, "check scenes/hall.ron")["walkable_area"].as_f64().unwrap() - 50.0).abs() < 0.5);
}

#[test]
fn bench_gives_counterflow_and_real_scenes_as_json_and_names_the_engine() {
    let output = elbowroom(&folder(), "bench --json --up-to 100 --backend cpu");
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    let cases = found["cases"].as_array().unwrap();
    let scenes: Vec<&Value> = cases.iter().map(|case| &case["scene"]).collect();
    assert_eq!(scenes, ["counterflow", "lanes", "station", "theatre", "metro", "tower"]);
    for case in cases {
        assert!(case["people"].as_u64() > Some(20) && case["steps_per_second"].as_f64() > Some(0.0), "{case}");
        assert!(
            case["engine"].as_str().unwrap().starts_with("CPU (") && case["phase_nanoseconds_per_person"].is_object()
        );
    }
}
