//! The scene file: its types, and reading and checking it.

mod areas;
mod arrivals;
mod behaviour;
mod bodies;
mod built_in;
mod camera;
mod check;
mod crossings;
mod doors;
mod fault;
mod file_signatures;
#[cfg(feature = "images")]
mod images;
mod items;
mod journeys;
mod kernel;
mod kinds;
mod levels;
pub(crate) mod limits;
mod link_path;
mod links;
mod measures;
mod movers;
mod named;
mod overrides;
mod parameter;
mod paths;
mod read;
mod rewrite;
mod ron_syntax;
mod seats;
mod service_time;
mod settings;
mod source;
mod style;
#[cfg(test)]
mod tests;
mod text;
mod timetable;
mod velocity;
mod write;

use serde::{Deserialize, Serialize};

pub(crate) use areas::{read_wkt, to_millimetre, union, untangled};
pub(crate) use arrivals::Wave;
pub(crate) use behaviour::{Event, FIRST_STATE, Go, MergedState, SecondsRange, Shares, State, Trigger, Zone};
pub(crate) use bodies::Body;
pub(crate) use built_in::{BUILT_IN, BuiltIn, DEFAULT_SCENE, SceneGroup};
pub(crate) use camera::{Arrangement, Camera, Perspective, Shot};
pub(crate) use crossings::Crossings;
pub(crate) use doors::{Door, MoverRef};
pub(crate) use fault::{Fault, ScenePath, suggestion};
pub(crate) use file_signatures::unsupported_format;
#[cfg(feature = "images")]
pub(crate) use images::{open_image, read_image};
pub(crate) use items::{Item, LevelId};
pub(crate) use journeys::{JourneyOwner, JourneyPart, StateId, StateRef};
pub(crate) use kernel::{
    BUILT_IN_KERNELS, DEFAULT_KERNEL, Kernel, KernelPicture, MOST_WEIGHT, PICTURE_SIDE, RADIUS_CELLS,
};
pub(crate) use kinds::{Kind, KindShare};
pub(crate) use levels::{GROUND_LEVEL, Level, LevelName, LevelRef};
pub(crate) use link_path::{LinkPath, crosses_itself};
pub(crate) use links::{Link, LinkKind, WalkwayRef, usual_escalator_speed, usual_lift_speed, usual_walkers};
pub(crate) use measures::{Measure, Replay, Unit};
pub(crate) use movers::Mover;
pub(crate) use named::index_of;
pub(crate) use overrides::split_values;
pub(crate) use parameter::{ExplicitValues, Parameter, Parameters};
pub(crate) use paths::Underlay;
#[cfg(all(test, feature = "app"))]
pub(crate) use ron_syntax::Node;
pub(crate) use seats::Rows;
pub(crate) use service_time::ServiceTime;
pub(crate) use settings::{
    Distraction, Flocking, Forces, Motion, PACE, PRESETS, Routing, SERVES_EVERY, Space, URGENCY, USUAL_URGENCY,
    Wayfinding,
};
pub use source::Source;
use style::styled;
pub(crate) use style::{Style, StyleLayer};
pub(crate) use text::{decode, printable, read_prefix};
pub(crate) use timetable::read_timetable;
pub(crate) use velocity::{Avoidance, Contact, Effort, Model, Steering};
#[cfg(feature = "app")]
pub(crate) use write::write_file;

/// The newest format that this build reads.
pub(crate) const VERSION: u32 = 1;

/// Metres east and north, in the user's coordinates.
pub(crate) type Point = (f64, f64);

/// For serde: a field that has its default value is not written.
fn is_default<Value: Default + PartialEq>(value: &Value) -> bool {
    *value == Value::default()
}

styled! {
    /// A scene as written in its file. The names of the types and fields here are the file's syntax.
    Scene {
        pub version: u32,
        #[serde(default, skip_serializing_if = "is_default")]
        pub name: String,
        #[serde(default, skip_serializing_if = "is_default")]
        pub model: Model,
        /// The level "ground". Only a scene with other levels may be without it.
        #[serde(skip_serializing_if = "is_default")]
        pub floor: Option<Shape>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub obstacles: Vec<Shape>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub levels: Vec<(String, Level)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub links: Vec<(String, Link)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub doors: Vec<(String, Door)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub movers: Vec<(String, Mover)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub bodies: Vec<(String, Body)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub goals: Vec<(String, Goal)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub one_way: Vec<(String, OneWay)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub zones: Vec<(String, Zone)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub events: Vec<(String, Event)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub kernels: Vec<(String, Kernel)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub kinds: Vec<(String, Kind)>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub crowds: Vec<Crowd>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub cameras: Vec<Camera>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub shots: Vec<(String, Shot)>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub measures: Vec<(String, Measure)>,
        /// The density that counts as dense, in people per m².
        #[serde(skip_serializing_if = "is_default")]
        pub dense_above: Option<f32>,
        #[serde(skip_serializing_if = "is_default")]
        pub replay: Option<Replay>,
        #[serde(skip_serializing_if = "is_default")]
        pub underlay: Option<Underlay>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub motion: ExplicitValues<Motion>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub routing: ExplicitValues<Routing>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub steering: ExplicitValues<Steering>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub contact: ExplicitValues<Contact>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub effort: ExplicitValues<Effort>,
        /// Starts `motion` from the papers' bare model, with none of the additions.
        #[serde(default, skip_serializing_if = "is_default")]
        pub published: bool,
        /// Whether heads sway with each stride, in what is drawn and exported. Without it, they do.
        #[serde(skip_serializing_if = "is_default")]
        pub sway: Option<bool>,
        /// The side of a texel of the personal space map, in metres.
        #[serde(skip_serializing_if = "is_default")]
        pub texel: Option<f32>,
    }
}

impl Scene {
    /// The indices of the goals that a name in a route may lead to, each with its share: several for a `Share`, else
    /// one.
    pub fn choices(&self, name: &str) -> Vec<(usize, f64)> {
        let index = |name: &str| index_of(&self.goals, name);
        match index(name).map(|goal| (goal, &self.goals[goal].1)) {
            Some((_, Goal::Share { of })) => {
                of.0.iter().filter_map(|(member, share)| Some((index(member)?, *share))).collect()
            }
            found => found.map(|(goal, _)| (goal, 1.0)).into_iter().collect(),
        }
    }

    /// The side of a texel in metres. The default is the paper's.
    pub fn texel(&self) -> f32 {
        self.texel.unwrap_or(0.1)
    }

    pub fn sways(&self) -> bool {
        self.sway.unwrap_or(true)
    }

    /// The people per m² above which time counts as spent in a dense crowd.
    pub fn dense_above(&self) -> f32 {
        self.dense_above.unwrap_or(3.0)
    }

    /// The values of the `motion` parameters that the file leaves out.
    pub fn base_motion(&self) -> Motion {
        if self.published { Motion::published() } else { Motion::default() }
    }
}

/// An area in metres, or for `Points` the exact places where people start.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Shape {
    Rect { min: Point, max: Point },
    Circle { center: Point, radius: f64 },
    Polygon(Vec<Point>),
    Wall { points: Vec<Point>, thickness: f64 },
    Wkt(String),
    Points(Vec<Point>),
}

impl Default for Shape {
    fn default() -> Self {
        Self::Rect { min: (0.0, 0.0), max: (1.0, 1.0) }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Goal {
    #[serde(rename = "Goal")]
    Area {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        area: Shape,
        #[serde(default, skip_serializing_if = "is_default")]
        stay: bool,
        #[serde(skip_serializing_if = "is_default")]
        wait: Option<SecondsRange>,
        /// The seconds from one person who is let through to the next, at each desk.
        #[serde(skip_serializing_if = "is_default")]
        serves_every: Option<ServiceTime>,
        /// How many serve the one queue side by side. Without it, one does.
        #[serde(skip_serializing_if = "is_default")]
        desks: Option<u32>,
        /// The polyline along which people queue, from its front.
        #[serde(default, skip_serializing_if = "is_default")]
        queue: Vec<Point>,
        /// While a ball lies in the area, arriving means kicking it at this many m/s.
        #[serde(skip_serializing_if = "is_default")]
        kick: Option<f32>,
    },
    /// Ground to wait on, where each person picks a spot of their own.
    Place {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        area: Shape,
        #[serde(default, skip_serializing_if = "is_default")]
        stay: bool,
        #[serde(skip_serializing_if = "is_default")]
        wait: Option<SecondsRange>,
    },
    /// A seat for each person.
    Seats {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        #[serde(default, skip_serializing_if = "is_default")]
        at: Vec<Point>,
        #[serde(default, skip_serializing_if = "is_default")]
        rows: Vec<Rows>,
        /// The point that everyone turns to. Without it, those in `rows` face the front, and the others away from the
        /// nearest wall.
        #[serde(skip_serializing_if = "is_default")]
        look_at: Option<Point>,
        #[serde(default, skip_serializing_if = "is_default")]
        stay: bool,
        #[serde(skip_serializing_if = "is_default")]
        wait: Option<SecondsRange>,
    },
    /// Whichever of these goals' queues promises the least wait, with the walk to it.
    Shortest { of: Vec<String> },
    /// Whichever of these goals' areas is the shortest walk away.
    Nearest {
        of: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        stay: bool,
        #[serde(skip_serializing_if = "is_default")]
        wait: Option<SecondsRange>,
    },
    /// One of these goals, drawn for each person when they set out for it.
    Share { of: Shares },
    /// Anticlockwise round `center`, until people pass this bearing from it, in degrees clockwise from north.
    Around {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        center: Point,
        until: f32,
        /// The degrees by which they aim inside their circle; negative for outside.
        #[serde(default, skip_serializing_if = "is_default")]
        inwards: f32,
    },
    /// For each person, the point across `center` from where they started.
    Opposite {
        #[serde(default, skip_serializing_if = "is_default")]
        level: LevelName,
        center: Point,
        #[serde(default, skip_serializing_if = "is_default")]
        stay: bool,
    },
}

/// A line that may be crossed only to the right of `from` → `to`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OneWay {
    #[serde(default, skip_serializing_if = "is_default")]
    pub level: LevelName,
    pub from: Point,
    pub to: Point,
}

impl Goal {
    /// A plain goal: an area with no wait and no queue.
    pub fn at(area: Shape) -> Self {
        Self::Area {
            level: LevelName::default(),
            area,
            stay: false,
            wait: None,
            serves_every: None,
            desks: None,
            queue: Vec::new(),
            kick: None,
        }
    }

    /// Whether people gather here, and do not leave, when it ends their route.
    pub fn stay(&self) -> bool {
        matches!(
            self,
            Self::Area { stay: true, .. }
                | Self::Place { stay: true, .. }
                | Self::Seats { stay: true, .. }
                | Self::Nearest { stay: true, .. }
                | Self::Opposite { stay: true, .. }
        )
    }

    pub fn wait(&self) -> Option<SecondsRange> {
        match self {
            Self::Area { wait, .. }
            | Self::Place { wait, .. }
            | Self::Seats { wait, .. }
            | Self::Nearest { wait, .. } => *wait,
            _ => None,
        }
    }

    pub fn serves_every(&self) -> Option<ServiceTime> {
        if let Self::Area { serves_every, .. } = self { *serves_every } else { None }
    }

    pub fn desks(&self) -> u32 {
        if let Self::Area { desks: Some(desks), .. } = self { *desks } else { 1 }
    }

    /// Whether people who end their route here leave as soon as they touch it.
    pub fn can_be_exit(&self) -> bool {
        matches!(self, Self::Area { stay: false, wait: None, serves_every: None, .. })
    }
}

styled! {
    /// People who share a start area and a route.
    Crowd {
        #[serde(default, skip_serializing_if = "is_default")]
        pub name: String,
        #[serde(skip_serializing_if = "is_default")]
        pub count: Option<u64>,
        /// People who enter each second. Without it, everyone is there from the start.
        #[serde(skip_serializing_if = "is_default")]
        pub rate: Option<f64>,
        /// Waves of people who enter, in place of `count` and `rate`.
        #[serde(default, skip_serializing_if = "is_default")]
        pub arrivals: Vec<Wave>,
        /// The path of a spreadsheet's export that lists such waves, from the scene's folder.
        #[serde(skip_serializing_if = "is_default")]
        pub timetable: Option<String>,
        /// The seconds after which the waves begin again, for ever.
        #[serde(skip_serializing_if = "is_default")]
        pub repeat_every: Option<f64>,
        /// That of `start` and `refill`.
        #[serde(default, skip_serializing_if = "is_default")]
        pub level: LevelName,
        pub start: Shape,
        pub route: Vec<String>,
        #[serde(skip_serializing_if = "is_default")]
        pub speed: Option<Speed>,
        /// Keeps to ramps and lifts.
        #[serde(default, skip_serializing_if = "is_default")]
        pub step_free: bool,
        /// Steered by the arrow keys.
        #[serde(default, skip_serializing_if = "is_default")]
        pub player: bool,
        /// Where a newcomer enters for each person who leaves.
        #[serde(skip_serializing_if = "is_default")]
        pub refill: Option<Shape>,
        #[serde(alias = "colour", skip_serializing_if = "is_default")]
        pub color: Option<String>,
        /// Kilograms.
        #[serde(skip_serializing_if = "is_default")]
        pub mass: Option<f32>,
        /// Kinds by name, with their shares.
        #[serde(skip_serializing_if = "is_default")]
        pub mix: Option<Shares>,
        /// The smallest and the largest size of a group that keeps together.
        #[serde(skip_serializing_if = "is_default")]
        pub groups: Option<(u32, u32)>,
        /// How long each person stands before they set out.
        #[serde(skip_serializing_if = "is_default")]
        pub delay: Option<SecondsRange>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub next: Vec<Go>,
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub states: Vec<(String, State)>,
    }
}

/// The mass of someone whose crowd and kind give none, in kilograms.
pub(crate) const ADULT_MASS: f32 = 70.0;

impl Crowd {
    /// A crowd with no route that loosely fills a start area of `area` m².
    pub fn loosely_filling(start: Shape, area: f64) -> Self {
        const SQUARE_METRES_EACH: f64 = 2.0;
        const MOST_PEOPLE: u64 = 500;
        let count = ((area / SQUARE_METRES_EACH).round() as u64).clamp(1, MOST_PEOPLE);
        Self { count: Some(count), start, ..Self::default() }
    }

    /// Whether its people enter by `arrivals` or a `timetable`.
    pub fn is_scheduled(&self) -> bool {
        !self.arrivals.is_empty() || self.timetable.is_some()
    }

    /// How many there are in all; `None` if they come without end, or by a timetable, which only its file knows.
    pub fn headcount(&self) -> Option<u64> {
        if self.is_scheduled() {
            return (self.timetable.is_none() && self.repeat_every.is_none()).then(|| Wave::total(&self.arrivals));
        }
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
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Speed {
    Normal { mean: f32, sd: f32 },
}

impl Speed {
    /// The default speed. Least effort has its own: the one at which an average person spends least energy per metre.
    pub fn usual(model: Model) -> Self {
        if model == Model::Ple { Self::Normal { mean: 1.33, sd: 0.0 } } else { Self::Normal { mean: 1.4, sd: 0.24 } }
    }
}
