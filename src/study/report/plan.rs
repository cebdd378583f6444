//! One level as inline SVG: its plan with names, or its levels of service.

use geo::{BooleanOps, BoundingRect, CoordsIter, MultiPolygon, Simplify, Translate};
use glam::Vec2;

use super::{
    charts::{self, Frame},
    escaped,
};
use crate::{
    World,
    measure::{HotSpot, experienced_density},
    render::{annotations::round_length, nearest_level},
    sim::meter::{Map, service_levels_at},
    world::{SpotKind, Surface},
};

fn to_vec2(coord: geo::Coord) -> Vec2 {
    Vec2::new(coord.x as f32, coord.y as f32)
}

fn middle_of(area: &MultiPolygon) -> Option<Vec2> {
    area.bounding_rect().map(|bounds| to_vec2(bounds.center()))
}

pub(super) struct LevelPicture<'world> {
    world: &'world World,
    level: usize,
    frame: Frame,
}

impl<'world> LevelPicture<'world> {
    pub fn new(world: &'world World, level: usize) -> Self {
        let own = &world.building.levels[level];
        let corners = own.floor.coords_iter().chain(own.openings.coords_iter());
        Self { world, level, frame: Frame::round(corners.map(to_vec2), 6.0) }
    }

    /// Whatever is on a link belongs to the level that is nearest in height.
    fn in_plan(&self, on_map: Vec2) -> Option<Vec2> {
        let building = &self.world.building;
        let found = building.locate(on_map);
        let level = match found.surface {
            Surface::Level(level) => level,
            Surface::Link(link) => {
                nearest_level(building, building.links[link].levels().iter().copied(), found.elevation)
            }
        };
        (level == self.level).then_some(found.in_plan)
    }

    fn outline(&self, area: &MultiPolygon) -> String {
        let area = area.simplify(f64::from(self.frame.unit) / 20.0);
        charts::path(area.rings().map(|ring| ring.coords().copied().map(to_vec2)))
    }

    fn shape(&self, class: &str, area: &MultiPolygon) -> String {
        format!(r#"<path class="{class}" d="{}"/>"#, self.outline(area))
    }

    /// The floor with `on_ground` over it, and then the walls, the doors and a scale bar.
    fn building(&self, on_ground: &str) -> String {
        let own = &self.world.building.levels[self.level];
        let doors = self.world.doors.iter().filter(|door| door.level == self.level);
        let doors = charts::path(doors.map(|door| {
            let [a, b, c, d] = door.corners;
            [a.midpoint(d), b.midpoint(c)].into_iter()
        }));
        let Frame { low, unit, .. } = self.frame;
        let metres = round_length(20.0 * unit);
        let start = low + Vec2::new(6.0, 1.5) * unit;
        let bar = charts::path([[start, start + Vec2::X * metres].into_iter()].into_iter());
        [
            self.shape("solid", &own.floor),
            self.shape("ground", &own.ground),
            self.shape("link", &own.openings),
            on_ground.into(),
            self.shape("walls", &own.ground),
            format!(r#"<path class="door" d="{doors}"/><path class="scale" d="{bar}"/>"#),
            self.name(&format!("{metres} m"), start + Vec2::new(metres / 2.0, unit)),
        ]
        .concat()
    }

    fn name(&self, text: &str, at: Vec2) -> String {
        let scale = self.frame.unit * 0.29;
        format!(
            r#"<text class="name" transform="translate({:.2} {:.2}) scale({scale})">{}</text>"#,
            at.x,
            -at.y,
            escaped(text)
        )
    }

    /// With its goals and start areas. A name that would cover another is left out.
    pub fn plan(&self) -> String {
        let Self { world, level, frame } = self;
        let own = &world.building.levels[*level];
        let shift = -world.building.charts[*level].shift.as_dvec2();
        let mut areas = String::new();
        let doors = world.doors.iter().filter(|door| door.level == *level);
        let mut names: Vec<(&str, Option<Vec2>)> = doors
            .map(|door| (door.name.as_str(), Some(door.corners[0].max(door.corners[2]) + Vec2::Y * 1.5 * frame.unit)))
            .collect();
        for (goal, (_, written)) in world.goals.iter().zip(&world.scene.goals) {
            let is_here = written.level().is_some_and(|name| **name == own.name);
            let seats = goal.spots.as_ref().filter(|spots| is_here && spots.kind == SpotKind::Seats);
            if let Some(area) = goal.area().filter(|_| is_here).map(|area| area.translate(shift.x, shift.y)) {
                areas += &self.shape("goal", &area);
                names.push((&goal.name, middle_of(&area)));
            } else if let Some(seats) = seats.map(|seats| &world.spots.all[seats.indices.clone()]) {
                let seats = seats.iter().map(|seat| seat.position + shift.as_vec2());
                let corners =
                    [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|corner| Vec2::from(corner) * 0.2);
                let squares =
                    charts::path(seats.clone().map(|seat| corners.into_iter().map(move |corner| seat + corner)));
                areas += &format!(r#"<path class="goal" d="{squares}"/>"#);
                names.push((&goal.name, Some(seats.clone().sum::<Vec2>() / seats.count() as f32)));
            }
        }
        let links = own.links.iter().map(|link| &world.building.links[*link]);
        names.extend(links.map(|link| (link.name.as_str(), middle_of(&link.footprint))));
        for (crowd, written) in world.crowds.iter().zip(&world.scene.crowds).filter(|(_, it)| *it.level == own.name) {
            let Ok(start) = written.start.polygons() else { continue };
            let start = start.translate(-world.origin.x, -world.origin.y).intersection(&own.floor);
            let color = charts::hex(crowd.color);
            areas += &format!(r#"<path class="start" fill="{color}" stroke="{color}" d="{}"/>"#, self.outline(&start));
            names.push((&crowd.name, middle_of(&start)));
        }
        frame.svg(&(self.building(&areas) + &self.names(names)))
    }

    fn names(&self, names: Vec<(&str, Option<Vec2>)>) -> String {
        let Frame { low, high, unit } = self.frame;
        let mut taken: Vec<(Vec2, Vec2)> = Vec::new();
        let mut written = String::new();
        for (name, at) in names.into_iter().filter_map(|(name, at)| Some((name, at?))) {
            let half_size = Vec2::new(0.8 * name.chars().count().min(60) as f32, 1.6) * unit;
            let at = at.with_x(at.x.min(high.x - half_size.x).max(low.x + half_size.x)) - Vec2::Y * 0.7 * unit;
            if taken.iter().all(|(other, size)| (at - *other).abs().cmpgt(half_size + *size).any()) {
                taken.push((at, half_size));
                written += &self.name(&name.chars().take(60).collect::<String>(), at);
            }
        }
        written
    }

    /// `None` if nobody has been on the level. `id` makes the picture's own names differ from all others of the page.
    pub fn service(&self, map: &Map, spots: &[HotSpot], id: &str) -> Option<String> {
        let building = &self.world.building;
        let visited = map.cells.iter().enumerate().filter(|(_, cell)| cell.visits > 0);
        let cells = visited.filter_map(|(index, cell)| {
            let centre = map.meter_uniforms.centre(index);
            let is_reached = |from: &&f32| experienced_density(cell) >= **from;
            Some((self.in_plan(centre)?, service_levels_at(building, centre).iter().filter(is_reached).count()))
        });
        let cells: Vec<(Vec2, usize)> = cells.collect();
        if cells.is_empty() {
            return None;
        }
        let own = &building.levels[self.level];
        let walkable = self.outline(&own.ground) + &self.outline(&own.openings);
        let cells = charts::service_cells(cells.into_iter(), map.meter_uniforms.cell as f32);
        let cells = format!(
            r#"<clipPath id="{id}"><path clip-rule="evenodd" d="{walkable}"/></clipPath><g clip-path="url(#{id})">{cells}</g>"#
        );
        let spot = |(spot, rank): (&HotSpot, usize)| {
            Some(self.frame.spot(&HotSpot { position: self.in_plan(spot.position)?, ..*spot }, rank))
        };
        let spots: String = spots.iter().zip(1..).filter_map(spot).collect();
        Some(self.frame.svg(&(self.building(&cells) + &spots)))
    }
}
