//! A GPU that is small, slow or lost.

use std::time::Instant;

use super::{testing::*, *};
use crate::gpu::testing::{DISPATCHES, SUBMISSIONS, gpu, gpu_submitting_at_most, own_gpu};

const ROOMY: RewindBudget = RewindBudget { bytes: 64 << 20, steps: 0 };

/// With all that a step carries on: a stream, a queue, groups, a gate, congestion, and a line that counts.
const BUSY: &str = r#"floor: Rect(min: (0, 0), max: (20, 12)), obstacles: [Rect(min: (10, 2), max: (10.2, 10.5))],
    movers: {"gate": Gate(from: (10.1, 0), to: (10.1, 2), switches: ["open"])}, events: {"open": At(9.3)},
    goals: {"desk": Goal(area: Circle(center: (19, 6), radius: 0.5), serves_every: 1)},
    measures: {"middle": Line(from: (10.1, 0), to: (10.1, 12))},
    crowds: [Crowd(count: 24, start: Rect(min: (2, 0), max: (8, 12)), route: ["desk"], groups: (1, 3)),
             Crowd(count: 10, rate: 0.4, start: Rect(min: (0, 0), max: (1, 12)), route: ["desk"])]"#;

fn start_on(gpu: &Gpu, world: &Arc<World>, backend: Backend) -> Result<Simulation, Error> {
    Simulation::with_device(world, 1, backend, || Ok(gpu.clone()))
}

fn standing(people: u32, side: u32) -> Arc<World> {
    let floor = format!("Rect(min: (0, 0), max: ({side}, {side}))");
    world(&format!("floor: {floor}, crowds: [Crowd(count: {people}, start: {floor}, route: [])]"))
}

fn figure(simulation: &mut Simulation, label: &str) -> Option<f64> {
    let world = simulation.world().clone();
    let figures = crate::measure::metrics(&world, &simulation.log(true).unwrap().unwrap().up_to(u32::MAX));
    figures.into_iter().find(|figure| figure.label == label).unwrap().value
}

#[test]
fn a_crowd_that_does_not_fit_runs_on_the_cpu_and_leaves_the_device_sound() {
    let small = own_gpu(|limits| limits.max_buffer_size = 1 << 17);
    let large = standing(2000, 60);
    let refusal = start_on(&small, &large, Backend::Gpu).err().unwrap().to_string();
    assert!(refusal.contains("2000 people") && refusal.ends_with("try `--backend cpu`"), "{refusal}");
    let mut moved = start_on(&small, &large, Backend::Auto).unwrap();
    assert!(moved.backend() == Backend::Cpu && moved.take_notice().unwrap().ends_with("runs on the CPU"));

    let mut fitting = start_on(&small, &standing(20, 10), Backend::Auto).unwrap();
    fitting.advance(2);
    assert_eq!((fitting.backend(), fitting.counts().unwrap().present, fitting.take_notice()), (Backend::Gpu, 20, None));
}

#[test]
fn a_meter_that_does_not_fit_moves_the_run_to_the_cpu() {
    // Its map has 12 bytes for each square metre, and is the largest buffer here.
    let small = own_gpu(|limits| limits.max_buffer_size = 1 << 18);
    let world = standing(20, 200);
    let on_gpu = |backend| start_on(&small, &world, backend).ok().filter(|run| run.backend() == Backend::Gpu).unwrap();
    assert!(on_gpu(Backend::Gpu).with_meter().err().unwrap().to_string().contains("the measured map"));
    let moved = on_gpu(Backend::Auto).with_meter().unwrap();
    let [moved, direct] = [moved, start(&world, Backend::Cpu).with_meter().unwrap()].map(|mut run| {
        run.advance(20);
        (run.backend(), run.slots().unwrap(), run.map(true).unwrap().unwrap())
    });
    assert!(moved == direct);
}

#[test]
fn an_error_of_the_device_fails_only_the_work_that_caused_it() {
    let gpu = own_gpu(|_| {});
    let unusable = gpu.buffer("nothing", 4, wgpu::BufferUsages::empty());
    assert!(unusable.unwrap_err().to_string().starts_with("the GPU failed (In Device::create_buffer"));
    let mut simulation = start_on(&gpu, &standing(20, 10), Backend::Auto).unwrap();
    simulation.step();
    assert_eq!((simulation.backend(), simulation.counts().unwrap().present), (Backend::Gpu, 20));
}

#[test]
fn without_room_for_snapshots_the_run_goes_on_unchanged() {
    // Every buffer of the run fits, but not all of them in one.
    let small = own_gpu(|limits| limits.max_buffer_size = 60_000);
    let world = standing(20, 10);
    let [mut cramped, mut roomy] =
        [small, gpu()].map(|gpu| Timeline::new(start_on(&gpu, &world, Backend::Gpu).unwrap(), ROOMY));
    cramped.head_for(20, u32::MAX);
    roomy.head_for(20, u32::MAX);
    assert!(cramped.simulation.slots().unwrap() == roomy.simulation.slots().unwrap());
    assert_eq!((cramped.earliest(), roomy.earliest()), (20, 0));
    assert!(cramped.simulation.take_notice().unwrap().contains("less of the past"));
}

#[test]
fn each_snapshot_is_one_allocation_and_all_keep_to_the_budget_as_directx_rounds_them() {
    const BUDGET: usize = 1 << 20;
    let gpu = own_gpu(|_| {});
    let simulation = start_on(&gpu, &world(BUSY), Backend::Gpu).unwrap().with_meter().unwrap();
    let mut timeline = Timeline::new(simulation, RewindBudget { bytes: BUDGET, steps: 0 });
    timeline.head_for(150, u32::MAX);
    timeline.simulation.counts().unwrap();
    assert!(timeline.earliest() > 0 && timeline.snapshots().len() > 10);
    // Metal gives no report.
    if gpu.adapter.backend != wgpu::Backend::Metal {
        let report = gpu.device.generate_allocator_report().unwrap();
        let snapshots = report.allocations.iter().filter(|allocation| allocation.name == "the rewind");
        // A reported size includes the bytes that were skipped to align it, which depend on what lies before.
        const MOST_PADDING: u64 = 1024;
        let sizes: Vec<u64> =
            snapshots.map(|allocation| (allocation.size - MOST_PADDING).next_multiple_of(64 << 10)).collect();
        assert!(sizes.len() == timeline.snapshots().len() && sizes.iter().sum::<u64>() <= BUDGET as u64, "{sizes:?}");
    }
}

#[test]
fn snapshots_count_congestion_that_is_switched_on_later() {
    let world = world(
        "model: ple, effort: (rerouting: 0), floor: Rect(min: (0, 0), max: (200, 200)),
        crowds: [Crowd(count: 20, start: Rect(min: (0, 0), max: (200, 200)), route: [])]",
    );
    let mut timeline =
        Timeline::new(start(&world, Backend::Cpu), RewindBudget { bytes: 4 * Congestion::bytes(&world), steps: 0 });
    let mut tuning = world.tuning.clone();
    tuning.effort.rerouting = 1.0;
    tuning.routing.refresh = 0.5;
    timeline.retune(&tuning);
    timeline.head_for(100, u32::MAX);
    assert_eq!(timeline.snapshots().len(), 3);
}

fn submissions_for(simulation: &mut Simulation, steps: u32) -> u32 {
    let before = SUBMISSIONS.get();
    simulation.advance(steps);
    SUBMISSIONS.get() - before
}

#[test]
fn a_small_crowd_gets_many_steps_in_a_submission_and_a_large_one_few() {
    assert_eq!(submissions_for(&mut start(&standing(100, 20), Backend::Gpu), 32), 1);
    let mut large = start(&standing(100_000, 230), Backend::Gpu);
    assert!(submissions_for(&mut large, 4) >= 3);
    assert_eq!(large.counts().unwrap().present, 100_000);
}

#[test]
fn a_step_has_only_the_dispatches_that_its_scene_needs() {
    let dispatches = |world: &Arc<World>| {
        let mut simulation = start(world, Backend::Gpu);
        let before = DISPATCHES.get();
        simulation.step();
        DISPATCHES.get() - before
    };
    assert_eq!([standing(20, 10), standing(200, 10), world(BUSY)].each_ref().map(dispatches), [4, 5, 8]);
}

#[test]
fn a_step_that_is_cut_into_its_stages_gives_the_same_bits() {
    let world = world(BUSY);
    let [whole, cut] = [gpu(), gpu_submitting_at_most(1)].map(|gpu| {
        let mut run = start_on(&gpu, &world, Backend::Gpu).unwrap().with_meter().unwrap();
        (submissions_for(&mut run, 30), run.slots().unwrap(), run.map(true).unwrap().unwrap())
    });
    assert!(whole.0 < 30 && cut.0 > 8 * 30, "{} and {}", whole.0, cut.0);
    assert!((whole.1, whole.2) == (cut.1, cut.2));
}

/// Gives the steps at which it was held up.
fn head_without_waiting(timeline: &mut Timeline, target: u32) -> Vec<u32> {
    let deadline = Instant::now() + Duration::from_secs(120);
    let mut stops = Vec::new();
    loop {
        timeline.head_without_waiting(target, u32::MAX);
        if timeline.simulation.steps() == target {
            stops.dedup();
            return stops;
        }
        stops.push(timeline.simulation.steps());
        assert!(Instant::now() < deadline, "stuck at {:?}", stops.last());
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn fields_solved_on_another_thread_give_the_same_run_through_rewinds_and_slider_moves() {
    let world = world(BUSY);
    let [mut waiting, mut prompt] = [(); 2].map(|()| Timeline::new(start(&world, Backend::Gpu), ROOMY));
    let is_same = |a: &Timeline, b: &Timeline| a.simulation.slots().unwrap() == b.simulation.slots().unwrap();
    waiting.head_for(120, u32::MAX);
    // For the shut gate and for its opening; and at each choice of ways, unless the people arrive at once.
    let mut stops = head_without_waiting(&mut prompt, 120);
    stops.retain(|&step| step == 0 || step % 20 != 0);
    assert_eq!(stops, [0, 93]);
    assert!(is_same(&waiting, &prompt));

    // The people are on their way already, for a choice that was due with the old weight.
    let mut keener = world.tuning.clone();
    keener.routing.congestion = 4.0;
    waiting.retune(&keener);
    prompt.retune(&keener);
    waiting.head_for(160, u32::MAX);
    for target in [160, 47, 160, 100, 160] {
        head_without_waiting(&mut prompt, target);
        assert_eq!(is_same(&waiting, &prompt), target == 160);
    }
}

#[test]
fn after_a_loss_the_cpu_goes_on_from_the_checkpoint_and_nobody_is_lost_or_counted_twice() {
    let gpu = own_gpu(|_| {});
    let mut simulation = start_on(&gpu, &world(BUSY), Backend::Gpu).unwrap().with_meter().unwrap();
    simulation.advance(213);
    let at_checkpoint = (simulation.people().unwrap(), simulation.counts().unwrap(), simulation.map(true).unwrap());
    let crossed = figure(&mut simulation, "middle: people").unwrap();
    assert!(at_checkpoint.1.arrived > 0 && at_checkpoint.1.waiting > 0 && crossed > 10.0, "{:?}", at_checkpoint.1);
    assert_eq!(simulation.take_checkpoint(true), Ok(true));
    simulation.advance(15);
    gpu.device.destroy();
    simulation.advance(40);
    assert!(simulation.people().is_err() && simulation.log(true).is_err() && simulation.timed_step().is_err());

    simulation.fall_back(&simulation.counts().unwrap_err());
    assert!(simulation.take_notice().unwrap().ends_with("goes on from 21.3 s on the CPU"));
    assert!(
        (simulation.people().unwrap(), simulation.counts().unwrap(), simulation.map(true).unwrap()) == at_checkpoint
    );
    simulation.advance(1500);
    assert_eq!((simulation.backend(), simulation.counts().unwrap().arrived), (Backend::Cpu, 34));
    assert_eq!(figure(&mut simulation, "middle: people"), Some(34.0));
    let sampled: Vec<u32> =
        simulation.log(true).unwrap().unwrap().up_to(300).iter().map(|sample| sample.steps).collect();
    assert_eq!(sampled, (0..=300).step_by(10).collect::<Vec<_>>());
}

#[test]
fn a_loss_before_any_checkpoint_gives_the_run_of_the_cpu() {
    let gpu = own_gpu(|_| {});
    let world = world(BUSY);
    let mut lost = Timeline::new(start_on(&gpu, &world, Backend::Gpu).unwrap().with_meter().unwrap(), ROOMY);
    lost.head_for(30, u32::MAX);
    gpu.device.destroy();
    lost.head_for(12, u32::MAX);
    lost.head_without_waiting(60, u32::MAX);
    assert!(lost.fork(&gpu).is_err());
    lost.fall_back(&lost.simulation.counts().unwrap_err());
    let direct = Timeline::new(start(&world, Backend::Cpu).with_meter().unwrap(), ROOMY);
    let [lost, direct] = [lost, direct].map(|mut timeline| {
        timeline.head_for(100, u32::MAX);
        (timeline.earliest(), timeline.simulation.slots().unwrap(), timeline.simulation.map(true).unwrap())
    });
    assert!(lost == direct);
}
