use fearless_simd::{Level, dispatch, prelude::*};
use glam::Vec2;

use super::{
    effort::Energy,
    half_plane::{HalfPlane, HalfPlanes},
    linear_program::*,
};
use crate::{
    Backend, Simulation,
    random::Rng,
    sim::{
        CpuEngine, Engine, StepInput,
        lanes::{Floats, LANES, Vectors, instruction_sets},
        testing::*,
    },
    world::Segment,
};

const TOP_SPEED: f32 = 2.0;

fn within(rng: &mut Rng, reach: f32) -> Vec2 {
    rng.direction() * reach * (rng.unit() as f32).sqrt()
}

/// A centimetre a second apart.
fn every_velocity() -> impl Iterator<Item = Vec2> {
    let along = || (-200..=200).map(|centimetres: i16| f32::from(centimetres) / 100.0);
    along().flat_map(move |x| along().map(move |y| Vec2::new(x, y))).filter(|velocity| velocity.length() <= TOP_SPEED)
}

fn worst(planes: &[HalfPlane], velocity: Vec2) -> f32 {
    planes.iter().map(|plane| plane.violation(velocity)).fold(0.0, f32::max)
}

fn solved(planes: &[HalfPlane], hard: usize, objective: &impl Objective) -> Vec2 {
    best_within(planes, TOP_SPEED, objective)
        .unwrap_or_else(|conflict| least_violating(planes, hard, conflict, TOP_SPEED, &mut Vec::new()))
}

#[test]
fn no_velocity_on_a_fine_grid_beats_the_programs() {
    let mut conflicts = 0;
    for seed in 0..400 {
        let mut rng = Rng::new(seed, 0);
        let mut planes: Vec<_> = (0..3 + seed % 9)
            .map(|_| HalfPlane { normal: rng.direction(), offset: rng.unit() as f32 * 2.0 - 1.4 })
            .collect();
        planes[..2].iter_mut().for_each(|hard| hard.offset = -hard.offset.abs());
        // Walls and rows of people give exactly parallel lines.
        planes.extend(
            (seed % 3 == 0)
                .then(|| HalfPlane { normal: planes[2].normal * if seed % 2 == 0 { 1.0 } else { -1.0 }, offset: 0.1 }),
        );
        let wanted = within(&mut rng, 2.5);
        let energy = Energy { speed: 1.33, goal: rng.direction() * (2.0 + 3.0 * rng.unit() as f32) };
        let costs: [&dyn Fn(Vec2) -> f32; 2] = [&|at| at.distance(wanted), &|at| {
            1.26 * at.length_squared() + 2.0 * (2.23f32 * 1.26).sqrt() * at.distance(energy.goal)
        }];
        let allowed: Vec<Vec2> = every_velocity().filter(|at| worst(&planes[..2], *at) == 0.0).collect();
        let least = allowed.iter().map(|at| worst(&planes, *at)).fold(f32::MAX, f32::min);
        conflicts += u32::from(least > 0.0);
        for (found, cost) in [solved(&planes, 2, &Nearest(wanted)), solved(&planes, 2, &energy)].into_iter().zip(costs)
        {
            assert!(
                found.length() < TOP_SPEED + 1e-3
                    && worst(&planes[..2], found) < 1e-4
                    && worst(&planes, found) < least + 1e-3,
                "seed {seed}"
            );
            assert!(
                allowed.iter().all(|at| worst(&planes, *at) > 0.0 || cost(*at) > cost(found) - 2e-3),
                "seed {seed}"
            );
        }
    }
    assert!((60..340).contains(&conflicts), "{conflicts}");
}

#[test]
fn the_program_in_lanes_gives_the_bits_of_the_one_for_a_single_person() {
    let mut rng = Rng::new(1, 2);
    let mut conflicts = 0;
    for _ in 0..200 {
        let mut plane = || HalfPlane {
            normal: rng.direction(),
            offset: rng.unit() as f32 * 4.0 - 3.3 + 1.5 * f32::from(rng.unit() < 0.05),
        };
        let mut lists: [Vec<HalfPlane>; LANES] = std::array::from_fn(|lane| (0..lane).map(|_| plane()).collect());
        // Parallel lines, which may leave nothing between them.
        lists[5][4].normal = -lists[5][0].normal;
        let wanted: [Vec2; LANES] = std::array::from_fn(|_| within(&mut rng, 2.5));
        let found = dispatch!(Level::baseline(), simd => solved_in_lanes(simd, &lists, wanted));
        for ((planes, wanted), found) in lists.iter().zip(wanted).zip(found) {
            let expected = best_within(planes, TOP_SPEED, &Nearest(wanted));
            conflicts += u32::from(expected.is_err());
            assert_eq!(found, expected.map_or_else(|at| (at.velocity, at.index), |velocity| (velocity, LANES)));
        }
    }
    assert!((300..2900).contains(&conflicts), "{conflicts}");
}

fn solved_in_lanes<S: Simd>(simd: S, lists: &[Vec<HalfPlane>; LANES], wanted: [Vec2; LANES]) -> [(Vec2, usize); LANES] {
    let mut planes = [HalfPlanes::none(simd); LANES];
    let mut preferred = Vectors::zero(simd);
    for (lane, list) in lists.iter().enumerate() {
        planes.iter_mut().zip(list).for_each(|(planes, plane)| planes.set(lane, *plane));
        preferred.set(lane, wanted[lane]);
    }
    let (velocity, conflicts) = nearest_within(&planes, Floats::splat(simd, TOP_SPEED), preferred);
    std::array::from_fn(|lane| (velocity.lane(lane), conflicts[lane] as usize))
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    for (model, neighbours) in [("orca", 10), ("orca", 32), ("ple", 10)] {
        let world = world(&format!(
            r#"model: {model}, steering: (neighbours: {neighbours}), floor: Rect(min: (0, 0), max: (14, 9)),
            obstacles: [Circle(center: (7, 4), radius: 1)],
            goals: {{"east": Goal(area: Rect(min: (13, 0), max: (14, 9))), "west": Goal(area: Rect(min: (0, 0), max: (1, 9)))}},
            crowds: [Crowd(count: 120, start: Rect(min: (1, 0), max: (7, 9)), route: ["east"], groups: (1, 3)),
                     Crowd(count: 120, start: Rect(min: (7, 0), max: (13, 9)), route: ["west"]),
                     Crowd(count: 20, start: Rect(min: (1, 0), max: (13, 9)), route: [])]"#
        ));
        let run = |level| {
            let mut simulation = start(&world, Backend::Cpu);
            let Engine::Cpu(CpuEngine::Velocity(crowd)) = &mut simulation.engine else { panic!("another model") };
            crowd.level = level;
            simulation.advance(60);
            simulation.people().unwrap()
        };
        let runs: Vec<_> = instruction_sets::available().into_iter().map(run).collect();
        assert!(runs.iter().all(|run| *run == runs[0]) && runs[0].len() > 100, "{model}");
    }
}

#[test]
fn a_half_plane_permits_no_collision_and_asks_for_the_least_change() {
    const HORIZON: f32 = 2.0;
    for seed in 0..150 {
        let mut rng = Rng::new(seed, 1);
        let centre = rng.direction() * (1.2 + rng.unit() as f32);
        let arm = within(&mut rng, 0.7);
        let velocity = within(&mut rng, 1.2);
        let corners = [centre + arm, centre + arm.perp(), centre - arm, centre - arm.perp()];
        let corners = [std::slice::from_ref(&centre), &corners[1..3], &corners][seed as usize % 3];
        let hits = |velocity: Vec2| {
            let path = Segment { start: Vec2::ZERO, end: velocity * HORIZON + 1e-6 };
            corners.iter().zip(corners.iter().cycle().skip(1)).any(|(start, end)| {
                let side = Segment { start: *start, end: *end + 1e-6 };
                side.blocks(path.start, path.end)
                    || side.offset_to(path.end).length().min(path.offset_to(*start).length()) < 0.38
            })
        };
        let plane = match corners {
            [only] => HalfPlane::of_disc(*only, 0.38, velocity, HORIZON),
            _ => HalfPlane::of_hull(corners, 0.38, velocity, HORIZON).unwrap(),
        };
        assert!(every_velocity().all(|at| plane.violation(at) > -1e-3 || !hits(at)), "seed {seed}");
        let other_side = every_velocity()
            .filter(|at| hits(*at) != hits(velocity))
            .map(|at| at.distance(velocity))
            .fold(f32::MAX, f32::min);
        assert!((other_side - plane.violation(velocity).abs()).abs() < 0.015, "seed {seed}");
    }
}

#[test]
fn velocities_agree_with_pyrvo() {
    type Case = (Vec<[f32; 2]>, Vec<[[f32; 2]; 4]>);
    for (wall, people) in serde_json::from_str::<Vec<Case>>(include_str!("pyrvo.json")).unwrap() {
        let people: Vec<[Vec2; 4]> = people.into_iter().map(|person| person.map(Vec2::from)).collect();
        for &[position, velocity, wanted, theirs] in &people {
            let ends: Vec<Vec2> = wall.iter().map(|end| Vec2::from(*end) - position).collect();
            let mut planes: Vec<_> = HalfPlane::of_hull(&ends, 0.19, velocity, 1.5).into_iter().collect();
            let hard = planes.len();
            let others = people.iter().filter(|other| other[0] != position);
            planes.extend(others.map(|other| {
                HalfPlane::of_disc(other[0] - position, 0.38, velocity - other[1], 1.5).reciprocated(velocity, other[1])
            }));
            let ours = solved(&planes, hard, &Nearest(wanted));
            assert!(ours.distance(theirs) < 1e-3, "at {position} beside {wall:?}: {ours}, not {theirs}");
        }
    }
}

/// How many find no permitted velocity, in each step during which the runner is among the others.
fn infeasible_in_a_rush(seconds: f32, seed: u64) -> Vec<u32> {
    let Simulation { world, tables, engine: Engine::Cpu(CpuEngine::Velocity(mut crowd)), .. } =
        Simulation::new(&built_in("rush-through"), seed, Backend::Cpu).unwrap()
    else {
        panic!("another model")
    };
    let mut failures = Vec::new();
    for step in 1..=(20.0 / seconds) as u32 {
        let input = StepInput { step: (step as f32 * seconds * 10.0) as u32 + 1, ..StepInput::default() };
        crowd.step(&world, &tables, &input, None, seconds);
        let is_among = crowd
            .state
            .everyone()
            .any(|(_, person)| person.id == 51 && (8.0..12.0).contains(&world.to_user(person.position).x));
        failures.extend(is_among.then_some(crowd.infeasible));
    }
    assert_eq!(crowd.state.behaviour.counters[1].left, 1, "the runner is through");
    failures
}

#[test]
fn nearly_everyone_in_a_rush_finds_a_permitted_velocity_at_any_step() {
    for seconds in [0.01, 0.02, 0.05, 0.1, 0.2] {
        let runs: Vec<Vec<u32>> = (1..=20).map(|seed| infeasible_in_a_rush(seconds, seed)).collect();
        let share_of = |failures: &[u32]| 1.0 - f64::from(failures.iter().sum::<u32>()) / (51 * failures.len()) as f64;
        let share = share_of(&runs.concat());
        let least = runs.iter().map(|run| share_of(run)).fold(1.0, f64::min);
        let most_failures = runs.iter().flatten().max();
        println!("{seconds} s: {share:.3}, in the worst run {least:.3}; at worst {most_failures:?} of 51 find none");
        assert!(share >= 0.95 && least >= 0.9, "{share} at {seconds} s, and {least} in the worst run");
    }
}
