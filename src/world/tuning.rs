//! All that can change while the crowd moves.

use std::collections::BTreeMap;

use glam::Vec2;

use super::movers::MoverControl;
use crate::scene::{
    Avoidance, BUILT_IN_KERNELS, Contact, DEFAULT_KERNEL, Distraction, Effort, Event, Fault, Flocking, Forces, Goal,
    KernelPicture, Motion, Routing, Scene, ScenePath, ServiceTime, Space, Steering, Style, StyleLayer, Wayfinding,
    index_of,
};

/// The parameters that sliders and buttons change, with no need to prepare the world again.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tuning {
    pub motion: Motion,
    pub routing: Routing,
    pub steering: Steering,
    pub contact: Contact,
    pub effort: Effort,
    pub controls: Controls,
    pub styles: BTreeMap<StyleLayer, Style>,
    /// The scene's own kernels, then the built-in ones that they do not replace, then those painted since.
    pub kernels: Vec<(String, KernelPicture)>,
    /// For each goal that has a queue, the seconds from one person to the next.
    pub serving: Vec<Option<ServiceTime>>,
    /// One for each mover.
    pub mover_controls: Vec<MoverControl>,
    /// The simulated seconds at which each event happens, if that is settled.
    pub events: Vec<Option<f64>>,
}

/// What the user does in the scene.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Controls {
    /// The player's desired direction.
    pub steer: Vec2,
    pub drag: Option<Drag>,
}

/// A rigid body that the user drags, and where its centre is pulled to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Drag {
    pub piece: usize,
    pub centre: Vec2,
}

/// The parameters that hold for people once all their style layers are applied.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ResolvedStyle {
    pub pace: f32,
    pub urgency: f32,
    pub forces: Forces,
    pub space: Space,
    /// An index into `Tuning::kernels`.
    pub kernel: usize,
    pub distraction: Distraction,
    pub wayfinding: Wayfinding,
    pub flocking: Flocking,
    pub avoidance: Avoidance,
}

/// What urgency multiplies: the free speed, CPD's α and closing up, and the other models' time horizon.
pub(crate) struct UrgencyFactors {
    pub pace: f32,
    pub alpha: f32,
    pub closing_up: f32,
    pub horizon: f32,
}

impl ResolvedStyle {
    pub fn by_urgency(&self) -> UrgencyFactors {
        // Each is 1 at the usual urgency, the given one at the greatest, and its reciprocal at none.
        let [pace, alpha, horizon] = [1.25, 0.6, 0.5].map(|pressing| libm::powf(pressing, 2.0 * self.urgency - 1.0));
        UrgencyFactors { pace, alpha, horizon, closing_up: 2.0 * self.urgency }
    }
}

impl Tuning {
    pub(super) fn of(scene: &Scene, folder: &std::path::Path) -> Result<Self, Fault> {
        let mut kernels = Vec::new();
        for (name, kernel) in &scene.kernels {
            kernels.push((name.clone(), kernel.picture(folder, &ScenePath::of("kernels").then(name))?));
        }
        let built_in = BUILT_IN_KERNELS.into_iter().filter(|name| index_of(&scene.kernels, name).is_none());
        kernels.extend(built_in.filter_map(|name| Some((name.to_owned(), KernelPicture::built_in(name)?))));
        let events =
            scene.events.iter().map(|(_, event)| if let Event::At(seconds) = event { Some(*seconds) } else { None });
        Ok(Self {
            motion: scene.motion.applied_to(scene.base_motion()),
            routing: scene.routing.applied_to(Routing::default()),
            steering: scene.steering.applied_to(Steering::default()),
            contact: scene.contact.applied_to(Contact::default()),
            effort: scene.effort.applied_to(Effort::default()),
            controls: Controls::default(),
            styles: scene.styles(),
            kernels,
            serving: scene.goals.iter().map(|(_, goal)| goal.serves_every()).collect(),
            mover_controls: scene.all_movers().map(|each| MoverControl::at(each.mover.rate().1)).collect(),
            events: events.collect(),
        })
    }

    /// `layers` lie over the scene's, in order.
    pub fn resolved_style(&self, layers: impl IntoIterator<Item = StyleLayer>) -> ResolvedStyle {
        let mut resolved = ResolvedStyle {
            pace: 1.0,
            urgency: crate::scene::USUAL_URGENCY,
            forces: Forces::default(),
            space: Space::default(),
            kernel: 0,
            distraction: Distraction::default(),
            wayfinding: Wayfinding::default(),
            flocking: Flocking::default(),
            avoidance: Avoidance::default(),
        };
        let mut kernel = DEFAULT_KERNEL;
        let layers = layers.into_iter().filter(|layer| *layer != StyleLayer::Scene);
        for style in std::iter::once(StyleLayer::Scene).chain(layers).map(|layer| &self.styles[&layer]) {
            resolved.pace *= style.pace.unwrap_or(1.0);
            resolved.urgency = style.urgency.unwrap_or(resolved.urgency);
            resolved.forces = style.forces.applied_to(resolved.forces);
            resolved.space = style.space.applied_to(resolved.space);
            resolved.distraction = style.distraction.applied_to(resolved.distraction);
            resolved.wayfinding = style.wayfinding.applied_to(resolved.wayfinding);
            resolved.flocking = style.flocking.applied_to(resolved.flocking);
            resolved.avoidance = style.avoidance.applied_to(resolved.avoidance);
            kernel = style.kernel.as_deref().unwrap_or(kernel);
        }
        ResolvedStyle { kernel: index_of(&self.kernels, kernel).unwrap_or_default(), ..resolved }
    }

    pub fn style_mut(&mut self, layer: StyleLayer) -> &mut Style {
        self.styles.entry(layer).or_default()
    }

    /// These settings, in a run with the past of `other`: its events, and how far its movers have got.
    pub fn with_past_of(&self, other: &Self, seconds: f64) -> Self {
        let mover_controls =
            other.mover_controls.iter().zip(&self.mover_controls).map(|(past, own)| past.at_rate(own.rate, seconds));
        Self {
            events: other.events.clone(),
            mover_controls: mover_controls.collect(),
            controls: other.controls,
            ..self.clone()
        }
    }

    /// For a run that has these settings from its start, with the same events and switches.
    pub fn throughout(&self) -> Self {
        let mover_controls = self.mover_controls.iter().map(MoverControl::steady).collect();
        Self { mover_controls, controls: Controls::default(), ..self.clone() }
    }

    /// Whether the sliders are the same in both. What happens during a run, such as an event, does not count.
    pub fn has_sliders_of(&self, other: &Self) -> bool {
        self.with_past_of(other, 0.0) == *other
    }

    /// The scene that starts with these settings. `original` is the tuning that `scene` gave.
    pub fn written_into(&self, scene: &Scene, original: &Self) -> Scene {
        let mut scene = scene.clone();
        let base = scene.base_motion();
        scene.motion.set_to_match(&self.motion, base);
        scene.routing.set_to_match(&self.routing, Routing::default());
        scene.steering.set_to_match(&self.steering, Steering::default());
        scene.contact.set_to_match(&self.contact, Contact::default());
        scene.effort.set_to_match(&self.effort, Effort::default());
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
        scene
            .movers
            .iter_mut()
            .zip(&self.mover_controls)
            .for_each(|((_, mover), control)| mover.set_rate(control.rate));
        scene
    }
}
