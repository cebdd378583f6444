//! What people decide: where to wait and sit, which queue to join, which door to use, and when to come.

use std::collections::BTreeSet;

use elbowroom::{Backend, Pedestrian, Source};
use glam::DVec2;

use crate::{
    support::*,
    tracks::{Track, Tracks, at},
};

/// Runs a scene in CPD on both back ends, and in ORCA and least effort.
pub fn in_every_model(source: &Source, seconds: f64) -> impl Iterator<Item = (&'static str, Tracks)> {
    let engines = [
        ("cpd", "cpd", Backend::Cpu),
        ("gpu", "cpd", Backend::Gpu),
        ("orca", "orca", Backend::Cpu),
        ("ple", "ple", Backend::Cpu),
    ];
    engines.into_iter().map(move |(name, model, backend)| {
        let tracks = Tracks::record(source.clone(), &[&format!("model={model}")], 1, backend, seconds);
        (name, tracks.unwrap_or_else(|error| panic!("{name}: {error}")))
    })
}

fn last_frame(tracks: &Tracks) -> &[Pedestrian] {
    tracks.frames.last().unwrap()
}

fn is_within(person: &Pedestrian, low: Point, high: Point) -> bool {
    at(person).cmpge(low.into()).all() && at(person).cmple(high.into()).all()
}

#[test]
fn a_crowd_passes_a_waypoint_nearly_as_fast_as_if_it_were_not_there_and_a_lone_walker_touches_it() {
    let source = scene(
        r#"floor: Rect(min: (0, 0), max: (26, 12)),
        goals: {"via": Goal(area: Circle(center: (14, 7), radius: 0.3)), "out": Goal(area: Rect(min: (25, 0), max: (26, 12)))},
        crowds: [Crowd(count: 150, start: Rect(min: (0, 0), max: (8, 12)), route: ["via", "out"])]"#,
    );
    let direct = cleared(&run(source.clone(), &[r#"crowds.0.route=["out"]"#], 1, 100.0));
    for (model, tracks) in in_every_model(&source, 100.0) {
        let nearest = |track: &Track| {
            track.path.iter().map(|person| at(person).distance(DVec2::new(14.0, 7.0))).fold(99.0, f64::min)
        };
        assert!(cleared(&tracks) < 1.6 * direct, "{model}: {} s, and {direct} s directly", cleared(&tracks));
        assert!(tracks.paths.values().all(|track| nearest(track) < 3.7), "{model}");
    }
    let alone = run(source, &["crowds.0.count=1"], 1, 60.0);
    assert!(alone.frames.iter().flatten().any(|person| at(person).distance(DVec2::new(14.0, 7.0)) < 0.5));
}

#[test]
fn a_waypoint_in_a_door_still_fixes_the_door() {
    let source = scene(
        r#"floor: Rect(min: (0, 0), max: (20, 10)),
        obstacles: [Rect(min: (10, 0), max: (10.2, 3)), Rect(min: (10, 4), max: (10.2, 6)), Rect(min: (10, 7), max: (10.2, 10))],
        goals: {"door": Goal(area: Rect(min: (10, 6), max: (10.2, 7))), "out": Goal(area: Rect(min: (19, 0), max: (20, 1)))},
        crowds: [Crowd(count: 80, start: Rect(min: (2, 0), max: (9, 10)), route: ["door", "out"])]"#,
    );
    let tracks = run(source, NO_OVERRIDES, 1, 150.0);
    cleared(&tracks);
    // The crowd may press a few through the other door, who then reach the waypoint from behind.
    let strays = |track: &&Track| track.path.iter().any(|person| is_within(person, (10.0, 3.0), (10.2, 4.0)));
    assert!(tracks.paths.values().filter(strays).count() <= 4);
}

#[test]
fn people_spread_over_a_place_round_corners_and_pillars_and_then_stand_still() {
    let source = scene(
        r#"floor: Polygon([(0, 0), (30, 0), (30, 20), (24, 20), (24, 6), (0, 6)]),
        obstacles: [Circle(center: (12, 3), radius: 0.4), Rect(min: (17, 2), max: (20, 4))],
        goals: {"lobby": Place(area: Rect(min: (6, 0), max: (30, 20)), stay: true)},
        crowds: [Crowd(count: 120, rate: 3, start: Rect(min: (0, 0), max: (3, 6)), route: ["lobby"], groups: (1, 3))]"#,
    );
    for (model, tracks) in in_every_model(&source, 120.0) {
        let people = last_frame(&tracks);
        assert!(people.len() == 120 && people.iter().all(|person| at(person).x > 5.6), "{model}");
        assert!(people.iter().filter(|person| at(person).y > 8.0).count() > 15, "{model}");
        assert!(people.iter().all(|person| density(people, at(person), 1.5) < 2.0), "{model}");
        let restless = people.iter().filter(|person| speed(person) > 0.1).count();
        assert!(restless <= 2, "{model}: {restless} still move");
    }
}

#[test]
fn a_place_that_is_too_small_overflows_calmly_and_everyone_goes_on_after_their_wait() {
    let source = scene(
        r#"floor: Rect(min: (0, 0), max: (30, 16)),
        goals: {"pen": Place(area: Rect(min: (14, 6), max: (17, 9)), wait: (60, 60)), "out": Goal(area: Rect(min: (29, 0), max: (30, 16)))},
        crowds: [Crowd(count: 70, start: Rect(min: (0, 2), max: (8, 14)), route: ["pen", "out"])]"#,
    );
    for (model, tracks) in in_every_model(&source, 150.0) {
        let waiting = &tracks.frames[550];
        let inside = waiting.iter().filter(|person| is_within(person, (13.6, 5.6), (17.4, 9.4))).count();
        let densest = waiting.iter().map(|person| density(waiting, at(person), 1.5)).fold(0.0, f64::max);
        assert!(waiting.len() == 70 && inside >= 16 && densest < 3.2, "{model}: {inside} inside, {densest} per m²");
        assert!(cleared(&tracks) < 120.0, "{model}");
    }
}

/// Six rows of ten seats, with a back behind each row and an aisle at each side.
fn theatre(goal_fields: &str, crowd_fields: &str) -> Source {
    let backs: Vec<String> =
        (0..7).map(|row| rect((1.5, 3.0 + f64::from(row)), (7.0, 3.45 + f64::from(row)))).collect();
    scene(&format!(
        r#"floor: Rect(min: (0, 0), max: (8.5, 10)), obstacles: [{}], events: {{"interval": At(100), "bell": At(150)}},
        goals: {{"stalls": Seats(rows: [Rows(from: (1.8, 3.72), to: (6.75, 3.72), seats: 10, rows: 6, pitch: 1)], {goal_fields}),
                "bar": Place(area: Rect(min: (0, 0), max: (8.5, 2.8)), stay: true), "out": Goal(area: Rect(min: (0, 0), max: (1, 0.4)))}},
        crowds: [Crowd(rate: 1.5, start: Rect(min: (3, 0.2), max: (6, 1.5)), {crowd_fields})]"#,
        backs.join(", ")
    ))
}

/// The row and the number of the seat that someone is in.
fn seat_of(person: &Pedestrian) -> Option<(i32, i32)> {
    let in_seats = (at(person) - DVec2::new(1.8, 3.72)) / DVec2::new(0.55, 1.0);
    let is_seated = in_seats.distance(in_seats.round()) < 0.02 && speed(person) == 0.0;
    is_seated.then(|| (in_seats.y.round() as i32, in_seats.x.round() as i32))
}

#[test]
fn everyone_gets_a_seat_of_their_own_beside_their_group_and_returns_to_it_after_the_interval() {
    let source = theatre(
        "stay: true",
        r#"count: 54, groups: (2, 4), route: ["stalls"], next: [Go(to: "interval", on: Event("interval"))],
        states: {"interval": State(route: ["bar"], next: [Go(to: "second half", on: Event("bell"))]), "second half": State(route: ["stalls"])}"#,
    );
    for (model, tracks) in in_every_model(&source, 240.0) {
        let seats_in =
            |frame: usize| tracks.frames[frame].iter().map(seat_of).collect::<Option<Vec<_>>>().expect(model);
        let seats = seats_in(990);
        assert_eq!(seats.iter().collect::<BTreeSet<_>>().len(), 54, "{model}");
        assert!(tracks.frames[990].iter().all(|person| person.facing[1] < -0.99), "{model}");
        // Ids follow the order of entering, and groups of two, three and four take turns.
        let groups = seats.chunks(9).flat_map(|nine| [&nine[..2], &nine[2..5], &nine[5..]]);
        let is_side_by_side = |group: &&[(i32, i32)]| {
            group.iter().all(|seat| {
                group.iter().all(|other| other.0 == seat.0 && (other.1 - seat.1).abs() < group.len() as i32)
            })
        };
        assert!(groups.filter(is_side_by_side).count() >= 16, "{model}: {seats:?}");
        assert!(tracks.frames[1490].iter().all(|person| seat_of(person).is_none()), "{model}");
        assert_eq!(seats_in(2390), seats, "{model}");
    }
}

#[test]
fn more_people_than_seats_take_turns_if_they_wait_and_are_refused_if_they_stay() {
    let turns = theatre("wait: (60, 70)", r#"count: 100, route: ["stalls", "out"]"#);
    for (model, tracks) in in_every_model(&turns, 400.0) {
        cleared(&tracks);
        let frames_seated = |track: &Track| track.path.iter().filter_map(seat_of).count();
        assert!(tracks.paths.values().all(|track| (580..=710).contains(&frames_seated(track))), "{model}");
    }
    for (setting, cause) in [("pitch=0.7", "is not on the walkable floor"), ("seats=30", "is within 0.3 m of another")]
    {
        let source = theatre("stay: true", r#"count: 60, route: ["stalls"]"#);
        let error =
            elbowroom::World::load(&source.set(&format!("goals.stalls.rows.0.{setting}")).unwrap()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let error = elbowroom::World::load(&theatre("stay: true", r#"count: 61, route: ["stalls"]"#)).unwrap_err();
    assert!(error.to_string().contains("61 people stay at \"stalls\", which has 60 seats"), "{error}");
}

#[test]
fn a_timer_runs_from_the_start_of_the_state_and_not_from_reaching_a_spot() {
    let source = scene(
        r#"floor: Rect(min: (0, 0), max: (30, 4)),
        goals: {"bench": Seats(at: [(25, 2)], stay: true), "out": Goal(area: Rect(min: (26, 0), max: (30, 4)))},
        crowds: [Crowd(count: 1, start: Rect(min: (0, 0), max: (2, 4)), route: ["bench"],
                       next: [Go(to: "leaving", on: After(40, 40))], states: {"leaving": State(route: ["out"])})]"#,
    );
    for (model, tracks) in in_every_model(&source, 80.0) {
        assert!((40.0..44.0).contains(&cleared(&tracks)), "{model}: {}", cleared(&tracks));
    }
}

#[test]
fn each_till_serves_in_proportion_to_its_speed() {
    let source = scene(
        r#"floor: Rect(min: (0, 0), max: (24, 10)),
        goals: {"quick": Goal(area: Rect(min: (20, 7), max: (21, 8)), serves_every: (1, 3), queue: [(20, 7.5), (12, 7.5)]),
                "slow": Goal(area: Rect(min: (20, 2), max: (21, 3)), serves_every: 6, queue: [(20, 2.5), (12, 2.5)]),
                "tills": Shortest(of: ["slow", "quick"])},
        crowds: [Crowd(count: 60, rate: 1, start: Rect(min: (0, 0), max: (2, 4)), route: ["tills"])]"#,
    );
    for (model, tracks) in in_every_model(&source, 200.0) {
        let at_quick = tracks.paths.values().filter(|track| at(track.path.last().unwrap()).y > 5.0);
        let mut served: Vec<usize> = at_quick.map(|track| track.first + track.path.len()).collect();
        served.sort_unstable();
        let gaps: BTreeSet<usize> = served.windows(2).map(|two| two[1] - two[0]).collect();
        assert!((40..=47).contains(&served.len()) && cleared(&tracks) < 135.0, "{model}: {} of 60", served.len());
        assert!(gaps.len() > 8 && gaps.first() >= Some(&10), "{model}: {gaps:?}");
    }
}

#[test]
fn queues_that_outgrow_their_lines_bend_round_walls_and_each_other_and_keep_their_order() {
    let source = scene(
        r#"floor: Rect(min: (0, 0), max: (14, 16)),
        goals: {"a": Goal(area: Rect(min: (9, 14), max: (10, 15)), serves_every: 5, queue: [(9, 14), (7, 14)]),
                "b": Goal(area: Rect(min: (9, 12), max: (10, 13)), serves_every: 5, queue: [(9, 12), (7, 12)])},
        crowds: [Crowd(count: 30, rate: 0.5, start: Rect(min: (11, 0), max: (14, 2)), route: ["a"], speed: Normal(mean: 1.3, sd: 0)),
                 Crowd(count: 30, rate: 0.5, start: Rect(min: (11, 0), max: (14, 2)), route: ["b"], speed: Normal(mean: 1.3, sd: 0))]"#,
    );
    for (model, tracks) in in_every_model(&source, 260.0) {
        cleared(&tracks);
        let waiting = &tracks.frames[800];
        assert!(waiting.len() > 28 && waiting.iter().all(|person| density(waiting, at(person), 1.0) < 2.0), "{model}");
        for crowd in [0, 1] {
            let left: Vec<usize> =
                tracks_of_crowd(&tracks, crowd).map(|track| track.first + track.path.len()).collect();
            let overtaken = |index: usize| left[index..].iter().filter(|later| **later < left[index]).count();
            // In the other two models some are held up on their way to the back, so up to one pair in ten swaps.
            let most_in_all = if matches!(model, "cpd" | "gpu") { 10 } else { 44 };
            assert!((0..left.len()).map(overtaken).sum::<usize>() <= most_in_all, "{model}: {left:?}");
        }
    }
}

const TWO_DOORS: &str = r#"floor: Rect(min: (0, 0), max: (16, 10)),
    obstacles: [Wall(points: [(7, 0), (7.4, 2)], thickness: 0.1), Wall(points: [(7.6, 3), (8.4, 7)], thickness: 0.1), Wall(points: [(8.6, 8), (9, 10)], thickness: 0.1)],
    one_way: {"in": OneWay(from: (7.4, 2), to: (7.6, 3)), "out": OneWay(from: (8.6, 8), to: (8.4, 7))},
    goals: {"east": Goal(area: Rect(min: (15, 7), max: (16, 10))), "west": Goal(area: Rect(min: (0, 0), max: (1, 3)))},
    crowds: [Crowd(count: 40, start: Rect(min: (1, 5), max: (7, 10)), route: ["east", "west"])]"#;

#[test]
fn one_way_doors_are_used_only_their_way_even_where_that_is_a_detour() {
    for (model, tracks) in in_every_model(&scene(TWO_DOORS), 150.0) {
        cleared(&tracks);
        let is_east = |person: &Pedestrian| at(person).x > 7.0 + 0.2 * at(person).y;
        let moves = tracks.paths.values().flat_map(|track| track.path.windows(2));
        let crossings: Vec<_> = moves.filter(|two| is_east(&two[0]) != is_east(&two[1])).collect();
        assert_eq!(crossings.len(), 80, "{model}");
        assert!(crossings.iter().all(|two| is_east(&two[1]) == (at(&two[1]).y < 5.0)), "{model}");
    }
}

#[test]
fn a_one_way_line_that_leaves_no_way_is_named_as_the_cause() {
    let error_with =
        |setting: &str| elbowroom::World::load(&scene(TWO_DOORS).set(setting).unwrap()).unwrap_err().to_string();
    assert!(
        error_with("one_way.in=OneWay(from: (7.6, 3), to: (7.4, 2))")
            .contains("walls or one-way lines close every way")
    );
    assert!(error_with("one_way.out=OneWay(from: (8.4, 7), to: (8.6, 8))").contains("cannot be reached from \"east\""));
    assert!(error_with("one_way.out=OneWay(from: (40, 7), to: (40, 8))").contains("off the walkable floor"));
}

#[test]
fn waves_enter_evenly_and_repeat_and_a_timetable_does_the_same() {
    let hall = |supply: &str| {
        format!(
            r#"Scene(version: 1, floor: Rect(min: (0, 0), max: (12, 10)), goals: {{"out": Goal(area: Rect(min: (11, 0), max: (12, 10)))}},
            crowds: [Crowd({supply}, repeat_every: 40, start: Rect(min: (0, 0), max: (3, 10)), route: ["out"])])"#
        )
    };
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("doors.csv"), "time;people\n19:30:00;0\n19:30:10;24\n19:30:20;6\n").unwrap();
    std::fs::write(folder.path().join("hall.ron"), hall(r#"timetable: "doors.csv""#)).unwrap();
    let waves = Source::from_text(
        "hall",
        hall("arrivals: [Wave(from: 10, to: 20, count: 24), Wave(from: 20, to: 30, count: 6)]"),
    );
    for source in [waves, Source::open(folder.path().join("hall.ron")).unwrap()] {
        for (model, tracks) in in_every_model(&source, 75.0) {
            let entered_by = |seconds: usize| tracks.paths.values().filter(|track| track.first <= 10 * seconds).count();
            assert_eq!([10, 15, 20, 30, 50, 55, 75].map(entered_by), [0, 12, 24, 30, 30, 42, 60], "{model}");
        }
    }
}
