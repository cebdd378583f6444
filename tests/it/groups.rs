//! People who keep together, and people who stand and chat.

use elbowroom::{Pedestrian, Source};
use glam::DVec2;

use crate::{
    support::*,
    tracks::{Track, Tracks, at, mean},
};

/// How far the farthest of some people is from their middle.
fn reach<'run>(people: impl Iterator<Item = &'run Pedestrian>) -> f64 {
    let spots: Vec<DVec2> = people.map(at).collect();
    let middle = spots.iter().sum::<DVec2>() / spots.len() as f64;
    spots.iter().map(|spot| spot.distance(middle)).fold(0.0, f64::max)
}

#[test]
fn a_tour_group_stays_together_and_takes_longer_across_a_stream_than_along_it() {
    let along = ["crowds.tourists.start=Circle(center: (20, 42), radius: 1.6)", r#"crowds.tourists.route=["south"]"#];
    let [across, along, unbound] = [NO_OVERRIDES, &along, &["flocking.cohesion=0"]].map(|settings| {
        over_seeds(4, |seed| {
            let tracks = run(Source::open("tour-group").unwrap(), settings, seed, 130.0);
            let tourists = tracks.frames.iter().map(|frame| reach(frame.iter().filter(|person| person.crowd == 0)));
            let last = tracks_of_crowd(&tracks, 0).map(|Track { path, .. }| path.len()).max().unwrap();
            assert!(last < 1300);
            [last as f64 / 10.0 - 15.0, tourists.fold(0.0, f64::max)]
        })
    });
    let [time_across, reach_across] = across;
    let [time_along, reach_along] = along;
    let [_, reach_unbound] = unbound;
    claim!(
        time_across.mean > 1.1 * time_along.mean && time_across.least > time_along.most,
        "tour group: {time_across:.0} s across, {time_along:.0} s along"
    );
    claim!(
        reach_across.mean.max(reach_along.mean) < 5.0
            && reach_across.most.max(reach_along.most) < reach_unbound.least
            && reach_unbound.mean > 2.0 * reach_across.mean,
        "widest reach: {reach_across:.1} m across, {reach_along:.1} along, {reach_unbound:.1} across without cohesion"
    );
}

#[test]
fn families_enter_together_choose_alike_and_arrive_together() {
    let fields = r#"floor: Rect(min: (0, 0), max: (40, 30)), obstacles: [Circle(center: (20, 15), radius: 2)],
        goals: {"a": Goal(area: Rect(min: (39, 0), max: (40, 6))), "b": Goal(area: Rect(min: (39, 24), max: (40, 30))),
                "gate": Goal(area: Rect(min: (10, 0), max: (11, 30))), "either": Share(of: {"a": 0.5, "b": 0.5})},
        crowds: [Crowd(count: 89, rate: 1, groups: (2, 4), mix: {"adult": 0.5, "child": 0.3, "elderly": 0.2},
                       start: Rect(min: (1, 10), max: (3, 20)), route: ["gate", "either"])]"#;
    for tracks in on_both_backends(&scene(fields), NO_OVERRIDES, 200.0) {
        let mut paths = tracks.paths.values();
        let mut northern = 0;
        for size in [2, 3, 4].repeat(10) {
            let family: Vec<_> = paths.by_ref().take(size).collect();
            let entered = family[0].first;
            let first_out = family.iter().map(|track| track.path.len()).min().unwrap();
            assert!(family.iter().all(|track| track.first == entered));
            let widest = (0..first_out)
                .map(|frame| reach(family.iter().map(|Track { path, .. }| &path[frame])))
                .fold(0.0, f64::max);
            // Some part round the pillar, which is 4 m wide.
            assert!(widest < 4.0, "{widest} m");
            northern += usize::from(at(family[0].path.last().unwrap()).y > 15.0);
        }
        assert!((7..=23).contains(&northern) && tracks.counts.arrived == 89, "{northern}");
    }
}

#[test]
fn those_who_chat_stand_in_a_ring_and_face_each_other() {
    let fields = "floor: Rect(min: (0, 0), max: (30, 30)),
        crowds: [Crowd(count: 20, groups: (4, 4), start: Rect(min: (2, 2), max: (28, 28)), route: [])]";
    for tracks in on_both_backends(&scene(fields), NO_OVERRIDES, 20.0) {
        for group in tracks.frames[200].chunks(4) {
            let middle = group.iter().map(at).sum::<DVec2>() / 4.0;
            for person in group {
                let inwards = middle - at(person);
                let facing = glam::Vec2::from(person.facing).as_dvec2().dot(inwards.normalize());
                assert!((0.35..0.9).contains(&inwards.length()) && facing > 0.9 && speed(person) < 0.05, "{group:?}");
            }
        }
    }
    assert_refused(
        &scene(fields),
        &[("crowds.0.groups=(3, 2)", "the fewest and the most"), ("crowds.0.groups=(1, 65)", "64")],
    );
}

/// The people a second who pass the narrow hall, and the shares who crawl in the wide one: within 8 m of its middle,
/// and beyond.
fn blocked_corridor(tracks: &Tracks) -> [f64; 3] {
    let left = |crowd| {
        tracks_of_crowd(tracks, crowd)
            .filter(|Track { first, path }| (300..1800).contains(&(first + path.len())))
            .count()
    };
    let crawling = |is_near: bool| {
        let wide = tracks.frames[300..].iter().step_by(10).flatten().filter(|person| person.crowd > 3);
        let here = wide
            .filter(|person| (at(person).x - 25.0).abs() < 20.0)
            .filter(|person| (at(person).distance(DVec2::new(25.0, 20.0)) < 8.0) == is_near);
        mean(here.map(|person| f64::from(speed(person) < 0.5)))
    };
    [(left(1) + left(2)) as f64 / 150.0, crawling(true), crawling(false)]
}

#[test]
fn a_few_who_stand_cut_the_flow_of_a_narrow_hall_and_make_a_pocket_in_a_wide_one() {
    // As in the paper, those who stand let nobody through.
    let settings = ["motion.overtaking=0", "crowds.0.count=0", "crowds.3.count=0"];
    let [blocked, free] = [&settings[..1], &settings].map(|settings| {
        over_seeds(3, |seed| blocked_corridor(&run(Source::open("blocked-corridor").unwrap(), settings, seed, 180.0)))
    });
    let [flow, near, far] = blocked;
    let [free_flow, free_near, free_far] = free;
    claim!(
        flow.mean < 0.93 * free_flow.mean && flow.most < free_flow.least && flow.least > 0.7 * free_flow.mean,
        "narrow hall: {flow} a second when blocked, {free_flow} when free"
    );
    claim!(
        near.mean > 10.0 * free_near.mean && near.least > 5.0 * free_near.most,
        "the share crawling in the wide hall: {near:.3} near and {far:.3} far; {free_near:.3} and {free_far:.3} when free"
    );
}
