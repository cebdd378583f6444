//! Where an item is, and how large.

use std::ops::RangeInclusive;

use egui::{Button, Ui};
use glam::DVec2;

use super::fields::{choice, folded, long_text, numbers, point, row};
use crate::{
    app::widgets::hint,
    edit::{Item, ItemOutline, ShapeKind},
    scene::{Body, Goal, Measure, Point, Scene, Shape, limits},
};

const SIZES: RangeInclusive<f64> = 0.01..=limits::EXTENT;
/// A shape with more corners than this is reshaped on the plan alone.
const MOST_LISTED_CORNERS: usize = 64;

const KINDS: [(ShapeKind, &str, &str); 6] = [
    (ShapeKind::Rect, "Rectangle", "With sides to the north and the east"),
    (ShapeKind::Circle, "Circle", "A centre and a radius"),
    (ShapeKind::Polygon, "Polygon", "Any number of corners"),
    (ShapeKind::Wall, "Thick line", "A line of any number of bends, with a thickness"),
    (ShapeKind::Wkt, "Pasted outline", "As maps and CAD programs write it (WKT). It may have holes and several parts."),
    (ShapeKind::Points, "Exact spots", "One person stands on each"),
];

/// The fields of an item's shape, if it has one.
pub(super) fn item_shape_fields(ui: &mut Ui, scene: &mut Scene, item: Item) {
    let Some(before) = scene.shape(item) else { return };
    let mut shape = before.clone();
    let is_area = match item {
        Item::Floor(_) | Item::Obstacle(..) | Item::Zone(_) | Item::Crowd(_) | Item::Refill(_) => true,
        Item::Goal(index) => matches!(scene.goals[index].1, Goal::Area { .. } | Goal::Place { .. }),
        Item::Measure(index) => matches!(scene.measures[index].1, Measure::Area(..)),
        Item::Body(index) => matches!(scene.bodies[index].1, Body::Solid { .. }),
        _ => false,
    };
    let kinds = &KINDS[..KINDS.len() - usize::from(!matches!(item, Item::Crowd(_)))];
    if is_area && let Some(kind) = choice(ui, ("Shape", "Turn it into another kind of shape"), shape.kind(), kinds) {
        shape = shape.converted_to(kind);
    }
    place_and_size_fields(ui, &mut shape);
    if let (true, Shape::Wall { thickness, .. }) = (is_area, &mut shape) {
        numbers(ui, ("Thickness", "From one face to the other"), &mut [thickness], SIZES, " m");
    }
    let is_one_spot = !is_area && shape.kind() == ShapeKind::Points;
    if !matches!(shape, Shape::Rect { .. } | Shape::Circle { .. }) && !is_one_spot {
        let takes_more = scene.takes_more_corners(item);
        folded(ui, ("Corners", "Type where each corner is"), |ui| corner_fields(ui, &mut shape, takes_more));
    }
    if shape != before {
        scene.set_shape(item, shape);
    }
}

pub(super) fn place_and_size_fields(ui: &mut Ui, shape: &mut Shape) {
    let [low, high] = ItemOutline::of(shape).bounds;
    let (before, title) = match shape {
        Shape::Circle { center, .. } => ((*center).into(), "Centre"),
        Shape::Wall { points, .. } => (points.first().copied().unwrap_or_default().into(), "First point"),
        Shape::Points(points) if points.len() == 1 => (low, "Position"),
        _ => (low, "South-west"),
    };
    let mut at = Point::from(before);
    let DVec2 { x: mut width, y: mut depth } = high - low;
    if point(ui, (title, "Metres to the east and to the north. All of it moves along."), &mut at) {
        *shape = shape.moved(DVec2::from(at) - before);
    }
    let size = ("Size", "From west to east, and from south to north");
    match shape {
        Shape::Rect { .. } if numbers(ui, size, &mut [&mut width, &mut depth], SIZES, " m") => {
            *shape = Shape::spanning(low, low + DVec2::new(width, depth)).unwrap_or(shape.clone())
        }
        Shape::Circle { radius, .. } => {
            _ = numbers(ui, ("Radius", "From the centre to the rim"), &mut [radius], SIZES, " m")
        }
        _ => {}
    }
}

fn corner_fields(ui: &mut Ui, shape: &mut Shape, takes_more: bool) {
    /// Longer text would make every frame slow.
    const LONGEST_SHOWN_TEXT: usize = 20_000;
    if let Shape::Wkt(text) = shape
        && text.len() <= LONGEST_SHOWN_TEXT
    {
        let title = ("Outline", "Paste a POLYGON or a MULTIPOLYGON, in metres");
        row(ui, title, |ui, label| long_text(ui, label, text, "POLYGON((0 0, 4 0, 0 3, 0 0))"));
    }
    let corners = shape.corners();
    if corners.paths.iter().map(Vec::len).sum::<usize>() > MOST_LISTED_CORNERS {
        return hint(ui, "There are too many to list. Drag them on the plan.");
    }
    let mut number = 0;
    for (path, points) in corners.paths.iter().enumerate() {
        for (index, at) in points.iter().enumerate() {
            number += 1;
            let mut at = Point::from(*at);
            if point(ui, (&format!("Corner {number}"), "Metres to the east and to the north"), &mut at) {
                *shape = shape.with_corner_at((path, index), at.into());
            }
        }
    }
    let ([points], Some(fewest), true) = (&corners.paths[..], corners.fewest, takes_more) else { return };
    let Some(last) = points.last() else { return };
    row(ui, ("", "Add a corner after the last one, or remove the last one"), |ui, _| {
        if ui.button("Add one").clicked() {
            let at = if corners.are_closed { last.midpoint(points[0]) } else { *last + DVec2::X };
            *shape = shape.with_new_corner((0, points.len()), at);
        }
        if ui.add_enabled(points.len() > fewest, Button::new("Remove one")).clicked() {
            *shape = shape.without_corner((0, points.len() - 1));
        }
    });
}
