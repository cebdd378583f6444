//! Drawing and changing stairs, ramps, escalators and lifts.

use geo::Area;
use glam::DVec2;

use super::{Direction, ItemOutline, corners::to_point, items::unused_name};
use crate::scene::{
    Item, LevelId, Link, LinkKind, LinkPath, Point, Scene, Shape, limits, usual_escalator_speed, usual_lift_speed,
    usual_walkers,
};

/// The fields that stairs, ramps and escalators share.
pub(crate) struct WalkwayMut<'link> {
    pub from: &'link mut String,
    pub to: &'link mut String,
    pub path: &'link mut Vec<Point>,
    pub width: &'link mut f64,
}

/// How steep the flights of a stair, a ramp or an escalator are.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Slope {
    kind: LinkKind,
    /// In metres, whichever way it leads; and the metres in plan that this takes.
    rise: f64,
    run: f64,
    has_winders: bool,
}

impl Slope {
    pub fn new(kind: LinkKind, path: &LinkPath, rise: f64, has_winders: bool) -> Self {
        Self { kind, rise: rise.abs(), run: path.run(has_winders), has_winders }
    }

    /// The metres in plan that a rise takes at the usual slope: 30°, or 1 in 12 for a ramp.
    pub fn usual_run(kind: LinkKind, rise: f64) -> f64 {
        rise.abs() * if kind == LinkKind::Ramp { 12.0 } else { 3f64.sqrt() }
    }

    fn gradient(self) -> f64 {
        self.rise / self.run.max(1e-9)
    }

    /// Why nobody would build it, if so.
    pub fn warning(self) -> Option<String> {
        self.kind.slope_warning(self.gradient(), self.has_winders)
    }
}

impl std::fmt::Display for Slope {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.kind {
            LinkKind::Ramp => write!(formatter, "{:.1}%", 100.0 * self.gradient())?,
            _ => write!(formatter, "{:.0}°", self.gradient().atan().to_degrees())?,
        }
        write!(formatter, ", {:.2} m over {:.2} m", self.rise, self.run)
    }
}

/// The point of a car's edge that is nearest to another, or the middle of a side if that is within `reach` of it.
pub(crate) fn door_on(car: &Shape, near: DVec2, reach: f64) -> DVec2 {
    let outline = ItemOutline::of(car);
    let on_edge = outline.nearest(near).map_or(near, |(at, _)| at);
    let middles = outline.sides().map(|[start, end]| start.midpoint(end));
    let middle = middles.min_by(|a, b| a.distance(on_edge).total_cmp(&b.distance(on_edge)));
    middle.filter(|middle| middle.distance(on_edge) <= reach).unwrap_or(on_edge)
}

/// The unit direction out of a car through its door.
pub(crate) fn out_of(car: &Shape, door: DVec2) -> DVec2 {
    let outline = ItemOutline::of(car);
    let across = outline.nearest(door).map_or(DVec2::Y, |(_, along)| along.perp());
    across * across.dot(door - outline.middle()).signum()
}

impl Link {
    /// `kind` is not `Lift`.
    pub fn new_walkway(kind: LinkKind, [from, to]: [String; 2], path: Vec<Point>, width: f64) -> Self {
        match kind {
            LinkKind::Ramp => Self::Ramp { from, to, path, width, pace: None },
            LinkKind::Escalator => {
                Self::Escalator { from, to, path, width, speed: usual_escalator_speed(), walkers: usual_walkers() }
            }
            LinkKind::Stair | LinkKind::Lift => Self::Stair { from, to, path, width, pace: None, winders: false },
        }
    }

    /// `None` for a lift.
    pub fn walkway_mut(&mut self) -> Option<WalkwayMut<'_>> {
        match self {
            Self::Stair { from, to, path, width, .. }
            | Self::Ramp { from, to, path, width, .. }
            | Self::Escalator { from, to, path, width, .. } => Some(WalkwayMut { from, to, path, width }),
            Self::Lift { .. } => None,
        }
    }

    /// Turns a stair, a ramp or an escalator into another of them, on the same ground.
    pub fn set_kind(&mut self, kind: LinkKind) {
        if let Some(own) = self.walkway().filter(|_| kind != self.kind()) {
            *self = Self::new_walkway(kind, [own.from.into(), own.to.into()], own.path.to_vec(), own.width);
        }
    }

    /// Its foot and its top change places in plan.
    pub fn reverse(&mut self) {
        self.walkway_mut().into_iter().for_each(|walkway| walkway.path.reverse());
    }

    /// It keeps its slope, and leads from where it led to. So an escalator runs the other way.
    pub fn swap_direction(&mut self) {
        self.reverse();
        self.walkway_mut().into_iter().for_each(|walkway| std::mem::swap(walkway.from, walkway.to));
    }

    /// A lift's car, or else the centre line with its width.
    pub fn shape(&self) -> Shape {
        match self {
            Self::Stair { path, width, .. } | Self::Ramp { path, width, .. } | Self::Escalator { path, width, .. } => {
                Shape::Wall { points: path.clone(), thickness: *width }
            }
            Self::Lift { car, .. } => car.clone(),
        }
    }

    /// A lift's door keeps its place on the car.
    pub(super) fn set_shape(&mut self, shape: Shape) {
        if let Self::Lift { car, door, .. } = self {
            let [[low, high], [new_low, new_high]] = [&*car, &shape].map(|car| ItemOutline::of(car).bounds);
            let share = (DVec2::from(*door) - low) / (high - low).max(DVec2::splat(1e-9));
            *door = to_point(door_on(&shape, new_low + share * (new_high - new_low), 0.0));
            *car = shape;
        } else if let (Some(walkway), Shape::Wall { points, .. }) = (self.walkway_mut(), shape) {
            *walkway.path = points;
        }
    }

    /// Its footprint, or only its centre line if that can have none.
    pub(super) fn outline(&self) -> ItemOutline {
        let Some(walkway) = self.walkway() else { return ItemOutline::of(&self.shape()) };
        let mut outline = match LinkPath::new(walkway.path, walkway.width) {
            Ok(path) => ItemOutline::of_path(&path),
            Err(_) => ItemOutline::of(&Shape::Wall { points: walkway.path.to_vec(), thickness: 0.0 }),
        };
        outline.snap_points.extend(walkway.path.iter().copied().map(DVec2::from));
        outline
    }

    /// The offset that puts a copy beside it.
    pub fn to_side(&self) -> DVec2 {
        /// In metres.
        const GAP: f64 = 0.5;
        let ahead = match (self, self.walkway().map(|walkway| walkway.path)) {
            (Self::Lift { car, door, .. }, _) => out_of(car, (*door).into()),
            (_, Some(&[first, second, ..])) => (DVec2::from(second) - DVec2::from(first)).normalize_or(DVec2::X),
            _ => DVec2::X,
        };
        let across = self.outline().snap_points.into_iter().map(|at| ahead.perp_dot(at));
        let [least, most] = across.fold([f64::MAX, f64::MIN], |[least, most], at| [least.min(at), most.max(at)]);
        ahead.perp() * ((most - least).max(0.0) + GAP)
    }
}

impl Scene {
    /// The metres that a stair, a ramp or an escalator gains from `from` to `to`. `None` unless both are levels.
    pub fn rise_of(&self, link: &Link) -> Option<f64> {
        let walkway = link.walkway()?;
        Some(self.elevation_of(self.level_id(walkway.to)?) - self.elevation_of(self.level_id(walkway.from)?))
    }

    /// Adds a link under a new name that begins with `stem`.
    pub fn add_link(&mut self, stem: &str, link: Link) -> Item {
        let taken = self.links.iter().map(|(name, _)| name).chain(self.levels.iter().map(|(name, _)| name));
        self.links.push((unused_name(stem, taken), link));
        Item::Link(self.links.len() - 1)
    }

    /// Adds a lift that stops at `level`, and wherever else there is free floor before its door. If there is none, it
    /// also stops at the next level, which is added if need be.
    pub fn add_lift(&mut self, level: LevelId, car: Shape, door: DVec2) -> Item {
        /// How far before the door the floor is looked for, in metres.
        const LANDING: f64 = 0.12;
        /// A full car, in people per m².
        const DENSITY: f64 = 4.0;
        let landing = door + out_of(&car, door) * LANDING;
        let holds = |shape: &Shape| ItemOutline::of(shape).holds(landing);
        let is_open = |other| self.floor_of(other).is_some_and(holds) && !self.obstacles_of(other).iter().any(holds);
        let mut stops: Vec<LevelId> = self.level_ids().filter(|other| *other == level || is_open(*other)).collect();
        if stops.len() < 2 {
            let next = self.next_level(level, Direction::Up).or(self.next_level(level, Direction::Down));
            stops.push(next.unwrap_or_else(|| self.add_level(level, Direction::Up)));
        }
        stops.sort_by(|a, b| self.elevation_of(*a).total_cmp(&self.elevation_of(*b)));
        let levels = stops.into_iter().map(|stop| self.level_name(stop).to_owned()).collect();
        let people = car.polygons().map_or(0.0, |area| area.unsigned_area()) * DENSITY;
        let capacity = (people as u32).clamp(*limits::LIFT_CAPACITY.start(), *limits::LIFT_CAPACITY.end());
        self.add_link("lift", Link::Lift { levels, car, door: to_point(door), capacity, speed: usual_lift_speed() })
    }

    /// Fails with a message for the user.
    pub fn rename_link(&mut self, index: usize, new: &str) -> Result<(), String> {
        if self.is_name_taken(new) {
            return Err(format!("“{new}” is taken"));
        }
        let old = std::mem::replace(&mut self.links[index].0, new.to_owned());
        // If a level has the same name, which is a fault, what is on it stays there.
        if self.level_id(&old).is_none() {
            self.replace_level_name(&old, new);
        }
        Ok(())
    }

    /// The zones and the measures on the links among some items.
    pub(super) fn items_on_links(&self, items: &[Item]) -> Vec<Item> {
        let links =
            items.iter().filter_map(|item| if let Item::Link(link) = item { self.links.get(*link) } else { None });
        links.flat_map(|(name, _)| self.items_on(name)).filter(|item| item.may_be_on_link()).collect()
    }
}
