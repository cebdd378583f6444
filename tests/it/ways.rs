//! Which doors and aisles people take.

use elbowroom::Source;

use crate::{
    choices::in_every_model,
    support::*,
    tracks::{Track, Tracks, at},
};

/// A wall across the hall at this x, with a door between each pair of y.
fn wall_with_doors(x: f64, height: f64, doors: &[(f64, f64)]) -> String {
    let ends: Vec<f64> =
        [0.0].into_iter().chain(doors.iter().flat_map(|door| [door.0, door.1])).chain([height]).collect();
    ends.chunks(2).map(|piece| rect((x, piece[0]), (x + 0.2, piece[1]))).collect::<Vec<_>>().join(", ")
}

/// The y at which someone crosses a line of this x, each time.
fn crossings(track: &Track, x: f64) -> Vec<f64> {
    let moves = track.path.windows(2).filter(|two| (at(&two[0]).x < x) != (at(&two[1]).x < x));
    moves.map(|two| at(&two[1]).y).collect()
}

/// The share of people who first cross the line north of `y`.
fn share_north(tracks: &Tracks, x: f64, y: f64) -> f64 {
    tracks.paths.values().filter(|track| crossings(track, x)[0] > y).count() as f64 / tracks.paths.len() as f64
}

fn narrow_and_wide_door(count: u32) -> Source {
    scene(&format!(
        r#"floor: Rect(min: (0, 0), max: (20, 16)), obstacles: [{}], goals: {{"out": Goal(area: Rect(min: (19, 0), max: (20, 5)))}},
        crowds: [Crowd(count: {count}, start: Rect(min: (1, 0), max: (13, 7)), route: ["out"])]"#,
        wall_with_doors(14.0, 16.0, &[(3.0, 3.8), (11.0, 12.6)])
    ))
}

#[test]
fn a_crowd_spreads_over_doors_by_their_width_and_keeps_to_its_choice() {
    let source = narrow_and_wide_door(160);
    let blind = run(source.clone(), &["routing.congestion=0"], 1, 200.0);
    assert!(share_north(&blind, 14.1, 8.0) < 0.03);
    for (model, tracks) in in_every_model(&source, 200.0) {
        let share = share_north(&tracks, 14.1, 8.0);
        assert!((0.35..0.75).contains(&share), "{model}: {share}");
        assert!(cleared(&tracks) < 0.7 * cleared(&blind), "{model}: {} s", cleared(&tracks));
        let turns_back = |track: &&Track| {
            let mut north = track.path.iter().map(at).take_while(|at| at.x < 14.0).skip_while(|at| at.y < 9.0);
            north.any(|at| at.y < 5.0)
        };
        assert!(tracks.paths.values().filter(turns_back).count() <= 4, "{model}");
    }
}

#[test]
fn with_no_jam_people_walk_exactly_as_if_they_did_not_mind_jams() {
    let [minding, blind] =
        [NO_OVERRIDES, &["routing.congestion=0"]].map(|settings| run(narrow_and_wide_door(3), settings, 1, 60.0));
    assert!(minding.frames == blind.frames && cleared(&minding) < 30.0);
}

#[test]
fn regulars_avoid_a_jam_in_the_next_room_and_strangers_walk_into_it() {
    // The southern way is the shorter and has a wide door in, but a narrow one out.
    let source = scene(&format!(
        r#"floor: Rect(min: (0, 0), max: (30, 16)), obstacles: [{}, {}, Rect(min: (10, 7.9), max: (22, 8.1))],
        goals: {{"out": Goal(area: Rect(min: (29, 0), max: (30, 4)))}},
        crowds: [Crowd(count: 120, rate: 2, start: Rect(min: (0, 2), max: (2, 6)), route: ["out"])]"#,
        wall_with_doors(10.0, 16.0, &[(3.0, 6.0), (10.0, 13.0)]),
        wall_with_doors(22.0, 16.0, &[(3.6, 4.3), (10.0, 13.0)])
    ));
    for (model, tracks) in in_every_model(&source, 200.0) {
        cleared(&tracks);
        // The other two models get this stream through the narrow door with hardly a jam.
        assert!(
            matches!(model, "orca" | "ple") || share_north(&tracks, 10.1, 8.0) > 0.2,
            "{model}: {}",
            share_north(&tracks, 10.1, 8.0)
        );
    }
    let strangers = run(source, &["crowds.0.wayfinding.strangers=1"], 1, 250.0);
    cleared(&strangers);
    assert!(share_north(&strangers, 10.1, 8.0) < 0.1, "{}", share_north(&strangers, 10.1, 8.0));
}

#[test]
fn some_leave_by_the_door_that_they_came_in_by_though_another_is_nearer() {
    let source = scene(&format!(
        r#"floor: Rect(min: (0, 0), max: (20, 24)), obstacles: [{}], wayfinding: (same_door: 0.5),
        goals: {{"desk": Goal(area: Rect(min: (14, 18), max: (19, 23))), "lobby": Goal(area: Rect(min: (8, 1), max: (12, 5))),
                "street": Goal(area: Rect(min: (0, 0), max: (0.5, 24)))}},
        crowds: [Crowd(count: 60, rate: 0.7, start: Rect(min: (1, 2), max: (3, 4)), route: ["lobby", "desk", "street"])]"#,
        wall_with_doors(6.0, 24.0, &[(2.0, 4.0), (19.0, 21.0)])
    ));
    let by_entrance =
        |tracks: &Tracks| tracks.paths.values().filter(|track| crossings(track, 6.1).iter().all(|&y| y < 12.0)).count();
    for (model, tracks) in in_every_model(&source, 160.0) {
        cleared(&tracks);
        assert!((20..=40).contains(&by_entrance(&tracks)), "{model}: {}", by_entrance(&tracks));
    }
    assert_eq!(by_entrance(&run(source, &["wayfinding.same_door=0"], 1, 160.0)), 0);
}

#[test]
fn nobody_walks_round_and_round_to_put_off_a_jam_that_cannot_be_avoided() {
    // Only one door leads on from the room with the island, and the jam is a long way beyond it.
    let source = scene(&format!(
        r#"floor: Rect(min: (0, 0), max: (80, 10)), obstacles: [Rect(min: (4, 2), max: (10, 8)), {}, {}],
        goals: {{"out": Goal(area: Rect(min: (79, 0), max: (80, 10)))}},
        crowds: [Crowd(count: 10, start: Rect(min: (11, 0), max: (14, 10)), route: ["out"]),
                 Crowd(count: 250, start: Rect(min: (58, 0), max: (69, 10)), route: ["out"])]"#,
        wall_with_doors(15.0, 10.0, &[(4.0, 6.0)]),
        wall_with_doors(70.0, 10.0, &[(4.6, 5.4)])
    ));
    let tracks = run(source, NO_OVERRIDES, 1, 20.0);
    assert!(tracks.frames[200].iter().all(|person| at(person).x > 16.0));
}
