//! Changes to a scene, as the editor makes them, with no user interface. Lengths are metres in the user's coordinates.

mod corners;
mod door;
mod history;
mod items;
mod outlines;
#[cfg(test)]
mod tests;

pub(crate) use corners::Corner;
pub(crate) use door::Door;
pub(crate) use history::History;
pub(crate) use items::NewItem;
pub(crate) use outlines::{ItemOutline, ItemOutlines};

pub(crate) use crate::scene::Item;
