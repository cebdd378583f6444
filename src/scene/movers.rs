//! Obstacles that move, as written in the scene file.

use serde::{Deserialize, Serialize};

use super::{LevelName, Parameter, Point, is_default};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Mover {
    RevolvingDoor {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        center: Point,
        radius: f64,
        /// The direction of the passage, in degrees clockwise from north.
        #[serde(default, skip_serializing_if = "is_default")]
        heading: f64,
        #[serde(default = "default_wings")]
        wings: u32,
        /// Positive is anticlockwise.
        #[serde(default = "default_turns")]
        turns_per_minute: f32,
    },
    /// A sliding gate, which shuts from the post at `from` towards `to`.
    Gate {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        from: Point,
        to: Point,
        #[serde(default, skip_serializing_if = "is_default")]
        open: bool,
        /// The names of events, which open and shut it in turn.
        #[serde(default, skip_serializing_if = "is_default")]
        switches: Vec<String>,
        #[serde(default = "default_speed")]
        speed: f32,
    },
    Vehicle {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        path: Vec<Point>,
        length: f32,
        width: f32,
        #[serde(default = "default_speed")]
        speed: f32,
        /// The pause between reaching the end of an open path and starting again, as a distance driven in metres.
        #[serde(default, skip_serializing_if = "is_default")]
        gap: f32,
    },
}

const fn default_wings() -> u32 {
    4
}

const fn default_turns() -> f32 {
    4.0
}

const fn default_speed() -> f32 {
    1.0
}

const TURNS: Parameter = Parameter {
    name: "turns_per_minute",
    label: "Turns",
    unit: "a minute",
    range: -8.0..=8.0,
    help: "How fast the door turns; anticlockwise unless it is negative.",
};
const SPEED: Parameter =
    Parameter { name: "speed", label: "Speed", unit: "m/s", range: 0.1..=4.0, help: "How fast it moves." };

impl Mover {
    /// The parameter that says how fast it moves, and its value.
    pub fn rate(&self) -> (&'static Parameter, f32) {
        match self {
            Self::RevolvingDoor { turns_per_minute, .. } => (&TURNS, *turns_per_minute),
            Self::Gate { speed, .. } | Self::Vehicle { speed, .. } => (&SPEED, *speed),
        }
    }

    pub fn set_rate(&mut self, rate: f32) {
        let (Self::RevolvingDoor { turns_per_minute: own, .. }
        | Self::Gate { speed: own, .. }
        | Self::Vehicle { speed: own, .. }) = self;
        *own = rate;
    }
}
