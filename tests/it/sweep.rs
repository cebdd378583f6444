//! Sweeps, and files that are cut off.

use std::{
    path::Path,
    process::{Command, Stdio},
};

use tempfile::TempDir;

use crate::command_line::{assert_fails, elbowroom, folder, program, summary, text, wait_for};

const ROOM: &str = r#"Scene(version: 1, floor: Rect(min: (0, 0), max: (12, 8)),
    obstacles: [Rect(min: (8, 0), max: (8.3, 3.5)), Rect(min: (8, 4.5), max: (8.3, 8))],
    measures: {"<script>\"door\", & co": Line(from: (8.1, 3), to: (8.1, 5))},
    goals: {"out": Goal(area: Rect(min: (11, 0), max: (12, 8)))},
    crowds: [Crowd(count: 30, start: Rect(min: (0, 0), max: (7, 8)), route: ["out"])])"#;
const GRID: &str =
    "sweep =room.ron --set crowds.0.count=30,60,200 --set forces.spread=0.1,0.1001 --seconds 60 --seeds 4";

fn with_room() -> TempDir {
    let folder = folder();
    std::fs::write(folder.path().join("=room.ron"), ROOM).unwrap();
    folder
}

fn succeed(folder: &TempDir, arguments: &str) -> String {
    let output = elbowroom(folder, arguments);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_sweep_tells_a_difference_from_noise_and_a_run_that_did_not_clear_has_no_time() {
    let folder = with_room();
    let findings = succeed(&folder, &format!("{GRID} --out study"));
    let about = |case: &str| findings.lines().find(|line| line.starts_with(case)).unwrap();
    assert!(about("crowds.0.count = 30, forces.spread = 0.1001").contains("within the noise"), "{findings}");
    assert!(about("crowds.0.count = 60, forces.spread = 0.1:").contains("s more (+"), "{findings}");
    assert!(about("crowds.0.count = 200").contains("0 of 4 cleared"), "{findings}");

    let mut table = csv::Reader::from_path(folder.path().join("study/results.csv")).unwrap();
    let heads = table.headers().unwrap().clone();
    let rows = table.records().map(Result::unwrap).collect::<Vec<_>>();
    let cell = |row: usize, head: &str| &rows[row][heads.iter().position(|own| own == head).unwrap()];
    assert_eq!(
        (rows.len(), cell(0, "scene"), cell(23, "cleared"), cell(23, "clearance_seconds")),
        (24, "'=room", "false", "")
    );
    let alone = summary(&folder, "run =room.ron --backend cpu --seed 2");
    assert_eq!(cell(1, "clearance_seconds").parse::<f64>().unwrap(), alone["simulated_seconds"]);
    assert_eq!(
        cell(1, "lines.<script>\"door\", & co.flow").parse::<f64>().unwrap(),
        alone["measures"]["lines"]["<script>\"door\", & co"]["flow"]
    );

    let report = text(&folder, "study/report.html");
    assert!(
        report.contains("&lt;script&gt;&quot;door&quot;, &amp; co: flow")
            && !report.contains("<script")
            && !report.contains("://")
    );
}

#[test]
#[cfg(unix)]
fn shards_under_gnu_parallel_merge_to_the_unsharded_result() {
    let folder = with_room();
    succeed(&folder, &format!("{GRID} --out whole"));
    for (out, shards) in [("part-{}", "part-1 part-2 part-3 part-4 part-5 --out merged"), ("merged", "merged")] {
        _ = std::fs::remove_dir_all(folder.path().join("merged"));
        let job = format!("\"$PROGRAM\" {GRID} --threads 1 --shard {{}}/5 --out {out}");
        let mut parallel = Command::new("parallel");
        parallel
            .current_dir(&folder)
            .env("PROGRAM", program().get_program())
            .env("PARALLEL_HOME", folder.path())
            .env("PARALLEL_SHELL", "sh");
        let output =
            parallel.args(["-j5", &job, ":::", "1", "2", "3", "4", "5"]).output().expect("GNU parallel is needed");
        assert!(output.status.success(), "{output:?}");
        succeed(&folder, &format!("merge {shards}"));
        for file in ["results.csv", "report.html"] {
            assert!(text(&folder, format!("whole/{file}")) == text(&folder, format!("merged/{file}")), "{file}");
        }
    }
    assert_fails(elbowroom(&folder, "merge part-1 part-2 --out some"), 2, "14 runs are missing");
}

/// Kills the program once something holds, unless it has ended by then.
fn kill_when(folder: &TempDir, arguments: &str, holds: impl Fn() -> bool) {
    let mut child = program().current_dir(folder).args(arguments.split(' ')).stderr(Stdio::null()).spawn().unwrap();
    wait_for(arguments, || (child.try_wait().unwrap().is_some() || holds()).then_some(()));
    assert!(holds(), "it ended too soon");
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_killed_sweep_resumes_unless_its_scene_has_changed() {
    let folder = with_room();
    kill_when(&folder, &format!("{GRID} --threads 1 --out study"), || {
        folder.path().join("study/runs/case-3-seed-1.json").exists()
    });
    // However far it got, one run is still to make.
    std::fs::remove_file(folder.path().join("study/runs/case-2-seed-1.json")).unwrap();
    let runs = folder.path().join("study/runs").read_dir().unwrap();
    let made = runs.filter(|run| run.as_ref().unwrap().path().extension().is_some_and(|end| end == "json")).count();
    std::fs::write(folder.path().join("=room.ron"), ROOM.replace("3.5", "3.4")).unwrap();
    assert_fails(elbowroom(&folder, &format!("{GRID} --out study")), 2, "“=room” has changed");
    std::fs::write(folder.path().join("=room.ron"), format!("// Only a comment\n{ROOM}")).unwrap();
    let said = succeed(&folder, &format!("{GRID} --out study"));
    assert!(made >= 2 && said.contains(&format!("Runs to make: {}, made before: {made}\n", 24 - made)), "{said}");
    succeed(&folder, &format!("{GRID} --out whole"));
    assert_eq!(text(&folder, "study/results.csv"), text(&folder, "whole/results.csv"));
}

/// A folder in its place keeps a file from being replaced on every system, as Excel's lock does on Windows.
#[test]
fn a_table_that_cannot_be_replaced_goes_beside_it_and_stops_no_run() {
    let folder = with_room();
    let sweep = |seeds: u32| succeed(&folder, &format!("sweep =room.ron --seeds {seeds} --out study"));
    let table = folder.path().join("study/results.csv");
    sweep(1);
    std::fs::remove_file(&table).unwrap();
    std::fs::create_dir(&table).unwrap();
    let said = sweep(4);
    assert!(said.contains("warning: cannot write") && said.contains("results.new-1.csv and"), "{said}");
    let beside = text(&folder, "study/results.new-1.csv");
    assert_eq!(beside.lines().count(), 5);

    std::fs::remove_dir(&table).unwrap();
    assert!(sweep(4).contains("Runs to make: 0,"));
    assert!(text(&folder, table) == beside && !folder.path().join("study/results.new-1.csv").exists());
}

#[test]
fn a_folder_of_an_earlier_version_is_not_resumed_but_still_merges() {
    let folder = folder();
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sweep-0.1");
    std::fs::create_dir_all(folder.path().join("old/runs")).unwrap();
    for name in ["study.json", "runs/case-1-seed-1.json", "runs/case-1-seed-2.json"] {
        std::fs::copy(released.join(name), folder.path().join("old").join(name)).unwrap();
    }
    // The command that made it, with one more seed.
    assert_fails(elbowroom(&folder, "sweep rimea-1 --seconds 3 --seeds 3 --out old"), 2, "another version");
    assert_eq!(folder.path().join("old/runs").read_dir().unwrap().count(), 2);
    succeed(&folder, "sweep rimea-1 --seconds 3 --seeds 3 --out new");
    assert_fails(elbowroom(&folder, "merge old new --out mixed"), 2, "another version");

    succeed(&folder, "merge old --out merged");
    let lines = |path: &Path| text(&folder, path.join("results.csv")).lines().map(String::from).collect::<Vec<_>>();
    assert_eq!(lines(Path::new("merged")), lines(&released));
}

#[test]
fn a_killed_export_can_be_replayed() {
    let folder = folder();
    for name in ["cut.txt", "cut.csv", "cut.sqlite"] {
        let is_long = || folder.path().join(name).metadata().is_ok_and(|file| file.len() > 3 << 20);
        kill_when(&folder, &format!("run lanes --backend cpu --seconds 100000 --out {name}"), is_long);
        assert!(summary(&folder, &format!("run {name}"))["arrived"].as_u64().unwrap() >= 2000, "{name}");
    }
}
