//! The cost of each stage of a step, on both back ends and in three kinds of crowd: `cargo bench --bench kernels`.

use std::time::{Duration, Instant};

use elbowroom::{Backend, Error, Simulation, Source, World};

const PEOPLE: u32 = 10_000;
const SAMPLES: usize = 15;

/// Counterflow on a square floor, with a pillar every 4 m if asked.
fn scene(density: f64, pillars: bool) -> Source {
    let side = (f64::from(PEOPLE) / density).sqrt().ceil() as u32;
    let spots = || (2..side - 1).step_by(4).filter(|_| pillars);
    let pillars: String =
        spots().flat_map(|x| spots().map(move |y| format!("Circle(center: ({x}, {y}), radius: 0.3),"))).collect();
    let band = |west: u32, east: u32| format!("Rect(min: ({west}, 0), max: ({east}, {side}))");
    let floor = band(0, side);
    let west = band(0, 1);
    let east = band(side - 1, side);
    let half = PEOPLE / 2;
    let text = format!(
        r#"Scene(version: 1, floor: {floor}, obstacles: [{pillars}],
            goals: {{"west": Goal(area: {west}, stay: true), "east": Goal(area: {east}, stay: true)}},
            crowds: [Crowd(count: {half}, start: {floor}, route: ["west"]), Crowd(count: {half}, start: {floor}, route: ["east"])])"#
    );
    Source::from_text("kernels", text)
}

fn main() -> Result<(), Error> {
    println!(
        "Nanoseconds per person and step: the median of {SAMPLES} steps of {PEOPLE} people, summed over CPU threads."
    );
    for (name, source) in [("sparse", scene(0.2, false)), ("dense", scene(2.0, false)), ("pillars", scene(2.0, true))] {
        let began = Instant::now();
        let world = World::load(&source)?;
        println!("\n{name}: walls and floor fields in {:.0?}", began.elapsed());
        for backend in [Backend::Cpu, Backend::Gpu] {
            let mut simulation = Simulation::new(&world, 1, backend)?;
            (0..10).for_each(|_| simulation.step());
            let samples = (0..SAMPLES).map(|_| simulation.timed_step()).collect::<Result<Vec<_>, _>>()?;
            print!("  {backend:?}");
            for (index, (stage, _)) in samples[0].iter().enumerate() {
                let mut times: Vec<Duration> = samples.iter().map(|sample| sample[index].1).collect();
                times.sort();
                print!("  {stage} {:<5}", (times[SAMPLES / 2] / PEOPLE).as_nanos());
            }
            println!();
        }
    }
    Ok(())
}
