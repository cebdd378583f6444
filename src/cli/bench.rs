//! `elbowroom bench`: measures the speed of counterflow of growing size.

use std::{
    io::Write,
    time::{Duration, Instant},
};

use super::{options::Options, output::with_spinner, print_message};
use crate::{Error, Simulation, Source, World, sim::STEP};

/// The crowd sizes of the paper's table, on its floor of 60 × 90 m.
const PAPER_SIZES: [u32; 10] = [100, 250, 500, 1000, 1500, 2000, 5000, 10_000, 15_000, 20_000];
const PAPER_FLOOR: [f64; 2] = [60.0, 90.0];
/// Crowd sizes that are run on a square floor, at `DENSITY` people per m².
const LARGE_SIZES: [u32; 6] = [20_000, 50_000, 200_000, 1_000_000, 3_000_000, 10_000_000];
const DENSITY: f64 = 2.0;

/// Every crowd is timed over the same stretch of its run: from when it is under way to before the floor thins out.
const WARM_UP_STEPS: u32 = 10;
const TIMED_STEPS: u32 = 30;
/// Short runs are repeated for about this long, and the fastest counts.
const REPEAT_FOR: Duration = Duration::from_millis(700);

#[derive(clap::Args)]
pub(super) struct Bench {
    /// The largest crowd to try; the last size is ten million
    #[arg(long, value_name = "PEOPLE", default_value_t = 200_000)]
    up_to: u32,
    #[command(flatten)]
    options: Options,
}

impl Bench {
    pub fn execute(self) -> Result<(), Error> {
        self.options.start_threads()?;
        let square = |people: u32| (people, [(f64::from(people) / DENSITY).sqrt().ceil(); 2]);
        let cases = PAPER_SIZES.map(|people| (people, PAPER_FLOOR)).into_iter().chain(LARGE_SIZES.map(square));
        let mut engine = String::new();
        for (people, [width, length]) in cases.filter(|(people, _)| *people <= self.up_to.max(PAPER_SIZES[0])) {
            let (seconds, mut simulation) = with_spinner("Measuring", || self.seconds_per_step(people, width, length))?;
            let times = simulation.timed_step()?;
            if engine != simulation.engine_name() {
                let phases: String = times.iter().map(|(name, _)| format!("{name:>9}")).collect();
                engine = simulation.engine_name();
                print_message(format_args!(
                    "Counterflow on the {engine}. The last columns are nanoseconds per person and step, summed over threads."
                ));
                print(format_args!(
                    "{:>10}{:>14}{:>10}{:>12}{:>10}{phases}",
                    "people", "floor/m", "steps/s", "real time", "ns/person"
                ))?;
            }
            let per_person = |seconds: f64| seconds * 1e9 / f64::from(people);
            let phases: String =
                times.iter().map(|(_, time)| format!("{:9.0}", per_person(time.as_secs_f64()))).collect();
            let floor = format!("{width} × {length}");
            let real_time = f64::from(STEP) / seconds;
            print(format_args!(
                "{people:10}{floor:>14}{:10.1}{real_time:11.2}×{:10.0}{phases}",
                1.0 / seconds,
                per_person(seconds)
            ))?;
        }
        Ok(())
    }

    fn seconds_per_step(&self, people: u32, width: f64, length: f64) -> Result<(f64, Simulation), Error> {
        let world = World::load(
            &counterflow(people, width, length)
                .with_settings(&self.options.origin(std::path::Path::new("")).settings)?,
        )?;
        let began = Instant::now();
        let mut fastest = Duration::MAX;
        loop {
            let mut simulation = Simulation::new(&world, self.options.seed, self.options.backend)?;
            simulation.advance(WARM_UP_STEPS);
            simulation.counts()?;
            let timed = Instant::now();
            simulation.advance(TIMED_STEPS);
            simulation.counts()?;
            fastest = fastest.min(timed.elapsed());
            if began.elapsed() > REPEAT_FOR {
                return Ok((fastest.as_secs_f64() / f64::from(TIMED_STEPS), simulation));
            }
        }
    }
}

/// Two crowds that walk against each other. Nobody leaves, so the number of people stays constant.
fn counterflow(people: u32, width: f64, length: f64) -> Source {
    let band = |south: f64, north: f64| format!("Rect(min: (0, {south}), max: ({width}, {north}))");
    let floor = band(0.0, length);
    let south = band(0.0, 0.5);
    let north = band(length - 0.5, length);
    let crowd = |goal: &str| format!("Crowd(count: {}, start: {floor}, route: [\"{goal}\"])", people / 2);
    let goals = format!("\"south\": Goal(area: {south}, stay: true), \"north\": Goal(area: {north}, stay: true)");
    Source::from_text(
        "bench",
        format!(
            "Scene(version: 1, floor: {floor}, goals: {{{goals}}}, crowds: [{}, {}])",
            crowd("south"),
            crowd("north")
        ),
    )
}

fn print(line: impl std::fmt::Display) -> Result<(), Error> {
    writeln!(std::io::stdout(), "{line}").map_err(|error| Error::Machine(format!("cannot write the table: {error}")))
}
