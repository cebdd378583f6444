//! Obstacles that move. Each is a few rectangles, whose places follow from the time and the tuning alone.

use std::f64::consts::TAU;

use geo::{LineString, MultiPolygon, Polygon};
use glam::{DVec2, Vec2};

use super::{Segment, Tuning, Walls, gaps::NARROWEST_GAP, polyline::Polyline, shapes::Shapes};
use crate::{
    gpu::shared_struct,
    scene::{self, Fault, MoverRef, Scene, index_of},
    trigonometry,
};

/// The values of `MovingObstacle::part_of`.
pub(crate) const PART_OF_DOOR: u32 = 0;
const PART_OF_GATE: u32 = 1;
pub(crate) const PART_OF_VEHICLE: u32 = 2;
/// Half the thickness of a wing or a gate, in metres. It is less than anyone's distance from a wall, so they cannot be caught inside.
const HALF_PANEL: f32 = 0.05;

shared_struct! {
    /// A rectangle at one moment: a wing of a revolving door, a gate, or a vehicle.
    MovingObstacle {
        centre: Vec2,
        /// The unit direction of its length: outwards for a wing, and forwards for a vehicle.
        axis: Vec2,
        /// Half its length and half its width.
        half_size: Vec2,
        /// Of its centre; for a gate, of its leading edge.
        velocity: Vec2,
        /// Radians a second, anticlockwise.
        spin: f32,
        part_of: u32,
    }
}

impl MovingObstacle {
    /// Far from any floor.
    const ABSENT: Self = Self {
        centre: Vec2::splat(-1e3),
        axis: Vec2::X,
        half_size: Vec2::ONE,
        velocity: Vec2::ZERO,
        spin: 0.0,
        part_of: PART_OF_GATE,
    };

    pub fn is_present(&self) -> bool {
        *self != Self::ABSENT
    }

    /// Clockwise, so that the open ground lies to the left of each side.
    pub fn sides(&self) -> [Segment; 4] {
        let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)]
            .map(|(along, across)| self.centre + self.axis.rotate(self.half_size * Vec2::new(along, across)));
        std::array::from_fn(|side| Segment { start: corners[side], end: corners[(side + 1) % 4] })
    }
}

/// One mover's speed, and what the user has done to it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct MoverControl {
    /// In the file's unit: turns a minute for a door, and m/s for the others.
    pub rate: f32,
    /// The integral of the rate is `rate * seconds + offset`, so that a new rate goes on from where the old one got to.
    offset: f64,
    /// The simulated seconds at which a gate was switched by hand, and whether to shut it.
    pub switches: Vec<(f64, bool)>,
}

impl MoverControl {
    pub(super) fn at(rate: f32) -> Self {
        Self { rate, offset: 0.0, switches: Vec::new() }
    }

    /// With another rate from this simulated time on.
    pub fn at_rate(&self, rate: f32, seconds: f64) -> Self {
        Self { rate, offset: self.offset + f64::from(self.rate - rate) * seconds, switches: self.switches.clone() }
    }

    /// As if it had had its rate from the start.
    pub(super) fn steady(&self) -> Self {
        Self { offset: 0.0, ..self.clone() }
    }

    fn progress(&self, seconds: f64) -> f64 {
        f64::from(self.rate) * seconds + self.offset
    }
}

#[derive(Debug)]
pub(crate) enum Mover {
    Door {
        centre: Vec2,
        radius: f32,
        wings: u32,
    },
    /// `barrier` is the line, joined to the walls at its ends if no body fits between. `events` index the scene's.
    Gate {
        line: Segment,
        barrier: Vec<Segment>,
        starts_open: bool,
        events: Vec<usize>,
    },
    Vehicle {
        path: Polyline,
        half_size: Vec2,
        gap: f32,
    },
}

impl Mover {
    pub(super) fn all(scene: &Scene, shapes: &Shapes, walls: &Walls, size: Vec2) -> Result<Vec<Self>, Fault> {
        let prepare = |MoverRef { place, mover, .. }| {
            let at_floor = |point, field: &str| {
                let point = shapes.point(mover.level(), point);
                let cause = "this lies off the floor";
                (point.min_element() > 0.0 && point.cmplt(size).all())
                    .then_some(point)
                    .ok_or_else(|| place.then(field).fault(cause))
            };
            Ok(match &*mover {
                &scene::Mover::RevolvingDoor { center, radius, wings, .. } => {
                    Self::Door { centre: at_floor(center, "center")?, radius: radius as f32, wings }
                }
                scene::Mover::Gate { from, to, open, switches, .. } => {
                    let line = Segment { start: at_floor(*from, "from")?, end: at_floor(*to, "to")? };
                    let events = switches.iter().filter_map(|event| index_of(&scene.events, event)).collect();
                    Self::Gate { line, barrier: barrier(line, walls), starts_open: *open, events }
                }
                scene::Mover::Vehicle { path, length, width, gap, .. } => Self::Vehicle {
                    path: Polyline::new(shapes.points(mover.level(), path)),
                    half_size: Vec2::new(*length, *width) / 2.0,
                    gap: *gap,
                },
            })
        };
        scene.all_movers().map(prepare).collect()
    }

    /// What closes the way while a gate is shut.
    pub fn barrier(&self) -> &[Segment] {
        if let Self::Gate { barrier, .. } = self { barrier } else { &[] }
    }

    /// For a gate, whether it is shut or shutting, and how many metres of it are out.
    pub fn gate_at(&self, control: &MoverControl, tuning: &Tuning, seconds: f64) -> Option<(bool, f32)> {
        let Self::Gate { line, starts_open, events, .. } = self else { return None };
        let mut times: Vec<f64> = events.iter().filter_map(|&event| tuning.events[event]).collect();
        times.sort_by(f64::total_cmp);
        // Events open and shut it in turn, whatever has been done by hand.
        let by_events = times.into_iter().zip([*starts_open, !starts_open].into_iter().cycle());
        let mut switches: Vec<_> =
            by_events.chain(control.switches.iter().copied()).filter(|(time, _)| *time <= seconds).collect();
        switches.sort_by(|a, b| a.0.total_cmp(&b.0));
        let width = line.start.distance(line.end);
        let mut is_shutting = !starts_open;
        let mut out = if is_shutting { width } else { 0.0 };
        for (index, &(since, shuts)) in switches.iter().enumerate() {
            let slid = (switches.get(index + 1).map_or(seconds, |next| next.0) - since) as f32 * control.rate;
            is_shutting = shuts;
            out = (out + if is_shutting { slid } else { -slid }).clamp(0.0, width);
        }
        Some((is_shutting, out))
    }

    /// Adds equally many at any time, so that the buffer for them keeps its size.
    fn add_obstacles(
        &self,
        control: &MoverControl,
        tuning: &Tuning,
        seconds: f64,
        moving_obstacles: &mut Vec<MovingObstacle>,
    ) {
        match self {
            &Self::Door { centre, radius, wings } => moving_obstacles.extend((0..wings).map(|wing| {
                let turns = control.progress(seconds) / 60.0 + f64::from(wing) / f64::from(wings);
                let axis = trigonometry::direction((turns.fract() * TAU) as f32);
                let spin = control.rate * TAU as f32 / 60.0;
                let arm = axis * (radius / 2.0);
                let half_size = Vec2::new(radius / 2.0, HALF_PANEL);
                MovingObstacle {
                    centre: centre + arm,
                    axis,
                    half_size,
                    velocity: arm.perp() * spin,
                    spin,
                    part_of: PART_OF_DOOR,
                }
            })),
            Self::Gate { line, .. } => {
                let (is_shutting, out) = self.gate_at(control, tuning, seconds).unwrap_or_default();
                let (axis, width) = (line.end - line.start).normalize_and_length();
                let speed = if !is_shutting { -control.rate } else { control.rate * f32::from(out < width) };
                let centre = line.start + axis * (out / 2.0);
                let half_size = Vec2::new(out / 2.0, HALF_PANEL);
                let obstacle = MovingObstacle {
                    centre,
                    axis,
                    half_size,
                    velocity: axis * speed,
                    spin: 0.0,
                    part_of: PART_OF_GATE,
                };
                moving_obstacles.push(if out > 0.0 { obstacle } else { MovingObstacle::ABSENT });
            }
            Self::Vehicle { path, half_size, gap } => {
                const LOOKAHEAD: f32 = 0.1; // seconds
                let cycle = path.length() + if path.is_closed() { 0.0 } else { *gap };
                let driven = control.progress(seconds).rem_euclid(cycle.into()) as f32;
                // Both axles keep to the path, so the body turns gradually at its corners.
                let pose = |driven: f32| {
                    let [rear, front] = [-0.7, 0.7].map(|axle| path.at(driven + axle * half_size.x));
                    (rear.midpoint(front), (front - rear).normalize_or(Vec2::X))
                };
                let (centre, axis) = pose(driven);
                let (next, turned) = pose(driven + control.rate * LOOKAHEAD);
                let velocity = (next - centre) / LOOKAHEAD;
                let spin = axis.perp_dot(turned) / LOOKAHEAD;
                let obstacle =
                    MovingObstacle { centre, axis, half_size: *half_size, velocity, spin, part_of: PART_OF_VEHICLE };
                moving_obstacles.push(if driven <= path.length() { obstacle } else { MovingObstacle::ABSENT });
            }
        }
    }
}

impl super::World {
    pub(crate) fn moving_obstacles_at(&self, tuning: &Tuning, seconds: f64) -> Vec<MovingObstacle> {
        let mut moving_obstacles = Vec::new();
        for (mover, control) in self.movers.iter().zip(&tuning.mover_controls) {
            mover.add_obstacles(control, tuning, seconds, &mut moving_obstacles);
        }
        moving_obstacles
    }
}

/// A line, and joints from its ends to any wall that no body fits past. All point the way that the line does.
pub(super) fn barrier(line: Segment, walls: &Walls) -> Vec<Segment> {
    // Overlapping a little leaves no crack for rounding to open.
    let overlapping = |start: Vec2, end: Vec2| {
        let overlap = (end - start).normalize_or_zero() * 0.01;
        Segment { start: start - overlap, end: end + overlap }
    };
    let reversed = |Segment { start, end }| Segment { start: end, end: start };
    let joint = |end: Vec2| {
        let offset = walls.offset_to(end).filter(|offset| (1e-3..NARROWEST_GAP).contains(&offset.length()))?;
        Some(overlapping(end, end - offset))
    };
    [Some(overlapping(line.start, line.end)), joint(line.start).map(reversed), joint(line.end)]
        .into_iter()
        .flatten()
        .collect()
}

/// In plan: the ground that a level's revolving doors clear of obstacles, and the curved walls that they stand between.
pub(super) fn drums(scene: &Scene, level: &str, origin: DVec2) -> [MultiPolygon; 2] {
    const WALL: f64 = 0.1; // metres
    let mut discs = Vec::new();
    let mut walls = Vec::new();
    for (_, mover) in scene.movers.iter().filter(|(_, mover)| **mover.level() == *level) {
        let &scene::Mover::RevolvingDoor { center, radius, heading, wings, .. } = mover else { continue };
        let center = DVec2::from(center) - origin;
        let arc = |radius: f64, middle: f64, span: f64| {
            let steps = (span / TAU * 48.0).round() as u32;
            (0..=steps).map(move |step| {
                <(f64, f64)>::from(
                    center
                        + trigonometry::direction_f64(middle + span * (f64::from(step) / f64::from(steps) - 0.5))
                            * radius,
                )
            })
        };
        discs.push(Polygon::new(arc(radius + WALL / 2.0, 0.0, TAU).collect(), Vec::new()).into());
        // Each wall spans a compartment, so that some wing always closes the way.
        for side in [0.0, TAU / 2.0].map(|side| side - heading.to_radians()) {
            let span = TAU / f64::from(wings);
            let outline: LineString = arc(radius + WALL, side, span).chain(arc(radius, side, span).rev()).collect();
            walls.push(Polygon::new(outline, Vec::new()).into());
        }
    }
    [discs, walls].map(|parts| scene::union(&parts))
}
