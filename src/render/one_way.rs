//! One-way lines, with arrows that point the way in which they may be crossed.

use geo::{Contains, MultiPolygon};

use super::plan::{ONE_WAY, PlanStroke, theme_color};
use crate::world::{OneWay, Segment};

/// In metres. An arrow's head is narrower in a gap that it would not fit.
const ARROW_SPACING: f32 = 1.2;
const ARROW_LENGTH: f32 = 1.0;
const HEAD_HALF_WIDTH: f32 = 0.22;

/// One line may span a whole bank of gates, so each part that lies on the ground gets arrows of its own.
pub(super) fn strokes(one_way: &OneWay, ground: &MultiPolygon) -> Vec<PlanStroke> {
    let mut strokes = Vec::new();
    for Segment { start, end } in parts_on_ground(one_way.line, ground) {
        let (along, length) = (end - start).normalize_and_length();
        let forwards = -along.perp();
        strokes.push(PlanStroke::new(start, end, theme_color(ONE_WAY, 170), 1.3));
        let arrows = (length / ARROW_SPACING).round().max(1.0);
        let head = HEAD_HALF_WIDTH.min(0.35 * length);
        for arrow in 0..arrows as u32 {
            let tip = start.lerp(end, (arrow as f32 + 0.5) / arrows) + forwards * (0.6 * ARROW_LENGTH);
            let tails = [forwards * ARROW_LENGTH, (forwards + along) * head, (forwards - along) * head];
            let color = theme_color(ONE_WAY, 255);
            strokes.extend(tails.map(|back| PlanStroke::new(tip - back, tip, color, 1.6)));
        }
    }
    strokes
}

/// In the line's own direction.
fn parts_on_ground(line: Segment, ground: &MultiPolygon) -> Vec<Segment> {
    let along = line.end - line.start;
    let share_at = |edge: Segment| {
        let direction = edge.end - edge.start;
        ((edge.start - line.start).perp_dot(direction) / along.perp_dot(direction)).clamp(0.0, 1.0)
    };
    let crossed = Segment::outline(ground).filter(|edge| edge.blocks(line.start, line.end));
    let mut cuts: Vec<f32> = crossed.map(share_at).chain([0.0, 1.0]).collect();
    cuts.sort_by(f32::total_cmp);
    let parts =
        cuts.windows(2).map(|ends| Segment { start: line.start + along * ends[0], end: line.start + along * ends[1] });
    let is_on_ground = |part: &Segment| {
        // A little to either side, for a line that runs along the ground's edge.
        let beside = [-0.01, 0.01].map(|side| part.start.midpoint(part.end) + along.normalize().perp() * side);
        beside.iter().any(|point| ground.contains(&geo::Point::from(point.as_dvec2().to_array())))
    };
    parts.filter(|part| part.start.distance(part.end) > 0.05).filter(is_on_ground).collect()
}
