//! All that can change while the crowd moves.

use std::collections::BTreeMap;

use super::movers::Drive;
use crate::scene::{
    BUILT_IN_KERNELS, DEFAULT_KERNEL, Distraction, Event, Fault, Flocking, Forces, Goal, Layer, Motion, Picture, Place,
    Routing, Scene, Space, Style, index_of,
};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tuning {
    pub motion: Motion,
    pub routing: Routing,
    pub styles: BTreeMap<Layer, Style>,
    /// The scene's own, then the built-in ones that they do not replace, then those painted since.
    pub kernels: Vec<(String, Picture)>,
    /// For each goal that has a queue, the seconds from one person to the next.
    pub serving: Vec<Option<f32>>,
    /// One for each mover.
    pub drives: Vec<Drive>,
    /// The simulated seconds at which each event happens, if that is settled.
    pub events: Vec<Option<f64>>,
}

/// How people carry themselves, once all their layers are applied.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Manner {
    pub pace: f32,
    pub forces: Forces,
    pub space: Space,
    /// An index into the tuning's.
    pub kernel: usize,
    pub distraction: Distraction,
    pub flocking: Flocking,
}

impl Tuning {
    pub(super) fn of(scene: &Scene, folder: &std::path::Path) -> Result<Self, Fault> {
        let mut kernels = Vec::new();
        for (name, kernel) in &scene.kernels {
            kernels.push((name.clone(), kernel.picture(folder, &Place::of("kernels").then(name))?));
        }
        let built_in = BUILT_IN_KERNELS.into_iter().filter(|name| index_of(&scene.kernels, name).is_none());
        kernels.extend(built_in.filter_map(|name| Some((name.to_owned(), Picture::built_in(name)?))));
        let events =
            scene.events.iter().map(|(_, event)| if let Event::At(seconds) = event { Some(*seconds) } else { None });
        Ok(Self {
            motion: scene.motion.over(scene.base_motion()),
            routing: scene.routing.over(Routing::default()),
            styles: scene.styles(),
            kernels,
            serving: scene.goals.iter().map(|(_, goal)| goal.serves_every()).collect(),
            drives: scene.movers.iter().map(|(_, mover)| Drive::at(mover.rate().1)).collect(),
            events: events.collect(),
        })
    }

    /// `layers` lie over the scene's, in order.
    pub fn manner(&self, layers: impl IntoIterator<Item = Layer>) -> Manner {
        let (forces, space, distraction, flocking) = Default::default();
        let (mut manner, mut kernel) =
            (Manner { pace: 1.0, forces, space, kernel: 0, distraction, flocking }, DEFAULT_KERNEL);
        let layers = layers.into_iter().filter(|layer| *layer != Layer::Scene);
        for style in std::iter::once(Layer::Scene).chain(layers).map(|layer| &self.styles[&layer]) {
            manner.pace *= style.pace.unwrap_or(1.0);
            manner.forces = style.forces.over(manner.forces);
            manner.space = style.space.over(manner.space);
            manner.distraction = style.distraction.over(manner.distraction);
            manner.flocking = style.flocking.over(manner.flocking);
            kernel = style.kernel.as_deref().unwrap_or(kernel);
        }
        Manner { kernel: index_of(&self.kernels, kernel).unwrap_or_default(), ..manner }
    }

    pub fn style_mut(&mut self, layer: Layer) -> &mut Style {
        self.styles.entry(layer).or_default()
    }

    /// These settings, in a run with the past of `other`: its events, and how far its movers have got.
    pub fn with_past_of(&self, other: &Self, seconds: f64) -> Self {
        let drives = other.drives.iter().zip(&self.drives).map(|(past, own)| past.at_rate(own.rate, seconds));
        Self { events: other.events.clone(), drives: drives.collect(), ..self.clone() }
    }

    /// The scene that starts with these settings. `original` is the tuning that `scene` gave.
    pub fn written_into(&self, scene: &Scene, original: &Self) -> Scene {
        let mut scene = scene.clone();
        let base = scene.base_motion();
        scene.motion.arrive_at(&self.motion, base);
        scene.routing.arrive_at(&self.routing, Routing::default());
        self.styles.iter().for_each(|(layer, style)| scene.restyle(*layer, style.clone()));
        for (name, picture) in self.kernels.iter().filter(|kernel| !original.kernels.contains(kernel)) {
            match index_of(&scene.kernels, name) {
                Some(index) => scene.kernels[index].1 = picture.to_kernel(),
                None => scene.kernels.push((name.clone(), picture.to_kernel())),
            }
        }
        for ((_, goal), serving) in scene.goals.iter_mut().zip(&self.serving) {
            if let Goal::Area { serves_every, .. } = goal {
                *serves_every = *serving;
            }
        }
        scene.movers.iter_mut().zip(&self.drives).for_each(|((_, mover), drive)| mover.set_rate(drive.rate));
        scene
    }
}
