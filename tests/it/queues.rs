//! Goals that serve one person at a time.

use crate::{
    support::*,
    tracks::{Track, Tracks, at, mean},
};

const KIOSK: &str = r#"floor: Rect(min: (0, 0), max: (30, 20)), events: {"alarm": Button},
    goals: {"kiosk": Goal(area: Rect(min: (24, 9), max: (25, 11)), serves_every: 3), "out": Goal(area: Rect(min: (29, 0), max: (30, 20)))},
    crowds: [Crowd(count: 24, rate: 1, start: Rect(min: (1, 6), max: (3, 14)), route: ["kiosk"])]"#;

/// The frames in which people were served and left, in order.
fn served(tracks: &Tracks) -> Vec<usize> {
    let mut frames: Vec<usize> = tracks.paths.values().map(|Track { first, path }| first + path.len()).collect();
    frames.sort_unstable();
    frames
}

#[test]
fn one_is_served_every_so_many_seconds_from_a_line_in_the_order_of_joining() {
    for tracks in on_both_backends(&scene(KIOSK), &["goals.kiosk.queue=[(24, 10), (18, 10), (18, 2), (10, 2)]"], 150.0)
    {
        let gaps: Vec<usize> = served(&tracks).windows(2).map(|two| two[1] - two[0]).collect();
        assert!(gaps.iter().all(|gap| *gap >= 30) && mean(gaps.iter().map(|gap| *gap as f64)) < 31.5, "{gaps:?}");
        assert_eq!(tracks.counts.arrived, 24);

        let along = |person| {
            let spot = at(person);
            [((spot.y - 10.0).abs(), 24.0 - spot.x), ((spot.x - 18.0).abs(), 16.0 - spot.y)]
                .into_iter()
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap()
        };
        let mut line: Vec<_> = tracks.frames[500].iter().collect();
        line.sort_by(|a, b| along(a).1.total_cmp(&along(b).1));
        assert!(line.len() > 10 && line.iter().all(|person| along(person).0 < 0.4), "{line:?}");
        assert!(line.is_sorted_by_key(|person| tracks.paths[&person.id].first + tracks.paths[&person.id].path.len()));
    }
}

#[test]
fn with_no_line_given_people_queue_along_the_way_that_they_come() {
    let corner = "obstacles=[Rect(min: (20, 0), max: (21, 15))]";
    for tracks in on_both_backends(&scene(KIOSK), &[corner], 150.0) {
        let waiting = &tracks.frames[550];
        assert!(waiting.len() > 10 && waiting.iter().all(|person| at(person).y > 9.0) && cleared(&tracks) < 105.0);
    }
}

#[test]
fn a_crowd_too_large_for_its_line_is_served_all_the_same() {
    let mob = r#"crowds.0=Crowd(count: 120, start: Rect(min: (10, 2), max: (28, 18)), route: ["kiosk", "out"])"#;
    let settings = [mob, "goals.kiosk.queue=[(24, 10), (20, 10)]", "goals.kiosk.serves_every=2"];
    for tracks in on_both_backends(&scene(KIOSK), &settings, 400.0) {
        assert!((238.0..300.0).contains(&cleared(&tracks)), "{}", cleared(&tracks));
    }
}

#[test]
fn those_who_give_up_hold_nobody_up() {
    let settings =
        [r#"crowds.0.next=[Go(to: "off", on: Chance(0.02))]"#, r#"crowds.0.states={"off": State(route: ["out"])}"#];
    for tracks in on_both_backends(&scene(KIOSK), &settings, 150.0) {
        let gave_up = tracks.paths.values().filter(|Track { path, .. }| at(path.last().unwrap()).x > 28.0).count();
        assert!(gave_up > 4 && cleared(&tracks) < 30.0 + 3.0 * (24 - gave_up) as f64 + 15.0, "{gave_up}");
    }
}

#[test]
fn a_queue_that_makes_no_sense_is_a_located_error() {
    assert_refused(
        &scene(KIOSK),
        &[
            ("goals.kiosk.serves_every=0", "must be from 0.1 to 3600 s"),
            ("goals.kiosk.queue=[(24, 10), (24, 30)]", "within 0.15 m of a wall at (24.0, 20.0)"),
            ("goals.kiosk.queue=[(24, 10)]", "at least 2"),
            ("goals.kiosk.queue=[(24, 10), (999, 10)]", "the limit is 150 m"),
            ("goals.out.queue=[(1, 1), (2, 2)]", "without `serves_every`"),
            ("goals.kiosk.stay=true", "never go on"),
            (r#"goals.out=Nearest(of: ["kiosk"])"#, "choose among queues with `Shortest`"),
        ],
    );
}
