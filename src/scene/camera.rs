//! Saved camera positions.

use serde::{Deserialize, Serialize};

use super::Point;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
pub(crate) enum Perspective {
    /// The plan, from straight above
    #[default]
    Top,
    /// In 3D, from an orbit round a point
    #[value(name = "3d")]
    Orbit,
    /// In 3D, from the height of a person's eyes
    Eye,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Camera {
    pub name: String,
    #[serde(default)]
    pub view: Perspective,
    pub center: Point,
    /// The metres from the bottom of the picture to its top.
    #[serde(default = "default_span")]
    pub span: f32,
    /// Degrees clockwise from north, and below the horizon.
    #[serde(default)]
    pub heading: f32,
    #[serde(default = "default_pitch")]
    pub pitch: f32,
}

const fn default_span() -> f32 {
    20.0
}

const fn default_pitch() -> f32 {
    40.0
}
