//! `elbowroom fit`: fits a scene to a recording of real people.

use std::{path::PathBuf, sync::atomic::Ordering, time::Duration};

use super::{
    options::{Options, load},
    output::{Output, progress_bar},
    print_message,
};
use crate::{
    Backend, Error,
    record::interrupt,
    scene::printable,
    study::{
        Design, RunProgress,
        fit::{self, FitParameter, FitResult, USUAL_ROUNDS},
    },
};

#[derive(clap::Args)]
#[command(mut_arg("seed", |seed| seed.hide(true)))]
pub(super) struct Fit {
    /// A scene with the plan and the crowds of the recording
    scene: PathBuf,
    /// The recording: a trajectory file, in the scene's coordinates
    #[arg(long, value_name = "TRACKS")]
    to: PathBuf,
    /// Where to write the scene with the fitted values
    #[arg(long, value_name = "FITTED.ron")]
    out: PathBuf,
    /// What to fit [default: pace, alpha and urgency; horizon for alpha in the other models]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "NAMES")]
    parameters: Vec<FitParameter>,
    /// The rounds of the search, each of ten runs. Ctrl+C stops it early, and keeps the values so far
    #[arg(long, value_name = "N", default_value_t = USUAL_ROUNDS, value_parser = clap::value_parser!(u32).range(1..=1000))]
    rounds: u32,
    /// Write the values, the figures and the errors as JSON
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Fit {
    pub fn execute(mut self) -> Result<(), Error> {
        self.options.start_threads()?;
        let world = load(&self.options.origin(&self.scene))?;
        self.parameters.sort();
        self.parameters.dedup();
        let backend = if self.options.backend == Backend::Gpu { Backend::Gpu } else { Backend::Cpu };
        let fit = fit::Fit {
            design: Design { world: world.clone(), tuning: world.tuning.clone(), backend },
            recording: (self.to.clone(), self.options.read_options),
            parameters: if self.parameters.is_empty() {
                FitParameter::usual(world.scene.model)
            } else {
                self.parameters
            },
            rounds: self.rounds,
        };
        let inputs = [Some(&*self.scene), Some(&*self.to)];
        let out = Output::reserve(&self.out, &inputs)?;
        let summary =
            self.summary.map(|path| Output::reserve(&path, &[inputs[0], inputs[1], Some(&self.out)])).transpose()?;
        let result = run_with_progress(&fit)?;

        let mut tuning = world.tuning.clone();
        result.apply_to(&mut tuning);
        let mut scene = tuning.written_into(&world.scene, &world.tuning);
        scene.move_between(world.source.folder(), self.out.parent().unwrap_or(&self.out));
        out.write(&scene.to_ron_keeping_layout(&world.source))?;
        summary.map(|summary| summary.write_json(&as_json(&result))).transpose()?;
        print_result(&result);
        Ok(())
    }
}

fn run_with_progress(fit: &fit::Fit) -> Result<FitResult, Error> {
    let progress = RunProgress::default();
    interrupt::defer();
    let bar = progress_bar(fit.rounds.into());
    std::thread::scope(|scope| {
        let search = scope.spawn(|| fit.run(&progress));
        while !search.is_finished() {
            let done = progress.runs.load(Ordering::Relaxed);
            bar.set_position(done.into());
            bar.set_message(format!("round {done} of {}", fit.rounds));
            progress.is_cancelled.store(interrupt::requested(), Ordering::Relaxed);
            std::thread::sleep(Duration::from_millis(50));
        }
        search.join().unwrap_or_else(|_| Err(Error::Machine("the fit stopped unexpectedly".into())))
    })
}

fn as_json(result: &FitResult) -> serde_json::Value {
    let rounded = |value: f64| (value * 1e4).round() / 1e4;
    let change = |values: [f64; 2]| serde_json::json!({"before": rounded(values[0]), "after": rounded(values[1])});
    let values = result
        .values
        .iter()
        .map(|(parameter, values)| (format!("{parameter:?}").to_lowercase(), change(values.map(f64::from))));
    let figures = result.figures.iter().map(|figure| {
        let mut json = change(figure.simulated);
        json["recorded"] = rounded(figure.recorded).into();
        (figure.label.clone(), json)
    });
    serde_json::json!({
        "error": change(result.errors()),
        "parameters": serde_json::Map::from_iter(values),
        "figures": serde_json::Map::from_iter(figures),
    })
}

fn print_result(result: &FitResult) {
    print_message(format_args!("{:>9}{:>9}{:>9}", "recorded", "before", "after"));
    for figure in &result.figures {
        let [before, after] = figure.simulated;
        print_message(format_args!("{:9.2}{before:9.2}{after:9.2}  {}", figure.recorded, printable(&figure.label)));
    }
    for (parameter, [before, after]) in &result.values {
        print_message(format_args!("{:9}{before:9.2}{after:9.2}  {}", "", parameter.description().0));
    }
    print_message(result.verdict());
}
