//! The parameters that can be fitted.

use std::ops::RangeInclusive;

use crate::{
    scene::{Model, Style, StyleLayer},
    world::Tuning,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub(crate) enum FitParameter {
    /// A factor on everyone's walking speed
    Pace,
    /// From strolling to pressing
    Urgency,
    /// Keep space (α), in CPD
    Alpha,
    /// Press on (β), in CPD
    Beta,
    /// Hold ground (γ), in CPD
    Gamma,
    /// The radius of personal space, in CPD
    Radius,
    /// The time horizon, in ORCA and least effort
    Horizon,
}

impl FitParameter {
    pub fn usual(model: Model) -> Vec<Self> {
        vec![Self::Pace, if model == Model::Cpd { Self::Alpha } else { Self::Horizon }, Self::Urgency]
    }

    pub fn acts_in(self, model: Model) -> bool {
        matches!(self, Self::Pace | Self::Urgency) || (self == Self::Horizon) != (model == Model::Cpd)
    }

    /// Its name in the window, and the values that are searched.
    pub fn description(self) -> (&'static str, RangeInclusive<f32>) {
        match self {
            Self::Pace => ("Pace", 0.4..=1.8),
            Self::Urgency => ("Urgency", 0.0..=1.0),
            Self::Alpha => ("Keep space (α)", 0.1..=2.0),
            Self::Beta => ("Press on (β)", 0.1..=0.6),
            Self::Gamma => ("Hold ground (γ)", 0.0..=0.7),
            Self::Radius => ("Radius", 0.6..=1.3),
            Self::Horizon => ("Time horizon", 0.3..=5.0),
        }
    }

    /// That of the first crowd; for the pace, that of the scene, which multiplies the crowds' own.
    pub fn get(self, tuning: &Tuning) -> f32 {
        let style = tuning.resolved_style([StyleLayer::Crowd(0)]);
        match self {
            Self::Pace => tuning.resolved_style([]).pace,
            Self::Urgency => style.urgency,
            Self::Alpha => style.forces.alpha,
            Self::Beta => style.forces.beta,
            Self::Gamma => style.forces.gamma,
            Self::Radius => style.space.radius,
            Self::Horizon => style.avoidance.horizon,
        }
    }

    /// For everyone: crowds lose their own values, but kinds, states and zones keep theirs.
    pub fn set(self, tuning: &mut Tuning, value: f32) {
        for (layer, style) in &mut tuning.styles {
            match layer {
                StyleLayer::Scene => self.write(style, Some(value)),
                StyleLayer::Crowd(_) if self != Self::Pace => self.write(style, None),
                _ => {}
            }
        }
    }

    fn write(self, style: &mut Style, value: Option<f32>) {
        match self {
            Self::Pace => style.pace = value,
            Self::Urgency => style.urgency = value,
            Self::Alpha => style.forces.set_named("alpha", value),
            Self::Beta => style.forces.set_named("beta", value),
            Self::Gamma => style.forces.set_named("gamma", value),
            Self::Radius => style.space.set_named("radius", value),
            Self::Horizon => style.avoidance.set_named("horizon", value),
        }
    }
}
