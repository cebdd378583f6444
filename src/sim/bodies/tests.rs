use glam::Vec2;

use crate::{
    Backend, Simulation, Source, World,
    sim::{RewindBudget, Timeline, testing::*},
    world::Drag,
};

/// The models in which people push bodies, on each of their back ends.
const PUSHING: [(&str, Backend); 3] =
    [("model=orca", Backend::Cpu), ("model=cpd", Backend::Cpu), ("model=cpd", Backend::Gpu)];

fn simulation(source: Source, settings: &[&str], backend: Backend) -> Simulation {
    let source = settings.iter().fold(source, |source, setting| source.set(setting).unwrap());
    start(&World::load(&source).unwrap(), backend)
}

/// The farthest that any piece is from where it started, in metres.
fn farthest_moved(simulation: &Simulation) -> f32 {
    let pieces = simulation.poses().iter().zip(&simulation.world.bodies.pieces);
    pieces.map(|(pose, piece)| pose.centre.distance(piece.centre)).fold(0.0, f32::max)
}

#[test]
fn bodies_and_the_hand_that_throws_them_are_rewound_exactly() {
    for (model, backend) in PUSHING {
        let simulation = simulation(Source::built_in("wall-break").unwrap(), &[model, "crowds.0.count=300"], backend);
        let free = simulation.tuning.clone();
        let mut timeline = Timeline::new(simulation, RewindBudget { bytes: 256 << 20, steps: 0 });
        let mut holding = free.clone();
        holding.controls.drag = Some(Drag { piece: 4, centre: Vec2::new(45.0, 10.0) });
        for (step, tuning) in [(225, &holding), (228, &free)] {
            timeline.head_for(step, u32::MAX);
            timeline.retune(tuning);
        }
        let state = |timeline: &mut Timeline| {
            timeline.head_for(290, u32::MAX);
            (timeline.simulation.slots().unwrap(), timeline.simulation.poses().to_vec())
        };
        let original = state(&mut timeline);
        assert!(farthest_moved(&timeline.simulation) > 1.0, "{model}");
        for back_to in [212, 263] {
            timeline.head_for(back_to, u32::MAX);
            (back_to..290).for_each(|step| timeline.head_for(step, 1));
            assert!(state(&mut timeline) == original, "{model} on {backend:?}");
        }
    }
}

#[test]
fn a_wall_bursts_or_is_shoved_aside_whole_or_holds() {
    for (model, backend) in PUSHING {
        // How far its blocks have moved in metres, how many joints have parted, and who got past.
        let fate = |settings: &[&str]| {
            let mut simulation =
                simulation(Source::built_in("wall-break").unwrap(), &[&[model], settings].concat(), backend);
            simulation.advance(600);
            let poses = simulation.poses();
            let glue = simulation.world.bodies.glue.iter();
            let parted = glue.filter(|([a, b], _)| poses[*a].centre.distance(poses[*b].centre) > 0.45).count();
            (farthest_moved(&simulation), parted, simulation.counts().unwrap().arrived)
        };
        let [weak, hard, heavy] =
            [&[][..], &["bodies.wall.glue=1e8"], &["bodies.wall.glue=1e8", "bodies.wall.mass=200"]].map(fate);
        // ORCA lets several times the real flow through a gap.
        let many = if model == "model=orca" { 100 } else { 20 };
        assert!(weak.1 > 30 && weak.2 > many, "{model}: {weak:?}");
        assert!(hard.0 > 0.5 && hard.1 == 0 && hard.2 > many, "{model}: {hard:?}");
        assert!(heavy.0 < 0.4 && heavy.1 == 0 && heavy.2 == 0, "{model}: {heavy:?}");
    }
}

#[test]
fn a_heavy_thing_that_slides_into_someone_moves_them_and_is_slowed_by_them() {
    for (model, backend) in PUSHING {
        let slide = |y: f32| {
            let scene = source(&format!(
                r#"floor: Rect(min: (0, 0), max: (30, 9)), avoidance: (range: 0.5, horizon: 0.1),
                bodies: {{"crate": Solid(shape: Rect(min: (1, 1), max: (2, 4)), mass: 60)}}, crowds: [Crowd(start: Points([(4, {y})]), route: [])]"#
            ));
            let mut simulation = simulation(scene, &[model], backend);
            let world = simulation.world.clone();
            let mut tuning = world.tuning.clone();
            for _ in 0..2 {
                tuning.controls.drag = Some(Drag { piece: 0, centre: simulation.poses()[0].centre + Vec2::X });
                simulation.retune(&tuning);
                simulation.step();
            }
            simulation.retune(&world.tuning);
            simulation.advance(60);
            (world.to_user(simulation.poses()[0].centre).x, simulation.people().unwrap()[0].position[0])
        };
        let hit = slide(2.5);
        let missed = slide(8.0);
        assert!(hit.0 < missed.0 - 0.2 && hit.1 > 4.3 && missed.1 < 4.001, "{model}: {hit:?} {missed:?}");
    }
}

#[test]
fn in_cpd_people_walk_round_a_table_and_shove_a_box_out_of_a_door() {
    let scene = |more: &str| {
        source(&format!(
            r#"floor: Rect(min: (0, 0), max: (20, 8)), goals: {{"out": Goal(area: Rect(min: (19, 0), max: (20, 8)))}},
            crowds: [Crowd(count: 25, start: Rect(min: (0, 2), max: (5, 6)), route: ["out"])], {more}"#
        ))
    };
    let table = r#"bodies: {"table": Solid(shape: Rect(min: (9, 3), max: (10, 5)), mass: 20)}"#;
    let blocked = r#"obstacles: [Rect(min: (10, 0), max: (10.2, 3.5)), Rect(min: (10, 4.5), max: (10.2, 8))],
        bodies: {"box": Solid(shape: Rect(min: (9.8, 3.6), max: (10.4, 4.4)), mass: 15)}"#;
    for (backend, (more, is_moved)) in
        BACKENDS.into_iter().flat_map(|backend| [(backend, (table, false)), (backend, (blocked, true))])
    {
        let mut simulation = simulation(scene(more), &[], backend);
        for _ in 0..600 {
            simulation.step();
            let (piece, pose) = (&simulation.world.bodies.pieces[0], &simulation.poses()[0]);
            let people = simulation.slots().unwrap();
            assert!(
                people.iter().all(|me| !me.is_present() || piece.seen_from(pose, me.position).1 > 0.0),
                "nobody is inside"
            );
        }
        let (moved, arrived) = (farthest_moved(&simulation), simulation.counts().unwrap().arrived);
        assert!(
            arrived == 25 && if is_moved { moved > 0.5 } else { moved < 0.05 },
            "{backend:?}: {moved} m, {arrived}"
        );
    }
}

#[test]
fn the_player_kicks_a_ball_and_the_opponent_kicks_it_back() {
    for (model, backend) in PUSHING.into_iter().chain([("model=ple", Backend::Cpu)]) {
        let one_ball = r#"bodies={"ball": Ball(center: (6, 4.5), radius: 0.16, mass: 0.4)}"#;
        let mut simulation = simulation(Source::built_in("dodgeball").unwrap(), &[model, one_ball], backend);
        let mut tuning = simulation.tuning.clone();
        let mut eastwards = Vec::new();
        for step in 0..250 {
            tuning.controls.steer = if step < 15 { Vec2::X } else { Vec2::ZERO };
            simulation.retune(&tuning);
            simulation.step();
            eastwards.push(simulation.poses()[0].velocity.x);
        }
        let kicked = eastwards.iter().position(|speed| *speed > 7.0).unwrap_or_else(|| panic!("{model}: no kick"));
        let resting = kicked + eastwards[kicked..].iter().position(|speed| speed.abs() < 1.0).unwrap();
        assert!(eastwards[resting..].iter().any(|speed| *speed < -6.0), "{model} on {backend:?}: {eastwards:.1?}");
    }
}

#[test]
fn bodies_stay_where_they_are_when_the_model_changes_or_the_gpu_fails() {
    let office = || Source::built_in("office").unwrap();
    let mut on_gpu = simulation(office(), &["model=cpd"], Backend::Gpu);
    let mut tuning = on_gpu.tuning.clone();
    tuning.controls.drag = Some(Drag { piece: 0, centre: on_gpu.poses()[0].centre - 3.0 * Vec2::X });
    on_gpu.retune(&tuning);
    on_gpu.advance(10);
    let dragged = on_gpu.poses()[0].centre;
    assert!(farthest_moved(&on_gpu) > 2.5 && on_gpu.take_checkpoint(true).unwrap());
    let carried =
        on_gpu.carried_into(&World::load(&office()).unwrap(), Backend::Cpu, &crate::gpu::testing::gpu()).unwrap();
    tuning.controls.drag = Some(Drag { piece: 0, centre: dragged - 2.0 * Vec2::X });
    on_gpu.retune(&tuning);
    on_gpu.advance(10);
    on_gpu.fall_back(&crate::Error::Machine("lost".into()));
    assert_eq!([on_gpu.poses()[0].centre, carried.poses()[0].centre], [dragged; 2]);
}
