//! Doors: they cut walls, count who passes, shut at events, and can be one-way. And several desks at one queue.

use crate::{
    command_line::{folder, summary},
    support::*,
};

const TWO_DOORS: &str = r#"floor: Rect(min: (0, 0), max: (20, 12)), events: {"alarm": At(6)},
    obstacles: [Wall(points: [(10, 0), (10, 12)], thickness: 0.3)],
    doors: {"near": Door(from: (10, 1.4), to: (10, 2.6)), "far": Door(from: (10, 9.4), to: (10, 10.6))},
    goals: {"out": Goal(area: Rect(min: (19, 0), max: (20, 4)))}, routing: (congestion: 0),
    crowds: [Crowd(count: 30, start: Rect(min: (1, 0.5), max: (8, 5)), route: ["out"])]"#;
const ENGINES: [&str; 4] = ["--backend cpu", "--backend gpu", "--model orca", "--model ple"];

/// The summary of a run of a scene, whose `flags` hold no spaces but between them.
fn run_summary(fields: &str, flags: &str) -> serde_json::Value {
    let folder = folder();
    std::fs::write(folder.path().join("scene.ron"), format!("Scene(version: 1, {fields})")).unwrap();
    summary(&folder, &format!("run scene.ron --seconds 200 {flags}"))
}

#[test]
fn each_door_counts_those_who_pass_and_one_that_is_shut_or_one_way_sends_them_round() {
    for engine in ENGINES {
        let passed = |settings: &str| {
            let found = run_summary(TWO_DOORS, &format!("{engine}{settings}"));
            assert_eq!(found["arrived"], 30, "{engine}{settings}");
            let net = |door: &str| {
                let count =
                    |key: &str| found["measures"]["doors"][door][key].as_f64().unwrap_or_else(|| panic!("{found}"));
                (count("forwards") - count("backwards")).abs()
            };
            ["near", "far"].map(net)
        };
        assert_eq!(passed(""), [30.0, 0.0], "{engine}");
        assert_eq!(passed(" --set doors.near.one_way=true"), [30.0, 0.0], "{engine}");
        assert_eq!(passed(" --set doors.near=Door(from:(10,2.6),to:(10,1.4),one_way:true)"), [0.0, 30.0], "{engine}");
        assert_eq!(passed(" --set doors.near.shut=true"), [0.0, 30.0], "{engine}");
        let [near, far] = passed(" --set doors.near.switches=[\"alarm\"]");
        assert!(near > 0.0 && far > 0.0 && near + far == 30.0, "{engine}: {near} and {far}");
    }
}

#[test]
fn three_desks_serve_a_queue_three_times_as_fast() {
    let kiosk = r#"floor: Rect(min: (0, 0), max: (30, 10)),
        goals: {"kiosk": Goal(area: Rect(min: (28, 4), max: (29, 6)), serves_every: 9)},
        crowds: [Crowd(count: 15, start: Rect(min: (20, 1), max: (26, 9)), route: ["kiosk"])]"#;
    for engine in ENGINES {
        let [one, three] = [1, 3].map(|desks| {
            run_summary(kiosk, &format!("{engine} --set goals.kiosk.desks={desks}"))["measures"]["clearance_seconds"]
                .as_f64()
                .unwrap()
        });
        assert!((2.4..3.1).contains(&(one / three)), "{engine}: {one} s and {three} s");
    }
}

#[test]
fn faulty_doors_are_refused() {
    assert_refused(
        &scene(TWO_DOORS),
        &[
            ("doors.near=Door(from: (10, 1), to: (10, 1.1))", "width"),
            ("doors.near.depth=0", "depth"),
            ("doors.near.switches=[\"alram\"]", "alarm"),
            ("doors.near.level=\"attic\"", "attic"),
            ("goals.out.desks=2", "serves_every"),
        ],
    );
}
