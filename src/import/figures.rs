//! What all readers make of a plan: figures in layers.

use std::{collections::HashMap, f64::consts::TAU};

use geo::{Coord, CoordsIter, LineString, MultiPolygon};
use glam::DVec2;

use super::Notes;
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
}

pub(super) fn to_line(points: &[DVec2]) -> LineString {
    points.iter().map(|point| Coord { x: point.x, y: point.y }).collect()
}

pub(super) fn to_points(line: &LineString) -> Vec<DVec2> {
    line.coords().map(|at| DVec2::new(at.x, at.y)).collect()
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
            Self::Area(area) => geo::BooleanOps::rings(area).map(to_points).collect(),
        }
    }

    fn corners(&self) -> Box<dyn Iterator<Item = DVec2> + '_> {
        match self {
            Self::Line { points, .. } => Box::new(points.iter().copied()),
            Self::Circle { centre, radius } => Box::new([*centre - *radius, *centre + *radius].into_iter()),
            Self::Area(area) => Box::new(area.coords_iter().map(|at| DVec2::new(at.x, at.y))),
        }
    }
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
        const IMMATERIAL: [&str; 17] = [
            "anno",
            "annotation",
            "axis",
            "axes",
            "ceiling",
            "clng",
            "defpoints",
            "dim",
            "dimension",
            "door",
            "grid",
            "hatch",
            "label",
            "note",
            "roof",
            "text",
            "title",
        ];
        let name = name.to_lowercase();
        let has = |list: &[&str]| {
            name.split(|sign: char| !sign.is_alphabetic())
                .any(|word| list.contains(&word) || list.contains(&word.trim_end_matches('s')))
        };
        match JUPEDSIM.into_iter().find(|(prefix, _)| name.starts_with(prefix)) {
            Some((_, role)) => role,
            None if has(&IMMATERIAL) && !has(&["wall"]) => Self::Skip,
            None => Self::Walls,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Layer {
    pub name: String,
    /// Unless the user chooses another.
    pub role: Role,
    pub figures: Vec<Figure>,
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

impl Drawing {
    /// The index of a layer, which is made if it is new.
    pub(super) fn layer(&mut self, name: &str, role: impl FnOnce() -> Role) -> usize {
        *self.by_name.entry(name.to_lowercase()).or_insert_with(|| {
            self.layers.push(Layer { name: crate::scene::printable(name), role: role(), figures: Vec::new() });
            self.layers.len() - 1
        })
    }

    pub(super) fn add(&mut self, layer: &str, role: impl FnOnce() -> Role, figure: Figure) -> Result<(), String> {
        self.corners += figure.corners().count();
        if self.corners > limits::PLAN_CORNERS {
            return Err(format!(
                "it has more than {} corners: export only the layers that matter",
                limits::PLAN_CORNERS
            ));
        }
        if figure.corners().all(|corner| corner.abs().cmplt(DVec2::splat(1e13)).all()) {
            let layer = self.layer(layer, role);
            self.layers[layer].figures.push(figure);
        } else {
            self.notes.skipped("figures whose coordinates are no numbers, or absurdly large", 1);
        }
        Ok(())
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

    pub(super) fn taken(&self, roles: &[Role], notes: &mut Notes) -> Vec<(Role, Vec<Figure>)> {
        let layers = || self.layers.iter().zip(roles);
        for (layer, _) in layers().filter(|(_, role)| **role == Role::Skip) {
            notes.skipped(&format!("layer “{}”", layer.name), layer.figures.len());
        }
        layers().filter(|(_, role)| **role != Role::Skip).map(|(layer, role)| (*role, layer.figures.clone())).collect()
    }
}
