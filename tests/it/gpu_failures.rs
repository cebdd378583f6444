//! The program on a driver that runs out of memory or loses its device: `tests/driver/faulty.rs`.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    process::{Command, Output},
    sync::LazyLock,
};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{
    command_line::{assert_fails, elbowroom, folder, program, text},
    recording::Video,
};

/// The driver's manifest.
static DRIVER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    std::fs::create_dir_all(folder).unwrap();
    let library = folder.join("libfaulty.so");
    let mut rustc = Command::new("rustc");
    // The loader unloads a driver between instances, which would reset its counts.
    rustc
        .args(["--edition=2024", "--crate-type=cdylib", "-Dwarnings", "-Clink-arg=-Wl,-z,nodelete", "-o"])
        .arg(&library);
    assert!(rustc.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/driver/faulty.rs")).status().unwrap().success());
    let manifest = json!({"file_format_version": "1.0.0", "ICD": {"api_version": "1.3.0", "library_path": library}});
    std::fs::write(folder.join("faulty.json"), manifest.to_string()).unwrap();
    folder.join("faulty.json")
});

/// The driver passes for hardware, which `auto` then takes for any crowd.
pub fn with_faulty_driver(command: &mut Command) -> &mut Command {
    command.env("VK_DRIVER_FILES", &*DRIVER).env("VK_ICD_FILENAMES", &*DRIVER).env("ELBOWROOM_GPU_FROM", "0")
}

fn with_fault(folder: &TempDir, fault: &str, number: u32, arguments: &str) -> Output {
    let mut command = program();
    with_faulty_driver(&mut command).env(fault, number.to_string()).current_dir(folder);
    command.args(arguments.split(' ')).output().unwrap()
}

/// Runs a command that must succeed despite the fault, and returns its standard error.
fn survive(folder: &TempDir, fault: &str, number: u32, arguments: &str) -> String {
    let output = with_fault(folder, fault, number, arguments);
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && !said.contains("panicked"), "{fault}={number}: {said}");
    said
}

const RUN: &str = "run rimea-6 --out tracks.txt --summary summary.json";

/// Asserts that everyone has arrived, on a track with no gap and no jump, and was measured once. Returns the summary.
fn assert_whole_run(folder: &TempDir) -> Value {
    let mut tracks = BTreeMap::<u32, Vec<[f64; 3]>>::new();
    for row in text(folder, "tracks.txt").lines().skip(2) {
        let cells: Vec<f64> = row.split(' ').map(|cell| cell.parse().unwrap()).collect();
        tracks.entry(cells[0] as u32).or_default().push([cells[1], cells[2], cells[3]]);
    }
    let is_a_step = |&[[frame, x, y], [next, east, north]]: &[[f64; 3]; 2]| {
        next == frame + 1.0 && (east - x).hypot(north - y) < 0.3
    };
    assert!(tracks.len() == 20 && tracks.values().all(|track| track.array_windows().all(is_a_step)));
    let summary: Value = serde_json::from_str(&text(folder, "summary.json")).unwrap();
    let frames: usize = tracks.values().map(Vec::len).sum();
    let travel = &summary["measures"]["travel_seconds"];
    assert_eq!([&summary["arrived"], &travel["count"]], [20, 20]);
    assert!((travel["mean"].as_f64().unwrap() - frames as f64 / 200.0).abs() < 1e-3, "{travel} in {frames} frames");
    summary
}

#[test]
fn auto_takes_a_hardware_gpu_only_for_a_large_crowd_and_says_which_it_took() {
    for (people, said) in [(100, "on the CPU"), (5000, "on the GPU")] {
        let mut command = program();
        with_faulty_driver(&mut command).env_remove("ELBOWROOM_GPU_FROM");
        let floor = "Rect(min: (0, 0), max: (60, 60))";
        command.args(["run", "room", "--seconds", "0.2", "--set", &format!("floor={floor}")]);
        let output = command
            .args(["--set", &format!("crowds=[Crowd(count: {people}, start: {floor}, route: [])]")])
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(said), "{output:?}");
    }
}

#[test]
fn a_run_whose_device_is_lost_goes_on_on_the_cpu_in_the_same_files() {
    let folder = folder();
    assert!(!survive(&folder, "FAULTY_LOSE_AT", 0, RUN).contains("warning"));
    let undisturbed = text(&folder, "tracks.txt");
    assert_eq!(assert_whole_run(&folder)["backend"], "gpu");
    // A frame takes three submissions, and these lose the device after each kind.
    for submission in [200, 201, 202] {
        let said = survive(&folder, "FAULTY_LOSE_AT", submission, RUN);
        let summary = assert_whole_run(&folder);
        let seconds = summary["gpu_until_seconds"].as_f64().unwrap();
        let warning = format!("warning: the GPU was lost, so the run goes on from {seconds:.1} s on the CPU\n");
        assert!(said.starts_with(&warning) && seconds > 3.0 && summary["backend"] == "cpu", "{said}");
        assert!(text(&folder, "tracks.txt").lines().take(600).eq(undisturbed.lines().take(600)));
    }
}

#[test]
fn a_run_goes_on_whichever_allocation_fails() {
    let folder = folder();
    // The first few are made with the device itself.
    for allocation in 1..5 {
        survive(&folder, "FAULTY_REFUSE_AT", allocation, RUN);
        assert_eq!(assert_whole_run(&folder)["backend"], "cpu");
    }
    // Through the crowd's buffers and the meter's, into the steps and their read-backs.
    for allocation in (5..90).step_by(4) {
        let said = survive(&folder, "FAULTY_REFUSE_AT", allocation, RUN);
        assert!(said.contains("memory") && assert_whole_run(&folder)["backend"] == "cpu", "{allocation}: {said}");
    }
    let refused =
        with_fault(&folder, "FAULTY_REFUSE_ABOVE", 1 << 20, "run lanes --set crowds.0.count=9000 --backend gpu");
    assert_fails(refused, 1, "the GPU has no memory left for the footprints; try `--backend cpu`");
}

const RENDER: &str =
    "render scene.ron --size 640x200 --from 2 --seconds 4 --fps 25 --captions clock --overwrite --out a.mp4";

#[test]
fn a_video_whose_device_is_lost_has_every_frame() {
    let folder = folder();
    for submission in [3, 100, 101, 102, 103] {
        let said = survive(&folder, "FAULTY_LOSE_AT", submission, RENDER);
        assert!(said.contains("the GPU was lost") && said.contains("on the CPU"), "{said}");
        let columns = Video::decode(&folder.path().join("a.mp4")).walker_columns();
        assert!(columns.len() == 50 && columns.is_sorted() && columns[49] - columns[0] > 150.0, "{columns:?}");
    }
}

#[test]
fn a_picture_is_made_or_refused_in_words_whichever_allocation_fails() {
    let folder = folder();
    let picture = "render scene.ron --size 160x90 --seconds 1 --view 3d --paths trails --overwrite --out a.png";
    let mut made = 0;
    for allocation in (5..130).step_by(6) {
        let output = with_fault(&folder, "FAULTY_REFUSE_AT", allocation, picture);
        if output.status.success() {
            assert!(!String::from_utf8_lossy(&output.stderr).contains("panicked"), "{output:?}");
            assert_eq!(Video::decode(&folder.path().join("a.png")).size, [160, 90]);
            made += 1;
        } else {
            assert_fails(output, 1, "memory");
        }
    }
    assert!(made > 10, "{made}");
}

#[test]
fn a_sweep_makes_a_lost_run_again_and_gets_the_same_table() {
    let folder = folder();
    let sweep = "sweep rimea-6 --seconds 5 --seeds 3 --backend gpu --out";
    assert!(survive(&folder, "FAULTY_LOSE_AT", 20, &format!("{sweep} lost")).contains("the GPU was lost"));
    survive(&folder, "FAULTY_LOSE_AT", 0, &format!("{sweep} whole"));
    assert_eq!(text(&folder, "lost/results.csv"), text(&folder, "whole/results.csv"));
    assert!(elbowroom(&folder, "merge lost").status.success());
}
