//! Obstacles that move, and ways that change.

use std::f64::consts::TAU;

use elbowroom::{Backend, Pedestrian, Source};
use glam::DVec2;

use crate::{
    support::*,
    tracks::{Track, Tracks, at, mean},
};

/// Two halls, joined by a gate near the crowd and by a gap far from it.
const HALLS: &str = r#"floor: Rect(min: (0, 0), max: (20, 20)),
    obstacles: [Wall(points: [(0, 10), (3, 10)], thickness: 0.02), Wall(points: [(5, 10), (18, 10)], thickness: 0.02)],
    movers: {"gate": Gate(from: (3, 10), to: (5, 10), open: true, switches: ["first", "second"])},
    events: {"first": At(15), "second": At(50)},
    goals: {"north": Goal(area: Rect(min: (0, 19), max: (8, 20)))},
    crowds: [Crowd(count: 150, rate: 2.5, start: Rect(min: (1, 1), max: (7, 3)), route: ["north"])]"#;

/// The time in seconds and the x of every step over y = 10.
fn crossings(tracks: &Tracks) -> Vec<(f64, f64)> {
    let of = |Track { first, path }: &Track| {
        let steps = path.windows(2).zip(*first..).filter(|(two, _)| (at(&two[0]).y > 10.0) != (at(&two[1]).y > 10.0));
        steps.map(|(two, frame)| (frame as f64 / 10.0, at(&two[0]).midpoint(at(&two[1])).x)).collect::<Vec<_>>()
    };
    tracks.paths.values().flat_map(of).collect()
}

#[test]
fn shutting_a_gate_sends_the_crowd_round_and_opening_it_brings_them_back() {
    for tracks in on_both_backends(&scene(HALLS), NO_OVERRIDES, 150.0) {
        let all = crossings(&tracks);
        let count = |times: std::ops::Range<f64>, gap: std::ops::Range<f64>| {
            all.iter().filter(|(time, x)| times.contains(time) && gap.contains(x)).count()
        };
        let gate = [0.0..17.5, 17.5..50.0, 50.0..150.0].map(|times| count(times, 3.0..5.0));
        let round = [0.0..15.0, 15.0..65.0, 65.0..150.0].map(|times| count(times, 18.0..20.0));
        assert!(
            gate[0] > 15 && gate[1] == 0 && gate[2] > 30 && round[0] + round[2] == 0 && round[1] > 40,
            "{gate:?} {round:?}"
        );
        assert_eq!((gate.iter().chain(&round).sum::<usize>(), tracks.counts.arrived), (all.len(), 150));
    }
}

#[test]
fn with_no_other_way_a_crowd_waits_at_a_shut_gate_and_nobody_is_pressed_through() {
    let settings = [
        "obstacles.1=Wall(points: [(5, 10), (20, 10)], thickness: 0.02)",
        "crowds.0.rate=8",
        "forces=(alpha: 0.2, beta: 1)",
        "events.first=At(8)",
    ];
    for tracks in on_both_backends(&scene(HALLS), &settings, 150.0) {
        assert!(crossings(&tracks).iter().all(|(time, x)| (3.0..5.0).contains(x) && !(10.6..50.0).contains(time)));
        assert!(density(&tracks.frames[490], DVec2::new(4.0, 8.5), 1.2) > 3.0 && tracks.counts.arrived == 150);
    }
}

/// The longest that anyone is inside something without a break, in seconds.
fn longest_inside(tracks: &Tracks, is_inside: impl Fn(DVec2, f64) -> bool) -> f64 {
    let longest = |Track { first, path }: &Track| {
        let inside: Vec<bool> =
            path.iter().zip(*first..).map(|(state, frame)| is_inside(at(state), frame as f64 / 10.0)).collect();
        inside.split(|inside| !inside).map(<[bool]>::len).max().unwrap_or(0)
    };
    tracks.paths.values().map(longest).max().unwrap() as f64 / 10.0
}

#[test]
fn people_pass_a_revolving_door_in_its_compartments_on_the_side_that_turns_their_way() {
    for (turns, backend) in [(4.0, Backend::Cpu), (-4.0, Backend::Cpu), (4.0, Backend::Gpu)] {
        let settings = [format!("movers.door.turns_per_minute={turns}"), "movers.side gate.switches=[]".into()];
        let tracks = Tracks::record(Source::open("revolving-door").unwrap(), &settings, 1, backend, 180.0).unwrap();
        // In quarter turns, so that the wings are at whole numbers.
        let angle = |spot: DVec2, seconds: f64| {
            ((spot - DVec2::new(12.0, 10.0)).to_angle() / TAU - turns * seconds / 60.0).rem_euclid(1.0) * 4.0
        };
        let is_within = |spot: DVec2| spot.distance(DVec2::new(12.0, 10.0)) < 1.8;
        let through_wings = tracks
            .paths
            .values()
            .flat_map(|Track { first, path }| path.windows(2).zip(*first..))
            .filter(|(two, frame)| {
                let [before, after] = [0, 1].map(|late| angle(at(&two[late]), (frame + late) as f64 / 10.0).floor());
                is_within(at(&two[0])) && is_within(at(&two[1])) && before != after
            });
        let through_wings = through_wings.count();
        let all = crossings(&tracks);
        let with_the_turn = |Track { path, .. }: &Track| {
            let over = path.iter().find(|state| (at(state).y > 10.0) == (state.crowd == 0));
            over.is_none_or(|state| (at(state).x > 12.0) == ((state.crowd == 0) == (turns > 0.0)))
        };
        assert!(tracks.paths.values().all(with_the_turn) && all.iter().all(|(_, x)| (x - 12.0).abs() < 2.0));
        claim!(
            through_wings == 0 && tracks.counts.present < 30,
            "revolving door at {turns} turns a minute: {:?}; {through_wings} steps through a wing",
            tracks.counts
        );
    }
}

const STREET: &str = r#"floor: Rect(min: (0, 0), max: (40, 8)),
    movers: {"van": Vehicle(path: [(-5, 4), (45, 4)], length: 4, width: 2, speed: 2, gap: 5)},
    crowds: [Crowd(count: 200, start: Rect(min: (0, 0), max: (40, 8)), route: [])]"#;

fn in_van(lane: f64) -> impl Fn(DVec2, f64) -> bool {
    move |spot, seconds| (spot.x - ((2.0 * seconds) % 55.0 - 5.0)).abs() < 2.0 && (spot.y - lane).abs() < 1.0
}

#[test]
fn a_crowd_parts_before_a_vehicle() {
    for tracks in on_both_backends(&scene(STREET), NO_OVERRIDES, 60.0) {
        let fastest = tracks.frames.iter().flatten().map(speed).fold(0.0, f64::max);
        let ahead =
            mean(tracks.frames[140].iter().map(|person| f64::from(in_van(4.0)(at(person) - DVec2::X * 2.0, 14.0))));
        assert!(longest_inside(&tracks, in_van(4.0)) == 0.0 && ahead == 0.0 && fastest < 2.6, "{ahead} {fastest}");
    }
}

#[test]
fn a_vehicle_that_drives_people_against_walls_neither_keeps_them_nor_pushes_them_through() {
    let settings = [
        "obstacles=[Wall(points: [(25, 0), (25, 8)], thickness: 0.01)]",
        "movers.van.path=[(-5, 1), (45, 1)]",
        "crowds.0.count=900",
    ];
    for tracks in on_both_backends(&scene(STREET), &settings, 40.0) {
        for Track { path, .. } in tracks.paths.values() {
            let side = |state: &Pedestrian| at(state).x < 25.0;
            assert!(path.iter().all(|state| side(state) == side(&path[0]) && (0.05..7.95).contains(&at(state).y)));
        }
        // The van needs 2 s to pass a spot.
        assert!(longest_inside(&tracks, in_van(1.0)) <= 2.5, "{}", longest_inside(&tracks, in_van(1.0)));
    }
}

#[test]
fn a_run_that_avoids_congestion_repeats_itself() {
    let source = scene(HALLS).set("routing.congestion=2").unwrap().set("crowds.0.rate=10").unwrap();
    let [first, again] = [(); 2].map(|()| on_both_backends(&source, &["movers.gate.switches=[]"], 60.0));
    for (first, again) in first.iter().zip(&again) {
        assert!(first.frames == again.frames && crossings(first).iter().filter(|(_, x)| *x > 18.0).count() > 5);
    }
}

#[test]
fn a_mover_that_makes_no_sense_is_a_located_error() {
    assert_refused(
        &scene(HALLS),
        &[
            (r#"movers.gate.switches=["frist"]"#, "mover \"gate\": unknown event `frist`: did you mean `first`?"),
            ("movers.gate.to=(300, 10)", "off the floor"),
            ("movers.gate=Gate(from: (3, 10), to: (3, 10))", "its length is 0"),
            ("movers.gate.speed=40", "from 0.1 to 4 m/s"),
            ("movers.gate=RevolvingDoor(center: (4, 10), radius: 2, wings: 9)", "from 3 to 4"),
            ("movers.gate=Vehicle(path: [(1, 1), (1, 1)], length: 2, width: 1)", "the path's length is 0"),
        ],
    );
}
