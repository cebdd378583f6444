//! The parameters that can change while the crowd moves.

use crate::scene::{Event, Forces, Kernel, Motion, Scene, Space};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tuning {
    pub motion: Motion,
    /// One for each crowd.
    pub manners: Vec<Manner>,
    /// The simulated seconds at which each event happens, if that is settled.
    pub events: Vec<Option<f64>>,
}

/// How one crowd carries itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Manner {
    pub forces: Forces,
    pub space: Space,
    pub kernel: Kernel,
    /// Kilograms.
    pub mass: f32,
}

impl Tuning {
    pub(super) fn of(scene: &Scene) -> Self {
        let (forces, space) = (scene.forces.over(Forces::default()), scene.space.over(Space::default()));
        let manners = scene.crowds.iter().map(|crowd| Manner {
            forces: crowd.forces.over(forces),
            space: crowd.space.over(space),
            kernel: crowd.kernel.unwrap_or(scene.kernel),
            mass: crowd.mass,
        });
        let motion = scene.motion.over(if scene.published { Motion::published() } else { Motion::default() });
        let events =
            scene.events.iter().map(|(_, event)| if let Event::At(seconds) = event { Some(*seconds) } else { None });
        Self { motion, manners: manners.collect(), events: events.collect() }
    }
}
