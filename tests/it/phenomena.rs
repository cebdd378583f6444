//! What the CPD papers saw, measured; and gone again when the force behind it is switched off.

use std::f64::consts::PI;

use elbowroom::Pedestrian;
use glam::{DVec2, dvec2};

use crate::{
    support::*,
    tracks::{Area, Track, Tracks, at, mean},
};

const NO_SPACE: &str = "forces.alpha=0";
const NO_AVOIDANCE: &[&str] = &[NO_SPACE, "motion.side_step=0", "motion.body=0"];

/// The people in the area, every two seconds from `start` seconds on.
fn samples(tracks: &Tracks, start: usize, area: Area) -> impl Iterator<Item = Vec<Pedestrian>> {
    tracks.frames[10 * start..]
        .iter()
        .step_by(20)
        .map(move |people| people.iter().filter(|person| area.holds(person)).copied().collect())
}

/// The lane order parameter, from 0 for mixed to 1 for sorted: the squared excess of one direction among those in line
/// with each person.
fn lane_order(people: &[Pedestrian], crowd_of: impl Fn(usize) -> usize) -> f64 {
    mean(people.iter().map(|person| {
        let in_line =
            (0..people.len()).filter(|&other| (at(&people[other]) - at(person)).abs().cmplt(dvec2(3.0, 0.25)).all());
        mean(in_line.map(|other| 2.0 * crowd_of(other) as f64 - 1.0)).powi(2)
    }))
}

/// The lane order as it is, and with the directions shuffled. Ids follow the time of entry, so a prime stride through
/// them mixes well.
fn order_and_shuffled(tracks: &Tracks, start: usize, area: Area) -> (f64, f64) {
    let order = |stride: usize| {
        mean(
            samples(tracks, start, area)
                .map(|people| lane_order(&people, |index| people[index * stride % people.len()].crowd)),
        )
    };
    (order(1), order(7919))
}

#[test]
fn counterflow_forms_lanes_in_narrow_and_wide_corridors() {
    for (name, area) in [
        ("corridor", Area::new(dvec2(-9.0, -2.0), dvec2(9.0, 2.0))),
        ("avenue", Area::new(dvec2(15.0, 0.0), dvec2(35.0, 20.0))),
    ] {
        let (order, shuffled) = order_and_shuffled(&built_in(name, NO_OVERRIDES, 100.0), 50, area);
        let (without, _) = order_and_shuffled(&built_in(name, NO_AVOIDANCE, 100.0), 50, area);
        claim!(
            order > 0.7 && order > shuffled + 0.3 && without < shuffled + 0.1,
            "{name}: order {order:.2}, shuffled {shuffled:.2}, without {without:.2}"
        );
    }
}

#[test]
fn wide_counterflow_has_thin_lanes_that_fork_and_merge() {
    let tracks = built_in("avenue", NO_OVERRIDES, 100.0);
    let lanes_at = |x: f64| -> Vec<f64> {
        let count = |mut people: Vec<Pedestrian>| {
            people.sort_by(|a, b| at(a).y.total_cmp(&at(b).y));
            people.chunk_by(|a, b| a.crowd == b.crowd).count() as f64
        };
        samples(&tracks, 50, Area::new(dvec2(x, 0.0), dvec2(x + 3.0, 20.0))).map(count).collect()
    };
    let west = lanes_at(18.0);
    let east = lanes_at(29.0);
    let width = 20.0 / mean(west.iter().copied());
    let changing = mean(west.iter().zip(&east).map(|(a, b)| f64::from(a != b)));
    claim!(
        (0.7..3.0).contains(&width) && changing > 0.5,
        "lanes {width:.1} m wide; their number differs 11 m on in {:.0}% of frames",
        100.0 * changing
    );
}

#[test]
fn a_stream_fans_out_beyond_a_corridor() {
    let widening = |settings: &[&str]| {
        // One stream alone, so that nobody is in its way.
        let tracks = built_in(
            "corridor",
            &[settings, &["crowds.eastbound.rate=4.5", "crowds.westbound.count=0"]].concat(),
            80.0,
        );
        let spread = |x: f64| {
            mean(
                samples(&tracks, 40, Area::new(dvec2(x, -6.0), dvec2(x + 3.0, 6.0)))
                    .flatten()
                    .map(|person| at(&person).y.abs()),
            )
        };
        spread(18.0) / spread(8.0)
    };
    let with = widening(NO_OVERRIDES);
    let without = widening(&[NO_SPACE, "motion.side_step=0", "motion.overtaking=0"]);
    claim!(with > 1.8 && without < 1.6, "the stream widens {with:.2} times, and {without:.2} without");
}

/// The density among the nearest and the farthest quarter of some people, leaving out the sparse rim beyond them.
/// It is taken from each one's three nearest neighbours, whom a wall or the rim does not thin out.
fn front_and_back(people: &[Pedestrian], distance: impl Fn(DVec2) -> f64) -> DVec2 {
    let mut people = people.to_vec();
    people.sort_by(|a, b| distance(at(a)).total_cmp(&distance(at(b))));
    let packing = |person: &Pedestrian| {
        let mut gaps: Vec<f64> = people.iter().map(|other| at(other).distance(at(person))).collect();
        gaps.sort_by(f64::total_cmp);
        2.0 / 3f64.sqrt() / mean(gaps[1..=3].iter().copied()).powi(2)
    };
    let part = |from: usize| mean(people[people.len() * from / 20..people.len() * (from + 5) / 20].iter().map(packing));
    dvec2(part(1), part(11))
}

/// Whether those at the back have clearly more room than those in front: 0.03 m² each.
fn is_graded(densities: DVec2) -> bool {
    1.0 / densities.y > 1.0 / densities.x + 0.03
}

#[test]
fn a_door_gathers_an_arch_that_is_densest_inside() {
    let door = dvec2(17.8, 8.0);
    let measure = |settings: &[&str]| {
        let tracks = built_in("bottleneck", settings, 50.0);
        let waiting: Vec<_> = samples(&tracks, 30, Area::new(dvec2(9.0, 0.0), dvec2(17.8, 16.0))).collect();
        let densities = waiting.iter().map(|people| front_and_back(people, |spot| spot.distance(door))).sum::<DVec2>();
        // In each of four sectors, the mean distance from the door: the same all round an arch.
        let reach = [0.0, 1.0, 2.0, 3.0].map(|sector| {
            let offsets = waiting.iter().flatten().map(|person| at(person) - door);
            mean(offsets.filter(|offset| (DVec2::Y.angle_to(*offset) / PI * 4.0).floor() == sector).map(DVec2::length))
        });
        (
            densities / waiting.len() as f64,
            reach.into_iter().fold(9.0, f64::min) / reach.into_iter().fold(0.0, f64::max),
        )
    };
    let (graded, roundness) = measure(NO_OVERRIDES);
    let (flat, _) = measure(&[NO_SPACE]);
    claim!(roundness > 0.75 && is_graded(graded), "door, front and back: {graded:.1} per m²; roundness {roundness:.2}");
    claim!(!is_graded(flat), "door without α: {flat:.1} per m²");
}

/// 1 if everyone's six nearest neighbours lie at multiples of 60°, as in staggered rows; 0.37 for random points.
fn hexagonal_order(people: &[Pedestrian], area: Area) -> f64 {
    mean(people.iter().filter(|person| area.holds(person)).map(|person| {
        let mut offsets: Vec<DVec2> = people.iter().map(|other| at(other) - at(person)).collect();
        offsets.sort_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        offsets[1..=6].iter().map(|offset| DVec2::from_angle(6.0 * offset.to_angle())).sum::<DVec2>().length() / 6.0
    }))
}

#[test]
fn a_concert_crowd_is_denser_towards_the_stage_and_stands_in_staggered_rows() {
    let measure = |settings: &[&str]| {
        let people = built_in("concert", &[&["crowds.fans.forces=()"], settings].concat(), 120.0).frames.pop().unwrap();
        let before_stage: Vec<_> =
            people.iter().filter(|person| (14.0..26.0).contains(&at(person).x)).copied().collect();
        (
            front_and_back(&before_stage, |spot| -spot.y),
            hexagonal_order(&people, Area::new(dvec2(14.0, 15.0), dvec2(26.0, 22.0))),
        )
    };
    let (graded, order) = measure(NO_OVERRIDES);
    let (flat, disorder) = measure(&[NO_SPACE]);
    claim!(
        is_graded(graded) && !is_graded(flat),
        "concert, front and back: {graded:.1} per m², and {flat:.1} without α"
    );
    claim!(order > 0.6 && disorder < 0.6, "hexagonal order {order:.2}, and {disorder:.2} without α");
}

#[test]
fn an_overcrowded_room_evens_out() {
    let peak = |settings: &[&str]| {
        let people = built_in("room", settings, 180.0).frames.pop().unwrap();
        people.iter().map(|person| density(&people, at(person), 2.0)).fold(0.0, f64::max)
    };
    let with = peak(NO_OVERRIDES);
    let without = peak(&[NO_SPACE]);
    claim!(
        with < 2.2 && without > 4.5,
        "room: peak {with:.1} per m² after 180 s, and {without:.1} without α; 1.2 is even"
    );
}

#[test]
fn a_marathon_starts_as_a_wave() {
    let starts = |settings: &[&str]| {
        let tracks = built_in("marathon", settings, 80.0);
        [-2.0, -12.0, -22.0, -32.0].map(|x| {
            let row = tracks.paths.values().filter(|Track { path, .. }| (at(&path[0]).x - x).abs() < 1.0);
            mean(row.map(|Track { path, .. }| {
                path.iter().take_while(|state| state.velocity[0] < 1.2).count() as f64 / 10.0
            }))
        })
    };
    let wave = starts(NO_OVERRIDES);
    let at_once = starts(&[NO_SPACE, "motion.shuffle=1", "motion.body=0"]);
    claim!(wave.is_sorted_by(|a, b| a + 3.0 < *b), "rows 10 m apart start running after {wave:.0?} s");
    claim!(at_once.iter().all(|time| *time < 1.0), "blind to crowding, after {at_once:.1?} s");
}

#[test]
fn the_ring_is_less_crushed_when_polite_and_swirls_round_an_obstacle() {
    let measure = |name: &str, forces: &str| {
        over_seeds(3, |seed| {
            let tracks = run(elbowroom::Source::open(name).unwrap(), &[&format!("forces=({forces})")], seed, 70.0);
            let peak = |people: &Vec<Pedestrian>| {
                people.iter().map(|person| density(people, at(person), 1.5)).fold(0.0, f64::max)
            };
            let middle = tracks.frames[100..400].iter().flatten().filter(|person| at(person).length() < 7.0);
            let swirl = mean(
                middle.map(|person| at(person).normalize().perp_dot(glam::Vec2::from(person.velocity).as_dvec2())),
            );
            [tracks.frames.iter().step_by(10).map(peak).fold(0.0, f64::max), swirl.abs()]
        })
    };
    let polite = "alpha: 0.8, beta: 0.2, gamma: 0.1";
    let aggressive = "alpha: 0.7, beta: 0.3, gamma: 0.4";
    let [[pushing, _], [yielding, plain_swirl], [round, swirl]] =
        [("ring", aggressive), ("ring", polite), ("roundabout", polite)].map(|(name, forces)| measure(name, forces));
    claim!(
        pushing.least > yielding.most + 0.3 && yielding.least > round.most + 0.3,
        "ring peaks: {pushing:.1}, {yielding:.1} and {round:.1} per m²"
    );
    claim!(
        swirl.least > 0.3 && swirl.mean > plain_swirl.mean,
        "swirl: {swirl} m/s with the obstacle, {plain_swirl} without"
    );
    let [crushed, _] = measure("ring", "alpha: 0, beta: 0.2, gamma: 0.1");
    claim!(crushed.least > pushing.most, "ring peak when polite but without α: {crushed:.1} per m²");
}
