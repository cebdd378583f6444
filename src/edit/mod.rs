//! Changes to a scene, as the editor makes them, with no user interface. Lengths are metres in the user's coordinates.

mod arrivals;
mod corners;
mod door;
mod goals;
mod history;
mod items;
mod outlines;
mod seats;
#[cfg(test)]
mod tests;

pub(crate) use arrivals::{ArrivalMode, USUAL_COUNT};
pub(crate) use corners::Corner;
pub(crate) use door::Door;
pub(crate) use goals::GoalKind;
pub(crate) use history::History;
pub(crate) use items::NewItem;
pub(crate) use outlines::{ItemOutline, ItemOutlines};
pub(crate) use seats::seat_bounds;

pub(crate) use crate::scene::Item;
