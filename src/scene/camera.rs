//! Saved camera positions, and the shots that move between them.

use serde::{Deserialize, Serialize};

use super::{LevelName, Point, Scene, is_default};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
pub(crate) enum Perspective {
    /// The plan, from straight above
    #[default]
    Top,
    /// In 3D, from an orbit round a point
    #[cfg_attr(feature = "app", value(name = "3d"))]
    Orbit,
    /// In 3D, from the height of a person's eyes
    Eye,
}

/// How the levels of a building are shown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
pub(crate) enum Arrangement {
    /// In 3D the whole building; from the top one level
    #[default]
    Whole,
    /// In 3D nothing above the level; from the top one level
    Cut,
    /// In 3D pulled apart; from the top side by side
    Apart,
}

/// A viewpoint that is saved in the scene under a name.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Camera {
    pub name: String,
    #[serde(default)]
    pub view: Perspective,
    /// The level that it looks at. Without one it shows the whole building.
    #[serde(skip_serializing_if = "is_default")]
    pub level: Option<LevelName>,
    /// Without one it is `Cut` if the camera has a level, and else `Whole`.
    #[serde(skip_serializing_if = "is_default")]
    pub arrangement: Option<Arrangement>,
    pub center: Point,
    /// The height of the view, in metres on the ground.
    #[serde(default = "default_span")]
    pub span: f32,
    /// In degrees clockwise from north.
    #[serde(default)]
    pub heading: f32,
    /// In degrees below the horizon.
    #[serde(default = "default_pitch")]
    pub pitch: f32,
}

/// A camera move.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Shot {
    /// Each is a simulated time in seconds and the name of a camera, in any order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cameras: Vec<(f64, String)>,
    /// The id of a person to keep in the middle. The cameras then give only the angle and the distance.
    #[serde(skip_serializing_if = "is_default")]
    pub follow: Option<u32>,
}

impl Scene {
    /// With the cameras and shots of another. They are no part of a design, and need no new world.
    pub fn with_views_of(self, other: &Self) -> Self {
        Self { cameras: other.cameras.clone(), shots: other.shots.clone(), ..self }
    }
}

const fn default_span() -> f32 {
    20.0
}

const fn default_pitch() -> f32 {
    40.0
}
