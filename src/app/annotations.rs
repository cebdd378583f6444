//! What is written over the view: the scale bar, the legend and the goals' names.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, pos2, vec2};
use geo::BoundingRect;
use glam::Vec2;

use super::theme::{TEXT, color};
use crate::{
    World,
    render::{Camera, Coloring, Shot, Underlay, palette},
    world::Target,
};

const MARGIN: f32 = 18.0;
const MOST_CROWDS_LISTED: usize = 8;

pub(super) fn annotate(painter: &Painter, view: Rect, world: &World, shot: &Shot) {
    goal_names(painter, view, world, shot.camera);
    scale_bar(painter, view, shot.camera);
    let mut right = view.right_bottom() - vec2(MARGIN, MARGIN);
    if shot.coloring == Coloring::Density || shot.underlay == Underlay::Density {
        right.x = color_scale(painter, right, &palette::DENSITY);
    }
    match shot.coloring {
        Coloring::Speed => _ = color_scale(painter, right, &palette::SPEED),
        Coloring::Crowd => crowd_names(painter, right, view.left() + 200.0, world),
        Coloring::Density => {}
    }
}

fn font() -> FontId {
    FontId::proportional(13.0)
}

/// Keeps writing readable over the crowd.
fn plate(around: Rect) -> egui::Shape {
    egui::Shape::rect_filled(around.expand2(vec2(8.0, 5.0)), 5.0, color(palette::BACKDROP).gamma_multiply(0.85))
}

fn goal_names(painter: &Painter, view: Rect, world: &World, camera: Camera) {
    for goal in &world.goals {
        let Target::Area { area, .. } = &goal.target else { continue };
        for bounds in area.iter().filter_map(BoundingRect::bounding_rect).take(16) {
            let top = camera.to_screen(Vec2::new(bounds.center().x as f32, bounds.max().y as f32));
            let anchor = view.center() + vec2(top.x, top.y - 9.0);
            if view.contains(anchor) {
                let backing = painter.add(egui::Shape::Noop);
                let written = painter.text(anchor, Align2::CENTER_BOTTOM, &goal.name, font(), color(palette::GOAL));
                painter.set(backing, plate(written.shrink(3.0)));
            }
        }
    }
}

/// The longest length of 1, 2 or 5 times a power of ten that is at most `metres`.
pub(super) fn round_length(metres: f32) -> f32 {
    let power = 10f32.powf(metres.log10().floor());
    [5.0, 2.0].into_iter().map(|digit| digit * power).find(|length| *length <= metres).unwrap_or(power)
}

fn scale_bar(painter: &Painter, view: Rect, camera: Camera) {
    let metres = round_length(150.0 / camera.points_per_metre);
    let start = view.left_bottom() + vec2(MARGIN, -MARGIN);
    let (end, tick) = (start + vec2(metres * camera.points_per_metre, 0.0), vec2(0.0, -6.0));
    painter.add(plate(Rect::from_min_max(start - vec2(0.0, 20.0), end)));
    painter.line(vec![start + tick, start, end, end + tick], Stroke::new(1.5, TEXT));
    let text = format!("{metres:.*} m", usize::from(metres < 0.99));
    painter.text(start.lerp(end, 0.5) - vec2(0.0, 4.0), Align2::CENTER_BOTTOM, text, font(), TEXT);
}

/// Draws leftwards from a bottom right corner, and gives the x at which the next legend may end.
fn color_scale(painter: &Painter, corner: Pos2, scale: &palette::Scale) -> f32 {
    let bar = Rect::from_min_max(corner - vec2(180.0, 24.0), corner - vec2(6.0, 16.0));
    painter.add(plate(Rect::from_min_max(bar.min - vec2(6.0, 18.0), corner)));
    let mut mesh = egui::Mesh::default();
    for (stop, index) in scale.stops.into_iter().zip(0..) {
        let x = egui::lerp(bar.x_range(), index as f32 / (scale.stops.len() - 1) as f32);
        mesh.colored_vertex(pos2(x, bar.top()), color(stop));
        mesh.colored_vertex(pos2(x, bar.bottom()), color(stop));
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    painter.add(mesh);
    painter.text(bar.left_top() - vec2(0.0, 3.0), Align2::LEFT_BOTTOM, scale.title, font(), TEXT);
    for value in 0..=scale.top as u32 {
        let at = pos2(egui::lerp(bar.x_range(), value as f32 / scale.top), bar.bottom() + 2.0);
        painter.text(at, Align2::CENTER_TOP, value, font(), TEXT);
    }
    bar.left() - 32.0
}

fn crowd_names(painter: &Painter, corner: Pos2, left_limit: f32, world: &World) {
    let mut entries: Vec<(String, Color32)> = world
        .crowds
        .iter()
        .take(MOST_CROWDS_LISTED)
        .map(|crowd| (crowd.name.chars().take(24).collect(), color(crowd.color)))
        .collect();
    if world.crowds.len() > MOST_CROWDS_LISTED {
        entries.push((format!("and {} more", world.crowds.len() - MOST_CROWDS_LISTED), Color32::TRANSPARENT));
    }
    let (backing, mut covered, mut next) = (painter.add(egui::Shape::Noop), Rect::NOTHING, corner);
    for (name, tint) in entries.into_iter().rev() {
        if next.x - 100.0 < left_limit && next.x < corner.x {
            next = pos2(corner.x, next.y - 20.0);
        }
        let written = painter.text(next, Align2::RIGHT_BOTTOM, name, font(), TEXT);
        painter.circle_filled(written.left_center() - vec2(10.0, 0.0), 5.0, tint);
        covered |= written.with_min_x(written.left() - 15.0);
        next.x = written.left() - 30.0;
    }
    if covered.is_positive() {
        painter.set(backing, plate(covered));
    }
}
