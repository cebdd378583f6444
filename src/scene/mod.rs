//! The scene file: its types, and reading and checking it.

mod behaviour;
mod built_in;
mod camera;
mod check;
mod fault;
mod kinds;
pub(crate) mod limits;
mod outline;
mod overrides;
mod parameter;
mod read;
mod settings;
mod source;
#[cfg(test)]
mod tests;

use serde::Deserialize;

pub(crate) use behaviour::{Event, FIRST_STATE, Go, Shares, Span, State, Trigger};
pub(crate) use built_in::{BUILT_IN, DEFAULT_SCENE};
pub(crate) use camera::{Camera, Perspective};
pub(crate) use fault::{Fault, Place, suggestion};
pub(crate) use kinds::Kind;
pub(crate) use parameter::{Given, Parameter, Parameters};
pub(crate) use settings::{Forces, Kernel, Motion, PRESETS, Routing, Space};
pub use source::Source;

/// The newest format that this build reads.
pub(crate) const VERSION: u32 = 1;

/// Metres east and north, in the user's coordinates.
pub(crate) type Point = (f64, f64);

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scene {
    pub version: u32,
    #[serde(default)]
    pub name: String,
    pub floor: Shape,
    #[serde(default)]
    pub obstacles: Vec<Shape>,
    #[serde(default, deserialize_with = "read::in_file_order")]
    pub goals: Vec<(String, Goal)>,
    #[serde(default, deserialize_with = "read::in_file_order")]
    pub events: Vec<(String, Event)>,
    #[serde(default, deserialize_with = "read::in_file_order")]
    pub kinds: Vec<(String, Kind)>,
    #[serde(default)]
    pub crowds: Vec<Crowd>,
    #[serde(default)]
    pub forces: Given<Forces>,
    #[serde(default)]
    pub space: Given<Space>,
    #[serde(default)]
    pub kernel: Kernel,
    #[serde(default)]
    pub motion: Given<Motion>,
    #[serde(default)]
    pub routing: Given<Routing>,
    /// Starts `motion` from the papers' bare model, with none of the additions.
    #[serde(default)]
    pub published: bool,
    /// The side of a texel of the personal space map, in metres.
    #[serde(default = "paper_texel")]
    pub texel: f32,
    #[serde(default)]
    pub cameras: Vec<Camera>,
}

impl Scene {
    /// The indices of the goals that a name in a route may lead to, with their shares.
    pub fn choices(&self, name: &str) -> Vec<(usize, f64)> {
        let index = |name: &str| self.goals.iter().position(|(known, _)| known == name);
        match index(name).map(|goal| (goal, &self.goals[goal].1)) {
            Some((_, Goal::Share { of })) => {
                of.0.iter().filter_map(|(member, share)| Some((index(member)?, *share))).collect()
            }
            found => found.map(|(goal, _)| (goal, 1.0)).into_iter().collect(),
        }
    }
}

const fn paper_texel() -> f32 {
    0.1
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Shape {
    Rect { min: Point, max: Point },
    Circle { center: Point, radius: f64 },
    Polygon(Vec<Point>),
    Wall { points: Vec<Point>, thickness: f64 },
    Wkt(String),
    Points(Vec<Point>),
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Goal {
    #[serde(rename = "Goal")]
    Area {
        area: Shape,
        #[serde(default)]
        stay: bool,
        wait: Option<Span>,
    },
    /// Whichever of these goals' areas is the shortest walk away.
    Nearest {
        of: Vec<String>,
        #[serde(default)]
        stay: bool,
        wait: Option<Span>,
    },
    /// One of these goals, drawn for each person when they set out for it.
    Share { of: Shares },
    /// For each person, the point across `center` from where they started.
    Opposite {
        center: Point,
        #[serde(default)]
        stay: bool,
    },
}

impl Goal {
    /// Whether people gather here, and do not leave, when it ends their route.
    pub fn stay(&self) -> bool {
        matches!(
            self,
            Self::Area { stay: true, .. } | Self::Nearest { stay: true, .. } | Self::Opposite { stay: true, .. }
        )
    }

    pub fn wait(&self) -> Option<Span> {
        if let Self::Area { wait, .. } | Self::Nearest { wait, .. } = self { *wait } else { None }
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Crowd {
    #[serde(default)]
    pub name: String,
    pub count: Option<u64>,
    pub start: Shape,
    pub route: Vec<String>,
    #[serde(default)]
    pub speed: Speed,
    /// People a second.
    pub rate: Option<f64>,
    /// Where a newcomer enters for each person who leaves.
    pub refill: Option<Shape>,
    #[serde(alias = "colour")]
    pub color: Option<String>,
    /// Kilograms.
    #[serde(default = "adult_mass")]
    pub mass: f32,
    #[serde(default)]
    pub forces: Given<Forces>,
    #[serde(default)]
    pub space: Given<Space>,
    pub kernel: Option<Kernel>,
    /// Kinds by name, with their shares.
    pub mix: Option<Shares>,
    /// How long each person stands before they set out.
    pub delay: Option<Span>,
    #[serde(default)]
    pub next: Vec<Go>,
    #[serde(default, deserialize_with = "read::in_file_order")]
    pub states: Vec<(String, State)>,
}

pub(crate) const fn adult_mass() -> f32 {
    70.0
}

impl Crowd {
    /// How many there are in all; `None` for an endless stream.
    pub fn headcount(&self) -> Option<u64> {
        match (&self.start, self.rate) {
            (Shape::Points(points), None) => self.count.or(Some(points.len() as u64)),
            _ => self.count,
        }
    }
}

/// A colour in the form `#rrggbb`, as sRGB bytes.
pub(crate) fn rgb(text: &str) -> Option<[u8; 3]> {
    let digits = text.strip_prefix('#')?;
    let well_formed = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let [_, red, green, blue] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    well_formed.then_some([red, green, blue])
}

/// Free walking speed, in metres a second.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Speed {
    Normal { mean: f32, sd: f32 },
}

impl Default for Speed {
    fn default() -> Self {
        Self::Normal { mean: 1.4, sd: 0.24 }
    }
}
