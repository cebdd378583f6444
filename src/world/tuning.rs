//! All that can change while the crowd moves.

use std::collections::BTreeMap;

use glam::Vec2;

use super::movers::MoverControl;
use crate::scene::{
    Avoidance, BUILT_IN_KERNELS, Contact, DEFAULT_KERNEL, Distraction, Effort, Event, Fault, Flocking, Forces, Goal,
    Motion, Picture, Place, Routing, Scene, Space, Steering, Style, StyleLayer, index_of,
};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tuning {
    pub motion: Motion,
    pub routing: Routing,
    pub steering: Steering,
    pub contact: Contact,
    pub effort: Effort,
    pub controls: Controls,
    pub styles: BTreeMap<StyleLayer, Style>,
    /// The scene's own, then the built-in ones that they do not replace, then those painted since.
    pub kernels: Vec<(String, Picture)>,
    /// For each goal that has a queue, the seconds from one person to the next.
    pub serving: Vec<Option<f32>>,
    /// One for each mover.
    pub drives: Vec<MoverControl>,
    /// The simulated seconds at which each event happens, if that is settled.
    pub events: Vec<Option<f64>>,
}

/// What the user does in the scene.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Controls {
    /// The player's desired direction.
    pub steer: Vec2,
    pub hand: Option<Hand>,
}

/// A piece that is held, and where its centre is pulled to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Hand {
    pub piece: usize,
    pub centre: Vec2,
}

/// How people carry themselves, once all their layers are applied.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ResolvedStyle {
    pub pace: f32,
    pub forces: Forces,
    pub space: Space,
    /// An index into the tuning's.
    pub kernel: usize,
    pub distraction: Distraction,
    pub flocking: Flocking,
    pub avoidance: Avoidance,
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
            steering: scene.steering.over(Steering::default()),
            contact: scene.contact.over(Contact::default()),
            effort: scene.effort.over(Effort::default()),
            controls: Controls::default(),
            styles: scene.styles(),
            kernels,
            serving: scene.goals.iter().map(|(_, goal)| goal.serves_every()).collect(),
            drives: scene.movers.iter().map(|(_, mover)| MoverControl::at(mover.rate().1)).collect(),
            events: events.collect(),
        })
    }

    /// `layers` lie over the scene's, in order.
    pub fn resolved_style(&self, layers: impl IntoIterator<Item = StyleLayer>) -> ResolvedStyle {
        let (forces, space, distraction, flocking, avoidance) = Default::default();
        let (mut resolved_style, mut kernel) =
            (ResolvedStyle { pace: 1.0, forces, space, kernel: 0, distraction, flocking, avoidance }, DEFAULT_KERNEL);
        let layers = layers.into_iter().filter(|layer| *layer != StyleLayer::Scene);
        for style in std::iter::once(StyleLayer::Scene).chain(layers).map(|layer| &self.styles[&layer]) {
            resolved_style.pace *= style.pace.unwrap_or(1.0);
            resolved_style.forces = style.forces.over(resolved_style.forces);
            resolved_style.space = style.space.over(resolved_style.space);
            resolved_style.distraction = style.distraction.over(resolved_style.distraction);
            resolved_style.flocking = style.flocking.over(resolved_style.flocking);
            resolved_style.avoidance = style.avoidance.over(resolved_style.avoidance);
            kernel = style.kernel.as_deref().unwrap_or(kernel);
        }
        ResolvedStyle { kernel: index_of(&self.kernels, kernel).unwrap_or_default(), ..resolved_style }
    }

    pub fn style_mut(&mut self, layer: StyleLayer) -> &mut Style {
        self.styles.entry(layer).or_default()
    }

    /// These settings, in a run with the past of `other`: its events, and how far its movers have got.
    pub fn with_past_of(&self, other: &Self, seconds: f64) -> Self {
        let drives = other.drives.iter().zip(&self.drives).map(|(past, own)| past.at_rate(own.rate, seconds));
        Self { events: other.events.clone(), drives: drives.collect(), controls: other.controls, ..self.clone() }
    }

    /// The scene that starts with these settings. `original` is the tuning that `scene` gave.
    pub fn written_into(&self, scene: &Scene, original: &Self) -> Scene {
        let mut scene = scene.clone();
        let base = scene.base_motion();
        scene.motion.arrive_at(&self.motion, base);
        scene.routing.arrive_at(&self.routing, Routing::default());
        scene.steering.arrive_at(&self.steering, Steering::default());
        scene.contact.arrive_at(&self.contact, Contact::default());
        scene.effort.arrive_at(&self.effort, Effort::default());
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
