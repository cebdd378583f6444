//! Painted kernels, and people on their phones.

use elbowroom::{Backend, Source, World};

use crate::{
    support::*,
    tracks::{Track, Tracks, at, mean},
};

const CORRIDOR: &str = r#"floor: Rect(min: (0, 0), max: (30, 4)),
    goals: {"east": Goal(area: Rect(min: (29.5, 0), max: (30, 4))), "west": Goal(area: Rect(min: (0, 0), max: (0.5, 4)))},
    crowds: [Crowd(rate: 1.2, start: Rect(min: (0, 0), max: (2, 4)), route: ["east"]),
             Crowd(rate: 1.2, start: Rect(min: (28, 0), max: (30, 4)), route: ["west"])]"#;

#[test]
fn a_kernel_settles_the_side_that_people_keep_to_even_by_the_centroidal_force_alone() {
    // By the centroid alone, the first meeting of the two streams takes long to sort out in about one run in twenty.
    for (side_step, seeds) in [("motion=(side_step: 3.2)", 1), ("motion=(side_step: 0, overtaking: 0)", 3)] {
        let [right, left] = [r#"kernel="keep-right""#, r#"kernel="keep-left""#].map(|kernel| {
            [Backend::Cpu, Backend::Gpu].map(|backend| {
                mean((1..=seeds).map(|seed| {
                    let tracks = Tracks::record(scene(CORRIDOR), &[kernel, side_step], seed, backend, 90.0).unwrap();
                    let midway = tracks.frames.iter().flatten().filter(|person| (at(person).x - 15.0).abs() < 5.0);
                    mean(midway.map(|person| f64::from((at(person).y < 2.0) == (person.crowd == 0))))
                }))
            })
        });
        claim!(
            right.iter().all(|share| *share > 0.8) && left.iter().all(|share| *share < 0.2),
            "{side_step}: on the right are {right:.2?} with keep-right and {left:.2?} with keep-left"
        );
    }
}

#[test]
fn a_lopsided_kernel_does_not_choke_a_crowd() {
    let [symmetric, vision, stroller] = ["symmetric", "vision", "stroller"].map(|kernel| {
        let counts = built_in("lanes", &[&format!("kernel={kernel:?}")], 100.0).counts;
        (counts.arrived, counts.near_collisions)
    });
    claim!(
        vision.0.min(stroller.0) * 4 > symmetric.0 * 3,
        "arrivals and near-collisions in lanes: {symmetric:?} symmetric, {vision:?} vision, {stroller:?} stroller"
    );
}

/// The paper's case: its bare model and its stretch, with a thousand people.
#[test]
fn as_published_vision_eases_counterflow() {
    let [symmetric, vision] = ["symmetric", "vision"].map(|kernel| {
        let kernel = format!("kernel={kernel:?}");
        let settings = ["published=true", "space.stretch=0.4", "crowds.0.count=500", "crowds.1.count=500", &kernel];
        let tracks = built_in("lanes", &settings, 60.0);
        mean(tracks.frames[200..].iter().flatten().map(|person| person.velocity[0].abs().into()))
    });
    claim!(vision > 1.1 * symmetric, "counterflow as published: {symmetric:.2} m/s symmetric, {vision:.2} with vision");
}

#[test]
fn a_lone_walker_does_not_drift_however_lopsided_their_kernel() {
    let fields = format!(
        r#"floor: Rect(min: (0, 0), max: (30, 20)), goals: {{"east": Goal(area: Rect(min: (29, 0), max: (30, 20)))}},
        kernels: {{"odd": Painted({:?})}}, crowds: [Crowd(start: Points([(3, 10)]), route: ["east"], {FIXED_SPEED})]"#,
        ["999999990000111............."; 20]
    );
    let ends = [NO_OVERRIDES, &[r#"kernel="odd""#]]
        .map(|settings| on_both_backends(&scene(&fields), settings, 15.0).map(|tracks| at(&tracks.frames[150][0])));
    assert!(ends[0][0].x > 22.0 && ends.as_flattened().iter().all(|end| end.distance(ends[0][0]) < 0.01), "{ends:?}");
}

#[test]
fn a_phone_takes_five_seconds_in_fifteen_at_two_fifths_of_the_speed_and_people_are_out_of_phase() {
    let fields = format!(
        r#"floor: Rect(min: (0, 0), max: (60, 122)), goals: {{"east": Goal(area: Rect(min: (59, 0), max: (60, 122)))}},
        crowds: [Crowd(start: Points({:?}), route: ["east"], {FIXED_SPEED}, distraction: (share: 1))]"#,
        (1..=40).map(|row| (3, 3 * row)).collect::<Vec<_>>()
    );
    for tracks in on_both_backends(&scene(&fields), NO_OVERRIDES, 33.0) {
        for Track { path, .. } in tracks.paths.values() {
            let speeds: Vec<f64> = path[30..330].iter().map(speed).collect();
            let slowest = speeds.iter().copied().fold(f64::MAX, f64::min);
            assert!((slowest / 1.33 - 0.4).abs() < 0.01 && (mean(speeds) / 1.33 - 0.8).abs() < 0.015);
        }
        let looking = |frame: &Vec<_>| frame.iter().filter(|person| speed(person) < 0.9).count();
        assert!(tracks.frames[30..].iter().map(looking).all(|count| (4..25).contains(&count)));
    }
}

#[test]
fn a_near_collision_counts_once_however_long_it_lasts() {
    let passing = |offset: f64| {
        let settings = [
            format!("crowds.0=Crowd(start: Points([(10, 2)]), route: [\"east\"], {FIXED_SPEED})"),
            format!("crowds.1=Crowd(start: Points([(20, {})]), route: [\"west\"], {FIXED_SPEED})", 2.0 + offset),
        ];
        let blind =
            ["published=true", "forces.alpha=0", "floor=Rect(min: (0, -9), max: (30, 13))", &settings[0], &settings[1]];
        on_both_backends(&scene(CORRIDOR), &blind, 10.0).map(|tracks| tracks.counts.near_collisions)
    };
    assert_eq!([0.0, 0.3, 0.6].map(passing), [[1, 1], [1, 1], [0, 0]]);
}

#[test]
fn near_collisions_rise_with_the_share_on_phones_and_far_more_in_counterflow() {
    let one_way = ["crowds.westbound.start=Rect(min: (0, 0), max: (2, 16))", r#"crowds.westbound.route=["east"]"#];
    let [against, along] = [NO_OVERRIDES, &one_way].map(|settings| {
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| {
            let source = Source::open("distracted").unwrap().set(&format!("distraction.share={share}")).unwrap();
            let [near_collisions, arrived] = over_seeds(3, |seed| {
                let counts = run(source.clone(), settings, seed, 200.0).counts;
                [counts.near_collisions as f64, counts.arrived as f64]
            });
            assert!(arrived.least > 0.9 * arrived.most, "{arrived:.0} arrive with {share} on phones");
            near_collisions
        })
    });
    let is_rising = against.is_sorted_by(|fewer, more| fewer.mean < more.mean && fewer.least < more.least);
    let is_far_more = |(against, along): (&SeedSpread, &SeedSpread)| against.least > 5.0 * along.most;
    claim!(
        is_rising && against[4].mean > 4.0 * against[0].mean && against.iter().zip(&along).all(is_far_more),
        "near-collisions with 0 to 100% on phones: {against:.0?} in counterflow, {along:.0?} one way"
    );
}

#[test]
fn an_image_is_found_beside_its_scene_and_a_bad_one_is_a_located_error() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, side| image::GrayImage::from_pixel(side, side, [200].into()).save(folder.path().join(name));
    save("fine.png", 64).and(save("huge.png", 1025)).unwrap();
    std::fs::write(folder.path().join("cut.png"), &std::fs::read(folder.path().join("fine.png")).unwrap()[..60])
        .unwrap();
    let text = format!(r#"Scene(version: 1, kernels: {{"mine": Image("fine.png")}}, kernel: "mine", {CORRIDOR})"#);
    std::fs::write(folder.path().join("scene.ron"), text).unwrap();
    let source = Source::open(folder.path().join("scene.ron")).unwrap();
    World::load(&source).unwrap();
    assert_refused(
        &source,
        &[
            (r#"kernels.mine=Image("gone.png")"#, "kernel \"mine\": there is no file"),
            (r#"kernels.mine=Image("huge.png")"#, "1025 × 1025 pixels; the limit is 1024"),
            (r#"kernels.mine=Image("cut.png")"#, "cannot be read as a PNG"),
            (r#"kernels.mine=Image("scene.ron")"#, "cannot be read as a PNG"),
            (r#"kernels.mine=Painted([])"#, "0 × 0 cells"),
            (r#"kernels.mine=Painted(["99", "9"])"#, "this row has 1 cells"),
            (r#"kernels.mine=Painted(["9é"])"#, "`é` is no cell"),
            (r#"crowds.1.kernel="vison""#, "unknown kernel `vison`: did you mean `vision`?"),
            ("distraction.share=30", "must be from 0 to 1"),
            (r#"zones={"a": Zone(area: Circle(center: (99, 9), radius: 1))}"#, "zone \"a\": the area lies off"),
        ],
    );
}
