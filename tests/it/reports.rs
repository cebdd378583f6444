//! `run --report`, and the warnings of `run`.

use crate::command_line::{assert_fails, elbowroom, folder, text};

#[test]
fn a_report_stands_alone_and_has_every_part() {
    let folder = folder();
    assert!(elbowroom(&folder, "run metro --seconds 60 --report metro.html").status.success());
    let page = text(&folder, "metro.html");
    for words in [
        "size: A4",
        "The plan",
        "Assumptions",
        "Mean travel time",
        "Where it is crowded",
        "How far to trust this",
        env!("CARGO_PKG_VERSION"),
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains("<script") && !page.contains("src=") && !page.contains("href=\"http"));
    assert_fails(elbowroom(&folder, "run scene.ron --report missing/page.html"), 2, "cannot write");
}

#[test]
fn names_stay_text_in_a_report() {
    let folder = folder();
    let scene = r#"Scene(version: 1, name: "NAME", floor: Rect(min: (0, 0), max: (9, 4)),
        obstacles: [Rect(min: (5, 0), max: (5.2, 4))], doors: {"NAME": Door(from: (5.1, 1), to: (5.1, 2))},
        levels: {"NAME up": Level(elevation: 3, floor: Rect(min: (0, 0), max: (9, 4)))},
        goals: {"NAME": Goal(area: Rect(min: (8, 1), max: (9, 3)), serves_every: 1)}, events: {"NAME": At(2)},
        kinds: {"NAME": Kind()}, measures: {"NAME": Area(Rect(min: (3, 0), max: (5, 4)))},
        crowds: [Crowd(name: "NAME", count: 30, mix: {"NAME": 1}, start: Rect(min: (0, 0), max: (4, 4)), route: ["NAME"])])"#;
    std::fs::write(folder.path().join("scene.ron"), scene.replace("NAME", "<i x='y'>&")).unwrap();
    let output = elbowroom(&folder, "run scene.ron --report page.html");
    assert!(output.status.success(), "{output:?}");
    let page = text(&folder, "page.html");
    assert!(page.matches("&lt;i x=").count() > 6 && !page.contains("<i x"));
}

#[test]
fn run_says_who_is_stuck_and_where() {
    let folder = folder();
    let scene = r#"Scene(version: 1, floor: Rect(min: (0, 0), max: (12, 4)), obstacles: [Rect(min: (3, 0), max: (3.2, 4))],
        doors: {"kitchen": Door(from: (3.1, 1), to: (3.1, 2), shut: true)},
        goals: {"out": Goal(area: Rect(min: (11, 0), max: (12, 4)))},
        crowds: [Crowd(count: 5, start: Rect(min: (0, 0), max: (2.5, 4)), route: ["out"])])"#;
    std::fs::write(folder.path().join("scene.ron"), scene).unwrap();
    for engine in ["--backend cpu", "--backend gpu", "--model orca", "--model ple"] {
        let output = elbowroom(&folder, &format!("run scene.ron --seconds 160 {engine}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && said.contains(" people have ") && said.contains("door “kitchen”"), "{said}");
    }
}
