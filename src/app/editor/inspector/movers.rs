//! The properties of moving obstacles, and of loose things.

use egui::Ui;

use super::{
    doors::switch_fields,
    fields::{numbers, switch},
};
use crate::scene::{Body, Mover, Scene, limits};

pub(super) fn mover_fields(ui: &mut Ui, scene: &mut Scene, index: usize) {
    let mut mover = scene.movers[index].1.clone();
    let (parameter, mut rate) = mover.rate();
    let unit = format!(" {}", parameter.unit);
    numbers(ui, (parameter.label, parameter.help), &mut [&mut rate], parameter.range.clone(), &unit);
    mover.set_rate(rate);
    match &mut mover {
        Mover::RevolvingDoor { heading, wings, .. } => {
            numbers(ui, ("Passage", "The way through it, clockwise from north"), &mut [heading], -360.0..=360.0, "°");
            numbers(ui, ("Wings", "Three or four"), &mut [wings], 3..=4, "");
        }
        Mover::Gate { open, switches, .. } => {
            switch(ui, ("At first", "People pass until an event shuts it"), "It is open", open);
            switch_fields(ui, scene, switches, !*open);
        }
        Mover::Vehicle { length, width, gap, .. } => {
            numbers(ui, ("Length", "From its front to its back"), &mut [length], 0.3..=60.0, " m");
            numbers(ui, ("Width", "From side to side"), &mut [width], 0.3..=4.0, " m");
            let pause = ("Pause", "How far it drives out of sight, before it comes along its path again");
            numbers(ui, pause, &mut [gap], 0.0..=1e6, " m");
        }
    }
    scene.movers[index].1 = mover;
}

pub(super) fn body_fields(ui: &mut Ui, body: &mut Body) {
    let (Body::Solid { mass, .. } | Body::Ball { mass, .. } | Body::Blocks { mass, .. }) = body;
    numbers(ui, ("Mass", "The heavier a piece, the harder it is to push"), &mut [mass], 0.05..=1e5, " kg");
    if let Body::Blocks { count: (columns, rows), glue, .. } = body {
        let title = ("Pieces", "How many from west to east, and from south to north");
        numbers(ui, title, &mut [columns, rows], 1..=limits::BODIES as u32, "");
        numbers(ui, ("Glue", "The force at which two blocks come apart"), &mut [glue], 0.0..=1e9, " N");
    }
}
