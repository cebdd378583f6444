//! `elbowroom bench`: measures the speed of counterflow of growing size, and of some of the built-in scenes.

use std::{
    io::Write,
    path::Path,
    time::{Duration, Instant},
};

use serde_json::{Value, json};

use super::{options::Options, output::with_spinner, print_message};
use crate::{Error, Simulation, Source, World, sim::STEP};

/// The crowd sizes of the paper's table, on its floor of 60 × 90 m.
const PAPER_SIZES: [u32; 10] = [100, 250, 500, 1000, 1500, 2000, 5000, 10_000, 15_000, 20_000];
const PAPER_FLOOR: [f64; 2] = [60.0, 90.0];
/// Crowd sizes that are run on a square floor, at `DENSITY` people per m².
const LARGE_SIZES: [u32; 6] = [20_000, 50_000, 200_000, 1_000_000, 3_000_000, 10_000_000];
const DENSITY: f64 = 2.0;
/// Between them they have streams, queues, seats, choices of way, storeys and lifts.
const SCENES: [&str; 5] = ["lanes", "station", "theatre", "metro", "tower"];

/// Counterflow is timed from when it is under way to before the floor thins out, and a scene once it has filled.
const COUNTERFLOW: Stretch = Stretch { warm_up_steps: 10, timed_steps: 30 };
const SCENE: Stretch = Stretch { warm_up_steps: 300, timed_steps: 100 };
/// Short runs are repeated for about this long, and the fastest counts.
const REPEAT_FOR: Duration = Duration::from_millis(700);

#[derive(clap::Args)]
pub(super) struct Bench {
    /// The largest crowd to try; the last size is ten million
    #[arg(long, value_name = "PEOPLE", default_value_t = 200_000)]
    up_to: u32,
    /// Time built-in scenes with streams, queues and storeys, in place of counterflow
    #[arg(long)]
    scenes: bool,
    /// Time both, and print them as JSON, with the name of the GPU or the CPU's instruction set
    #[arg(long, conflicts_with = "scenes")]
    json: bool,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy)]
struct Stretch {
    warm_up_steps: u32,
    timed_steps: u32,
}

#[derive(Clone, Copy)]
enum Case {
    /// So many people on a floor of this width and length, in metres.
    Counterflow(u32, [f64; 2]),
    Scene(&'static str),
}

struct Timing {
    case: Case,
    engine: String,
    people: u64,
    seconds_per_step: f64,
    /// Of one step, summed over threads.
    phases: Vec<(&'static str, Duration)>,
}

impl Bench {
    pub fn execute(self) -> Result<(), Error> {
        self.options.start_threads()?;
        let square = |people: u32| (people, [(f64::from(people) / DENSITY).sqrt().ceil(); 2]);
        let sizes = PAPER_SIZES.map(|people| (people, PAPER_FLOOR)).into_iter().chain(LARGE_SIZES.map(square));
        let sizes = sizes.filter(|(people, _)| !self.scenes && *people <= self.up_to.max(PAPER_SIZES[0]));
        let scenes = SCENES.into_iter().filter(|_| self.scenes || self.json).map(Case::Scene);
        let mut timings: Vec<Timing> = Vec::new();
        for case in sizes.map(|(people, floor)| Case::Counterflow(people, floor)).chain(scenes) {
            let timing = with_spinner("Measuring", || self.time(case))?;
            if !self.json {
                if timings.last().is_none_or(|last| last.engine != timing.engine) {
                    timing.print_header()?;
                }
                timing.print_row()?;
            }
            timings.push(timing);
        }
        if self.json {
            let system = format!("{} {}", std::env::consts::OS, std::env::consts::ARCH);
            let cases: Vec<Value> = timings.iter().map(Timing::as_json).collect();
            print(format_args!(
                "{:#}",
                json!({"version": env!("CARGO_PKG_VERSION"), "system": system, "cases": cases})
            ))?;
        }
        Ok(())
    }

    fn time(&self, case: Case) -> Result<Timing, Error> {
        let (source, Stretch { warm_up_steps, timed_steps }) = match case {
            Case::Counterflow(people, [width, length]) => (counterflow(people, width, length), COUNTERFLOW),
            Case::Scene(name) => {
                (Source::built_in(name).ok_or_else(|| Error::Input(format!("no scene {name}")))?, SCENE)
            }
        };
        let world = World::load(&source.with_settings(&self.options.origin(Path::new("")).settings)?)?;
        let began = Instant::now();
        let mut fastest = Duration::MAX;
        loop {
            let mut simulation = Simulation::new(&world, self.options.seed, self.options.backend)?;
            simulation.advance(warm_up_steps);
            let before = simulation.counts()?.present;
            let timed = Instant::now();
            simulation.advance(timed_steps);
            let people = before.midpoint(simulation.counts()?.present);
            fastest = fastest.min(timed.elapsed());
            if began.elapsed() > REPEAT_FOR {
                let seconds_per_step = fastest.as_secs_f64() / f64::from(timed_steps);
                let phases = simulation.timed_step()?;
                return Ok(Timing { case, engine: simulation.engine_name(), people, seconds_per_step, phases });
            }
        }
    }
}

impl Timing {
    fn nanoseconds_each(&self, seconds: f64) -> f64 {
        seconds * 1e9 / self.people.max(1) as f64
    }

    fn print_header(&self) -> Result<(), Error> {
        let (what, column) = match self.case {
            Case::Counterflow(..) => ("Counterflow", "floor/m"),
            Case::Scene(_) => ("Scenes", "scene"),
        };
        print_message(format_args!(
            "{what} on the {}. The last columns are nanoseconds per person and step, summed over threads.",
            self.engine
        ));
        let phases: String = self.phases.iter().map(|(name, _)| format!("{name:>9}")).collect();
        print(format_args!(
            "{:>10}{column:>14}{:>10}{:>12}{:>10}{phases}",
            "people", "steps/s", "real time", "ns/person"
        ))
    }

    fn print_row(&self) -> Result<(), Error> {
        let place = match self.case {
            Case::Counterflow(_, [width, length]) => format!("{width} × {length}"),
            Case::Scene(name) => name.into(),
        };
        let phases: String =
            self.phases.iter().map(|(_, time)| format!("{:9.0}", self.nanoseconds_each(time.as_secs_f64()))).collect();
        print(format_args!(
            "{:10}{place:>14}{:10.1}{:11.2}×{:10.0}{phases}",
            self.people,
            self.seconds_per_step.recip(),
            f64::from(STEP) / self.seconds_per_step,
            self.nanoseconds_each(self.seconds_per_step)
        ))
    }

    fn as_json(&self) -> Value {
        let (scene, floor) = match self.case {
            Case::Counterflow(_, floor) => ("counterflow", Some(floor)),
            Case::Scene(name) => (name, None),
        };
        let phases = self.phases.iter().map(|(name, time)| (*name, self.nanoseconds_each(time.as_secs_f64()).round()));
        json!({
            "scene": scene,
            "floor_metres": floor,
            "engine": self.engine,
            "people": self.people,
            "steps_per_second": (10.0 / self.seconds_per_step).round() / 10.0,
            "nanoseconds_per_person": self.nanoseconds_each(self.seconds_per_step).round(),
            "phase_nanoseconds_per_person": phases.collect::<Value>(),
        })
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
