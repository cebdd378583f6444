//! What is counted in a scene, and trajectories that are played in place of a simulation.

use serde::{Deserialize, Serialize};

use super::{LevelName, Point, Shape, is_default};

/// A counting line or area.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Measure {
    /// A crossing counts as forwards if it goes to the right, as seen along the line from `from` to `to`.
    Line {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        from: Point,
        to: Point,
    },
    Area(Shape, #[serde(default, skip_serializing_if = "is_default")] LevelName),
}

/// A trajectory file that is played in place of a simulation.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Replay {
    /// Its path, relative to the scene's folder.
    pub file: String,
    /// This and the following fields override what the file's header says.
    #[serde(skip_serializing_if = "is_default")]
    pub unit: Option<Unit>,
    #[serde(skip_serializing_if = "is_default")]
    pub fps: Option<f64>,
    /// The names of the columns in order, as in `frame,id,x,y`.
    #[serde(skip_serializing_if = "is_default")]
    pub columns: Option<String>,
}

/// The unit of a trajectory file's coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Unit {
    M,
    Cm,
    Mm,
}

impl Unit {
    pub fn per_metre(self) -> f64 {
        match self {
            Self::M => 1.0,
            Self::Cm => 100.0,
            Self::Mm => 1000.0,
        }
    }
}
