//! The names of goals, doors, zones, one-way lines and links, painted over a rendered frame.

use egui::{Align2, FontId, Pos2, Rect, vec2};
use geo::{BoundingRect, MultiPolygon};
use glam::Vec2;

use super::{
    annotations::{Annotator, color},
    link_shapes::Mouth,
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
/// A link is named once it is this many points across.
const SMALLEST_NAMED_LINK: f32 = 30.0;

/// They keep clear of what is `taken`.
pub(super) fn draw_all(annotator: &Annotator, taken: Vec<Rect>) {
    let world = annotator.world;
    let palette = annotator.palette();
    let mut names = Names { annotator, taken };
    for one_way in &world.one_ways[..world.scene.one_way.len()] {
        names.beside_line(&one_way.name, one_way.line, palette.one_way);
    }
    for goal in &world.goals {
        match (goal.area(), &goal.spots) {
            (Some(area), _) => names.over_area(&goal.name, area, palette.goal),
            (None, Some(seats)) if seats.kind == SpotKind::Seats => names.over_seats(&goal.name, seats, palette.goal),
            (None, _) => {}
        }
    }
    for door in &world.doors {
        names.beside_line(&door.name, door.line, palette.link);
    }
    for ((name, _), area) in world.scene.zones.iter().zip(&world.zones) {
        names.over_area(name, area, palette.zone);
    }
    if names.is_top_down() {
        annotator.layout.shown_levels().for_each(|level| names.links_of(level, palette.link));
    }
}

/// The direction of the compass in which a mouth lies aside from its link's middle, if it does.
fn side_of(mouth: Mouth, middle: Vec2) -> Option<Vec2> {
    let aside = (mouth.middle - middle).reject_from_normalized(mouth.through);
    let axis = if aside.x.abs() > aside.y.abs() { Vec2::X } else { Vec2::Y };
    (aside.length() > 0.1).then(|| axis * aside.signum())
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

    /// North of each link. In a stairwell each is named on the side where it meets the level.
    fn links_of(&mut self, level: usize, tint: Rgb) {
        let Annotator { layout, world, viewport, frame, .. } = self.annotator;
        let sections = &layout.sections;
        for (&index, mouth) in sections.levels[level].links.iter().zip(Mouth::all_on(sections, level)) {
            let link = &world.building.links[index];
            let [lower, upper] = sections.links[index].levels;
            let [low, high] = bounds_of(&link.footprint);
            let is_small = (high - low).max_element() * viewport.height() / frame.camera.span < SMALLEST_NAMED_LINK;
            // A stand has too many aisles to name any but those that lead up to the chosen row.
            let is_aisle = sections.storey_of(lower).levels.contains(&upper);
            if is_small || (is_aisle && (level != upper || level != layout.level)) {
                continue;
            }
            let middle = low.midpoint(high);
            let side = match sections.links[index].is_stacked[usize::from(level == upper)] {
                true => side_of(mouth, middle).unwrap_or(if level == upper { Vec2::NEG_Y } else { Vec2::Y }),
                false => Vec2::Y,
            };
            let align = match side {
                Vec2::X => Align2::LEFT_CENTER,
                Vec2::NEG_X => Align2::RIGHT_CENTER,
                Vec2::NEG_Y => Align2::CENTER_TOP,
                _ => Align2::CENTER_BOTTOM,
            };
            let [point, ..] = layout.corners_on(level, [middle + side * (high - middle); 2]);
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
