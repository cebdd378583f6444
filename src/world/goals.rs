//! Goals made ready.

use std::collections::HashSet;

use geo::{Area, BooleanOps, Buffer, Contains, MultiPolygon};
use glam::Vec2;

use super::{
    CompiledState,
    queues::Queue,
    shapes::{self, Shapes},
};
use crate::{
    scene::{self, Fault, Scene, ScenePath},
    trigonometry,
};

#[derive(Debug)]
pub(crate) struct Goal {
    pub name: String,
    pub destination: Destination,
    pub stay: bool,
    pub queue: Option<Queue>,
    /// The speed at which people kick the balls that lie in it, in m/s.
    pub kick: Option<f32>,
    /// False for a goal that only unites others, or is a direction.
    has_own_area: bool,
}

impl Goal {
    pub fn field(&self) -> Option<u32> {
        if let Destination::Area { field, .. } = self.destination { field } else { None }
    }

    /// What its floor field leads to, if it has one.
    pub(super) fn field_source(&self) -> Option<&MultiPolygon> {
        let Destination::Area { area, field: Some(_) } = &self.destination else { return None };
        Some(self.queue.as_ref().map_or(area, |queue| &queue.band))
    }

    /// The area to draw, if it has one of its own.
    pub fn area(&self) -> Option<&MultiPolygon> {
        if let Destination::Area { area, .. } = &self.destination { self.has_own_area.then_some(area) } else { None }
    }
}

/// Where a goal leads.
#[derive(Debug)]
pub(crate) enum Destination {
    /// Cut to the ground. Only a goal that some state reads has a field.
    Area { area: MultiPolygon, field: Option<u32> },
    /// `island` is the radius of an obstacle that stands on the centre, or 0.
    Opposite { center: Vec2, island: f32 },
    /// `until` is the unit direction from the centre that ends it, and `turn` the rotation from outwards to the way to go.
    Around { center: Vec2, until: Vec2, turn: Vec2 },
    /// The states head for its goals instead.
    Share,
}

pub(super) fn goals(
    scene: &Scene,
    states: &[CompiledState],
    ground: &MultiPolygon,
    shapes: &mut Shapes,
) -> Result<Vec<Goal>, Fault> {
    let mut areas = Vec::new();
    for (name, goal) in &scene.goals {
        areas.push(match goal {
            scene::Goal::Area { area, .. } => {
                on_ground(area, &ScenePath::of("goals").then(name).then("area"), ground, shapes)?
            }
            _ => MultiPolygon::empty(),
        });
    }
    let used: HashSet<usize> = states.iter().flat_map(CompiledState::goals).collect();
    let mut field_numbers = 0..;
    let goals = scene.goals.iter().enumerate().map(|(index, (name, goal))| {
        let mut with_field =
            |area| Destination::Area { area, field: used.contains(&index).then(|| field_numbers.next()).flatten() };
        let destination = match goal {
            scene::Goal::Area { .. } => with_field(areas[index].clone()),
            scene::Goal::Nearest { of, .. } => {
                let members =
                    of.iter().flat_map(|member| scene.choices(member)).map(|(member, _)| areas[member].clone());
                with_field(scene::union(&members.collect::<Vec<_>>()))
            }
            scene::Goal::Opposite { center, .. } => {
                let center = shapes.point(*center);
                Destination::Opposite { center, island: island(ground, center) }
            }
            scene::Goal::Around { center, until, inwards } => Destination::Around {
                center: shapes.point(*center),
                until: trigonometry::direction((90.0 - until).to_radians()),
                turn: trigonometry::direction((90.0 + inwards).to_radians()),
            },
            scene::Goal::Share { .. } => Destination::Share,
        };
        Goal {
            name: name.clone(),
            destination,
            stay: goal.stay(),
            queue: None,
            kick: if let scene::Goal::Area { kick, .. } = goal { *kick } else { None },
            has_own_area: matches!(goal, scene::Goal::Area { .. }),
        }
    });
    Ok(goals.collect())
}

fn on_ground(
    shape: &scene::Shape,
    place: &ScenePath,
    ground: &MultiPolygon,
    shapes: &mut Shapes,
) -> Result<MultiPolygon, Fault> {
    let drawn = shapes.area(shape, place)?;
    let mut area = drawn.intersection(ground);
    if area.unsigned_area() < 1e-5 {
        // A stage that is an obstacle, or an exit drawn outside the wall, is reached by touching it.
        area = drawn.buffer(0.005).intersection(ground);
    }
    if area.0.is_empty() {
        return Err(place.fault("the area does not touch the walkable floor, so it cannot be reached"));
    }
    Ok(area)
}

/// How far the hole in the ground that holds `center` reaches from it.
fn island(ground: &MultiPolygon, center: Vec2) -> f32 {
    let holes = ground.iter().flat_map(|part| part.interiors());
    let round_center =
        holes.filter(|hole| geo::Polygon::new((*hole).clone(), Vec::new()).contains(&shapes::to_coord(center)));
    round_center
        .flat_map(|hole| hole.coords())
        .map(|&corner| shapes::to_vec2(corner).distance(center))
        .fold(0.0, f32::max)
}
