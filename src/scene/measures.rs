//! What is counted in a scene, and trajectories that are played in place of a simulation.

use serde::{Deserialize, Serialize};

use super::{Point, Shape, is_default};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Measure {
    /// Forwards is to the right, going from `from` to `to`.
    Line {
        from: Point,
        to: Point,
    },
    Area(Shape),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Replay {
    /// A path, from the scene's folder.
    pub file: String,
    /// These override what the file says.
    #[serde(skip_serializing_if = "is_default")]
    pub unit: Option<Unit>,
    #[serde(skip_serializing_if = "is_default")]
    pub fps: Option<f64>,
    /// Their names in order, as in `frame,id,x,y`.
    #[serde(skip_serializing_if = "is_default")]
    pub columns: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Unit {
    M,
    Cm,
    Mm,
}

impl Unit {
    pub fn in_a_metre(self) -> f64 {
        match self {
            Self::M => 1.0,
            Self::Cm => 100.0,
            Self::Mm => 1000.0,
        }
    }
}
