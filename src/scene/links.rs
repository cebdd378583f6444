//! What joins the levels, as written in the scene file.

use serde::{Deserialize, Serialize};

use super::{Point, Shape, is_default};

/// Each `path` is the centre line in plan, from where the link leaves `from` to where it meets `to`. Lengths are in metres.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Link {
    Stair {
        from: String,
        to: String,
        path: Vec<Point>,
        width: f64,
        /// The factors on free speed in plan, up and down. Without them, speed follows the slope.
        #[serde(skip_serializing_if = "is_default")]
        pace: Option<(f32, f32)>,
        /// Whether the steps go on round the bends, as on a spiral stair. Otherwise each bend is a landing.
        #[serde(default, skip_serializing_if = "is_default")]
        winders: bool,
    },
    Ramp {
        from: String,
        to: String,
        path: Vec<Point>,
        width: f64,
        #[serde(skip_serializing_if = "is_default")]
        pace: Option<(f32, f32)>,
    },
    /// It runs from `from` to `to`.
    Escalator {
        from: String,
        to: String,
        path: Vec<Point>,
        width: f64,
        /// Along its slope, in m/s.
        #[serde(default = "usual_escalator_speed")]
        speed: f32,
        /// The share of people who walk on it when there is room.
        #[serde(default = "usual_walkers")]
        walkers: f32,
    },
    Lift {
        levels: Vec<String>,
        car: Shape,
        /// The middle of the door, on the car's edge.
        door: Point,
        /// In people.
        capacity: u32,
        /// In m/s.
        #[serde(default = "usual_lift_speed")]
        speed: f32,
    },
}

pub(crate) const fn usual_escalator_speed() -> f32 {
    0.5
}

pub(crate) const fn usual_walkers() -> f32 {
    0.25
}

pub(crate) const fn usual_lift_speed() -> f32 {
    1.0
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LinkKind {
    Stair,
    Ramp,
    Escalator,
    Lift,
}

impl LinkKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Stair => "stair",
            Self::Ramp => "ramp",
            Self::Escalator => "escalator",
            Self::Lift => "lift",
        }
    }

    pub fn has_steps(self) -> bool {
        matches!(self, Self::Stair | Self::Escalator)
    }

    /// Why nobody would build one whose flights rise so many metres in each metre, if so.
    pub fn slope_warning(self, gradient: f64, has_winders: bool) -> Option<String> {
        // People walk outside the centre line of a tight spiral, where it is less steep.
        let steepest = if has_winders { 60.0 } else { 45.0 };
        let degrees = libm::atan(gradient).to_degrees();
        match self {
            Self::Stair if degrees > steepest + 0.5 => {
                Some(format!("at {degrees:.0}° it is a ladder: stairs slope at most {steepest}°"))
            }
            Self::Stair if degrees < 9.5 => {
                Some(format!("at {degrees:.0}° it is flatter than stairs are built: use a ramp"))
            }
            Self::Ramp if gradient > 0.205 => {
                Some(format!("it rises {:.0}%, and ramps are not built steeper than 20%", 100.0 * gradient))
            }
            Self::Escalator if degrees > 35.5 => Some(format!("it slopes {degrees:.0}°, and escalators at most 35°")),
            _ => None,
        }
    }
}

/// What stairs, ramps and escalators have in common.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WalkwayRef<'scene> {
    pub from: &'scene str,
    pub to: &'scene str,
    pub path: &'scene [Point],
    pub width: f64,
}

impl Link {
    pub fn kind(&self) -> LinkKind {
        match self {
            Self::Stair { .. } => LinkKind::Stair,
            Self::Ramp { .. } => LinkKind::Ramp,
            Self::Escalator { .. } => LinkKind::Escalator,
            Self::Lift { .. } => LinkKind::Lift,
        }
    }

    pub fn has_winders(&self) -> bool {
        matches!(self, Self::Stair { winders: true, .. })
    }

    /// `None` for a lift.
    pub fn walkway(&self) -> Option<WalkwayRef<'_>> {
        match self {
            Self::Stair { from, to, path, width, .. }
            | Self::Ramp { from, to, path, width, .. }
            | Self::Escalator { from, to, path, width, .. } => Some(WalkwayRef { from, to, path, width: *width }),
            Self::Lift { .. } => None,
        }
    }

    pub fn levels_mut(&mut self) -> Vec<&mut String> {
        match self {
            Self::Stair { from, to, .. } | Self::Ramp { from, to, .. } | Self::Escalator { from, to, .. } => {
                vec![from, to]
            }
            Self::Lift { levels, .. } => levels.iter_mut().collect(),
        }
    }

    /// The names of the levels that it joins.
    pub fn levels(&self) -> Vec<&str> {
        match self {
            Self::Stair { from, to, .. } | Self::Ramp { from, to, .. } | Self::Escalator { from, to, .. } => {
                vec![from, to]
            }
            Self::Lift { levels, .. } => levels.iter().map(String::as_str).collect(),
        }
    }
}
