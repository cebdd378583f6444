//! Doors, as written in the scene file.

use std::borrow::Cow;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::{LevelName, Mover, Point, Scene, ScenePath, Shape, is_default};

/// How fast a door opens and shuts, in m/s.
const LEAF_SPEED: f32 = 2.0;

/// A gap through whatever stands between `from` and `to`. It counts who passes; to the right of that line is forwards.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Door {
    #[serde(default, skip_serializing_if = "is_default")]
    pub level: LevelName,
    pub from: Point,
    pub to: Point,
    /// The thickness of wall that it cuts through, in metres. Its line lies in the middle.
    #[serde(default = "usual_depth")]
    pub depth: f64,
    /// Whether people pass only forwards.
    #[serde(default, skip_serializing_if = "is_default")]
    pub one_way: bool,
    /// Whether it is shut at first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shut: bool,
    /// The names of events, which shut and open it in turn.
    #[serde(default, skip_serializing_if = "is_default")]
    pub switches: Vec<String>,
}

const fn usual_depth() -> f64 {
    0.5
}

impl Door {
    /// In metres.
    pub fn width(&self) -> f64 {
        DVec2::from(self.from).distance(self.to.into())
    }

    pub fn middle(&self) -> DVec2 {
        DVec2::from(self.from).midpoint(self.to.into())
    }

    /// The unit direction from `from` to `to`.
    pub fn along(&self) -> DVec2 {
        (DVec2::from(self.to) - DVec2::from(self.from)).normalize_or(DVec2::X)
    }

    pub fn forwards(&self) -> DVec2 {
        -self.along().perp()
    }

    /// The corners of the strip across its width that lies between two distances forwards of its line.
    pub fn strip(&self, [near, far]: [f64; 2]) -> [DVec2; 4] {
        [(self.from, near), (self.to, near), (self.to, far), (self.from, far)]
            .map(|(end, distance)| DVec2::from(end) + self.forwards() * distance)
    }

    /// The corners of the gap.
    pub fn corners(&self) -> [DVec2; 4] {
        self.strip([-self.depth / 2.0, self.depth / 2.0])
    }

    pub fn gap(&self) -> Shape {
        Shape::Polygon(self.corners().map(Point::from).into())
    }

    /// What closes it, if it is ever shut.
    fn gate(&self) -> Option<Mover> {
        let Self { level, from, to, shut, switches, .. } = self.clone();
        (shut || !switches.is_empty()).then_some(Mover::Gate {
            level,
            from,
            to,
            open: !shut,
            switches,
            speed: LEAF_SPEED,
        })
    }
}

/// One of the scene's movers, or the gate that closes one of its doors.
pub(crate) struct MoverRef<'scene> {
    pub name: &'scene str,
    pub place: ScenePath,
    pub mover: Cow<'scene, Mover>,
}

impl Scene {
    /// Its own movers, and then the gates of its doors. A world's movers have the same order.
    pub fn all_movers(&self) -> impl Iterator<Item = MoverRef<'_>> {
        let own = self.movers.iter().map(|(name, mover)| ("movers", name, Cow::Borrowed(mover)));
        let gates = self.doors.iter().filter_map(|(name, door)| Some(("doors", name, Cow::Owned(door.gate()?))));
        own.chain(gates).map(|(list, name, mover)| MoverRef { name, place: ScenePath::of(list).then(name), mover })
    }

    /// Whether any line or door may be passed in one direction only.
    pub fn has_one_way(&self) -> bool {
        !self.one_way.is_empty() || self.doors.iter().any(|(_, door)| door.one_way)
    }
}
