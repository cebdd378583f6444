//! Places, counts and people who are stuck, in words. The window, the command line and the report all use these.

use geo::{Distance, Euclidean};
use glam::Vec2;

use crate::{
    World,
    sim::{HELD_UP_SECONDS, Obstruction, StuckGroup},
    world::Surface,
};

/// Formats a number with commas between thousands.
pub(crate) fn with_commas(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}

/// Such as "1 person" or "1,200 people".
pub(crate) fn people(count: u64) -> String {
    format!("{} {}", with_commas(count), if count == 1 { "person" } else { "people" })
}

/// A point of the map, such as: near door “main” on level “first”, at (12.0, 3.5).
pub(crate) fn place(world: &World, point: Vec2) -> String {
    let building = &world.building;
    let at = world.to_user(point);
    let at = format!("at ({:.1}, {:.1})", at.x, at.y);
    let found = building.locate(point);
    let level = match found.surface {
        Surface::Link(link) => {
            return format!("on {} “{}”, {at}", building.links[link].kind.name(), building.links[link].name);
        }
        Surface::Level(level) => level,
    };
    /// Something farther off than this many metres does not name a place.
    const NEAR: f64 = 5.0;
    let distance = |area, point: Vec2| Euclidean.distance(&geo::Point::from(point.as_dvec2().to_array()), area);
    let doors = world.doors.iter().map(|door| (door.line.offset_to(point).length().into(), "door ", &door.name));
    let links = building.levels[level].links.iter().map(|link| &building.links[*link]);
    let links = links.map(|link| (distance(&link.footprint, found.in_plan), "", &link.name));
    let lines = world.measures.iter().filter(|measure| measure.area.is_none());
    let lines = lines.map(|line| (line.edges[0].offset_to(point).length().into(), "", &line.name));
    let goals = world.goals.iter().filter_map(|goal| Some((distance(goal.area()?, point), "", &goal.name)));
    let named = doors.chain(links).chain(lines).chain(goals).filter(|(distance, ..)| *distance <= NEAR);
    let near = named.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, what, name)| format!("near {what}“{name}”"));
    let on = building.has_levels().then(|| format!("on level “{}”", building.levels[level].name));
    let words: Vec<String> = near.into_iter().chain(on).collect();
    if words.is_empty() { at } else { format!("{}, {at}", words.join(" ")) }
}

/// A sentence without its full stop.
pub(crate) fn stuck_people(world: &World, group: &StuckGroup) -> String {
    let have = if group.people == 1 { "has" } else { "have" };
    let goal = &world.goals[group.goal].name;
    let what = match group.obstruction {
        Obstruction::NoWay => format!("no way to “{goal}”"),
        Obstruction::HeldUp => format!("got no nearer to “{goal}” for {} minutes or more", HELD_UP_SECONDS / 60),
    };
    format!("{} {have} {what}, {}", people(group.people), place(world, group.position))
}
