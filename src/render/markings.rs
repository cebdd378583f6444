//! Counting lines, areas and hot spots, drawn over a picture.

use egui::{Align2, Color32, FontId, Shape, Stroke, vec2};
use glam::Vec2;

use super::annotations::{Page, color};
use crate::{measure::HotSpot, world::Measure};

const HOT: Color32 = Color32::from_rgb(255, 72, 96);

pub(super) fn measure(page: &Page, measure: &Measure) {
    let (tint, on_ground) = (color(page.palette().measure), |point: Vec2| page.on_screen(point.extend(0.0)));
    let stroke = Stroke::new(if measure.area.is_some() { 1.3 } else { 2.5 }, tint);
    for ends in measure.edges.iter().filter_map(|edge| Some([on_ground(edge.start)?, on_ground(edge.end)?])) {
        page.painter.line_segment(ends, stroke);
        if measure.area.is_none() {
            let (middle, forwards) = (ends[0].lerp(ends[1], 0.5), -(ends[1] - ends[0]).normalized().rot90() * 8.0);
            let arrow = vec![middle + forwards, middle + forwards.rot90() * 0.6, middle - forwards.rot90() * 0.6];
            page.painter.add(Shape::convex_polygon(arrow, tint, Stroke::NONE));
        }
    }
    // Goals have their names above.
    let [low, high] = measure.bounds();
    let (spot, anchor, aside) = match measure.area {
        Some(_) => (Vec2::new(low.x.midpoint(high.x), low.y), Align2::CENTER_TOP, 7.0),
        None => (
            if measure.edges[0].start.y > measure.edges[0].end.y {
                measure.edges[0].start
            } else {
                measure.edges[0].end
            },
            Align2::CENTER_BOTTOM,
            -7.0,
        ),
    };
    if let Some(at) = on_ground(spot).filter(|at| page.view.contains(*at)) {
        page.plated(|| {
            page.painter
                .text(at + vec2(0.0, aside), anchor, &measure.name, FontId::proportional(13.0), tint)
                .shrink(2.0)
        });
    }
}

pub(super) fn hot_spot(page: &Page, spot: &HotSpot, rank: usize) {
    let Some(at) = page.on_screen(spot.position.extend(0.0)) else { return };
    page.painter.circle(at, 11.0, HOT, Stroke::new(2.0, Color32::WHITE));
    page.painter.text(at, Align2::CENTER_CENTER, rank, FontId::proportional(14.0), Color32::WHITE);
}
