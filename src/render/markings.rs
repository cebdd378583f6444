//! Counting lines, measured areas, hot spots and people who are stuck, painted over a rendered frame.

use egui::{Align2, Color32, FontId, Pos2, Shape, Stroke, vec2};
use glam::Vec2;

use super::annotations::{Annotator, color};
use crate::{
    measure::{HotSpot, wording::with_commas},
    sim::Obstruction,
    world::{Measure, Segment},
};

const HOT_SPOT_COLOR: Color32 = Color32::from_rgb(255, 72, 96);

pub(super) fn measure(annotator: &Annotator, measure: &Measure) {
    let tint = color(annotator.palette().measure);
    let stroke = Stroke::new(if measure.area.is_some() { 1.3 } else { 2.5 }, tint);
    let mut is_in_sight = false;
    for ends in measure.edges.iter().filter_map(|edge| edge_on_screen(annotator, edge)) {
        is_in_sight = true;
        annotator.painter.line_segment(ends, stroke);
        if measure.area.is_none() {
            let middle = ends[0].lerp(ends[1], 0.5);
            let forwards = -(ends[1] - ends[0]).normalized().rot90() * 8.0;
            let arrow = vec![middle + forwards, middle + forwards.rot90() * 0.6, middle - forwards.rot90() * 0.6];
            annotator.painter.add(Shape::convex_polygon(arrow, tint, Stroke::NONE));
        }
    }
    // An area's name goes below it, because the names of goals are above theirs.
    let [low, high] = measure.bounds();
    let (spot, anchor, offset_y) = match measure.area {
        Some(_) => (Vec2::new(low.x.midpoint(high.x), low.y), Align2::CENTER_TOP, 7.0),
        None => {
            let line = &measure.edges[0];
            let northern_end = if line.start.y > line.end.y { line.start } else { line.end };
            (northern_end, Align2::CENTER_BOTTOM, -7.0)
        }
    };
    // The spot itself may be off the stair that the measure is on.
    let distance = |middle: &Vec2| middle.distance(spot);
    let middles = measure.edges.iter().map(|edge| edge.start.midpoint(edge.end));
    let nearest = middles.min_by(|a, b| distance(a).total_cmp(&distance(b))).filter(|_| is_in_sight);
    let at = nearest.and_then(|nearest| annotator.around(nearest)?(spot.extend(0.0)));
    if let Some(at) = at.filter(|at| annotator.viewport.contains(*at)) {
        annotator.with_background(|| {
            annotator
                .painter
                .text(at + vec2(0.0, offset_y), anchor, &measure.name, FontId::proportional(13.0), tint)
                .shrink(2.0)
        });
    }
}

/// `None` if its middle cannot be seen.
fn edge_on_screen(annotator: &Annotator, edge: &Segment) -> Option<[Pos2; 2]> {
    let middle = edge.start.midpoint(edge.end);
    annotator.on_screen(middle.extend(0.0))?;
    let on_screen = annotator.around(middle)?;
    Some([on_screen(edge.start.extend(0.0))?, on_screen(edge.end.extend(0.0))?])
}

pub(super) fn hot_spot(annotator: &Annotator, spot: &HotSpot, rank: usize) {
    let Some(at) = annotator.on_screen(spot.position.extend(0.0)) else { return };
    annotator.painter.circle(at, 11.0, HOT_SPOT_COLOR, Stroke::new(2.0, Color32::WHITE));
    annotator.painter.text(at, Align2::CENTER_CENTER, rank, FontId::proportional(14.0), Color32::WHITE);
}

/// A ring round each of them, and over each of the largest groups how many they are.
pub(super) fn stuck_people(annotator: &Annotator) {
    const LABELLED_GROUPS: usize = 8;
    let look = |obstruction| match obstruction {
        Obstruction::NoWay => (Color32::from_rgb(226, 56, 56), "with no way"),
        Obstruction::HeldUp => (Color32::from_rgb(206, 112, 0), "held up"),
    };
    let radius = (0.36 * annotator.viewport.height() / annotator.frame.camera.span).clamp(4.0, 16.0);
    for (obstruction, position) in &annotator.census.marks {
        if let Some(at) = annotator.on_screen(position.extend(0.0)) {
            annotator.painter.circle_stroke(at, radius, Stroke::new(2.0, look(*obstruction).0));
        }
    }
    for group in annotator.census.stuck.iter().take(LABELLED_GROUPS) {
        let Some(at) = annotator.on_screen(group.position.extend(0.0)) else { continue };
        let (tint, words) = look(group.obstruction);
        let text = format!("{} {words}", with_commas(group.people));
        let text = annotator.painter.layout_no_wrap(text, FontId::proportional(13.0), Color32::WHITE);
        let place = Align2::CENTER_BOTTOM.anchor_size(at - vec2(0.0, radius + 7.0), text.size());
        annotator.painter.rect_filled(place.expand2(vec2(5.0, 2.0)), 4.0, tint);
        annotator.painter.galley(place.min, text, Color32::WHITE);
    }
}
