//! Runs in a building: rewound, edited, measured, exported and replayed.

use glam::DVec2;

use super::{testing::*, *};
use crate::{
    gpu::testing::gpu,
    measure::{
        as_json,
        export::{TrajectoryExport, TrajectoryFormat},
        metrics,
    },
    world::Surface,
};

const BUILDING: &str = r#"floor: Rect(min: (0, 0), max: (20, 12)), levels: {"first": Level(elevation: 3, floor: Rect(min: (0, 0), max: (20, 12)))},
    links: {"stair": Stair(from: "ground", to: "first", path: [(8, 2), (13, 2)], width: 1.6),
            "lift": Lift(levels: ["ground", "first"], car: Rect(min: (9, 10), max: (11, 12)), door: (10, 10), capacity: 6)},
    measures: {"tread": Line(level: "stair", from: (8.8, 3), to: (8.8, 1)), "flight": Area(Rect(min: (0, 0), max: (20, 5)), "stair")}"#;
const CROWDS: &str = r#"goals: {"out": Goal(area: Rect(min: (0, 0), max: (0.5, 12)))},
    crowds: [Crowd(level: "first", count: 30, start: Rect(min: (14, 0), max: (20, 6)), route: ["out"]),
             Crowd(level: "first", count: 8, start: Rect(min: (4, 5), max: (16, 8)), route: ["out"], step_free: true)]"#;

fn building() -> Arc<World> {
    world(&format!("{BUILDING}, {CROWDS}, sway: false"))
}

fn advance_until_under_way(simulation: &mut Simulation) {
    while !simulation
        .people()
        .unwrap()
        .iter()
        .any(|person| person.surface == Surface::Link(1) && person.elevation < 2.0)
    {
        assert!(simulation.seconds() < 90.0, "nobody rides");
        simulation.step();
    }
}

#[test]
fn a_rewind_takes_the_lift_back_too() {
    for backend in BACKENDS {
        let mut timeline = Timeline::new(start(&building(), backend), RewindBudget { bytes: 64 << 20, steps: 0 });
        let state =
            |timeline: &Timeline| (timeline.simulation.people().unwrap(), timeline.simulation.lift_cars.clone());
        timeline.head_for(450, u32::MAX);
        let original = state(&timeline);
        for back_to in [40, 333] {
            timeline.head_for(back_to, u32::MAX);
            assert!(state(&timeline) != original);
            timeline.head_for(450, u32::MAX);
            assert!(state(&timeline) == original);
        }
    }
}

#[test]
fn an_edit_that_lays_the_map_out_anew_moves_nobody_and_a_lost_lift_strands_nobody() {
    let mut simulation = start(&building(), Backend::Cpu);
    advance_until_under_way(&mut simulation);
    let before = simulation.people().unwrap();
    let larger = BUILDING.replace(
        "levels: {",
        r#"levels: {"cellar": Level(elevation: -3, floor: Rect(min: (-30, -9), max: (40, 50))), "#,
    );
    let mut carried = simulation.carried_into(&world(&format!("{larger}, {CROWDS}")), Backend::Cpu, &gpu()).unwrap();
    for (before, after) in before.iter().zip(carried.people().unwrap()) {
        assert!(
            DVec2::from(before.position).distance(after.position.into()) < 1e-3
                && (before.elevation - after.elevation).abs() < 1e-3
        );
    }
    let ramp = r#"Ramp(from: "ground", to: "first", path: [(2, 11), (18, 11)], width: 1.5)}"#;
    let without_lift = format!("{}{ramp}, {CROWDS}", &BUILDING[..BUILDING.find("Lift(").unwrap()]);
    let mut stranded = simulation.carried_into(&world(&without_lift), Backend::Cpu, &gpu()).unwrap();
    for run in [&mut carried, &mut stranded] {
        run.advance(1500);
        assert_eq!(run.counts().unwrap().arrived, 38, "{:?} are left", run.people().unwrap());
    }
}

#[test]
fn people_move_with_a_stair_that_is_dragged() {
    let mut simulation = start(&building(), Backend::Cpu);
    simulation.advance(120);
    let moved = world(&format!(
        "{}, {CROWDS}",
        BUILDING.replace("[(8, 2), (13, 2)]", "[(8, 3.5), (13, 3.5)]").replace("(8.8, 3)", "(8.8, 5)")
    ));
    let after = simulation.carried_into(&moved, Backend::Cpu, &gpu()).unwrap().people().unwrap();
    let on_stair =
        simulation.people().unwrap().into_iter().zip(after).filter(|(before, _)| before.surface == Surface::Link(0));
    let moves: Vec<DVec2> =
        on_stair.map(|(before, after)| DVec2::from(after.position) - DVec2::from(before.position)).collect();
    assert!(moves.len() > 5 && moves.iter().all(|moved| moved.distance(DVec2::new(0.0, 1.5)) < 1e-3), "{moves:?}");
}

#[test]
fn links_and_levels_are_measured_alike_on_both_back_ends_and_in_the_replay_of_each_format() {
    let folder = tempfile::tempdir().unwrap();
    let summary = |run: &mut Simulation| {
        let (world, steps) = (run.world.clone(), run.steps);
        as_json(&metrics(&world, &run.log(true).unwrap().unwrap().up_to(steps)))
    };
    for (backend, format) in [
        (Backend::Cpu, TrajectoryFormat::Csv),
        (Backend::Gpu, TrajectoryFormat::Text),
        (Backend::Cpu, TrajectoryFormat::Sqlite),
    ] {
        let path = folder.path().join("run").with_extension(format.extension());
        let mut simulation = start(&building(), backend).with_meter().unwrap();
        let file = (path.clone(), std::fs::File::create(&path).unwrap());
        let mut export = TrajectoryExport::begin(file, format, 10.0, &simulation).unwrap();
        while simulation.counts().unwrap().emptied_at.is_none() {
            assert!(simulation.seconds() < 200.0, "the building never emptied");
            export.write_due_frames(&simulation).unwrap();
            simulation.step();
        }
        drop(export);
        let own = summary(&mut simulation);
        let mut replay =
            start(&world(&format!("{BUILDING}, replay: Replay(file: {path:?})")), Backend::Cpu).with_meter().unwrap();
        advance_until_under_way(&mut replay);
        replay.advance(simulation.steps - replay.steps);
        for figures in [own.clone(), summary(&mut replay)] {
            let [stair, lift] = ["stair", "lift"].map(|link| &figures["links"][link]);
            assert_eq!(
                [&stair["down"], &stair["up"], &lift["down"], &figures["lines"]["tread"]["people"]],
                [30, 0, 8, 30],
                "{figures}"
            );
            let number = |value: &serde_json::Value| value.as_f64().unwrap();
            let [first, ground] =
                ["first", "ground"].map(|level| number(&figures["levels"][level]["clearance_seconds"]));
            assert!(first < ground - 5.0 && (ground - simulation.seconds()).abs() < 0.15, "{first}, {ground}");
            let flight = &figures["areas"]["flight"];
            assert!(
                (number(&flight["square_metres"]) - 7.9).abs() < 0.01 && (0.4..0.8).contains(&number(&flight["speed"])),
                "{flight}"
            );
            assert!((number(&figures["speed"]) - number(&own["speed"])).abs() < 0.01);
        }
    }
}
