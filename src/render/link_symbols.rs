//! Links from the top, as an architect draws them: treads, an arrow that points up or with the belt, and crossed shafts.

use glam::{Vec2, Vec3};

use super::{
    context::{PassKind, RenderContext},
    layout::{Layout, ViewPass},
    link_shapes::{self, on_flight},
    meshes::{BySection, DynamicMesh, InSection},
    plan::{GROUND, LINK, MOVER, PlanStroke, PlanVertex, WALL, filled, outlined, theme_color},
    sections::Sections,
    shaders,
};
use crate::{
    Error,
    world::{Flight, Lift, LinkForm, Segment, Walkway},
};

/// In metres: the most that an arrow's head reaches to each side, and how far the arrow keeps from a flight's ends.
const HEAD_HALF_WIDTH: f32 = 0.26;
const ARROW_INSET: f32 = 0.3;

/// Adds all that stands still.
pub(super) fn add_all(sections: &Sections, fills: &mut BySection<PlanVertex>, strokes: &mut BySection<PlanStroke>) {
    for (index, link) in sections.building().links.iter().enumerate() {
        match &link.form {
            LinkForm::Walkway(walkway) => {
                for piece in link_shapes::pieces(sections, index, walkway) {
                    for color in [theme_color(GROUND, 255), theme_color(LINK, 30)] {
                        fills.add(piece.section, filled(&piece.area, color));
                    }
                }
                add_walkway(sections, index, walkway, strokes);
            }
            LinkForm::Lift(lift) => {
                for &level in &lift.stops {
                    fills.add(level, filled(&link.footprint, theme_color(GROUND, 255)));
                    strokes.add(level, cross(lift));
                }
            }
        }
    }
}

fn add_walkway(sections: &Sections, link: usize, walkway: &Walkway, strokes: &mut BySection<PlanStroke>) {
    let mut line = |ends: [Vec3; 2], color: u32, width: f32| {
        for (section, [start, end]) in link_shapes::halved(sections, link, ends) {
            strokes.add(section, [PlanStroke::new(start.truncate(), end.truncate(), color, width)]);
        }
    };
    for flight in link_shapes::flights(walkway) {
        [0.0, flight.length].into_iter().for_each(|along| line(across(flight, along), theme_color(LINK, 110), 1.0));
        if flight.has_steps == 1 && flight.belt_speed == 0.0 {
            for tread in link_shapes::treads(flight, 0.0).skip(1) {
                line(across(flight, tread.edges[0]), theme_color(LINK, 80), 1.0);
            }
        }
        arrow(flight).into_iter().for_each(|ends| line(ends, theme_color(LINK, 235), 1.4));
    }
    for side in link_shapes::sides(walkway, walkway.path.width as f32 / 2.0) {
        side.windows(2).for_each(|ends| line([ends[0], ends[1]], theme_color(WALL, 255), 1.5));
    }
}

fn across(flight: &Flight, along: f32) -> [Vec3; 2] {
    [-flight.half_width, flight.half_width].map(|left| on_flight(flight, along, left))
}

/// Its shaft and the two sides of its head.
fn arrow(flight: &Flight) -> [[Vec3; 2]; 3] {
    let inset = ARROW_INSET.min(flight.length / 4.0);
    let points_onwards = flight.belt_speed > 0.0 || flight.gradient >= 0.0;
    let [tail, tip] = if points_onwards { [inset, flight.length - inset] } else { [flight.length - inset, inset] };
    let head = HEAD_HALF_WIDTH.min(flight.half_width / 2.0).min(flight.length / 4.0);
    let barbs = tip - (1.4 * head).copysign(tip - tail);
    [(tail, 0.0), (barbs, head), (barbs, -head)]
        .map(|(along, left)| [on_flight(flight, along, left), on_flight(flight, tip, 0.0)])
}

/// To the car's corners that lie farthest in the four diagonal directions.
fn cross(lift: &Lift) -> [PlanStroke; 4] {
    [(1.0, 1.0), (1.0, -1.0), (-1.0, -1.0), (-1.0, 1.0)].map(|diagonal| {
        let direction = lift.outwards.rotate(Vec2::from(diagonal));
        let corners = Segment::outline(&lift.car).map(|side| side.start);
        let corner = corners.max_by(|a, b| direction.dot(*a).total_cmp(&direction.dot(*b)));
        PlanStroke::new(lift.centre, corner.unwrap_or(lift.centre), theme_color(LINK, 70), 1.0)
    })
}

/// The two leaves of a lift's door in plan, for an opening from 0 to 1.
pub(super) fn door_leaves(lift: &Lift, opening: f32) -> [[Vec2; 2]; 2] {
    /// The share of a leaf that slides out of sight.
    const TRAVEL: f32 = 0.94;
    [-1.0, 1.0].map(|side| {
        let to_jamb = lift.outwards.perp() * (side * lift.door_width / 2.0);
        [lift.door + to_jamb * (opening * TRAVEL), lift.door + to_jamb]
    })
}

/// The escalators' steps, and the lifts' cars and doors.
pub(super) struct MovingSymbols {
    fills: DynamicMesh,
    strokes: DynamicMesh,
}

impl MovingSymbols {
    pub fn new() -> Self {
        Self {
            fills: DynamicMesh::new(&shaders::FILL, PassKind::TopDown.triangles()),
            strokes: DynamicMesh::new(&shaders::STROKES, PassKind::TopDown.quads()),
        }
    }

    pub fn update(
        &mut self,
        context: &RenderContext,
        layout: &Layout,
        view_pass: &ViewPass,
        seconds: f64,
    ) -> Result<(), Error> {
        let sections = &layout.sections;
        let is_shown = |section: &usize| view_pass.placements[*section].is_shown();
        let mut fills = Vec::new();
        let mut strokes = Vec::new();
        for (link, flight) in escalator_flights(sections, view_pass) {
            for tread in link_shapes::treads(flight, seconds).skip(1) {
                let [start, end] = across(flight, tread.edges[0]);
                let stroke = PlanStroke::new(start.truncate(), end.truncate(), theme_color(MOVER, 120), 1.0);
                let section = Some(sections.half_at(link, start.z)).filter(is_shown);
                strokes.extend(section.map(|section| stroke.in_section(section as u32)));
            }
        }
        for car in &layout.cars {
            let lift = sections.building().lift(car.link);
            for level in lift.stops.iter().copied().filter(is_shown) {
                let is_here = car.level == level;
                let leaves = door_leaves(lift, if is_here { car.door_opening } else { 0.0 });
                let mut lines =
                    leaves.map(|[start, end]| PlanStroke::new(start, end, theme_color(MOVER, 255), 2.5)).to_vec();
                if is_here {
                    // It fades as it leaves.
                    let distance = (car.elevation - sections.building().levels[level].elevation).abs();
                    let presence = 1.0 / (1.0 + distance);
                    let floor = filled(&lift.car, theme_color(MOVER, (70.0 * presence) as u8));
                    fills.extend(floor.map(|vertex| vertex.in_section(level as u32)));
                    lines.extend(outlined(&lift.car, theme_color(MOVER, (130.0 * presence) as u8), 1.0));
                }
                strokes.extend(lines.into_iter().map(|stroke| stroke.in_section(level as u32)));
            }
        }
        self.fills.upload(context, &fills)?;
        self.strokes.upload(context, &strokes)
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        self.fills.draw(pass);
        self.strokes.draw(pass);
    }
}

/// The flights of the escalators that a view pass shows any of, each with the index of its link.
pub(super) fn escalator_flights<'world>(
    sections: &'world Sections,
    view_pass: &ViewPass,
) -> impl Iterator<Item = (usize, &'world Flight)> {
    let walkways = sections.building().links.iter().enumerate().filter_map(|(index, link)| match &link.form {
        LinkForm::Walkway(walkway) => Some((index, walkway)),
        LinkForm::Lift(_) => None,
    });
    walkways
        .filter(|(link, _)| sections.of_link(*link).iter().any(|&section| view_pass.placements[section].is_shown()))
        .flat_map(|(link, walkway)| link_shapes::flights(walkway).map(move |flight| (link, flight)))
        .filter(|(_, flight)| flight.belt_speed > 0.0)
}
