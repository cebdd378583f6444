//! Steps a second in the large scenes of the velocity models, once their crowds have packed: `cargo bench --bench models`.

use std::time::Instant;

use elbowroom::{Backend, Simulation, Source, World};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for (scene, from, steps) in
        [("tawaf", 300.0, 200), ("long-corridor", 20.0, 200), ("trade-show", 20.0, 200), ("wall-break", 20.0, 200)]
    {
        let mut simulation = Simulation::new(&World::load(&Source::open(scene)?)?, 1, Backend::Cpu)?;
        while simulation.seconds() < from {
            simulation.step();
        }
        print!("{scene:14}{:6} people", simulation.counts()?.present);
        for threads in [1, rayon::current_num_threads()] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            let began = Instant::now();
            pool.install(|| (0..steps).for_each(|_| simulation.step()));
            print!("{:8.0} on {threads}", f64::from(steps) / began.elapsed().as_secs_f64());
        }
        println!();
    }
    Ok(())
}
