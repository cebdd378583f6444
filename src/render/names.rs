//! The names of goals, zones, one-way lines and links, painted over a rendered frame.

use egui::{Align2, FontId, Pos2, Rect, vec2};
use geo::{BoundingRect, MultiPolygon};
use glam::Vec2;

use super::{
    annotations::{Annotator, color},
    palette::Rgb,
    sections::bounds_of,
};
use crate::{
    scene::Perspective,
    world::{Segment, SpotKind, SpotRange},
};

/// An area is named on at most this many of its parts.
const MOST_PARTS: usize = 16;
/// In 3D names float over people's heads, at this many metres.
const HEIGHT: f32 = 2.3;
/// Links are named from this many points to the metre.
const LINK_NAMES_SCALE: f32 = 9.0;

/// They keep clear of what is `taken`.
pub(super) fn draw_all(annotator: &Annotator, taken: Vec<Rect>) {
    let world = annotator.world;
    let palette = annotator.palette();
    let mut names = Names { annotator, taken };
    for one_way in &world.one_ways {
        names.beside_line(&one_way.name, one_way.line, palette.one_way);
    }
    for goal in &world.goals {
        match (goal.area(), &goal.spots) {
            (Some(area), _) => names.over_area(&goal.name, area, palette.goal),
            (None, Some(seats)) if seats.kind == SpotKind::Seats => names.over_seats(&goal.name, seats, palette.goal),
            (None, _) => {}
        }
    }
    for ((name, _), area) in world.scene.zones.iter().zip(&world.zones) {
        names.over_area(name, area, palette.zone);
    }
    if names.is_top_down() && annotator.viewport.height() / annotator.frame.camera.span >= LINK_NAMES_SCALE {
        annotator.layout.shown_levels().for_each(|level| names.links_of(level, palette.link));
    }
}

struct Names<'picture> {
    annotator: &'picture Annotator<'picture>,
    /// What the names so far cover. One that would overlap them is left out, until the view is zoomed in.
    taken: Vec<Rect>,
}

impl Names<'_> {
    fn is_top_down(&self) -> bool {
        self.annotator.frame.camera.perspective == Perspective::Top
    }

    /// From the top it is the middle of the northern edge, so that the name hides nobody inside.
    fn anchor(&self, low: Vec2, high: Vec2) -> Vec2 {
        let middle = low.midpoint(high);
        if self.is_top_down() { middle.with_y(high.y) } else { middle }
    }

    fn over_area(&mut self, name: &str, area: &MultiPolygon, tint: Rgb) {
        for bounds in area.iter().filter_map(BoundingRect::bounding_rect).take(MOST_PARTS) {
            let [low, high] = [bounds.min(), bounds.max()].map(|corner| Vec2::new(corner.x as f32, corner.y as f32));
            self.write(name, self.anchor(low, high), Align2::CENTER_BOTTOM, tint);
        }
    }

    /// Seats may be scattered, so the name goes to the one that is nearest to where an area's would be.
    fn over_seats(&mut self, name: &str, seats: &SpotRange, tint: Rgb) {
        let bounds = seats.by_position.root().envelope();
        let anchor = self.anchor(bounds.lower().into(), bounds.upper().into());
        if let Some(seat) = seats.by_position.nearest_neighbor_iter(anchor.into()).next() {
            self.write(name, Vec2::from(*seat.geom()) + Vec2::Y * 0.2, Align2::CENTER_BOTTOM, tint);
        }
    }

    /// Beyond one end, which is in a wall as a rule, so that the name hides neither the arrows nor who passes.
    fn beside_line(&mut self, name: &str, Segment { start, end }: Segment, tint: Rgb) {
        let along = (end - start).abs();
        if !self.is_top_down() {
            self.write(name, start.midpoint(end), Align2::CENTER_BOTTOM, tint);
        } else if along.x > along.y {
            self.write(name, if start.x > end.x { start } else { end }, Align2::LEFT_CENTER, tint);
        } else {
            self.write(name, if start.y > end.y { start } else { end }, Align2::CENTER_BOTTOM, tint);
        }
    }

    /// North of each link. In a stairwell the one that leads down is named to the south.
    fn links_of(&mut self, level: usize, tint: Rgb) {
        let Annotator { layout, world, .. } = self.annotator;
        for &index in &layout.sections.levels[level].links {
            let link = &world.building.links[index];
            let halves = &layout.sections.links[index];
            let leads_down = halves.levels[1] == level;
            let [south_west, north_east, north_west, south_east] = layout.corners_on(level, bounds_of(&link.footprint));
            let (point, align) = match leads_down && halves.is_stacked[1] {
                true => (south_west.midpoint(south_east), Align2::CENTER_TOP),
                false => (north_west.midpoint(north_east), Align2::CENTER_BOTTOM),
            };
            self.write_at(&link.name, self.annotator.project(point), align, tint);
        }
    }

    /// `align` is the side of the text that faces the point.
    fn write(&mut self, name: &str, point: Vec2, align: Align2, tint: Rgb) {
        let anchor = self.annotator.on_screen(point.extend(if self.is_top_down() { 0.0 } else { HEIGHT }));
        self.write_at(name, anchor, align, tint);
    }

    fn write_at(&mut self, name: &str, anchor: Option<Pos2>, align: Align2, tint: Rgb) {
        let annotator = self.annotator;
        let Some(anchor) = anchor.filter(|anchor| annotator.viewport.contains(*anchor)) else { return };
        let text = annotator.painter.layout_no_wrap(name.into(), FontId::proportional(13.0), color(tint));
        let covered = align.anchor_size(anchor - align.to_sign() * vec2(10.0, 8.0), text.size());
        if self.taken.iter().any(|other| other.intersects(covered)) {
            return;
        }
        self.taken.push(covered);
        annotator.with_background(|| {
            annotator.painter.galley(covered.min, text, color(tint));
            covered.shrink(2.0)
        });
    }
}
