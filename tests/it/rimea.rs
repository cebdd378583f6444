//! Tests of the RiMEA guideline.

use glam::DVec2;

use crate::{
    support::*,
    tracks::{Area, Track, Tracks, at, mean},
};

#[test]
fn test_1_a_walker_keeps_their_speed() {
    let time = cleared(&built_in("rimea-1", NO_OVERRIDES, 60.0));
    claim!((26.0..=34.0).contains(&time), "RiMEA 1: {time} s");
}

/// The guideline also asks for 6 per m², which the model misses: there it stands still.
#[test]
fn test_4_speed_falls_with_density() {
    /// In m/s: the slowest that still counts as walking and, at 6 per m², as creeping; and how far a speed may be from Weidmann's.
    const SHUFFLING: f64 = 0.08;
    const CREEPING: f64 = 0.03;
    const LEEWAY: f64 = 0.15;
    let middle = Area::new(DVec2::new(90.0, 0.0), DVec2::new(130.0, 10.0));
    let curve = [0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|density| {
        let tracks = built_in("rimea-4", &[&format!("crowds.walkers.count={}", density * 2000.0)], 25.0);
        let inside: Vec<f64> = tracks.frames[100..]
            .iter()
            .flatten()
            .filter(|person| middle.holds(person))
            .map(|person| person.velocity[0].into())
            .collect();
        (inside.len() as f64 / 151.0 / 400.0, mean(inside))
    });
    let by_weidmann = |density: f64| 1.34 * (1.0 - (-1.913 * (1.0 / density - 1.0 / 5.4)).exp()).max(0.0);
    let is_plausible = |&(density, speed): &(f64, f64)| {
        speed > if density > 5.5 { CREEPING } else { SHUFFLING } && (speed - by_weidmann(density)).abs() < LEEWAY
    };
    claim!(
        curve.is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1) && curve.iter().all(is_plausible),
        "RiMEA 4, density and speed: {curve:.2?}"
    );
}

#[test]
fn test_5_everyone_sets_out_at_their_own_time() {
    let tracks = built_in("rimea-5", NO_OVERRIDES, 120.0);
    let delays = [10, 50, 30, 90, 70, 20, 100, 60, 40, 80];
    let late = tracks.paths.values().zip(delays).map(|(Track { path, .. }, delay)| {
        path.iter().take_while(|state| speed(state) < 0.4).count() as f64 / 10.0 - f64::from(delay)
    });
    let late: Vec<f64> = late.collect();
    claim!(late.iter().all(|late| (0.0..=0.5).contains(late)), "RiMEA 5: at 0.4 m/s {late:.1?} s after the delay");
    assert_eq!(tracks.counts.arrived, 10);
}

#[test]
fn test_7_speeds_follow_their_distribution() {
    let speeds: Vec<f64> = built_in("rimea-7", NO_OVERRIDES, 10.0).frames[100].iter().map(speed).collect();
    let middle = mean(speeds.iter().copied());
    let deviation = mean(speeds.iter().map(|speed| (speed - middle).powi(2))).sqrt();
    let within_one = mean(speeds.iter().map(|speed| f64::from((speed - 1.3).abs() < 0.25)));
    claim!(
        (middle - 1.3).abs() < 0.04 && (deviation - 0.25).abs() < 0.03 && (within_one - 0.68).abs() < 0.07,
        "RiMEA 7: mean {middle:.2}, sd {deviation:.2}, {within_one:.2} within one sd"
    );
}

#[test]
fn test_6_nobody_cuts_the_corner() {
    let tracks = built_in("rimea-6", NO_OVERRIDES, 60.0);
    let inside =
        |point: DVec2| point.max_element() < 12.0 && point.min_element() > 0.0 && (point.x > 10.0 || point.y < 2.0);
    claim!(
        tracks.steps().all(|(before, after)| inside(at(after)) && inside(at(before).midpoint(at(after)))),
        "RiMEA 6: {} s",
        cleared(&tracks)
    );
}

#[test]
fn test_9_half_the_doors_take_twice_the_time() {
    let four = cleared(&built_in("rimea-9", NO_OVERRIDES, 600.0));
    let two = cleared(&built_in("rimea-9", &["obstacles=[Rect(min: (0, 20), max: (30, 22))]"], 600.0));
    claim!((1.6..=2.4).contains(&(two / four)), "RiMEA 9: {four} s by four doors, {two} s by two");
}

#[test]
fn test_10_people_keep_to_their_assigned_exits() {
    let tracks = built_in("rimea-10", NO_OVERRIDES, 90.0);
    let ends = || tracks.paths.values().map(|Track { path, .. }| path.last().unwrap());
    let main = ends().filter(|end| end.crowd == 0 && at(end).x < 0.0).count();
    let side = ends().filter(|end| end.crowd == 1 && at(end).x > 18.0).count();
    claim!((main, side) == (15, 8), "RiMEA 10: {main} and {side} by their own exits in {} s", cleared(&tracks));
}

#[test]
fn test_11_some_avoid_the_jam_by_the_farther_exit() {
    let [(blind, slow), (seeing, fast)] = [&["routing.congestion=0"], NO_OVERRIDES].map(|settings| {
        let tracks = built_in("rimea-11", settings, 600.0);
        (tracks.paths.values().filter(|Track { path, .. }| at(path.last().unwrap()).x > 28.0).count(), cleared(&tracks))
    });
    claim!(
        blind == 0 && (50..500).contains(&seeing) && fast < slow,
        "RiMEA 11: {seeing} take the farther exit and all are out in {fast} s; without congestion {blind} and {slow} s"
    );
}

#[test]
fn test_12_the_jam_is_before_the_first_bottleneck_only() {
    let tracks = built_in("rimea-12", NO_OVERRIDES, 200.0);
    let before = |x: f64| {
        let area = Area::new(DVec2::new(x - 1.5, 4.0), DVec2::new(x, 6.0));
        mean(tracks.frames[250..600].iter().flatten().filter(|person| area.holds(person)).map(speed))
    };
    let first = before(10.0);
    let second = before(25.0);
    let time = cleared(&tracks);
    claim!(
        first < 0.3 && second > 0.5,
        "RiMEA 12: {first:.2} m/s before the passage, {second:.2} before the exit; {time} s"
    );
    let times = [0.8, 1.0, 1.2].map(|width| {
        (1..=3).map(|seed| SceneBuilder::door(width, 100).clearing_time(seed, 150.0)).collect::<SeedSpread>()
    });
    claim!(
        times.is_sorted_by(|narrow, wide| narrow.least > wide.most),
        "RiMEA 12: doors of 0.8, 1 and 1.2 m clear in {times:.0?} s"
    );
}

#[test]
fn test_15_a_corner_lies_between_its_straight_equivalents() {
    let tracks: Tracks = built_in("rimea-15", NO_OVERRIDES, 250.0);
    cleared(&tracks);
    let times = [0, 1, 2].map(|crowd| {
        tracks.frames.iter().take_while(|people| people.iter().any(|person| person.crowd == crowd)).count() / 10
    });
    claim!(times.is_sorted_by(|a, b| a < b), "RiMEA 15: short, corner and long take {times:?} s");
}

#[test]
fn test_16_in_single_file_speed_falls_with_density_and_nobody_overtakes() {
    let middle = Area::new(DVec2::new(80.0, 0.0), DVec2::new(140.0, 0.5));
    let speeds = [0.5, 1.0, 1.5, 2.0].map(|per_metre| {
        let tracks = built_in("rimea-16", &[&format!("crowds.walkers.count={}", per_metre * 200.0)], 30.0);
        let order = |frame: usize| {
            let mut people: Vec<_> =
                tracks.frames[frame].iter().filter(|person| tracks.paths[&person.id].path.len() > 300).collect();
            people.sort_by(|a, b| a.position[0].total_cmp(&b.position[0]));
            people.iter().map(|person| person.id).collect::<Vec<_>>()
        };
        assert!(order(100) == order(300), "someone overtook at {per_metre} a metre");
        mean(
            tracks.frames[100..]
                .iter()
                .flatten()
                .filter(|person| middle.holds(person))
                .map(|person| person.velocity[0].into()),
        )
    });
    claim!(
        speeds.is_sorted_by(|a, b| a > b) && speeds[0] > 0.9 && speeds[3] < 0.5,
        "RiMEA 16, speed at 0.5 to 2 a metre: {speeds:.2?}"
    );
}
