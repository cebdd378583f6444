//! A crowd simulator built on Centroidal Particle Dynamics.
//!
//! ```
//! use elbowroom::{Backend, Simulation, Source, World};
//!
//! let world = World::load(&Source::open("bottleneck")?.set("forces.alpha=0.9")?)?;
//! let mut simulation = Simulation::new(&world, 1, Backend::Cpu)?;
//! while simulation.seconds() < 30.0 {
//!     simulation.step();
//! }
//! assert!(simulation.counts()?.arrived > 0);
//! # Ok::<(), elbowroom::Error>(())
//! ```
//!
//! # Features
//!
//! - `app` (default): the program, as [`main`], and the replay of SQLite files. With `default-features = false` the
//!   crate is the simulator alone, with all three models and both back ends.
//! - `images` (part of `app`): reads the PNG and JPEG files that a scene names as kernels.

#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "app"),
    allow(
        dead_code,
        unused_imports,
        reason = "parts of the simulator serve only the program, whose build checks them"
    )
)]

#[cfg(feature = "app")]
mod animation;
#[cfg(feature = "app")]
mod app;
#[cfg(feature = "app")]
mod cli;
#[cfg(feature = "app")]
mod edit;
mod error;
mod gpu;
#[cfg(feature = "app")]
mod import;
#[cfg(test)]
mod import_order;
#[cfg(feature = "app")]
mod measure;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod random;
#[cfg(feature = "app")]
mod record;
#[cfg(feature = "app")]
mod render;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod scene;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod sim;
#[cfg(feature = "app")]
mod study;
mod timestep;
mod trajectories;
mod trigonometry;
#[cfg(feature = "app")]
mod viewer;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod world;

#[cfg(feature = "app")]
pub use cli::main;
pub use error::Error;
pub use scene::Source;
pub use sim::{Backend, Counts, Pedestrian, Simulation};
pub use world::World;
