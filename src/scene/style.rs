//! Styles: the parameters that may differ from person to person. The scene, crowds, kinds, states and zones each have
//! one, and a person's values come from laying those over each other.

use std::collections::BTreeMap;

use super::{
    Avoidance, Distraction, ExplicitValues, Flocking, Forces, Scene, ScenePath, Space, Wayfinding,
    kinds::built_in_kinds,
};

/// The values that one style layer sets explicitly.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Style {
    /// A factor on the free speed. Unlike the rest, the layers' values multiply.
    pub pace: Option<f32>,
    pub urgency: Option<f32>,
    pub forces: ExplicitValues<Forces>,
    pub space: ExplicitValues<Space>,
    pub kernel: Option<String>,
    pub distraction: ExplicitValues<Distraction>,
    pub flocking: ExplicitValues<Flocking>,
    pub wayfinding: ExplicitValues<Wayfinding>,
    pub avoidance: ExplicitValues<Avoidance>,
}

/// A struct that is declared with `styled!`.
pub(super) trait Styled {
    fn style(&self) -> Style;
    fn set_style(&mut self, style: Style);
}

/// Declares a struct of the file with the fields of `Style` after its own. RON cannot flatten one struct into another.
macro_rules! styled {
    ($(#[$meta:meta])* $name:ident { $($fields:tt)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(crate) struct $name {
            $($fields)*
            #[serde(skip_serializing_if = "Option::is_none")]
            pub pace: Option<f32>,
            #[serde(skip_serializing_if = "Option::is_none")]
            pub urgency: Option<f32>,
            #[serde(default, skip_serializing_if = "crate::scene::is_default")]
            pub forces: $crate::scene::ExplicitValues<$crate::scene::Forces>,
            #[serde(default, skip_serializing_if = "crate::scene::is_default")]
            pub space: $crate::scene::ExplicitValues<$crate::scene::Space>,
            #[serde(skip_serializing_if = "Option::is_none")]
            pub kernel: Option<String>,
            #[serde(default, skip_serializing_if = "crate::scene::is_default")]
            pub distraction: $crate::scene::ExplicitValues<$crate::scene::Distraction>,
            #[serde(default, skip_serializing_if = "crate::scene::is_default")]
            pub flocking: $crate::scene::ExplicitValues<$crate::scene::Flocking>,
            #[serde(default, skip_serializing_if = "crate::scene::is_default")]
            pub wayfinding: $crate::scene::ExplicitValues<$crate::scene::Wayfinding>,
            #[serde(default, skip_serializing_if = "crate::scene::is_default")]
            pub avoidance: $crate::scene::ExplicitValues<$crate::scene::Avoidance>,
        }

        impl $crate::scene::style::Styled for $name {
            fn style(&self) -> $crate::scene::Style {
                $crate::scene::Style {
                    pace: self.pace,
                    urgency: self.urgency,
                    forces: self.forces.clone(),
                    space: self.space.clone(),
                    kernel: self.kernel.clone(),
                    distraction: self.distraction.clone(),
                    flocking: self.flocking.clone(),
                    wayfinding: self.wayfinding.clone(),
                    avoidance: self.avoidance.clone(),
                }
            }

            fn set_style(&mut self, style: $crate::scene::Style) {
                self.pace = style.pace;
                self.urgency = style.urgency;
                self.forces = style.forces;
                self.space = style.space;
                self.avoidance = style.avoidance;
                self.kernel = style.kernel;
                self.distraction = style.distraction;
                self.flocking = style.flocking;
                self.wayfinding = style.wayfinding;
            }
        }
    };
}
pub(super) use styled;

/// Something that has a style, by its indices in the scene. Later variants override earlier ones.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum StyleLayer {
    #[default]
    Scene,
    Crowd(usize),
    Kind(usize),
    BuiltInKind(usize),
    /// The index of a crowd, and that of one of its states.
    CrowdState(usize, usize),
    /// The index of a kind, and that of one of its states.
    KindState(usize, usize),
    Zone(usize),
}

impl Scene {
    pub fn styles(&self) -> BTreeMap<StyleLayer, Style> {
        let mut styles = BTreeMap::from([(StyleLayer::Scene, self.style())]);
        for (index, crowd) in self.crowds.iter().enumerate() {
            styles.insert(StyleLayer::Crowd(index), crowd.style());
            styles.extend(
                crowd.states.iter().zip(0..).map(|(state, at)| (StyleLayer::CrowdState(index, at), state.1.style())),
            );
        }
        for (index, (_, kind)) in self.kinds.iter().enumerate() {
            styles.insert(StyleLayer::Kind(index), kind.style());
            styles.extend(
                kind.states.iter().zip(0..).map(|(state, at)| (StyleLayer::KindState(index, at), state.1.style())),
            );
        }
        styles.extend(
            built_in_kinds().iter().zip(0..).map(|(kind, index)| (StyleLayer::BuiltInKind(index), kind.1.style())),
        );
        styles.extend(self.zones.iter().zip(0..).map(|(zone, index)| (StyleLayer::Zone(index), zone.1.style())));
        styles
    }

    pub fn style_of(&self, layer: StyleLayer) -> Style {
        match layer {
            StyleLayer::Scene => self.style(),
            StyleLayer::Crowd(crowd) => self.crowds[crowd].style(),
            StyleLayer::Kind(kind) => self.kinds[kind].1.style(),
            StyleLayer::CrowdState(crowd, state) => self.crowds[crowd].states[state].1.style(),
            StyleLayer::KindState(kind, state) => self.kinds[kind].1.states[state].1.style(),
            StyleLayer::Zone(zone) => self.zones[zone].1.style(),
            StyleLayer::BuiltInKind(kind) => built_in_kinds()[kind].1.style(),
        }
    }

    /// Replaces a layer's style. A built-in kind that is changed becomes one of the scene's own.
    pub fn restyle(&mut self, layer: StyleLayer, style: Style) {
        match layer {
            StyleLayer::Scene => self.set_style(style),
            StyleLayer::Crowd(crowd) => self.crowds[crowd].set_style(style),
            StyleLayer::Kind(kind) => self.kinds[kind].1.set_style(style),
            StyleLayer::CrowdState(crowd, state) => self.crowds[crowd].states[state].1.set_style(style),
            StyleLayer::KindState(kind, state) => self.kinds[kind].1.states[state].1.set_style(style),
            StyleLayer::Zone(zone) => self.zones[zone].1.set_style(style),
            StyleLayer::BuiltInKind(index) => {
                let (name, mut kind) = built_in_kinds()[index].clone();
                if kind.style() != style {
                    kind.set_style(style);
                    self.kinds.push((name, kind));
                }
            }
        }
    }

    /// A copy of this scene in which every value that has a slider comes from `other`. `None` if the two do not have
    /// the same style layers.
    pub fn with_sliders_of(&self, other: &Self) -> Option<Self> {
        let mut scene = self.clone();
        let styles = other.styles();
        // A built-in kind joins the list when it is tuned.
        scene.kinds.truncate(other.kinds.len());
        scene.styles().keys().eq(styles.keys()).then_some(())?;
        styles.into_iter().for_each(|(layer, style)| scene.restyle(layer, style));
        scene.motion = other.motion.clone();
        scene.routing = other.routing.clone();
        scene.steering = other.steering.clone();
        scene.contact = other.contact.clone();
        scene.effort = other.effort.clone();
        scene.model = other.model;
        scene.movers.iter_mut().zip(&other.movers).for_each(|(own, other)| own.1.set_rate(other.1.rate().1));
        for ((_, own), (_, other)) in scene.goals.iter_mut().zip(&other.goals) {
            if let super::Goal::Area { serves_every: Some(seconds), .. } = own {
                *seconds = other.serves_every().unwrap_or(*seconds);
            }
        }
        Some(scene)
    }

    /// Where a layer is written in the file.
    pub fn path_of(&self, layer: StyleLayer) -> ScenePath {
        let within = |owner, name: &str| self.path_of(owner).then("states").then(name);
        match layer {
            StyleLayer::Scene | StyleLayer::BuiltInKind(_) => ScenePath::default(),
            StyleLayer::Crowd(crowd) => ScenePath::of("crowds").then(crowd),
            StyleLayer::Kind(kind) => ScenePath::of("kinds").then(&self.kinds[kind].0),
            StyleLayer::CrowdState(crowd, state) => {
                within(StyleLayer::Crowd(crowd), &self.crowds[crowd].states[state].0)
            }
            StyleLayer::KindState(kind, state) => within(StyleLayer::Kind(kind), &self.kinds[kind].1.states[state].0),
            StyleLayer::Zone(zone) => ScenePath::of("zones").then(&self.zones[zone].0),
        }
    }

    /// What the user sees a layer called.
    pub fn name_of(&self, layer: StyleLayer) -> String {
        let within = |owner, name: &str| format!("{}: {name}", self.name_of(owner));
        match layer {
            StyleLayer::Scene => "everyone".into(),
            StyleLayer::Crowd(crowd) if self.crowds[crowd].name.is_empty() => format!("crowd {crowd}"),
            StyleLayer::Crowd(crowd) => self.crowds[crowd].name.clone(),
            StyleLayer::Kind(kind) => format!("kind {}", self.kinds[kind].0),
            StyleLayer::BuiltInKind(kind) => format!("kind {}", built_in_kinds()[kind].0),
            StyleLayer::CrowdState(crowd, state) => {
                within(StyleLayer::Crowd(crowd), &self.crowds[crowd].states[state].0)
            }
            StyleLayer::KindState(kind, state) => within(StyleLayer::Kind(kind), &self.kinds[kind].1.states[state].0),
            StyleLayer::Zone(zone) => format!("area {}", self.zones[zone].0),
        }
    }
}
