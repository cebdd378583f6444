use std::collections::BTreeSet;

use super::{testing::*, *};

const HALL: &str = r#"floor: Rect(min: (0, 0), max: (10, 4)),
    goals: {"east": Goal(area: Rect(min: (9.5, 0), max: (10, 4))), "nook": Goal(area: Rect(min: (4, 3.5), max: (5, 4))),
            "stage": Goal(area: Rect(min: (9.5, 0), max: (10, 4)), stay: true), "across": Opposite(center: (5, 2))},"#;
const WEST: &str = "Rect(min: (0, 0), max: (2, 4))";

fn in_hall(crowds: &str, backend: Backend) -> Simulation {
    start(&world(&format!("{HALL} crowds: [{crowds}]")), backend)
}

#[test]
fn a_stream_enters_at_its_rate_and_loses_nobody() {
    for backend in BACKENDS {
        let mut simulation =
            in_hall(&format!(r#"Crowd(count: 30, rate: 2.5, start: {WEST}, route: ["east"])"#), backend);
        simulation.advance(40);
        assert_eq!(simulation.counts().unwrap(), Counts { present: 10, waiting: 20, ..Counts::default() });
        simulation.advance(260);
        let counts = simulation.counts().unwrap();
        assert_eq!((counts.arrived, counts.present + counts.waiting), (30, 0));
        assert!((16.0..26.0).contains(&counts.emptied_at.unwrap()), "{counts:?}");
    }
}

#[test]
fn streams_that_share_a_small_entrance_wait_for_room() {
    let stream = r#"Crowd(count: 25, rate: 50, start: Rect(min: (1, 1.5), max: (2, 2.5)), route: ["east"])"#;
    for backend in BACKENDS {
        let mut simulation = in_hall(&format!("{stream}, {stream}"), backend);
        let mut seen = BTreeSet::new();
        for _ in 0..400 {
            simulation.step();
            let people = simulation.people().unwrap();
            for newcomer in people.iter().filter(|person| seen.insert(person.id)) {
                let near =
                    |other: &&Pedestrian| glam::DVec2::from(other.position).distance(newcomer.position.into()) < 0.33;
                assert_eq!(people.iter().filter(near).count(), 1);
            }
        }
        assert_eq!(seen, (1..=50).collect());
        assert_eq!(simulation.counts().unwrap().arrived, 50);
    }
}

#[test]
fn endless_crowds_reuse_their_slots_under_new_ids() {
    let crowds = format!(
        r#"Crowd(rate: 3, start: {WEST}, route: ["east"]), Crowd(count: 8, start: {WEST}, refill: {WEST}, route: ["east"])"#
    );
    for backend in BACKENDS {
        let mut simulation = in_hall(&crowds, backend);
        let mut seen = BTreeSet::new();
        let slots = simulation.slots().unwrap().len();
        for _ in 0..150 {
            simulation.advance(10);
            seen.extend(simulation.people().unwrap().iter().map(|person| person.id));
        }
        let counts = simulation.counts().unwrap();
        let people = simulation.people().unwrap();
        assert_eq!(simulation.slots().unwrap().len(), slots);
        assert!(counts.arrived > slots as u64 + 100 && counts.emptied_at.is_none(), "{counts:?} in {slots} slots");
        assert_eq!((seen.len() as u64, people.len() as u64), (counts.arrived + counts.present, counts.present));
        assert!((7..=8).contains(&people.iter().filter(|person| person.crowd == 1).count()));
    }
}

#[test]
fn a_route_is_walked_in_order() {
    for backend in BACKENDS {
        let mut simulation = in_hall(r#"Crowd(start: Points([(1, 0.5)]), route: ["nook", "across"])"#, backend);
        let mut path = Vec::new();
        while let (Some(person), ..300) = (simulation.people().unwrap().first(), path.len()) {
            path.push(person.position);
            simulation.step();
        }
        assert!(path.iter().any(|&[x, y]| (3.9..5.1).contains(&x) && y > 3.35), "{path:?}");
        assert!(glam::DVec2::new(9.0, 3.5).distance((*path.last().unwrap()).into()) < 0.3, "{path:?}");
        assert_eq!(simulation.counts().unwrap().emptied_at, Some(simulation.seconds()));
    }
}

#[test]
fn people_gather_at_a_goal_that_they_stay_at() {
    for backend in BACKENDS {
        let mut simulation = in_hall(&format!(r#"Crowd(count: 20, start: {WEST}, route: ["stage"])"#), backend);
        simulation.advance(250);
        assert_eq!(simulation.counts().unwrap().present, 20);
        assert!(simulation.people().unwrap().iter().all(|person| person.position[0] > 6.0));
    }
}

#[test]
fn a_bare_plan_runs_and_is_empty_at_once() {
    for backend in BACKENDS {
        let mut simulation = in_hall("", backend);
        simulation.advance(2);
        assert_eq!((simulation.counts().unwrap().emptied_at, simulation.people().unwrap()), (Some(0.0), Vec::new()));
    }
}

#[test]
fn a_changed_weight_shows_in_the_next_step_and_only_in_its_crowd() {
    let world = built_in("concert");
    for backend in BACKENDS {
        let [mut changed, mut unchanged] = [(); 2].map(|()| start(&world, backend));
        [&mut changed, &mut unchanged].into_iter().for_each(|simulation| simulation.advance(5));
        let mut tuning = world.tuning.clone();
        tuning.style_mut(crate::scene::StyleLayer::Crowd(0)).forces.set(0, 1.5);
        changed.retune(&tuning);
        [&mut changed, &mut unchanged].into_iter().for_each(Simulation::step);
        let changed = changed.people().unwrap();
        let unchanged = unchanged.people().unwrap();
        let moved = |crowd| {
            changed.iter().zip(&unchanged).filter(|(a, b)| a.crowd == crowd && a.position != b.position).count()
        };
        assert!(moved(0) > 250 && moved(1) == 0, "{} and {}", moved(0), moved(1));
    }
}

#[test]
fn a_seed_fixes_a_chaotic_run_on_any_number_of_threads_and_on_the_gpu() {
    let world = built_in("lanes");
    let after = |seed, backend, threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut simulation =
                Simulation::with_device(&world, seed, backend, || Ok(crate::gpu::testing::gpu())).unwrap();
            simulation.advance(60);
            simulation.slots().unwrap()
        })
    };
    let reference = after(7, Backend::Cpu, 1);
    assert!(after(7, Backend::Cpu, 2) == reference && after(7, Backend::Cpu, 5) == reference);
    assert!(after(8, Backend::Cpu, 1) != reference && after(7 + (1 << 32), Backend::Cpu, 1) != reference);
    assert!(after(7, Backend::Gpu, 1) == after(7, Backend::Gpu, 2));
}

#[test]
fn free_speeds_follow_the_scene() {
    let speeds = |speed: &str| -> Vec<f32> {
        let floor = "Rect(min: (0, 0), max: (60, 60))";
        let world = world(&format!("floor: {floor}, crowds: [Crowd(count: 5000, start: {floor}, route: [], {speed})]"));
        start(&world, Backend::Cpu).slots().unwrap().iter().map(|person| person.free_speed).collect()
    };
    let usual = speeds("");
    let mean = usual.iter().sum::<f32>() / 5000.0;
    let sd = (usual.iter().map(|speed| (speed - mean).powi(2)).sum::<f32>() / 5000.0).sqrt();
    assert!((mean - 1.4).abs() < 0.01 && (sd - 0.24).abs() < 0.01, "{mean} ± {sd}");
    assert!(speeds("speed: Normal(mean: 1.33, sd: 0)").iter().all(|speed| *speed == 1.33));
    assert!(speeds("speed: Normal(mean: 1, sd: 2)").iter().all(|speed| (0.29..1.71).contains(speed)));
}
