//! The panels around the viewport, and the dialogs over it. `side` stacks the sections of the left panel.

mod camera;
pub(super) mod dialogs;
mod display;
mod events;
pub(super) mod figures;
mod gallery;
mod kernel_painter;
pub(super) mod menu_bar;
mod recording;
mod side;
mod sliders;
pub(super) mod status;
pub(super) mod timeline;
mod tuning;
pub(super) mod view_bar;

pub(super) use side::{SidePanel, SidePanelContext};
pub(super) use tuning::MODELS;
