//! Changes to a scene, as the editor makes them. Nothing here knows of the window. Lengths are the user's metres.

mod corners;
mod door;
mod forms;
mod history;
mod items;
#[cfg(test)]
mod tests;

pub(crate) use corners::Corner;
pub(crate) use door::Door;
pub(crate) use forms::{Form, Forms};
pub(crate) use history::History;
pub(crate) use items::NewItem;

pub(crate) use crate::scene::Item;
