//! What every reader produces: a drawing of geometric primitives in layers.

use std::{collections::HashMap, f64::consts::TAU};

use geo::{Area, BooleanOps, Coord, CoordsIter, Euclidean, Length, LineString, MultiPolygon, Polygon};
use glam::DVec2;

use super::{LayerCategory, Notes};
use crate::scene::limits;

/// Curves are cut this finely before the scale is known, and simplified afterwards.
pub(super) const CHORDS_IN_A_TURN: f64 = 128.0;

/// A piece of geometry in a drawing, with x east and y north.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Primitive {
    /// A polyline, which is closed if it ends where it begins. `width` is 0 for a hairline.
    Line {
        points: Vec<DVec2>,
        width: f64,
    },
    Circle {
        centre: DVec2,
        radius: f64,
    },
    Area(MultiPolygon),
    /// A hatched area, which may be a wall or only a floor finish.
    Hatch(MultiPolygon),
}

pub(super) fn to_line(points: &[DVec2]) -> LineString {
    points.iter().map(|point| Coord { x: point.x, y: point.y }).collect()
}

pub(super) fn to_points(line: &LineString) -> Vec<DVec2> {
    line.coords().map(|at| DVec2::new(at.x, at.y)).collect()
}

/// Twice the area over the perimeter. For a long shape that is its width; for a square, half its side.
pub(super) fn mean_width(area: &Polygon) -> f64 {
    2.0 * area.unsigned_area() / area.rings().map(|ring| Euclidean.length(ring)).sum::<f64>()
}

/// Unit vectors along an arc that starts at the angle `from` and goes on for `sweep`, in radians, with both ends.
pub(super) fn arc(from: f64, sweep: f64) -> impl Iterator<Item = DVec2> {
    let chords = (sweep.abs() / TAU * CHORDS_IN_A_TURN - 1e-3).ceil().clamp(2.0, CHORDS_IN_A_TURN) as u32;
    (0..=chords).map(move |chord| DVec2::from_angle(from + sweep * f64::from(chord) / f64::from(chords)))
}

impl Primitive {
    /// Its outlines as polylines.
    pub fn paths(&self) -> Vec<Vec<DVec2>> {
        match self {
            Self::Line { points, .. } => vec![points.clone()],
            Self::Circle { centre, radius } => vec![arc(0.0, TAU).map(|unit| *centre + unit * *radius).collect()],
            Self::Area(area) | Self::Hatch(area) => area.rings().map(to_points).collect(),
        }
    }

    pub(super) fn is_valid(&self) -> bool {
        self.corners().all(is_valid)
    }

    /// Its vertices; for a circle, the corners of its bounding box.
    pub(super) fn corners(&self) -> Box<dyn Iterator<Item = DVec2> + '_> {
        match self {
            Self::Line { points, .. } => Box::new(points.iter().copied()),
            Self::Circle { centre, radius } => Box::new([*centre - *radius, *centre + *radius].into_iter()),
            Self::Area(area) | Self::Hatch(area) => Box::new(area.coords_iter().map(|at| DVec2::new(at.x, at.y))),
        }
    }
}

/// Whether a point's coordinates are finite, and not absurdly large.
pub(super) fn is_valid(corner: DVec2) -> bool {
    corner.abs().cmplt(DVec2::splat(1e13)).all()
}

/// The south-west and north-east corners of the bounding box, which is inverted if there are no points.
pub(super) fn bounds(points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    points.fold([DVec2::MAX, DVec2::MIN], |[low, high], point| [low.min(point), high.max(point)])
}

/// What a layer's primitives become in the scene.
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

    /// The role of a layer that the user has chosen to include: walls, if it would have been skipped.
    pub fn taken(self) -> Self {
        if self == Self::Skip { Self::Walls } else { self }
    }

    /// Guesses a role from a layer's name: by JuPedSim's convention, and by the words for things that block nobody.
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
            None if matches!(
                LayerCategory::of(name),
                LayerCategory::Doors | LayerCategory::Annotation | LayerCategory::Hatching
            ) =>
            {
                Self::Skip
            }
            None => Self::Walls,
        }
    }
}

/// A layer of a CAD drawing, or its nearest equivalent in another format.
#[derive(Debug, Clone)]
pub(crate) struct Layer {
    pub name: String,
    /// The guessed role, which holds unless the user chooses another.
    pub role: Role,
    pub category: LayerCategory,
    pub primitives: Vec<Primitive>,
}

impl Layer {
    /// For what is traced from a picture or projected from a model.
    pub(super) fn unnamed(role: Role, area: MultiPolygon) -> Self {
        Self { name: String::new(), role, category: LayerCategory::Unknown, primitives: vec![Primitive::Area(area)] }
    }
}

/// The length of one unit of a drawing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct DrawingUnit {
    pub metres: f64,
    /// Words to follow "in" in a message, such as "millimetres, as the file says,".
    pub name: &'static str,
}

/// A floor plan as it was read, in the file's own unit.
#[derive(Debug, Default)]
pub(crate) struct Drawing {
    pub layers: Vec<Layer>,
    pub unit: Option<DrawingUnit>,
    pub notes: Notes,
    /// The index of each layer, by its name in lower case.
    by_name: HashMap<String, usize>,
    /// The number of corners so far, for the limit.
    corners: usize,
}

pub(super) fn too_many_corners() -> String {
    format!("it has more than {} corners: export only the layers that matter", limits::PLAN_CORNERS)
}

impl Drawing {
    /// The index of a layer, which is made if it is new.
    pub(super) fn layer(&mut self, name: &str, role: impl FnOnce() -> Role) -> usize {
        *self.by_name.entry(name.to_lowercase()).or_insert_with(|| {
            let category = LayerCategory::of(name);
            self.layers.push(Layer {
                name: crate::scene::printable(name),
                role: role(),
                category,
                primitives: Vec::new(),
            });
            self.layers.len() - 1
        })
    }

    /// Adds a primitive to a layer. `role` is called only if the layer is new.
    pub(super) fn add(&mut self, layer: &str, role: impl FnOnce() -> Role, primitive: Primitive) -> Result<(), String> {
        self.corners += primitive.corners().count();
        if self.corners > limits::PLAN_CORNERS {
            return Err(too_many_corners());
        }
        if primitive.is_valid() {
            let layer = self.layer(layer, role);
            self.layers[layer].primitives.push(primitive);
        } else {
            self.notes.skipped("figures whose coordinates are no numbers, or absurdly large", 1);
        }
        Ok(())
    }

    /// Skips the outlines of rooms, slabs and foundations, which block nobody, unless they are the only sign of the
    /// walls.
    pub(super) fn skip_outlines_beside_walls(&mut self) {
        let holds = |layer: &Layer, category| layer.role == Role::Walls && layer.category == category;
        if self.layers.iter().any(|layer| holds(layer, LayerCategory::Walls)) {
            self.layers
                .iter_mut()
                .filter(|layer| holds(layer, LayerCategory::Outlines))
                .for_each(|layer| layer.role = Role::Skip);
        }
    }

    /// The bounding box of the floor if there is one, or else of the included layers, or else of everything.
    pub(super) fn bounds(&self, roles: &[Role]) -> [DVec2; 2] {
        let of = |counts: fn(Role) -> bool| {
            let layers = self.layers.iter().zip(roles).filter(|(_, role)| counts(**role));
            bounds(layers.flat_map(|(layer, _)| &layer.primitives).flat_map(Primitive::corners))
        };
        let choices: [fn(Role) -> bool; 3] = [|role| role == Role::Floor, |role| role != Role::Skip, |_| true];
        choices.into_iter().map(of).find(|[low, high]| low.cmplt(*high).any()).unwrap_or_default()
    }

    /// The layers that are not skipped, with the given roles.
    pub(super) fn taken(&self, roles: &[Role], notes: &mut Notes) -> Vec<Layer> {
        let layers = || self.layers.iter().zip(roles);
        for (layer, _) in layers().filter(|(_, role)| **role == Role::Skip) {
            notes.skipped(&format!("layer “{}”", layer.name), layer.primitives.len());
        }
        layers()
            .filter(|(_, role)| **role != Role::Skip)
            .map(|(layer, role)| Layer { role: *role, ..layer.clone() })
            .collect()
    }
}
