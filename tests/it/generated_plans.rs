//! On any plan and in every model, everyone arrives and nobody crosses a wall.
//!
//! `PLANS=0..3000 scripts/test --test it generated_plans -- --skip gpu` tries more plans than the usual few.

use std::{ops::Range, path::Path};

use elbowroom::{Backend, Simulation, Source, World};
use geo::{Contains, Intersects, Line, LinesIter, MultiPolygon, Rect};
use rayon::prelude::*;
use rstar::{RTree, RTreeObject};
use wkt::ToWkt;

use crate::{
    plan_generator::GeneratedPlan,
    tracks::{Track, Tracks, at},
};

const MODELS: [&str; 3] = ["cpd", "orca", "ple"];

/// The numbers of the plans to try, which are also the seeds of their runs.
fn numbers(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("PLANS") else { return usual };
    let bounds = range.split_once("..").and_then(|(first, end)| Some(first.parse().ok()?..end.parse().ok()?));
    bounds.filter(|bounds| !bounds.is_empty()).expect("PLANS should be a range such as 0..3000")
}

/// What is asked of the people on each plan.
struct Trial {
    name: &'static str,
    /// How many head for each of the two exits, from anywhere on the plan.
    counts: [u32; 2],
    runs: u64,
    seconds: f64,
    /// Whether to allow no halt on the way.
    must_keep_moving: bool,
    is_on_large_site: bool,
}

impl Trial {
    fn scene(&self, plan: &GeneratedPlan, model: &str) -> String {
        let ground = plan.ground.wkt_string();
        let floor = if self.is_on_large_site { on_large_site(&plan.ground).wkt_string() } else { ground.clone() };
        let [west, east] = plan.exits.each_ref().map(ToWkt::wkt_string);
        let [westbound, eastbound] = self.counts;
        format!(
            r#"Scene(version: 1, model: {model}, floor: Wkt("{floor}"),
    goals: {{"west": Goal(area: Wkt("{west}")), "east": Goal(area: Wkt("{east}"))}},
    crowds: [Crowd(count: {westbound}, start: Wkt("{ground}"), route: ["west"]),
             Crowd(count: {eastbound}, start: Wkt("{ground}"), route: ["east"])])"#
        )
    }

    fn fault(&self, plan: &GeneratedPlan, tracks: &Tracks) -> Option<String> {
        if let Some(spot) = wall_crossing(plan, tracks) {
            return Some(format!("someone crosses a wall at {spot:.2?}"));
        }
        if let Some(straggler) = tracks.frames.last().and_then(|people| people.first()) {
            return Some(format!("{} never arrive, one at {:.2?}", tracks.counts.present, straggler.position));
        }
        stall(tracks).filter(|_| self.must_keep_moving).map(|spot| format!("someone stalls at {spot:.2?}"))
    }

    /// Saves the scene of a run that fails, to open in the window.
    fn run(&self, number: u64, model: &str, backend: Backend) -> Result<(), String> {
        let plan = GeneratedPlan::new(number);
        let scene = self.scene(&plan, model);
        let world =
            World::load(&Source::from_text("plan", &scene)).map_err(|error| format!("plan {number}: {error}"))?;
        let fault_at = |seed| {
            let tracks = Tracks::of(Simulation::new(&world, seed, backend).unwrap(), self.seconds).unwrap();
            self.fault(&plan, &tracks).map(|fault| format!("--seed {seed}: {fault}"))
        };
        let Some(fault) = (number..number + self.runs).find_map(fault_at) else { return Ok(()) };
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}-{model}-{number}.ron", self.name));
        std::fs::write(&path, &scene).unwrap();
        Err(format!("{} {fault}", path.display()))
    }

    fn assert_holds(&self, numbers: Range<u64>, models: &[&str], backend: Backend) {
        let cases: Vec<(u64, &str)> =
            numbers.flat_map(|number| models.iter().map(move |model| (number, *model))).collect();
        let faults: Vec<String> =
            cases.par_iter().filter_map(|(number, model)| self.run(*number, model, backend).err()).collect();
        assert!(faults.is_empty(), "{} of {} fail on {backend:?}:\n{}", faults.len(), cases.len(), faults.join("\n"));
    }
}

/// Adds a far path with so much wall that floor fields get coarse cells beside walls, as those of a large site do.
fn on_large_site(ground: &MultiPolygon) -> MultiPolygon {
    let paths = (0..30).map(|row| f64::from(row) * 6.4 + 40.0).map(|y| Rect::new((0.0, y), (300.0, y + 3.2)));
    ground.iter().cloned().chain(paths.map(Rect::to_polygon)).collect()
}

fn wall_crossing(plan: &GeneratedPlan, tracks: &Tracks) -> Option<[f64; 2]> {
    let walls = RTree::bulk_load(plan.ground.lines_iter().collect());
    let crosses =
        |step: Line| walls.locate_in_envelope_intersecting(step.envelope()).any(|wall| wall.intersects(&step));
    let starts_outside =
        tracks.frames[0].iter().find(|person| !plan.ground.contains(&geo::Point::from(person.position)));
    let steps_outside = tracks.steps().find(|(before, after)| crosses(Line::new(before.position, after.position)));
    starts_outside.or(steps_outside.map(|(_, after)| after)).map(|person| person.position)
}

/// Where someone keeps within a foot's length for two seconds.
fn stall(tracks: &Tracks) -> Option<[f64; 2]> {
    const FRAMES: usize = 20;
    const FOOT: f64 = 0.25;
    let mut intervals = tracks.paths.values().flat_map(|Track { path, .. }| path.windows(FRAMES + 1));
    intervals
        .find(|interval| interval.iter().all(|state| at(state).distance(at(&interval[0])) < FOOT))
        .map(|interval| interval[0].position)
}

const ALONE: Trial =
    Trial { name: "alone", counts: [0, 1], runs: 12, seconds: 90.0, must_keep_moving: true, is_on_large_site: false };
const ONE_WAY: Trial =
    Trial { name: "one-way", counts: [0, 50], runs: 1, seconds: 300.0, must_keep_moving: false, ..ALONE };
const BOTH_WAYS: Trial = Trial { name: "both-ways", counts: [20, 20], ..ONE_WAY };

#[test]
fn a_lone_walker_never_stalls() {
    ALONE.assert_holds(numbers(0..60), &MODELS, Backend::Cpu);
}

#[test]
fn nor_does_one_on_a_large_site() {
    Trial { name: "alone-on-site", is_on_large_site: true, ..ALONE }.assert_holds(numbers(0..6), &MODELS, Backend::Cpu);
}

#[test]
fn a_crowd_gets_out() {
    ONE_WAY.assert_holds(numbers(0..30), &MODELS, Backend::Cpu);
}

#[test]
fn two_crowds_get_past_each_other() {
    BOTH_WAYS.assert_holds(numbers(0..30), &MODELS, Backend::Cpu);
}

#[test]
fn the_same_holds_on_the_gpu() {
    for trial in [Trial { runs: 1, ..ALONE }, ONE_WAY, BOTH_WAYS] {
        trial.assert_holds(numbers(0..3), &["cpd"], Backend::Gpu);
    }
}
