//! Drawing and changing seats: blocks of rows, and the parts of a `Seats` goal.

use glam::DVec2;

use super::corners::to_point;
use crate::scene::{Goal, Item, LevelId, LevelName, Point, Rows, Scene, Shape, limits, to_millimetre};

/// From seat to seat and from row to row in a theatre, in metres.
const USUAL_SPACING: f64 = 0.55;
const USUAL_PITCH: f64 = 0.9;
/// Between a block and its copy, in metres.
const AISLE: f64 = 1.2;

/// How many seats or rows of this size fit in a length: at least one.
fn how_many(length: f64, size: f64) -> u32 {
    /// In metres, since corners are rounded.
    const TOLERANCE: f64 = 0.005;
    (((length + TOLERANCE) / size) as u32).clamp(1, limits::SEATS)
}

impl Rows {
    /// A block at the usual spacing in the middle of a rectangle. It faces north or south, to the side of `front`.
    pub fn filling(front: DVec2, back: DVec2) -> Self {
        let size = (front - back).abs();
        let facing = if front.y >= back.y { DVec2::Y } else { DVec2::NEG_Y };
        let seats = how_many(size.x, USUAL_SPACING);
        let rows = how_many(size.y, USUAL_PITCH);
        let block = Self { from: (0.0, 0.0), to: (0.0, 0.0), seats, rows, pitch: USUAL_PITCH };
        block.centred(front.midpoint(back), facing, USUAL_SPACING)
    }

    /// The metres from one seat to the next. In rows of one seat, `to` is where a second would be.
    pub fn spacing(&self) -> f64 {
        let length = DVec2::from(self.from).distance(self.to.into());
        if length > 0.0 { to_millimetre(length / f64::from(self.seats.max(2) - 1)) } else { USUAL_SPACING }
    }

    /// The metres that a row takes up. A lone row may have any pitch.
    fn row_depth(&self) -> f64 {
        if limits::ROW_PITCH.contains(&self.pitch) { self.pitch } else { USUAL_PITCH }
    }

    /// From the first seat to the middle of the block.
    fn to_middle(self, facing: DVec2, spacing: f64) -> DVec2 {
        let along = facing.perp() * spacing * f64::from(self.seats.saturating_sub(1));
        (along - facing * self.row_depth() * f64::from(self.rows.saturating_sub(1))) / 2.0
    }

    pub fn middle(&self) -> DVec2 {
        DVec2::from(self.from) + self.to_middle(self.facing(), self.spacing())
    }

    /// Its width and depth in metres, with half a seat's room all round.
    fn size(&self) -> DVec2 {
        DVec2::new(self.spacing() * f64::from(self.seats), self.row_depth() * f64::from(self.rows))
    }

    /// The same counts, laid out from a first seat.
    pub fn laid_out(self, first: DVec2, facing: DVec2, spacing: f64) -> Self {
        let last = first + facing.perp() * spacing * f64::from(self.seats.max(2) - 1);
        Self { from: to_point(first), to: to_point(last), pitch: self.row_depth(), ..self }
    }

    fn centred(self, middle: DVec2, facing: DVec2, spacing: f64) -> Self {
        self.laid_out(middle - self.to_middle(facing, spacing), facing, spacing)
    }

    /// Turned about its middle, to face in a unit direction.
    pub fn turned(self, facing: DVec2) -> Self {
        self.centred(self.middle(), facing, self.spacing())
    }

    pub fn moved(self, by: DVec2) -> Self {
        Self { from: to_point(DVec2::from(self.from) + by), to: to_point(DVec2::from(self.to) + by), ..self }
    }

    /// The two at the front come first.
    pub fn corners(&self) -> [DVec2; 4] {
        let along = self.facing().perp() * self.size().x / 2.0;
        let ahead = self.facing() * self.size().y / 2.0;
        [ahead - along, ahead + along, along - ahead, -along - ahead].map(|offset| self.middle() + offset)
    }

    pub fn outline(&self) -> Shape {
        Shape::Polygon(self.corners().map(to_point).into())
    }

    /// With as many seats and rows as fit when one of its `corners` is dragged. The opposite corner stays.
    pub fn with_corner_at(self, corner: usize, to: DVec2) -> Self {
        let fixed = self.corners()[(corner + 2) % 4];
        let outwards = |axis: DVec2| axis * axis.dot(self.middle() - fixed).signum();
        let along = outwards(self.facing().perp());
        let across = outwards(self.facing());
        let seats = how_many(along.dot(to - fixed), self.spacing());
        let rows = how_many(across.dot(to - fixed), self.row_depth());
        let middle =
            fixed + (along * self.spacing() * f64::from(seats) + across * self.row_depth() * f64::from(rows)) / 2.0;
        Self { seats, rows, ..self }.centred(middle, self.facing(), self.spacing())
    }

    /// A copy across an aisle.
    pub fn beside(self) -> Self {
        self.moved(self.facing().perp() * (self.size().x + AISLE))
    }
}

impl Item {
    /// The index of the goal that it is, or whose seats it is a part of.
    pub fn goal(self) -> Option<usize> {
        match self {
            Self::Goal(goal) | Self::Rows(goal, _) | Self::Seat(goal, _) | Self::Focus(goal) => Some(goal),
            _ => None,
        }
    }
}

impl Scene {
    /// The block that an item is, if it is one.
    pub fn block(&self, item: Item) -> Option<Rows> {
        let Item::Rows(goal, index) = item else { return None };
        let Goal::Seats { rows, .. } = &self.goals.get(goal)?.1 else { return None };
        rows.get(index).copied()
    }

    pub fn change_block(&mut self, item: Item, change: impl FnOnce(Rows) -> Rows) {
        if let Item::Rows(goal, index) = item
            && let Goal::Seats { rows, .. } = &mut self.goals[goal].1
        {
            rows[index] = change(rows[index]);
        }
    }

    /// Adds a block to the seats of a goal.
    pub fn add_block(&mut self, goal: usize, block: Rows) -> Item {
        let Goal::Seats { rows, .. } = &mut self.goals[goal].1 else { return Item::Goal(goal) };
        rows.push(block);
        Item::Rows(goal, rows.len() - 1)
    }

    /// The same for a single seat. If the goal has one there already, as after a double click, that is returned.
    pub fn add_seat(&mut self, goal: usize, seat: Point) -> Item {
        let Goal::Seats { at, .. } = &mut self.goals[goal].1 else { return Item::Goal(goal) };
        let index = at.iter().position(|other| *other == seat).unwrap_or(at.len());
        at.extend((index == at.len()).then_some(seat));
        Item::Seat(goal, index)
    }

    /// Returns the index of the new goal, which must be given seats.
    pub fn add_empty_seats(&mut self, level: LevelId) -> usize {
        self.add_goal(
            "seats",
            Goal::Seats {
                level: LevelName(self.level_name(level).to_owned()),
                at: Vec::new(),
                rows: Vec::new(),
                look_at: None,
                stay: true,
                wait: None,
            },
        )
    }

    /// Removes a block, a single seat or the point that people look at. Returns whether the goal has no seats left.
    pub(super) fn remove_from_seats(&mut self, item: Item) -> bool {
        let Some((_, Goal::Seats { at, rows, look_at, .. })) = item.goal().map(|goal| &mut self.goals[goal]) else {
            return false;
        };
        match item {
            Item::Rows(_, index) => _ = rows.remove(index),
            Item::Seat(_, index) => _ = at.remove(index),
            _ => *look_at = None,
        }
        at.is_empty() && rows.is_empty()
    }
}

/// The south-west and north-east corners of the ground that some seats take up.
pub(crate) fn seat_bounds(single: &[Point], blocks: &[Rows]) -> [DVec2; 2] {
    let around = |seat: &Point| [DVec2::from(*seat) - USUAL_SPACING / 2.0, DVec2::from(*seat) + USUAL_SPACING / 2.0];
    let corners = single.iter().flat_map(around).chain(blocks.iter().flat_map(Rows::corners));
    corners.map(|at| [at, at]).reduce(|[low, high], [at, _]| [low.min(at), high.max(at)]).unwrap_or_default()
}
