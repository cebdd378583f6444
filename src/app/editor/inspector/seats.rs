//! The properties of seats.

use std::ops::RangeInclusive;

use egui::Ui;
use glam::DVec2;

use super::fields::{field, numbers, optional, row};
use crate::{
    app::widgets::{hint, with_commas},
    edit::seat_bounds,
    scene::{Point, Rows, limits, to_millimetre},
};

/// From seat to seat, and from row to row, in metres.
const SPACINGS: RangeInclusive<f64> = 0.35..=*limits::ROW_PITCH.end();

pub(super) fn block_fields(ui: &mut Ui, mut block: Rows) -> Rows {
    let mut first = DVec2::from(block.from);
    let mut spacing = block.spacing();
    let facing = block.facing();
    let changes = [
        numbers(
            ui,
            ("First seat", "The left end of the front row"),
            &mut [&mut first.x, &mut first.y],
            -limits::COORDINATE..=limits::COORDINATE,
            " m",
        ),
        numbers(ui, ("Seats a row", "From side to side"), &mut [&mut block.seats], 1..=limits::SEATS, ""),
        numbers(ui, ("Rows", "From front to back"), &mut [&mut block.rows], 1..=limits::SEATS, ""),
        numbers(ui, ("Seat width", "From the middle of one seat to the next"), &mut [&mut spacing], SPACINGS, " m"),
        numbers(ui, ("Row pitch", "From one row to the next"), &mut [&mut block.pitch], SPACINGS, " m"),
    ];
    if changes.contains(&true) {
        block = block.laid_out(first, facing, spacing);
    }
    // In degrees clockwise from north, to a tenth, since the ends of the row are rounded.
    let mut bearing = ((90.0 - facing.to_angle().to_degrees()) * 10.0).round().rem_euclid(3600.0) / 10.0;
    row(ui, ("Facing", "Clockwise from north. Turn gives it a quarter turn."), |ui, label| {
        let degrees = field(&mut bearing, -360.0..=720.0, "°").speed(1.0);
        let typed = ui.add(degrees).labelled_by(label);
        if typed.changed() {
            block = block.turned(DVec2::from_angle((90.0 - bearing).to_radians()));
        }
        if ui.button("Turn").clicked() {
            block = block.turned(-facing.perp());
        }
    });
    block
}

/// What holds for all the seats of a goal.
pub(super) fn goal_fields(ui: &mut Ui, single: &[Point], blocks: &[Rows], look_at: &mut Option<Point>) {
    /// How far in front of a block a new point to look at is put, in metres.
    const AHEAD: f64 = 3.0;
    let [low, high] = seat_bounds(single, blocks);
    let usual = blocks
        .first()
        .map_or(low.midpoint(high), |block| DVec2::from(block.from).midpoint(block.to.into()) + block.facing() * AHEAD);
    optional(
        ui,
        ("Look at", "Everyone turns to one point, which you can drag"),
        look_at,
        usual.map(to_millimetre).into(),
        |ui, _| hint(ui, "the point on the plan"),
    );
    let seats = blocks.iter().fold(single.len() as u64, |sum, block| sum.saturating_add(block.count()));
    row(ui, ("In all", "In all its blocks together"), |ui, _| {
        ui.label(format!("{} {}", with_commas(seats), if seats == 1 { "seat" } else { "seats" }))
    });
}
