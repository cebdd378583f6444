//! `elbowroom fit`.

use crate::command_line::{assert_fails, elbowroom, folder, summary, text};

const ROOM: &str = r#"// My room.
Scene(version: 1, floor: Rect(min: (0, 0), max: (20, 6)),
    obstacles: [Rect(min: (12, 0), max: (12.3, 2.4)), Rect(min: (12, 3.6), max: (12.3, 6))],
    goals: {"out": Goal(area: Rect(min: (19, 0), max: (20, 6)))},
    crowds: [Crowd(count: 80, start: Rect(min: (0, 0), max: (7, 6)), route: ["out"])])"#;

/// Records the room with some flags, and fits the plain room to that. Gives the summary and the fitted scene.
fn fitted(recorded_with: &str, fitted_with: &str) -> (serde_json::Value, String) {
    let folder = folder();
    std::fs::write(folder.path().join("room.ron"), ROOM).unwrap();
    assert!(elbowroom(&folder, &format!("run room.ron --seed 77 --out tracks.csv {recorded_with}")).status.success());
    let found = summary(&folder, &format!("fit room.ron --to tracks.csv --out fitted.ron {fitted_with}"));
    assert!(elbowroom(&folder, "check fitted.ron").status.success());
    (found, text(&folder, "fitted.ron"))
}

fn after(found: &serde_json::Value, parameter: &str) -> f64 {
    found["parameters"][parameter]["after"].as_f64().unwrap()
}

fn errors(found: &serde_json::Value) -> [f64; 2] {
    ["before", "after"].map(|when| found["error"][when].as_f64().unwrap())
}

#[test]
fn known_parameters_are_recovered() {
    let (found, scene) = fitted("--set pace=0.75 --set forces.alpha=1.3", "--parameters pace,alpha");
    assert!((after(&found, "pace") - 0.75).abs() < 0.06 && (after(&found, "alpha") - 1.3).abs() < 0.3, "{found}");
    assert!(scene.starts_with("// My room.") && scene.contains(&format!("pace: {}", after(&found, "pace"))), "{scene}");

    let (found, _) = fitted("--set urgency=0.85", "--parameters urgency --rounds 8");
    assert!((after(&found, "urgency") - 0.85).abs() < 0.12, "{found}");
}

#[test]
fn the_usual_parameters_halve_the_error_in_every_model() {
    for model in ["cpd", "orca", "ple"] {
        let (found, _) = fitted(&format!("--model {model} --set pace=0.6"), &format!("--model {model} --rounds 8"));
        let [before, after] = errors(&found);
        assert!(after < 0.5 * before, "{model}: {found}");
    }
}

#[test]
fn the_scenes_own_lines_and_areas_are_used_on_the_gpu_too() {
    let measures = r#"measures={"door":Line(from:(12,2.4),to:(12,3.6)),"front":Area(Rect(min:(10,2),max:(12,4)))}"#;
    let (found, _) = fitted("--set pace=0.6", &format!("--set {measures} --parameters pace --rounds 1 --backend gpu"));
    let labels: Vec<_> = found["figures"].as_object().unwrap().keys().collect();
    assert!(
        labels.len() == 4 && labels.iter().all(|label| label.starts_with("door") || label.starts_with("front")),
        "{found}"
    );
    assert!(after(&found, "pace") < 1.0, "{found}");
}

#[test]
fn a_recording_that_cannot_be_used_is_refused_and_nothing_is_overwritten() {
    let folder = folder();
    std::fs::write(folder.path().join("room.ron"), ROOM).unwrap();
    std::fs::write(folder.path().join("few.csv"), "id,time,x/m,y/m\n1,0,1,1\n1,1,2,1\n").unwrap();
    std::fs::write(folder.path().join("far.csv"), "id,time,x/m,y/m\n1,0,901,1\n1,1,902,1\n").unwrap();
    for (arguments, words) in [
        ("--to few.csv --out fitted.ron", "as many as 10"),
        ("--to far.csv --out fitted.ron", "far off the floor"),
        ("--to missing.csv --out fitted.ron", "missing.csv"),
        ("--to few.csv --out room.ron", "named twice"),
        ("--to few.csv --out fitted.ron --parameters horizon", "no effect"),
    ] {
        assert_fails(elbowroom(&folder, &format!("fit room.ron {arguments}")), 2, words);
    }
    assert_eq!(text(&folder, "room.ron"), ROOM);
}
