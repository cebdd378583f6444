//! The defaults against the laboratory, and motion that looks human.

use elbowroom::{Backend, Source};
use glam::Vec2;

use crate::{
    laboratory::experiments,
    support::*,
    tracks::{Area, FRAMES_PER_SECOND, Figures, Tracks, mean},
};

#[test]
fn both_back_ends_match_the_laboratory() {
    for backend in [Backend::Cpu, Backend::Gpu] {
        let errors = experiments().into_iter().map(|experiment| {
            let measure = |seed| {
                let tracks = Tracks::record(
                    Source::from_text(experiment.name, &experiment.scene),
                    NO_OVERRIDES,
                    seed,
                    backend,
                    160.0,
                )
                .unwrap();
                assert!(
                    tracks.counts.emptied_at.is_some() && tracks.overlap() < experiment.most_overlap.max(0.03),
                    "{}",
                    experiment.name
                );
                experiment.measure(&tracks)
            };
            let runs: Vec<Figures> = (1..=3).map(measure).collect();
            let errors: SeedSpread = runs.iter().map(|run| run.error(&experiment.real)).collect();
            assert!(errors.most < 0.25, "{} on {backend:?}: errors of {errors}", experiment.name);
            Figures::mean(&runs).error(&experiment.real)
        });
        let error = mean(errors);
        claim!(error <= 0.07, "{backend:?}: mean error {:.1}%", 100.0 * error);
    }
}

#[test]
fn the_weights_govern_the_density_before_a_door() {
    let density = |forces: &str| -> SeedSpread {
        let runs = (1..=4).map(|seed| SceneBuilder::door(1.0, 120).run(&[&format!("forces=({forces})")], seed, 150.0));
        let before_door = Area::new((-1.0, -1.5).into(), (1.0, -0.2).into());
        runs.inspect(|run| _ = cleared(run)).map(|run| run.steady_state(before_door, 0.0).unwrap().density).collect()
    };
    let is_denser = |a: SeedSpread, b: SeedSpread| a.mean > 1.15 * b.mean && a.least > b.most;
    let packed = density("alpha: 0.3");
    let loose = density("alpha: 1");
    claim!(is_denser(packed, loose), "{packed} per m² at α = 0.3, {loose} at α = 1");
    let aggressive = density("alpha: 0.7, beta: 0.3, gamma: 0.4");
    let polite = density("alpha: 0.8, beta: 0.2, gamma: 0.1");
    claim!(is_denser(aggressive, polite), "{aggressive} per m² when aggressive, {polite} when polite");
}

/// How fast people turn in each step, in degrees a second.
fn turning(tracks: &Tracks) -> impl Iterator<Item = f64> {
    tracks.steps().map(|(before, after)| {
        f64::from(Vec2::from(before.facing).angle_to(after.facing.into()).to_degrees().abs()) * FRAMES_PER_SECOND
    })
}

#[test]
fn walking_and_queueing_are_smooth_and_face_the_way() {
    for (name, tracks) in [
        ("queue", SceneBuilder::door(1.0, 150).run(NO_OVERRIDES, 1, 120.0)),
        ("counterflow", built_in("corridor", NO_OVERRIDES, 90.0)),
    ] {
        let acceleration = tracks.acceleration();
        let reversals = tracks.reversals();
        claim!(
            acceleration < 1.0 && reversals < 1.5,
            "{name}: {acceleration:.2} m/s², {reversals:.2} reversals a minute"
        );
        let usual = mean(turning(&tracks));
        let fastest = turning(&tracks).fold(0.0, f64::max);
        claim!(usual < 20.0 && fastest < 240.0, "{name}: turning {usual:.0}°/s, at most {fastest:.0}°/s");
        let walking = tracks.frames.iter().flatten().filter(|person| speed(person) > 0.5);
        let askew = mean(
            walking.map(|person| Vec2::from(person.facing).angle_to(person.velocity.into()).to_degrees().abs().into()),
        );
        claim!(
            askew < 15.0 && tracks.retreat() < 0.01,
            "{name}: {askew:.0}° askew, {:.3} m/s backwards",
            tracks.retreat()
        );
    }
}

#[test]
fn a_crowd_at_rest_is_still() {
    for name in ["room", "concert"] {
        let tracks = built_in(name, NO_OVERRIDES, 150.0);
        // Ten seconds, since in any one step a handful of people decide the mean.
        let late = &tracks.frames[1400..];
        let steps = late.windows(2).flat_map(|two| two[0].iter().zip(&two[1]));
        let turning =
            mean(steps.map(|(a, b)| Vec2::from(a.facing).angle_to(b.facing.into()).to_degrees().abs().into()));
        let drift = mean(late.iter().flatten().map(speed));
        let turning = turning * FRAMES_PER_SECOND;
        claim!(drift < 0.03 && turning < 3.0, "{name} at rest: {:.1} cm/s, turning {turning:.1}°/s", 100.0 * drift);
    }
}

#[test]
fn a_queue_is_served_from_the_front() {
    let runs = (1..=3).map(|seed| SceneBuilder::door(1.2, 180).run(NO_OVERRIDES, seed, 150.0));
    let fairness: SeedSpread = runs.inspect(|run| _ = cleared(run)).map(|run| run.fairness()).collect();
    claim!(fairness.least > 0.7, "distance from the door and waiting time correlate by {fairness}");
}

/// The seconds in which someone at 1.4 m/s walks a corridor of 38 m, behind someone slower.
fn time_to_pass(width: f64, slow_speed: f64, model: &str, backend: Backend) -> f64 {
    let middle = width / 2.0;
    let walker = |x, speed| {
        format!(r#"Crowd(start: Points([({x}, {middle})]), route: ["out"], speed: Normal(mean: {speed}, sd: 0))"#)
    };
    let source = scene(&format!(
        r#"model: {model}, floor: Rect(min: (0, 0), max: (40, {width})), goals: {{"out": Goal(area: Rect(min: (39, 0), max: (40, {width})))}},
        crowds: [{}, {}]"#,
        walker(1, 1.4),
        walker(4, slow_speed)
    ));
    let tracks = Tracks::record(source, NO_OVERRIDES, 1, backend, 90.0).unwrap();
    tracks.paths[&1].path.len() as f64 / FRAMES_PER_SECOND
}

#[test]
fn the_fast_overtake_wherever_there_is_room() {
    for (model, backend) in
        [("cpd", Backend::Cpu), ("cpd", Backend::Gpu), ("orca", Backend::Cpu), ("ple", Backend::Cpu)]
    {
        let times = [1.8, 2.6, 5.0].map(|width| time_to_pass(width, 0.5, model, backend));
        claim!(times.iter().all(|time| *time < 32.0), "{model} on {backend:?}: {times:?} s; alone it takes 27");
    }
    let nearly_as_fast = ["cpd", "ple"].map(|model| time_to_pass(2.6, 1.0, model, Backend::Cpu));
    claim!(nearly_as_fast.iter().all(|time| *time < 32.0), "past someone at 1 m/s: {nearly_as_fast:?} s");
    let behind = time_to_pass(0.55, 0.5, "cpd", Backend::Cpu);
    claim!(behind > 55.0, "with no room: {behind} s");
}

#[test]
fn a_standing_crowd_lets_someone_through() {
    let hall = SceneBuilder::on(rect((0.0, 0.0), (12.0, 6.0)), &[])
        .identical_people(&[(0.5, 3.0)], rect((11.5, 0.0), (12.0, 6.0)));
    let hall = hall.standing(144, rect((0.0, 0.0), (12.0, 6.0)));
    let others = ["model=orca", "model=ple"].map(|model| hall.run(&[model], 1, 40.0));
    for tracks in on_both_backends(&hall.source(), NO_OVERRIDES, 40.0).into_iter().chain(others) {
        let speed = 11.0 * FRAMES_PER_SECOND / tracks.paths[&1].path.len() as f64;
        claim!(speed > 0.55, "through 2 people per m² at {speed:.2} m/s");
    }
}

#[test]
fn urgency_quickens_a_crowd_in_every_model_and_packs_it_in_cpd() {
    let before_door = Area::new((-1.0, -1.5).into(), (1.0, -0.2).into());
    for model in ["cpd", "orca", "ple"] {
        let figures = ["0", "0.5", "1"].map(|urgency| {
            over_seeds(3, |seed| {
                let tracks = SceneBuilder::door(1.0, 120).run(
                    &[&format!("model={model}"), &format!("urgency={urgency}")],
                    seed,
                    250.0,
                );
                [cleared(&tracks), tracks.steady_state(before_door, 0.0).unwrap().density]
            })
        });
        let [[strolling, loose], _, [pressing, packed]] = figures;
        let packs =
            model != "cpd" || figures.is_sorted_by(|a, b| a[1].most < b[1].least) && packed.mean > 1.4 * loose.mean;
        claim!(
            pressing.most < strolling.least && packs,
            "{model}: seconds and density at urgency 0, 0.5 and 1: {figures:.1?}"
        );
    }
}

#[test]
fn heads_sway_as_measured_and_move_nobody() {
    let corridor = SceneBuilder::on(rect((0.0, 0.0), (60.0, 4.0)), &[])
        .identical_people(&[(1.0, 2.0)], rect((59.0, 0.0), (60.0, 4.0)));
    for (model, backend) in
        [("cpd", Backend::Cpu), ("cpd", Backend::Gpu), ("orca", Backend::Cpu), ("ple", Backend::Cpu)]
    {
        for pace in [0.3, 1.0] {
            let run = |sway| {
                let settings = [format!("model={model}"), format!("pace={pace}"), format!("sway={sway}")];
                Tracks::record(corridor.source(), &settings, 1, backend, 35.0).unwrap().paths.remove(&1).unwrap().path
            };
            let [swaying, steady] = [true, false].map(run);
            assert!(swaying.iter().zip(&steady).all(|(a, b)| a.position == b.position && b.sway == [0.0; 2]));
            let sideways: Vec<f64> = swaying[50..].iter().map(|person| person.sway[1].into()).collect();
            let amplitude = sideways.iter().copied().fold(0.0, f64::max);
            let frequency = sideways.windows(2).filter(|two| two[0] < 0.0 && two[1] >= 0.0).count() as f64 / 30.0;
            let speed = 1.33 * pace;
            assert!((amplitude - (0.071 - 0.024 * speed)).abs() < 0.002, "{model} at {speed} m/s: {amplitude} m");
            assert!((frequency - (0.44 + 0.37 * speed)).abs() < 0.04, "{model} at {speed} m/s: {frequency} Hz");
        }
    }
}
