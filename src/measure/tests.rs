use std::{fmt::Write, sync::Arc};

use serde_json::{Value, json};

use super::{export::*, *};
use crate::{
    Backend, Simulation, World,
    sim::{RewindBudget, Timeline, testing::*},
};

fn measured(world: &Arc<World>, backend: Backend, steps: u32) -> Simulation {
    let mut simulation = start(world, backend).with_meter().unwrap();
    simulation.advance(steps);
    simulation
}

fn summary(simulation: &mut Simulation) -> Value {
    let world = simulation.world().clone();
    let steps = simulation.steps();
    as_json(&metrics(&world, &simulation.log(true).unwrap().unwrap().up_to(steps)))
}

fn replaying(path: &std::path::Path, fields: &str) -> Arc<World> {
    world(&format!("{fields}, replay: Replay(file: {path:?})"))
}

/// A person's id, their first and last frame at 10 a second, and their position by the seconds since their first.
type Walker<'path> = (u32, u32, u32, &'path dyn Fn(f64) -> (f64, f64));

fn recorded(fields: &str, walks: &[Walker]) -> Simulation {
    let folder = tempfile::tempdir().unwrap();
    let mut text = "# framerate: 10 fps\n# id frame x/m y/m\n".to_owned();
    for (id, first, last, at) in walks {
        (*first..=*last)
            .map(|frame| (frame, at(f64::from(frame - first) / 10.0)))
            .for_each(|(frame, (x, y))| _ = writeln!(text, "{id} {frame} {x} {y}"));
    }
    std::fs::write(folder.path().join("walks.txt"), text).unwrap();
    measured(&replaying(&folder.path().join("walks.txt"), fields), Backend::Cpu, 300)
}

#[test]
fn three_walkers_give_the_figures_worked_out_on_paper() {
    let fields = r#"floor: Rect(min: (0, 0), max: (20, 12)), obstacles: [Rect(min: (8, 4), max: (12, 5))],
        measures: {"mid": Line(from: (10, 0), to: (10, 12)), "box": Area(Rect(min: (8, 0), max: (12, 8)))}"#;
    // At 1 m/s for 10 s, at 2 m/s for 5 s, and one who sways across the line for 5 s.
    let east = |time| (5.05 + time, 2.0);
    let west = |time| (15.1 - 2.0 * time, 7.0);
    let swaying = |time: f64| (if (time * 10.0).round() % 2.0 == 0.0 { 9.99 } else { 10.01 }, 10.5);
    let found = summary(&mut recorded(fields, &[(1, 0, 99, &east), (2, 100, 149, &west), (3, 150, 199, &swaying)]));
    assert_eq!(
        found["lines"]["mid"],
        json!({"people": 3, "forwards": 2, "backwards": 1, "first_seconds": 5.0, "last_seconds": 15.1, "flow": 0.198})
    );
    // 40 frames and 20 of the 200, on 28 m².
    assert_eq!(
        found["areas"]["box"],
        json!({"square_metres": 28.0, "density": 0.0107, "peak_density": 0.0357, "speed": 1.3333})
    );
    assert_eq!(found["travel_seconds"], json!({"count": 3, "shortest": 5.0, "longest": 10.0, "mean": 6.6667}));
    assert_eq!((&found["clearance_seconds"], &found["level_of_service"]["A"]), (&json!(20.0), &json!(1.0)));
    let energy = (2.23 * 20.0 + 1.26 * (10.0 + 4.0 * 5.0)) / 3.0;
    assert!((found["joules_per_kilogram"].as_f64().unwrap() - energy).abs() < 0.01, "{found}");
}

#[test]
fn a_packed_niche_is_a_hot_spot_at_level_f() {
    // Eight who stand for 10 s on the 2 m² that the walls leave of their square.
    let spots: Vec<_> =
        (0..8).map(|index| move |_| (4.55 + f64::from(index % 4) * 0.3, 1.1 + f64::from(index / 4) * 0.3)).collect();
    let walks: Vec<_> =
        spots.iter().zip(1..).map(|(spot, id)| (id, 0, 99, spot as &dyn Fn(f64) -> (f64, f64))).collect();
    let mut simulation = recorded("floor: Rect(min: (0, 1), max: (10, 10))", &walks);
    let found = summary(&mut simulation);
    assert_eq!(
        [&found["density"], &found["dense"]["seconds_each"], &found["level_of_service"]["F"]],
        [&json!(4.0), &json!(10.0), &json!(1.0)]
    );
    let [spot] = hot_spots(&simulation.map(true).unwrap().unwrap())[..] else { panic!("not one hot spot") };
    assert!(
        simulation.world().to_user(spot.position).distance((5.0, 1.0).into()) < 1e-4 && spot.person_seconds == 80.0,
        "{spot:?}"
    );
}

const DOOR: &str = r#"floor: Rect(min: (0.3, 0), max: (14, 8)), obstacles: [Rect(min: (8, 0), max: (8.3, 3.4)), Rect(min: (8, 4.6), max: (8.3, 8))],
    measures: {"door": Line(from: (8.15, 3), to: (8.15, 5)), "front": Area(Circle(center: (7, 4), radius: 1.5))}"#;
const LEAVING: &str = r#"goals: {"out": Goal(area: Rect(min: (13, 0), max: (14, 8)))},
    crowds: [Crowd(count: 90, start: Rect(min: (1, 0), max: (7, 8)), route: ["out"]), Crowd(count: 20, rate: 2, start: Rect(min: (0, 0), max: (1, 8)), route: ["out"])]"#;

#[test]
fn both_back_ends_measure_what_the_replay_of_each_exported_format_does() {
    let folder = tempfile::tempdir().unwrap();
    let world = world(&format!("{DOOR}, {LEAVING}, sway: false"));
    for (backend, format, fps) in [
        (Backend::Gpu, TrajectoryFormat::Sqlite, 10.0),
        (Backend::Cpu, TrajectoryFormat::Text, 10.0),
        (Backend::Cpu, TrajectoryFormat::Csv, 30.0),
    ] {
        let path = folder.path().join("run").with_extension(format.extension());
        let mut simulation = measured(&world, backend, 0);
        let mut export =
            TrajectoryExport::begin((path.clone(), std::fs::File::create(&path).unwrap()), format, fps, &simulation)
                .unwrap();
        while simulation.counts().unwrap().emptied_at.is_none() {
            assert!(simulation.seconds() < 300.0, "the room never emptied");
            export.write_due_frames(&simulation).unwrap();
            simulation.step();
        }
        drop(export);
        let mut replay = measured(&replaying(&path, DOOR), Backend::Cpu, simulation.steps());
        let [own, replayed] = [&mut simulation, &mut replay].map(|run| {
            let world = run.world().clone();
            let steps = run.steps();
            metrics(&world, &run.log(true).unwrap().unwrap().up_to(steps))
        });
        assert!(own.iter().any(|figure| figure.label == "door: people" && figure.value == Some(110.0)));
        for (own, replayed) in own.iter().zip(replayed).filter(|(own, _)| own.path != ["near_collisions"]) {
            assert!(
                (own.value.unwrap() - replayed.value.unwrap()).abs() <= 0.002 * own.value.unwrap() + 1e-3,
                "{format:?}: {own:?}, {replayed:?}"
            );
        }
        let [own, replayed] =
            [simulation, replay].map(|mut run| hot_spots(&run.map(true).unwrap().unwrap())[0].position);
        assert_eq!(own, replayed);
    }
}

#[test]
fn a_rewind_and_a_fork_count_nobody_twice() {
    for backend in BACKENDS {
        let world = world(&format!("{DOOR}, {LEAVING}"));
        let mut timeline = Timeline::new(measured(&world, backend, 0), RewindBudget { bytes: 64 << 20, steps: 0 });
        timeline.head_for(207, u32::MAX);
        let straight = summary(&mut timeline.simulation);
        timeline.head_for(0, u32::MAX);
        timeline.head_for(83, u32::MAX);
        let mut twin = timeline.fork(&crate::gpu::testing::gpu()).unwrap();
        twin.retune(&world.tuning);
        for timeline in [&mut timeline, &mut twin] {
            timeline.head_for(207, u32::MAX);
            assert_eq!(summary(&mut timeline.simulation), straight);
        }
    }
}

const DESK: &str = r#"floor: Rect(min: (0, 0), max: (24, 6)),
    goals: {
        "desk": Goal(area: Rect(min: (18, 2.5), max: (19, 3.5)), serves_every: 5, queue: [(18, 3), (8, 3)]),
        "shut": Goal(area: Rect(min: (18, 5), max: (19, 6)), serves_every: 5, queue: [(18, 5.5), (14, 5.5)]),
        "out": Goal(area: Rect(min: (23, 0), max: (24, 6))),
    },
    crowds: [Crowd(count: 10, start: Rect(min: (1, 1), max: (5, 5)), route: ["desk", "out"])]"#;

#[test]
fn a_queue_has_the_waits_of_its_service_time_and_obeys_littles_law() {
    let world = world(DESK);
    for backend in BACKENDS {
        let mut simulation = measured(&world, backend, 900);
        let found = summary(&mut simulation);
        let figure = |key: &str| found["queues"]["desk"][key].as_f64().unwrap();
        // The last of ten waits for nine turns of 5 s, less the few seconds by which they came later.
        assert!(figure("served") == 10.0 && (33.0..50.0).contains(&figure("longest_wait_seconds")), "{found}");
        assert!((figure("wait_95_seconds") / figure("longest_wait_seconds") - 1.0).abs() < 0.04, "{found}");
        assert!((7.0..=10.0).contains(&figure("longest_length")), "{found}");
        let by_length = figure("mean_length") * found["clearance_seconds"].as_f64().unwrap();
        assert!((by_length / (10.0 * figure("mean_wait_seconds")) - 1.0).abs() < 0.05, "{found}");
        assert_eq!(
            found["queues"]["shut"],
            json!({"served": 0, "mean_wait_seconds": null, "wait_95_seconds": null, "longest_wait_seconds": null,
                "mean_length": 0.0, "longest_length": 0})
        );

        let curves = curves(&world, &simulation.log(true).unwrap().unwrap().up_to(900));
        let curve =
            curves.iter().find(|curve| curve.quantity == Quantity::QueueLength && curve.name == "desk").unwrap();
        let lengths: Vec<f64> = curve.points.iter().map(|[_, length]| *length).collect();
        assert_eq!(lengths.iter().copied().fold(0.0, f64::max), figure("longest_length"));
        assert_eq!([lengths[0], lengths[lengths.len() - 1]], [0.0; 2]);
    }
}

#[test]
fn a_rewind_counts_nobody_in_a_queue_twice() {
    for backend in BACKENDS {
        let mut timeline =
            Timeline::new(measured(&world(DESK), backend, 0), RewindBudget { bytes: 64 << 20, steps: 0 });
        timeline.head_for(407, u32::MAX);
        let straight = summary(&mut timeline.simulation);
        timeline.head_for(183, u32::MAX);
        timeline.head_for(407, u32::MAX);
        assert_eq!(summary(&mut timeline.simulation), straight);
    }
}
