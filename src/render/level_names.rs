//! The names of levels, painted beside them when several are shown.

use egui::{Align2, FontId, Pos2, Rect, Stroke, vec2};
use glam::Vec3;

use super::{
    annotations::{Annotator, color},
    layout::Mode,
    sections::enclosing,
};
use crate::world::{Level, Segment};

/// Its name and its elevation.
pub(crate) fn level_title(level: &Level) -> String {
    let name: String = level.name.chars().take(24).collect();
    match level.elevation {
        0.0 => format!("{name}  0 m"),
        elevation => format!("{name}  {:+} m", (elevation * 100.0).round() / 100.0).replace("  -", "  −"),
    }
}

/// Returns what they cover. The chosen level is named first, and a name that would overlap another is left out.
pub(super) fn draw_all(annotator: &Annotator) -> Vec<Rect> {
    let layout = annotator.layout;
    let mut taken: Vec<Rect> = Vec::new();
    if layout.mode == Mode::OneLevel && layout.shown_levels().len() > 1 {
        outline_chosen(annotator);
    }
    if !annotator.names_each_level() {
        return taken;
    }
    let levels = &annotator.world.building.levels;
    let chosen = (layout.mode == Mode::CutAway).then_some(layout.level);
    let firsts = layout.sections.storeys.iter().map(|storey| storey.levels.start);
    for level in chosen.into_iter().chain(firsts.filter(|level| layout.shown_levels().contains(level))) {
        let Some((anchor, align)) = anchor(annotator, level) else { continue };
        let tint = annotator.text_color().gamma_multiply(if chosen.is_some_and(|it| it != level) { 0.55 } else { 0.9 });
        let last = layout.sections.storey_of(level).levels.end - 1;
        let title = match layout.mode == Mode::SideBySide && last > level {
            true => format!("{}   to   {}", level_title(&levels[level]), level_title(&levels[last])),
            false => level_title(&levels[level]),
        };
        let text = annotator.painter.layout_no_wrap(title, FontId::proportional(13.0), tint);
        let covered = align.anchor_size(anchor, text.size());
        if annotator.viewport.contains_rect(covered) && !taken.iter().any(|other| other.intersects(covered)) {
            taken.push(covered);
            annotator.with_background(|| {
                annotator.painter.galley(covered.min, text, tint);
                covered.shrink(2.0)
            });
        }
    }
    taken
}

/// Tells the chosen level from the others of its storey.
fn outline_chosen(annotator: &Annotator) {
    let stroke = Stroke::new(3.0, color(annotator.palette().link));
    for Segment { start, end } in Segment::outline(&annotator.world.building.levels[annotator.layout.level].floor) {
        if let [Some(start), Some(end)] = [start, end].map(|corner| annotator.project(corner.extend(0.0))) {
            annotator.painter.line_segment([start, end], stroke);
        }
    }
}

/// A point on screen, and the side of the name that faces it: above a plan, or to the left of a floor in 3D.
fn anchor(annotator: &Annotator, level: usize) -> Option<(Pos2, Align2)> {
    let layout = annotator.layout;
    if layout.mode == Mode::SideBySide {
        let storey = layout.sections.storey_of(level).levels.clone();
        let bounds = layout.sections.levels[storey].iter().map(|level| level.bounds).reduce(enclosing);
        let [_, _, north_west, _] = layout.corners_on(level, bounds.unwrap_or_default());
        return Some((annotator.project(north_west)? - vec2(0.0, 6.0), Align2::LEFT_BOTTOM));
    }
    let height = layout.height_of(level);
    let outlines = annotator.world.building.levels[level].floor.iter().flat_map(|part| part.exterior());
    let corners = outlines.filter_map(|corner| annotator.project(Vec3::new(corner.x as f32, corner.y as f32, height)));
    Some((corners.min_by(|a, b| a.x.total_cmp(&b.x))? - vec2(14.0, 0.0), Align2::RIGHT_CENTER))
}
