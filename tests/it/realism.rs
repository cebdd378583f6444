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
                assert!(tracks.counts.emptied_at.is_some() && tracks.overlap() < 0.03, "{}", experiment.name);
                experiment.measure(&tracks)
            };
            let runs: Vec<Figures> = (1..=3).map(measure).collect();
            let errors: SeedSpread = runs.iter().map(|run| run.error(&experiment.real)).collect();
            assert!(errors.most < 0.25, "{} on {backend:?}: errors of {errors}", experiment.name);
            Figures::mean(&runs).error(&experiment.real)
        });
        let error = mean(errors);
        claim!(error <= 0.10, "{backend:?}: mean error {:.1}%", 100.0 * error);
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
        let [.., before, last] = &tracks.frames[..] else { panic!() };
        let turning = mean(
            before
                .iter()
                .zip(last)
                .map(|(a, b)| Vec2::from(a.facing).angle_to(b.facing.into()).to_degrees().abs().into()),
        );
        let drift = mean(last.iter().map(speed));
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
