//! Shorthands for the library's tests.

use std::sync::Arc;

use crate::{Backend, Simulation, Source, World, gpu::testing::gpu};

pub const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

/// A scene from its fields, after the version.
pub fn source(fields: &str) -> Source {
    Source::from_text("test.ron", format!("Scene(version: 1,\n{fields}\n)\n"))
}

pub fn world(fields: &str) -> Arc<World> {
    World::load(&source(fields)).unwrap_or_else(|error| panic!("{error}"))
}

pub fn built_in(name: &str) -> Arc<World> {
    World::load(&Source::built_in(name).unwrap()).unwrap_or_else(|error| panic!("{error}"))
}

pub fn start(world: &Arc<World>, backend: Backend) -> Simulation {
    Simulation::with_device(world, 1, backend, || Ok(gpu())).unwrap_or_else(|error| panic!("{error}"))
}
