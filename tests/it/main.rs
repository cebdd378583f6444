//! Tests from the outside: the program, and crowds through the public library. One binary, since linking is slow.

mod behaviour;
mod choices;
mod command_line;
mod doors;
mod fit;
mod generated_plans;
#[cfg(target_os = "linux")]
mod gpu_failures;
mod groups;
mod kernels;
#[path = "../../validation/laboratory.rs"]
mod laboratory;
mod models;
mod movers;
mod never_stuck;
mod phenomena;
mod pictures;
mod plan_generator;
mod queues;
mod realism;
mod recording;
mod reports;
mod rimea;
mod storeys;
mod support;
mod sweep;
#[path = "../../validation/tracks.rs"]
mod tracks;
mod ways;
#[cfg(target_os = "linux")]
mod window;
