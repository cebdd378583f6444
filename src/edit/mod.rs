//! Changes to a scene, as the editor makes them, with no user interface. Lengths are metres in the user's coordinates.

mod additions;
mod arrivals;
mod corners;
mod doors;
mod exits;
mod goals;
mod history;
mod items;
mod journeys;
mod levels;
mod links;
mod mix;
mod outlines;
mod placement;
mod seats;
mod stairwells;
#[cfg(test)]
mod tests;

pub(crate) use additions::Addition;
pub(crate) use arrivals::{ArrivalMode, USUAL_COUNT};
pub(crate) use corners::{Corner, ShapeKind};
pub(crate) use goals::GoalKind;
pub(crate) use history::History;
pub(crate) use items::{NewItem, unused_name};
pub(crate) use journeys::ChoiceKind;
pub(crate) use levels::Direction;
pub(crate) use links::{Slope, door_on, out_of};
pub(crate) use outlines::{ItemOutline, ItemOutlines};
pub(crate) use seats::seat_bounds;
pub(crate) use stairwells::Repeat;

pub(crate) use crate::scene::{Item, LevelId};
