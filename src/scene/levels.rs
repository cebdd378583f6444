//! The storeys of a scene, as written in its file.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::{Body, Goal, Measure, Mover, Scene, ScenePath, Shape, Underlay, is_default};

/// The level that the scene's own `floor` and `obstacles` make, at 0 m.
pub(crate) const GROUND_LEVEL: &str = "ground";

/// The name of the level that something is on. Measures and zones may also name a link.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct LevelName(pub String);

impl Default for LevelName {
    fn default() -> Self {
        Self(GROUND_LEVEL.into())
    }
}

impl Deref for LevelName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Level {
    /// In metres.
    pub elevation: f64,
    pub floor: Shape,
    #[serde(default, skip_serializing_if = "is_default")]
    pub obstacles: Vec<Shape>,
    #[serde(skip_serializing_if = "is_default")]
    pub underlay: Option<Underlay>,
}

/// One of `Scene::levels`, or the ground.
#[derive(Debug, Clone)]
pub(crate) struct LevelRef<'scene> {
    pub name: &'scene str,
    pub elevation: f64,
    pub floor: &'scene Shape,
    pub obstacles: &'scene [Shape],
    pub underlay: Option<&'scene Underlay>,
    /// Of what holds `floor`, `obstacles` and `underlay` in the file.
    pub place: ScenePath,
}

impl Scene {
    /// The ground too, and the lowest first. A world's levels have the same order.
    pub fn all_levels(&self) -> Vec<LevelRef<'_>> {
        let ground = self.floor.as_ref().map(|floor| LevelRef {
            name: GROUND_LEVEL,
            elevation: 0.0,
            floor,
            obstacles: &self.obstacles,
            underlay: self.underlay.as_ref(),
            place: ScenePath::default(),
        });
        let others = self.levels.iter().map(|(name, level)| LevelRef {
            name,
            elevation: level.elevation,
            floor: &level.floor,
            obstacles: &level.obstacles,
            underlay: level.underlay.as_ref(),
            place: ScenePath::of("levels").then(name),
        });
        let mut all: Vec<LevelRef> = ground.into_iter().chain(others).collect();
        all.sort_by(|a, b| a.elevation.total_cmp(&b.elevation));
        all
    }

    /// Every name of a level outside the links, with its place in the file, and whether it may name a link instead.
    pub fn level_names(&self) -> impl Iterator<Item = (&LevelName, ScenePath, bool)> {
        let at = |list: &str, key: &dyn std::fmt::Display| ScenePath::of(list).then(key).then("level");
        let goals = self.goals.iter().filter_map(move |(name, goal)| Some((goal.level()?, at("goals", name), false)));
        let crowds = self.crowds.iter().enumerate().map(move |(index, it)| (&it.level, at("crowds", &index), false));
        let one_ways = self.one_way.iter().map(move |(name, line)| (&line.level, at("one_way", name), false));
        let doors = self.doors.iter().map(move |(name, door)| (&door.level, at("doors", name), false));
        let movers = self.movers.iter().map(move |(name, mover)| (mover.level(), at("movers", name), false));
        let bodies = self.bodies.iter().map(move |(name, body)| (body.level(), at("bodies", name), false));
        let zones = self.zones.iter().map(move |(name, zone)| (&zone.level, at("zones", name), true));
        let measures = self.measures.iter().map(move |(name, measure)| match measure {
            Measure::Line { level, .. } => (level, at("measures", name), true),
            Measure::Area(_, level) => (level, ScenePath::of("measures").then(name).then(1), true),
        });
        goals.chain(crowds).chain(one_ways).chain(doors).chain(movers).chain(bodies).chain(zones).chain(measures)
    }
}

impl Goal {
    /// `None` for a goal that only chooses among others.
    pub fn level(&self) -> Option<&LevelName> {
        match self {
            Self::Area { level, .. }
            | Self::Place { level, .. }
            | Self::Seats { level, .. }
            | Self::Around { level, .. }
            | Self::Opposite { level, .. } => Some(level),
            Self::Shortest { .. } | Self::Nearest { .. } | Self::Share { .. } => None,
        }
    }
}

impl Mover {
    pub fn level(&self) -> &LevelName {
        let (Self::RevolvingDoor { level, .. } | Self::Gate { level, .. } | Self::Vehicle { level, .. }) = self;
        level
    }
}

impl Body {
    pub fn level(&self) -> &LevelName {
        let (Self::Solid { level, .. } | Self::Ball { level, .. } | Self::Blocks { level, .. }) = self;
        level
    }
}

impl Measure {
    pub fn level(&self) -> &LevelName {
        let (Self::Line { level, .. } | Self::Area(_, level)) = self;
        level
    }
}
