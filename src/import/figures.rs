//! What all readers make of a plan: figures in layers.

use std::{collections::HashMap, f64::consts::TAU};

use geo::{Area, BooleanOps, Coord, CoordsIter, Euclidean, Length, LineString, MultiPolygon, Polygon};
use glam::DVec2;

use super::{Notes, Subject};
use crate::scene::limits;

/// Curves are cut this finely before the scale is known, and simplified afterwards.
pub(super) const CHORDS_IN_A_TURN: f64 = 128.0;

/// x is east and y north.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Figure {
    /// It is closed if it ends where it begins. `width` is 0 for a hairline.
    Line {
        points: Vec<DVec2>,
        width: f64,
    },
    Circle {
        centre: DVec2,
        radius: f64,
    },
    Area(MultiPolygon),
    /// An area that may be a wall, or only the finish of a floor.
    Hatch(MultiPolygon),
}

pub(super) fn to_line(points: &[DVec2]) -> LineString {
    points.iter().map(|point| Coord { x: point.x, y: point.y }).collect()
}

pub(super) fn to_points(line: &LineString) -> Vec<DVec2> {
    line.coords().map(|at| DVec2::new(at.x, at.y)).collect()
}

/// For a long shape, that is its width; for a square, half its side.
pub(super) fn mean_width(area: &Polygon) -> f64 {
    2.0 * area.unsigned_area() / area.rings().map(|ring| Euclidean.length(ring)).sum::<f64>()
}

/// Unit vectors from the angle `from` on through `sweep`, in radians; both ends are among them.
pub(super) fn arc(from: f64, sweep: f64) -> impl Iterator<Item = DVec2> {
    let chords = (sweep.abs() / TAU * CHORDS_IN_A_TURN - 1e-3).ceil().clamp(2.0, CHORDS_IN_A_TURN) as u32;
    (0..=chords).map(move |chord| DVec2::from_angle(from + sweep * f64::from(chord) / f64::from(chords)))
}

impl Figure {
    pub fn paths(&self) -> Vec<Vec<DVec2>> {
        match self {
            Self::Line { points, .. } => vec![points.clone()],
            Self::Circle { centre, radius } => vec![arc(0.0, TAU).map(|unit| *centre + unit * *radius).collect()],
            Self::Area(area) | Self::Hatch(area) => area.rings().map(to_points).collect(),
        }
    }

    pub(super) fn is_sound(&self) -> bool {
        self.corners().all(is_sound)
    }

    pub(super) fn corners(&self) -> Box<dyn Iterator<Item = DVec2> + '_> {
        match self {
            Self::Line { points, .. } => Box::new(points.iter().copied()),
            Self::Circle { centre, radius } => Box::new([*centre - *radius, *centre + *radius].into_iter()),
            Self::Area(area) | Self::Hatch(area) => Box::new(area.coords_iter().map(|at| DVec2::new(at.x, at.y))),
        }
    }
}

/// Whether its coordinates are numbers, and not absurdly large.
pub(super) fn is_sound(corner: DVec2) -> bool {
    corner.abs().cmplt(DVec2::splat(1e13)).all()
}

/// The south-west and north-east corners; the wrong way round if there are no points.
pub(super) fn bounds(points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    points.fold([DVec2::MAX, DVec2::MIN], |[low, high], point| [low.min(point), high.max(point)])
}

/// What a layer's figures become.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Role {
    /// Lines are walls, and small or thin outlines are solid
    Walls,
    /// Outlines are solid
    Obstacles,
    Floor,
    Goals,
    /// Areas where crowds start
    Starts,
    /// Goals on the way
    Waypoints,
    /// Lines from a start through waypoints to a goal
    Journeys,
    Skip,
}

impl Role {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// What it becomes when the user takes a layer that would have been skipped.
    pub fn taken(self) -> Self {
        if self == Self::Skip { Self::Walls } else { self }
    }

    /// By JuPedSim's convention, and by the words that draughtsmen use for what stands in nobody's way.
    pub(super) fn of_name(name: &str) -> Self {
        const JUPEDSIM: [(&str, Role); 6] = [
            ("jps-walkable", Role::Floor),
            ("jps-obstacle", Role::Obstacles),
            ("jps-exit", Role::Goals),
            ("jps-distribution", Role::Starts),
            ("jps-waypoint", Role::Waypoints),
            ("jps-journey", Role::Journeys),
        ];
        let lower_case = name.to_lowercase();
        match JUPEDSIM.into_iter().find(|(prefix, _)| lower_case.starts_with(prefix)) {
            Some((_, role)) => role,
            None if matches!(Subject::of(name), Subject::Doors | Subject::Annotation | Subject::Hatching) => Self::Skip,
            None => Self::Walls,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Layer {
    pub name: String,
    /// Unless the user chooses another.
    pub role: Role,
    pub subject: Subject,
    pub figures: Vec<Figure>,
}

impl Layer {
    /// For what is traced from a picture or projected from a model.
    pub(super) fn unnamed(role: Role, area: MultiPolygon) -> Self {
        Self { name: String::new(), role, subject: Subject::Unknown, figures: vec![Figure::Area(area)] }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Unit {
    pub metres: f64,
    /// To follow "in", such as "millimetres, as the file says,".
    pub name: &'static str,
}

#[derive(Debug, Default)]
pub(crate) struct Drawing {
    pub layers: Vec<Layer>,
    pub unit: Option<Unit>,
    pub notes: Notes,
    by_name: HashMap<String, usize>,
    corners: usize,
}

pub(super) fn too_many_corners() -> String {
    format!("it has more than {} corners: export only the layers that matter", limits::PLAN_CORNERS)
}

impl Drawing {
    /// The index of a layer, which is made if it is new.
    pub(super) fn layer(&mut self, name: &str, role: impl FnOnce() -> Role) -> usize {
        *self.by_name.entry(name.to_lowercase()).or_insert_with(|| {
            let subject = Subject::of(name);
            self.layers.push(Layer { name: crate::scene::printable(name), role: role(), subject, figures: Vec::new() });
            self.layers.len() - 1
        })
    }

    pub(super) fn add(&mut self, layer: &str, role: impl FnOnce() -> Role, figure: Figure) -> Result<(), String> {
        self.corners += figure.corners().count();
        if self.corners > limits::PLAN_CORNERS {
            return Err(too_many_corners());
        }
        if figure.is_sound() {
            let layer = self.layer(layer, role);
            self.layers[layer].figures.push(figure);
        } else {
            self.notes.skipped("figures whose coordinates are no numbers, or absurdly large", 1);
        }
        Ok(())
    }

    /// Rooms, slabs and foundations stand in nobody's way, unless they are all that shows where the walls are.
    pub(super) fn skip_outlines_beside_walls(&mut self) {
        let holds = |layer: &Layer, subject| layer.role == Role::Walls && layer.subject == subject;
        if self.layers.iter().any(|layer| holds(layer, Subject::Walls)) {
            self.layers
                .iter_mut()
                .filter(|layer| holds(layer, Subject::Outlines))
                .for_each(|layer| layer.role = Role::Skip);
        }
    }

    /// Of the floor if there is one, and otherwise of all that is taken, or else of everything.
    pub(super) fn bounds(&self, roles: &[Role]) -> [DVec2; 2] {
        let of = |counts: fn(Role) -> bool| {
            let layers = self.layers.iter().zip(roles).filter(|(_, role)| counts(**role));
            bounds(layers.flat_map(|(layer, _)| &layer.figures).flat_map(Figure::corners))
        };
        let choices: [fn(Role) -> bool; 3] = [|role| role == Role::Floor, |role| role != Role::Skip, |_| true];
        choices.into_iter().map(of).find(|[low, high]| low.cmplt(*high).any()).unwrap_or_default()
    }

    pub(super) fn taken(&self, roles: &[Role], notes: &mut Notes) -> Vec<Layer> {
        let layers = || self.layers.iter().zip(roles);
        for (layer, _) in layers().filter(|(_, role)| **role == Role::Skip) {
            notes.skipped(&format!("layer “{}”", layer.name), layer.figures.len());
        }
        layers()
            .filter(|(_, role)| **role != Role::Skip)
            .map(|(layer, role)| Layer { role: *role, ..layer.clone() })
            .collect()
    }
}
