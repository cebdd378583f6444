//! The panels around the viewport. `side` stacks the sections of the left one.

mod camera;
mod display;
pub(super) mod figures;
mod header;
mod kernel_painter;
mod recording;
mod side;
mod sliders;
pub(super) mod status;
pub(super) mod timeline;
mod transport;
mod tuning;

pub(super) use side::{SidePanel, SidePanelContext};
