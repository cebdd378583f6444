//! What the colours mean, stacked in the bottom right corner.

use egui::{Align2, Color32, Pos2, Rect, pos2, vec2};

use super::{
    annotations::{MARGIN, Page, color},
    look::{Coloring, DensityScale, Paths, Underlay},
    palette::{self, Rgb, Theme},
};
use crate::{measure::LEVEL_NAMES, sim::meter::SERVICE_LEVELS};

const MOST_CROWDS_LISTED: usize = 8;

pub(super) fn all(page: &Page) {
    let (look, mut corner) = (page.shot.look, page.view.right_bottom() - vec2(MARGIN, MARGIN));
    let mut stack =
        |legend: &dyn Fn(Pos2) -> Rect| corner.y = corner.y.min(page.plated(|| legend(corner)).top() - 14.0);
    if look.coloring == Coloring::Collisions {
        stack(&|corner| swatches(page, corner, palette::ATTENTION.map(|(name, rgb)| (name.into(), color(rgb))).into()));
    } else if look.coloring == Coloring::Crowd || look.paths == Paths::Traces {
        stack(&|corner| crowds(page, corner));
    }
    if look.coloring == Coloring::Contact {
        stack(&|corner| bar(page, corner, "Contact force, N", palette::CONTACT.stops, &["0", "500", "1000", "1500"]));
    }
    if look.coloring == Coloring::Speed {
        stack(&|corner| bar(page, corner, "Speed, m/s", palette::SPEED.stops, &["0", "0.5", "1", "1.5", "2"]));
    }
    if look.coloring == Coloring::Density || matches!(look.underlay, Underlay::Density | Underlay::Peak) {
        let peak = look.underlay == Underlay::Peak;
        stack(&|corner| match look.density_scale {
            DensityScale::Smooth => {
                let title = if peak { "People per m², at the peak" } else { "People per m²" };
                bar(page, corner, title, palette::DENSITY.stops, &["0", "1", "2", "3", "4", "5", "6"])
            }
            DensityScale::Fema => {
                let title = if peak { "Peak per m² (FEMA)" } else { "People per m² (FEMA)" };
                bands(page, corner, title, (palette::FEMA_NAMES, palette::FEMA_AREAS.map(f32::recip)), &palette::FEMA)
            }
        });
    }
    if look.underlay == Underlay::Service {
        stack(&|corner| {
            bands(page, corner, "Level of service, per m²", (LEVEL_NAMES, SERVICE_LEVELS), &palette::SERVICE)
        });
    }
    if let (Underlay::Field, Some(goal), Some((farthest, interval))) =
        (look.underlay, page.world.goal_of_field(look.field), page.field_scale)
    {
        let (title, mut stops) =
            (format!("To “{}”; lines {interval} m apart", short(&goal.name)), palette::SPEED.stops);
        stops.reverse();
        stack(&|corner| bar(page, corner, &title, stops, &["0", &format!("{farthest:.0} m")]));
    }
}

fn short(name: &str) -> String {
    name.chars().take(24).collect()
}

/// Each legend is drawn up and to the left of a corner, and gives what it covers.
fn bar(page: &Page, corner: Pos2, title: &str, stops: [Rgb; 6], labels: &[&str]) -> Rect {
    let bar = Rect::from_min_max(corner - vec2(200.0, 24.0), corner - vec2(6.0, 16.0));
    let x_at = |index: usize, of: usize| egui::lerp(bar.x_range(), index as f32 / (of - 1) as f32);
    let mut mesh = egui::Mesh::default();
    for (stop, index) in stops.into_iter().zip(0..) {
        for y in [bar.top(), bar.bottom()] {
            mesh.colored_vertex(pos2(x_at(index as usize, stops.len()), y), color(stop));
        }
        if index > 0 {
            mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    page.painter.add(mesh);
    let heading = page.write(bar.right_top() - vec2(0.0, 3.0), Align2::RIGHT_BOTTOM, title);
    let label = |(index, label): (usize, &&str)| {
        page.write(pos2(x_at(index, labels.len()), bar.bottom() + 2.0), Align2::CENTER_TOP, label)
    };
    labels.iter().enumerate().map(label).fold(heading, Rect::union)
}

fn swatch(page: &Page, corner: Pos2, words: &str, tint: Color32) -> Rect {
    let written = page.write(corner, Align2::RIGHT_BOTTOM, words);
    page.painter.circle_filled(written.left_center() - vec2(10.0, 0.0), 5.0, tint);
    written.with_min_x(written.left() - 15.0)
}

/// `starts` are where all but the first begin.
fn bands(
    page: &Page,
    corner: Pos2,
    title: &str,
    (names, starts): ([&str; 6], [f32; 5]),
    scale: &palette::Scale,
) -> Rect {
    let (bands, left) = (names.len(), corner.x - 136.0);
    let mut covered =
        page.write(pos2(left, corner.y - 17.0 * bands as f32), Align2::LEFT_BOTTOM, title).with_max_x(corner.x);
    for (band, name) in names.into_iter().enumerate() {
        let y = corner.y - 17.0 * band as f32;
        let from = band.checked_sub(1).map_or(0.0, |band| starts[band]);
        page.painter.rect_filled(
            Rect::from_min_size(pos2(left, y - 13.0), vec2(12.0, 12.0)),
            2.0,
            color(scale.stops[band]),
        );
        covered |= page.write(pos2(left + 18.0, y), Align2::LEFT_BOTTOM, format!("{from:.1}+  {name}"));
    }
    covered
}

fn crowds(page: &Page, corner: Pos2) -> Rect {
    let states = page.world.states.iter().filter_map(|state| state.color.as_ref().map(|(name, color)| (name, *color)));
    let (mut crowds, mut seen): (Vec<_>, _) =
        (page.world.crowds.iter().map(|crowd| (&crowd.name, crowd.color)).collect(), std::collections::HashSet::new());
    crowds.extend(states.filter(|entry| seen.insert(*entry)));
    // The same darkening as `person_color` in `sight.wgsl`.
    let on_light = |channel: u8| ((f32::from(channel) / 255.0).powf(1.45) * 0.94 * 255.0) as u8;
    let tint = |rgb: Rgb| color(if page.shot.look.theme == Theme::Light { rgb.map(on_light) } else { rgb });
    let mut entries: Vec<_> =
        crowds.iter().take(MOST_CROWDS_LISTED).map(|(name, rgb)| (short(name), tint(*rgb))).collect();
    if crowds.len() > MOST_CROWDS_LISTED {
        entries.push((format!("and {} more", crowds.len() - MOST_CROWDS_LISTED), Color32::TRANSPARENT));
    }
    swatches(page, corner, entries)
}

fn swatches(page: &Page, corner: Pos2, entries: Vec<(String, Color32)>) -> Rect {
    let (mut covered, mut next) = (Rect::NOTHING, corner);
    for (name, tint) in entries.into_iter().rev() {
        // The scale bar has the left of the bottom line.
        if next.x < page.view.left() + 300.0 && next.x < corner.x {
            next = pos2(corner.x, next.y - 20.0);
        }
        let entry = swatch(page, next, &name, tint);
        covered |= entry;
        next.x = entry.left() - 15.0;
    }
    covered
}
