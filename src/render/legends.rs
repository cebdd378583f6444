//! What the colours mean, stacked in the bottom right corner.

use egui::{Align2, Color32, Pos2, Rect, pos2, vec2};

use super::{
    FieldScale,
    annotations::{Annotator, MARGIN, color},
    display::{Coloring, DensityScale, GroundOverlay, Paths},
    palette::{self, Rgb, Theme},
};
use crate::{
    measure::LEVEL_NAMES,
    sim::meter::{SERVICE_LEVELS, STAIR_SERVICE_LEVELS},
};

const MAX_CROWDS_LISTED: usize = 8;

pub(super) fn draw_all(annotator: &Annotator) {
    let display = annotator.frame.display;
    let mut corner = annotator.viewport.right_bottom() - vec2(MARGIN, MARGIN);
    // Each legend is drawn up and to the left of `corner`, and returns the rectangle that it covers.
    let mut stack = |legend: &dyn Fn(Pos2) -> Rect| {
        let covered = annotator.with_background(|| legend(corner));
        corner.y = corner.y.min(covered.top() - 14.0);
    };
    if display.coloring == Coloring::Collisions {
        stack(&|corner| {
            swatches(annotator, corner, palette::ATTENTION.map(|(name, rgb)| (name.into(), color(rgb))).into())
        });
    } else if display.coloring == Coloring::Crowd || display.paths == Paths::Traces {
        stack(&|corner| crowds(annotator, corner));
    }
    if display.coloring == Coloring::Contact {
        stack(&|corner| {
            color_bar(annotator, corner, "Contact force, N", palette::CONTACT.stops, &["0", "500", "1000", "1500"])
        });
    }
    if display.coloring == Coloring::Speed {
        stack(&|corner| {
            color_bar(annotator, corner, "Speed, m/s", palette::SPEED.stops, &["0", "0.5", "1", "1.5", "2"])
        });
    }
    if display.coloring == Coloring::Density || matches!(display.ground, GroundOverlay::Density | GroundOverlay::Peak) {
        let peak = display.ground == GroundOverlay::Peak;
        stack(&|corner| match display.density_scale {
            DensityScale::Smooth => {
                let title = if peak { "People per m², at the peak" } else { "People per m²" };
                color_bar(annotator, corner, title, palette::DENSITY.stops, &["0", "1", "2", "3", "4", "5", "6"])
            }
            DensityScale::Fema => {
                let title = if peak { "Peak per m² (FEMA)" } else { "People per m² (FEMA)" };
                bands(
                    annotator,
                    corner,
                    title,
                    palette::FEMA_NAMES,
                    palette::FEMA_AREAS.map(f32::recip),
                    &palette::FEMA,
                )
            }
        });
    }
    if display.ground == GroundOverlay::Service {
        if annotator.world.building.links.iter().any(|link| link.kind.has_steps()) {
            stack(&|corner| {
                bands(annotator, corner, "On steps, per m²", LEVEL_NAMES, STAIR_SERVICE_LEVELS, &palette::SERVICE)
            });
        }
        stack(&|corner| {
            bands(annotator, corner, "Level of service, per m²", LEVEL_NAMES, SERVICE_LEVELS, &palette::SERVICE)
        });
    }
    if let (GroundOverlay::Field, Some(goal), Some(FieldScale { farthest, interval, .. })) =
        (display.ground, annotator.world.goal_of_field(display.floor_field), annotator.field_scale)
    {
        let title = format!("To “{}”; lines {interval} m apart", truncated(&goal.name));
        let mut stops = palette::SPEED.stops;
        stops.reverse();
        stack(&|corner| color_bar(annotator, corner, &title, stops, &["0", &format!("{farthest:.0} m")]));
    }
}

fn truncated(name: &str) -> String {
    name.chars().take(24).collect()
}

/// A continuous colour scale with evenly spaced labels.
fn color_bar(annotator: &Annotator, corner: Pos2, title: &str, stops: [Rgb; 6], labels: &[&str]) -> Rect {
    let color_bar = Rect::from_min_max(corner - vec2(200.0, 24.0), corner - vec2(6.0, 16.0));
    let x_at = |index: usize, of: usize| egui::lerp(color_bar.x_range(), index as f32 / (of - 1) as f32);
    let mut mesh = egui::Mesh::default();
    for (stop, index) in stops.into_iter().zip(0..) {
        for y in [color_bar.top(), color_bar.bottom()] {
            mesh.colored_vertex(pos2(x_at(index as usize, stops.len()), y), color(stop));
        }
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    annotator.painter.add(mesh);
    let heading = annotator.write(color_bar.right_top() - vec2(0.0, 3.0), Align2::RIGHT_BOTTOM, title);
    let label = |(index, label): (usize, &&str)| {
        annotator.write(pos2(x_at(index, labels.len()), color_bar.bottom() + 2.0), Align2::CENTER_TOP, label)
    };
    labels.iter().enumerate().map(label).fold(heading, Rect::union)
}

fn swatch(annotator: &Annotator, corner: Pos2, label: &str, tint: Color32) -> Rect {
    let written = annotator.write(corner, Align2::RIGHT_BOTTOM, label);
    annotator.painter.circle_filled(written.left_center() - vec2(10.0, 0.0), 5.0, tint);
    written.with_min_x(written.left() - 15.0)
}

/// A list of coloured bands. `starts` are the lower bounds of all but the first, which starts at 0.
fn bands(
    annotator: &Annotator,
    corner: Pos2,
    title: &str,
    names: [&str; 6],
    starts: [f32; 5],
    scale: &palette::ColorMap,
) -> Rect {
    let bands = names.len();
    let left = corner.x - 136.0;
    let mut covered =
        annotator.write(pos2(left, corner.y - 17.0 * bands as f32), Align2::LEFT_BOTTOM, title).with_max_x(corner.x);
    for (band, name) in names.into_iter().enumerate() {
        let y = corner.y - 17.0 * band as f32;
        let from = band.checked_sub(1).map_or(0.0, |band| starts[band]);
        annotator.painter.rect_filled(
            Rect::from_min_size(pos2(left, y - 13.0), vec2(12.0, 12.0)),
            2.0,
            color(scale.stops[band]),
        );
        covered |= annotator.write(pos2(left + 18.0, y), Align2::LEFT_BOTTOM, format!("{from:.1}+  {name}"));
    }
    covered
}

/// The colours of the crowds, and of the states that have one of their own.
fn crowds(annotator: &Annotator, corner: Pos2) -> Rect {
    let states =
        annotator.world.states.iter().filter_map(|state| state.color.as_ref().map(|(name, color)| (name, *color)));
    let mut crowds: Vec<_> = annotator.world.crowds.iter().map(|crowd| (&crowd.name, crowd.color)).collect();
    let mut seen = std::collections::HashSet::new();
    crowds.extend(states.filter(|entry| seen.insert(*entry)));
    // The same darkening as `person_color` in `view_uniforms.wgsl`.
    let on_light = |channel: u8| ((f32::from(channel) / 255.0).powf(1.45) * 0.94 * 255.0) as u8;
    let tint = |rgb: Rgb| color(if annotator.frame.display.theme == Theme::Light { rgb.map(on_light) } else { rgb });
    let mut entries: Vec<_> =
        crowds.iter().take(MAX_CROWDS_LISTED).map(|(name, rgb)| (truncated(name), tint(*rgb))).collect();
    if crowds.len() > MAX_CROWDS_LISTED {
        entries.push((format!("and {} more", crowds.len() - MAX_CROWDS_LISTED), Color32::TRANSPARENT));
    }
    swatches(annotator, corner, entries)
}

fn swatches(annotator: &Annotator, corner: Pos2, entries: Vec<(String, Color32)>) -> Rect {
    let mut covered = Rect::NOTHING;
    let mut next = corner;
    for (name, tint) in entries.into_iter().rev() {
        // Wrap early enough to leave the left of the bottom line to the scale bar.
        if next.x < annotator.viewport.left() + 300.0 && next.x < corner.x {
            next = pos2(corner.x, next.y - 20.0);
        }
        let entry = swatch(annotator, next, &name, tint);
        covered |= entry;
        next.x = entry.left() - 15.0;
    }
    covered
}
