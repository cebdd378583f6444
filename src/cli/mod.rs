//! The command line: one file for each command.

mod bench;
mod check;
mod fit;
mod import;
mod options;
mod output;
mod render;
mod run;
mod sweep;
mod window;

use std::{io::Write, process::ExitCode};

use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(version, about, args_conflicts_with_subcommands = true, after_help = built_in_scenes())]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: window::Window,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a scene with no window
    Run(run::Run),
    /// Make every check that `run` makes before its first step
    Check(check::Check),
    /// Make a video or a picture of a scene, with no window
    Render(render::Render),
    /// Turn a floor plan into a scene
    Import(import::Import),
    /// Run scenes over a grid of values and seeds, and report which differences are real
    Sweep(sweep::Sweep),
    /// Join the shards of a sweep into one table and report
    Merge(sweep::Merge),
    /// Fit walking speeds, α and urgency to a recording of real people
    Fit(fit::Fit),
    /// Measure the speed of this machine on counterflow of growing size
    Bench(bench::Bench),
}

fn built_in_scenes() -> String {
    let lines = crate::scene::BUILT_IN.iter().map(|scene| format!("\n  {:<18}{}", scene.name, scene.summary()));
    format!("Built-in scenes:{}", lines.collect::<String>())
}

/// The `elbowroom` program: reads the process's arguments and does what they say.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    crate::gpu::silence_device_panics();
    let outcome = match arguments.command {
        Some(Command::Run(run)) => run.execute(),
        Some(Command::Check(check)) => check.execute(),
        Some(Command::Bench(bench)) => bench.execute(),
        Some(Command::Render(render)) => render.execute(),
        Some(Command::Import(import)) => import.execute(),
        Some(Command::Sweep(sweep)) => sweep.execute(),
        Some(Command::Merge(merge)) => merge.execute(),
        Some(Command::Fit(fit)) => fit.execute(),
        None => arguments.window.execute(),
    };
    outcome.map_or_else(
        |error| {
            print_message(format_args!("error: {error}"));
            ExitCode::from(error.exit_code())
        },
        |()| ExitCode::SUCCESS,
    )
}

fn warn(message: impl std::fmt::Display) {
    print_message(format_args!("warning: {message}"));
}

/// Like `eprintln!`, which panics if standard error is a closed pipe.
fn print_message(message: impl std::fmt::Display) {
    _ = writeln!(std::io::stderr(), "{message}");
}
