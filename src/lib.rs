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

#![warn(missing_docs)]

mod app;
mod cli;
mod edit;
mod error;
mod footage;
mod gpu;
mod import;
mod measure;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod random;
mod record;
mod render;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod scene;
mod show;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod sim;
mod study;
mod trigonometry;
#[cfg_attr(not(test), warn(clippy::disallowed_methods))]
mod world;

pub use cli::main;
pub use error::Error;
pub use scene::Source;
pub use sim::{Backend, Counts, Pedestrian, Simulation};
pub use world::World;
