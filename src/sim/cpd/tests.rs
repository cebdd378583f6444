//! The stages against brute force, and the twins against each other.

use std::{collections::HashMap, sync::Arc};

use glam::{IVec2, UVec2};

use super::{
    cpu::{CpuCrowd, inspect::Stages},
    gpu::{Atlas, Buffers, GpuCrowd, atlas},
    *,
};
use crate::{
    Backend, World,
    gpu::testing::{gpu, read, read_texture},
    random::Rng,
    scene::{BUILT_IN_KERNELS, Kernel},
    sim::{Person, Population, SceneTables, StepInput, person::RADIUS_TRAIT, testing::*},
};

/// A moment of a run, to hand to either back end.
struct Fixture {
    world: Arc<World>,
    tables: SceneTables,
    /// Tests change these.
    people: Vec<Person>,
    rest: Population,
}

impl Fixture {
    fn of(world: Arc<World>, steps: u32) -> Self {
        let mut simulation = start(&world, Backend::Cpu);
        simulation.advance(steps);
        let rest = simulation.population().unwrap();
        Self { tables: simulation.tables().clone(), people: rest.people.clone(), rest, world }
    }

    /// Adults and children crossing among thin walls and a pillar, astride the seams of tiles and pages.
    fn busy() -> Self {
        let scene = r#"floor: Rect(min: (0, 0), max: (34, 30)),
            obstacles: [Circle(center: (22, 22), radius: 1), Wall(points: [(12, 14), (19, 21), (18, 26)], thickness: 0.02)],
            goals: {"east": Goal(area: Rect(min: (29, 0), max: (34, 30))), "across": Opposite(center: (20, 20))},
            crowds: [Crowd(count: 400, start: Rect(min: (12, 12), max: (28, 28)), route: ["east"], space: (stretch: 0.4)),
                     Crowd(count: 150, start: Rect(min: (12, 12), max: (28, 28)), route: ["across"], mass: 30),
                     Crowd(count: 60, start: Rect(min: (1, 1), max: (30, 29)), route: [], space: (radius: 1.5))]"#;
        Self::of(world(scene), 40)
    }

    /// The same, with every kernel, groups, phones, a zone and each kind of mover.
    fn varied() -> Self {
        let kinds = BUILT_IN_KERNELS.map(|kernel| format!("{kernel:?}: Kind(kernel: {kernel:?})")).join(", ");
        let mix = BUILT_IN_KERNELS.map(|kernel| format!("{kernel:?}: 0.1667")).join(", ");
        let scene = format!(
            r#"floor: Rect(min: (0, 0), max: (34, 30)), obstacles: [Wall(points: [(20, 0), (20, 24)], thickness: 0.1)],
            movers: {{"door": RevolvingDoor(center: (20, 16), radius: 2, heading: 90), "gate": Gate(from: (20, 24), to: (20, 30), open: true, switches: ["now"]),
                      "cart": Vehicle(path: [(10, 10), (17, 26)], length: 3, width: 1.5, speed: 2)}},
            events: {{"now": At(0.5)}}, kinds: {{{kinds}}}, distraction: (share: 0.5),
            zones: {{"ramp": Zone(area: Circle(center: (15, 22), radius: 3), pace: 0.5, space: (radius: 1.2))}},
            goals: {{"east": Goal(area: Rect(min: (33, 0), max: (34, 30)))}},
            crowds: [Crowd(count: 500, start: Rect(min: (10, 10), max: (26, 29)), route: ["east"], mix: {{{mix}}}, groups: (1, 5)),
                     Crowd(count: 60, start: Rect(min: (1, 1), max: (30, 29)), route: [], groups: (3, 4), kernel: "stroller")]"#
        );
        Self::of(world(&scene), 40)
    }

    fn input(&self, step: u32) -> StepInput {
        StepInput {
            step,
            moving_obstacles: self.world.moving_obstacles_at(&self.world.tuning, crate::sim::seconds(step - 1)),
            ..StepInput::default()
        }
    }

    fn population(&self) -> Population {
        Population { people: self.people.clone(), ..self.rest.clone() }
    }

    fn on_cpu(&self) -> CpuCrowd {
        CpuCrowd::new(&self.world, &self.tables, self.population())
    }

    fn on_gpu(&self, layout: Atlas) -> GpuCrowd {
        let mut buffers = Buffers::new(&gpu(), &self.world, &self.tables, &self.people).unwrap();
        buffers.layout = layout;
        GpuCrowd::new(gpu(), buffers, &self.world, &self.tables, &self.population(), Default::default()).unwrap()
    }

    /// The CPU's stages, then the GPU's.
    fn stages(&self) -> [Stages; 2] {
        let mut crowd = self.on_gpu(Atlas::whole(&self.world));
        crowd.step(&[self.input(41)], |_| {});
        let stencils = read::<Stencil>(&crowd.map.stencils);
        let sensed = read::<Sensed>(&crowd.sensed);
        let mut stages = Stages::default();
        let covers = read_texture::<u32>(&crowd.map.covers);
        let covers = covers.as_chunks::<WINDOW>().0.iter().copied().take(self.people.len()).enumerate();
        for (slot, mut cover) in covers.filter(|(slot, _)| self.people[*slot].is_present()) {
            cover[..stencils[slot].low.y as usize].fill(0);
            cover[stencils[slot].high.y as usize..].fill(0);
            stages.covers.insert(slot as u32, cover);
            stages.sensed.insert(slot as u32, sensed[slot]);
        }
        let width = crowd.map.layout.size.x as i32;
        let owners = read_texture::<u32>(&crowd.map.owners).into_iter().zip(0..);
        stages.owners = owners
            .filter_map(|(owner, at)| Some((IVec2::new(at % width, at / width), owner.checked_sub(1)?)))
            .collect();
        [self.on_cpu().inspect(&self.world, &self.tables, &self.input(41)), stages]
    }

    /// The truncated Voronoi diagram from its definition, for one texel. `None` where rounding could decide.
    fn owner_by_definition(&self, texel: IVec2) -> Option<Option<u32>> {
        let point = (texel.as_vec2() + 0.5) * self.world.texel;
        let mut claims = Vec::new();
        for (person, slot) in self
            .people
            .iter()
            .zip(0..)
            .filter(|(person, _)| person.is_present() && person.position.distance(point) < 1.6)
        {
            let crowd = &self.tables.states[person.state_row()];
            let mass = self.world.state(person.state_row()).mass;
            let radius = (crowd.radius * person.trait_factor(RADIUS_TRAIT, crowd.radius_spread)).min(1.5);
            let stretch = (crowd.stretch * person.velocity.dot(person.facing).max(0.0)).min(1.5 - radius);
            let covers = |point: Vec2| {
                let offset = point - person.position;
                let along = (offset.dot(person.facing) - stretch / 2.0) / (radius + stretch / 2.0);
                along.hypot(offset.perp_dot(person.facing) / radius) < 1.0
                    && !self.world.walls.between(person.position, point)
            };
            let nearby = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|nudge| covers(point + nudge * 0.007));
            match nearby {
                [true, true, true, true] => {
                    claims.push((person.position.distance_squared(point) - 0.05 * mass.ln(), slot, person))
                }
                [false, false, false, false] => {}
                _ => return None,
            }
        }
        claims.sort_by(|a, b| a.0.total_cmp(&b.0));
        match claims[..] {
            [first, second, ..] if second.0 - first.0 < 0.001 + 0.018 * second.2.position.distance(point) => None,
            _ => Some(claims.first().map(|claim| claim.1)),
        }
    }
}

#[test]
fn the_map_is_the_truncated_voronoi_diagram() {
    let fixture = Fixture::busy();
    let size = (fixture.world.size / fixture.world.texel).as_ivec2();
    let texels = (0..size.element_product()).map(|index| IVec2::new(index % size.x, index / size.x));
    let expected: HashMap<IVec2, Option<u32>> =
        texels.filter_map(|texel| Some((texel, fixture.owner_by_definition(texel)?))).collect();
    assert!(expected.len() as i32 > size.element_product() * 9 / 10 && expected.values().flatten().count() > 40_000);
    for stages in fixture.stages() {
        for (texel, owner) in &expected {
            assert_eq!(stages.owners.get(texel), owner.as_ref(), "at {texel}");
        }
    }
}

#[test]
fn only_others_feel_the_part_of_a_kernel_that_has_no_weight() {
    let crowd = |x| format!("Crowd(start: Points([({x}, 5)]), route: [], kernel: \"vision\", space: (spread: 0))");
    let mut fixture = Fixture::of(
        world(&format!("floor: Rect(min: (0, 0), max: (9, 9)), crowds: [{}, {}]", crowd(4.0), crowd(5.2))),
        0,
    );
    fixture.people.iter_mut().for_each(|person| (person.facing, person.desired_direction) = (Vec2::X, Vec2::X));
    for Stages { sensed, .. } in fixture.stages() {
        let behind = sensed[&0];
        let ahead = sensed[&1];
        assert!(
            behind.shift.x < -0.05 && ahead.shift.length() < 1e-6 && (ahead.area - behind.area).abs() < 0.1,
            "{sensed:?}"
        );
    }
}

#[test]
fn a_round_kernel_of_even_weight_is_felt_like_the_default_one() {
    let Kernel::Painted(rows) = Kernel::round() else { panic!("no rows") };
    let rows: Vec<String> = rows.iter().map(|row| row.replace('9', "4")).collect();
    let stages = |kernel: &str| {
        let scene = format!(
            r#"floor: Rect(min: (0, 0), max: (20, 20)), kernels: {{"even": Painted({rows:?})}}, kernel: "{kernel}",
            goals: {{"across": Opposite(center: (10, 10))}},
            crowds: [Crowd(count: 300, start: Rect(min: (0, 0), max: (20, 20)), route: ["across"], space: (spread: 0.2))]"#
        );
        Fixture::of(world(&scene), 0).stages()
    };
    for (painted, plain) in stages("even").into_iter().zip(stages("symmetric")) {
        assert!(painted.covers == plain.covers && plain.covers.len() == 300);
        for (slot, plain) in plain.sensed {
            // A picture's bias is taken from the middle of the exact ellipse, which its texels miss by a little.
            let painted = painted.sensed[&slot];
            assert!(
                painted.shift.abs_diff_eq(plain.shift, 0.03) && painted.area == plain.area,
                "{painted:?} {plain:?}"
            );
        }
    }
}

#[test]
fn a_moving_obstacle_is_drawn_into_the_map() {
    let scene = r#"floor: Rect(min: (0, 0), max: (9, 9)), movers: {"gate": Gate(from: (5, 1), to: (5, 8))},
        motion: (wall_weight: 0.3), crowds: [Crowd(start: Points([(4.6, 4), (5.4, 6)]), route: [])]"#;
    let fixture = Fixture::of(world(scene), 0);
    for Stages { owners, sensed, .. } in fixture.stages() {
        let east_of_gate = |texel: &IVec2| fixture.world.to_user((texel.as_vec2() + 0.5) * 0.1).x > 5.0;
        assert!(owners.iter().all(|(texel, owner)| east_of_gate(texel) == (*owner == 1)));
        assert!(sensed[&0].shift.x < -0.03 && sensed[&1].shift.x > 0.03);
    }
}

#[test]
fn a_child_yields_ground_to_an_adult() {
    let crowd = |x, mass| format!("Crowd(start: Points([({x}, 5)]), route: [], mass: {mass}, space: (spread: 0))");
    let fixture = Fixture::of(
        world(&format!("floor: Rect(min: (0, 0), max: (9, 9)), crowds: [{}, {}]", crowd(4.8, 80), crowd(5.2, 25))),
        0,
    );
    for Stages { sensed, .. } in fixture.stages() {
        let adult = sensed[&0];
        let child = sensed[&1];
        assert!(
            adult.room > child.room * 1.1 && adult.shift.x < 0.0 && child.shift.x > -adult.shift.x * 1.1,
            "{adult:?} {child:?}"
        );
    }
}

#[test]
fn a_lone_person_feels_nothing_at_any_speed_or_heading() {
    let points: Vec<_> =
        (0..400).map(|index| (f64::from(index % 20) * 4.0 + 3.0, f64::from(index / 20) * 4.0 + 3.0)).collect();
    for kernel in BUILT_IN_KERNELS {
        let crowd = format!(
            "Crowd(start: Points({points:?}), route: [], kernel: {kernel:?}, space: (stretch: 0.4, spread: 0.2))"
        );
        let mut fixture = Fixture::of(world(&format!("floor: Rect(min: (0, 0), max: (82, 82)), crowds: [{crowd}]")), 0);
        let mut rng = Rng::new(1, 1);
        for (person, index) in fixture.people.iter_mut().zip(0u16..) {
            person.position += rng.direction() * 0.1;
            person.facing = if index < 8 {
                Vec2::from_angle(f32::from(index) * std::f32::consts::FRAC_PI_4)
            } else {
                rng.direction()
            };
            person.desired_direction = person.facing;
            person.velocity = person.facing * rng.unit() as f32 * 4.8;
        }
        for stages in fixture.stages() {
            assert_eq!(stages.sensed.len(), 400);
            for sensed in stages.sensed.values() {
                assert_eq!(
                    (sensed.shift, sensed.room, sensed.neighbours),
                    (Vec2::ZERO, sensed.full_room, [0; PROBES.len()])
                );
            }
        }
    }
}

/// A texel right on an outline may round either way, and one exactly between two people goes to whoever is drawn first.
fn assert_nearly_all(stage: &str, agreements: impl Iterator<Item = bool>, share: f64) {
    let agreements: Vec<bool> = agreements.collect();
    let agreeing = agreements.iter().filter(|&&agrees| agrees).count();
    assert!(
        agreements.len() > 500 && agreeing as f64 >= share * agreements.len() as f64,
        "{stage}: {agreeing} of {}",
        agreements.len()
    );
}

#[test]
fn the_twins_agree_stage_by_stage() {
    assert_twins_agree(Fixture::busy());
    assert_twins_agree(Fixture::varied());
}

fn assert_twins_agree(mut fixture: Fixture) {
    for (person, index) in fixture.people.iter_mut().zip(0u16..).step_by(5) {
        person.mood = Person::mood_of(f32::from(index % 11) / 10.0, f32::from(index % 7) / 10.0);
    }
    let [cpu, gpu] = fixture.stages();
    assert_nearly_all("outline", cpu.covers.iter().map(|(slot, cover)| gpu.covers[slot] == *cover), 0.995);
    assert_nearly_all("cones", cpu.owners.iter().map(|(texel, owner)| gpu.owners.get(texel) == Some(owner)), 0.999);
    let sense_alike = |a: &Sensed, b: &Sensed| {
        a.shift.abs_diff_eq(b.shift, 1e-5)
            && (a.room - b.room).abs() + (a.full_room - b.full_room).abs() + (a.area - b.area).abs() < 1e-5
            && a.neighbours == b.neighbours
    };
    assert_nearly_all("sense", cpu.sensed.iter().map(|(slot, sensed)| sense_alike(sensed, &gpu.sensed[slot])), 0.95);

    let mut on_cpu = fixture.on_cpu();
    let mut on_gpu = fixture.on_gpu(Atlas::whole(&fixture.world));
    let input = fixture.input(41);
    on_cpu.step(&fixture.world, &fixture.tables, &input);
    on_gpu.step(&[input], |_| {});
    assert_eq!(on_cpu.behaviour.counters, on_gpu.counters().unwrap());
    for ((a, b), slot) in on_cpu.people(1).into_iter().zip(on_gpu.people().unwrap()).zip(0..) {
        assert_eq!(a.id, b.id);
        if a.is_present() && sense_alike(&cpu.sensed[&slot], &gpu.sensed[&slot]) {
            let steered = [(a.position, b.position), (a.velocity, b.velocity), (a.facing, b.facing)];
            let states = (a.density - b.density).abs()
                + (a.impatience() - b.impatience()).abs()
                + (a.closing_up() - b.closing_up()).abs();
            assert!(steered.iter().all(|(a, b)| a.abs_diff_eq(*b, 1e-3)) && states < 1e-4, "steer: {a:?} {b:?}");
            assert!(
                a.desired_direction.abs_diff_eq(b.desired_direction, 2e-3) && a.status == b.status,
                "navigate: {a:?} {b:?}"
            );
        }
    }
}

#[test]
fn the_twins_admit_the_same_people() {
    let [cpu, gpu] = BACKENDS.map(|backend| {
        let mut simulation = start(&built_in("avenue"), backend);
        simulation.advance(8);
        let Population { people, memories, .. } = simulation.population().unwrap();
        people.iter().zip(memories).map(|(person, memory)| (person.id, memory, person.free_speed)).collect::<Vec<_>>()
    });
    assert!(cpu == gpu && cpu.iter().filter(|(id, ..)| *id > 0).count() == 18);
}

#[test]
fn the_twins_find_the_same_free_slots_among_many_that_are_taken() {
    // Nobody moves, so the runs cannot drift apart. They leave after times of their own, in no order.
    let scene = r#"floor: Rect(min: (0, 0), max: (9, 9)), forces: (alpha: 0, beta: 0, gamma: 0), motion: (body: 0),
        goals: {"stop": Goal(area: Rect(min: (0, 0), max: (9, 9)))},
        crowds: [Crowd(rate: 60, start: Rect(min: (0, 0), max: (9, 9)), route: [], next: [Go(to: "gone", on: After(0.2, 3))],
            states: {"gone": State(route: ["stop"])})]"#;
    let [cpu, gpu] = BACKENDS.map(|backend| {
        let mut simulation = start(&world(scene), backend);
        simulation.advance(250);
        simulation.population().unwrap().people.iter().map(|person| person.id).collect::<Vec<_>>()
    });
    assert!(cpu == gpu && cpu.iter().any(|id| *id as usize > cpu.len()), "{cpu:?}\n{gpu:?}");
}

#[test]
fn tiled_or_not_and_by_texel_or_by_person_the_gpu_gives_the_same_run() {
    let fixture = Fixture::busy();
    let whole = Atlas::whole(&fixture.world);
    let tiled = Atlas::tiled(&fixture.world, fixture.people.len() as u32);
    let inputs: Vec<_> = (41..70).map(|step| fixture.input(step)).collect();
    let runs = [(whole, 0.0), (whole, 1e9), (tiled, 0.0), (tiled, 1e9)].map(|(layout, crowding)| {
        let mut crowd = fixture.on_gpu(Atlas { crowding, ..layout });
        crowd.step(&inputs, |_| {});
        crowd.people().unwrap()
    });
    assert!(runs.iter().all(|run| *run == runs[0]) && runs[0] != fixture.people);
}

#[test]
fn a_map_wider_than_any_texture_takes_only_the_pages_in_use() {
    let scene = r#"floor: Rect(min: (0, 0), max: (4000, 30)), goals: {"end": Goal(area: Rect(min: (3999, 0), max: (4000, 30)))},
        crowds: [Crowd(count: 30, start: Rect(min: (3980, 0), max: (3990, 30)), route: ["end"])]"#;
    let mut simulation = start(&world(scene), Backend::Gpu);
    assert!(simulation.on_gpu().unwrap().map.layout.size.cmple(UVec2::splat(11 * atlas::PAGE)).all());
    simulation.advance(300);
    assert_eq!(simulation.counts().unwrap().arrived, 30);
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    [Fixture::busy(), Fixture::varied()].iter().for_each(assert_same_bits);
}

fn assert_same_bits(fixture: &Fixture) {
    let run = |level| {
        let mut crowd = fixture.on_cpu();
        crowd.level = level;
        (41..100).for_each(|step| crowd.step(&fixture.world, &fixture.tables, &fixture.input(step)));
        crowd.people(1)
    };
    let runs: Vec<_> = crate::sim::lanes::instruction_sets::available().into_iter().map(run).collect();
    assert!(runs.iter().all(|run| *run == runs[0]) && runs[0] != fixture.people);
}
