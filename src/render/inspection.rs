//! The overlay for the selected person: their footprint, its centroid, the three forces, and a card of figures.

use egui::{Align2, Color32, FontId, Pos2, Rect, Shape, Stroke, vec2};
use glam::{IVec2, Vec2, Vec3};

use super::annotations::{Annotator, MARGIN};
use crate::{
    scene::{FIRST_STATE, Perspective},
    sim::{
        Person,
        cpd::{Explanation, WINDOW},
    },
    world::{Posture, SpotKind, World},
};

const FORCES: [(&str, Color32); 3] = [
    ("keep space (α·cf)", Color32::from_rgb(240, 80, 150)),
    ("press on (β·gf)", Color32::from_rgb(30, 185, 110)),
    ("hold ground (γ·uf)", Color32::from_rgb(225, 170, 0)),
];
/// The length of an arrow for 1 m/s², in metres.
const ARROW_SCALE: f32 = 0.5;

/// `position` is where the person is drawn. It lies between two steps, so it is a little off the explained position.
pub(super) fn draw(annotator: &Annotator, explanation: &Explanation, position: Vec2) {
    if let Some(on_screen) = annotator.around(position) {
        mark(annotator, explanation, position, &on_screen);
    }
    annotator.with_background(|| card(annotator, explanation));
}

fn mark(annotator: &Annotator, explanation: &Explanation, position: Vec2, on_screen: &dyn Fn(Vec3) -> Option<Pos2>) {
    let drift = position - explanation.person.position;
    let on_ground = |point: Vec2| on_screen((point + drift).extend(0.0));
    let texel_corner = |corner: IVec2| on_ground((explanation.corner + corner).as_vec2() * annotator.world.texel);
    for (rows, stroke) in [
        (&explanation.cover, Stroke::new(1.0, annotator.text_color().gamma_multiply(0.45))),
        (&explanation.owned, Stroke::new(1.6, annotator.text_color())),
    ] {
        let edges = outline(rows)
            .filter_map(|[from, to]| Some(Shape::line_segment([texel_corner(from)?, texel_corner(to)?], stroke)));
        annotator.painter.extend(edges);
    }
    let centre = explanation.person.position;
    for (force, (_, tint)) in explanation.forces.into_iter().zip(FORCES) {
        let Some((tail, tip)) = on_ground(centre).zip(on_ground(centre + (force * ARROW_SCALE).clamp_length_max(2.5)))
        else {
            continue;
        };
        if tail.distance(tip) > 3.0 {
            let back = (tail - tip).normalized() * 9.0;
            annotator.painter.line_segment([tail, tip + back * 0.5], Stroke::new(2.5, tint));
            annotator.painter.add(Shape::convex_polygon(
                vec![tip, tip + back + back.rot90() * 0.5, tip + back - back.rot90() * 0.5],
                tint,
                Stroke::NONE,
            ));
        }
    }
    if let Some(centroid) = on_ground(centre + explanation.shift) {
        annotator.painter.circle(centroid, 3.5, FORCES[0].1, Stroke::new(1.2, annotator.text_color()));
    }
    let overhead = on_screen(position.extend(2.0)).filter(|_| annotator.frame.camera.perspective != Perspective::Top);
    if let Some(tip) = overhead {
        let pointer = vec![tip, tip + vec2(-7.0, -13.0), tip + vec2(7.0, -13.0)];
        annotator.painter.add(Shape::convex_polygon(pointer, annotator.text_color(), Stroke::NONE));
    }
}

/// The boundary of a set of texels, given as one row of bits for each y, as line segments between texel corners.
fn outline(rows: &[u32; WINDOW]) -> impl Iterator<Item = [IVec2; 2]> {
    let side = WINDOW as i32;
    let is_set =
        move |at: IVec2| at.min_element() >= 0 && at.max_element() < side && rows[at.y as usize] >> at.x & 1 == 1;
    let corners = (0..=side).flat_map(move |y| (0..=side).map(move |x| IVec2::new(x, y)));
    corners.flat_map(move |at| {
        let edge =
            move |(across, along): (IVec2, IVec2)| (is_set(at) != is_set(at - across)).then_some([at, at + along]);
        [(IVec2::X, IVec2::Y), (IVec2::Y, IVec2::X)].into_iter().filter_map(edge)
    })
}

/// What someone is doing, in a few words.
pub(super) fn activity(world: &World, person: &Person) -> String {
    let state = world.state(person.state_row());
    if let Some((goal, _)) = state.queue {
        return format!("queueing for “{}”", world.goals[goal].name);
    }
    let goal = state.spot_goal.or(state.route.get(person.goals_reached() as usize).copied());
    let Some(goal) = goal.map(|goal| &world.goals[goal]) else { return "no goal".into() };
    let doing = match (state.posture, goal.spots.as_ref().map(|spots| spots.kind)) {
        (Posture::Seated, _) => "seated in",
        (Posture::Standing, _) => "waiting in",
        (Posture::Walking, Some(SpotKind::Seats)) => "heading for a seat in",
        (Posture::Walking, Some(SpotKind::Place)) => "heading for a spot in",
        (Posture::Walking, _) => "heading for",
    };
    format!("{doing} “{}”", goal.name)
}

fn card(annotator: &Annotator, explanation: &Explanation) -> Rect {
    let person = &explanation.person;
    let state = annotator.world.state(explanation.person.state_row());
    let crowd = &annotator.world.crowds[state.crowd];
    let in_state = if state.name == FIRST_STATE { String::new() } else { format!(", in state “{}”", state.name) };
    let kind = if state.kind.is_empty() { String::new() } else { format!(" ({})", state.kind) };
    let free_speed = if annotator.world.replay.is_some() {
        String::new()
    } else {
        format!(", of {:.2} when free", person.free_speed)
    };
    let building = &annotator.world.building;
    let whereabouts = match building.has_levels() {
        true => format!(", now on “{}”", building.name_of(building.locate(person.position).surface)),
        false => String::new(),
    };
    let facts = [
        format!("Person {}{kind} of “{}”{in_state}", person.id, crowd.name),
        activity(annotator.world, person) + &whereabouts,
        format!("{:.2} m/s{free_speed}", person.velocity.length()),
        format!("{:.1} people per m² round them", person.density),
    ];
    let forces = explanation
        .forces
        .into_iter()
        .zip(FORCES)
        .map(|(force, (name, tint))| (format!("{name}  {:.2} m/s²", force.length()), tint));
    let key = ["outlines: space wanted, and owned", "dot: the centroid of what is owned"]
        .map(|line| (line.to_owned(), annotator.text_color().gamma_multiply(0.65)));
    let lines = facts
        .into_iter()
        .map(|fact| (fact, annotator.text_color()))
        .chain(forces.chain(key).filter(|_| annotator.world.is_centroidal()));
    let first = annotator.viewport.left_top() + vec2(MARGIN, MARGIN + 38.0);
    let mut covered = Rect::NOTHING;
    for (row, (line, tint)) in lines.enumerate() {
        let at = first + vec2(0.0, 18.0 * row as f32);
        covered |= annotator.painter.text(at, Align2::LEFT_TOP, line, FontId::proportional(13.0), tint);
    }
    covered
}
