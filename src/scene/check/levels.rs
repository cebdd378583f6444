//! The checks of levels, of links, and of the names by which other things are put on them.

use super::{Checked, area, at_most, find, point, points, shape, unique_names, within};
use crate::scene::{GROUND_LEVEL, Link, LinkPath, Scene, ScenePath, Shape, Underlay, index_of, limits};

pub(super) fn all(scene: &Scene) -> Checked {
    ground(scene)?;
    unique_names(&ScenePath::of("levels"), &scene.levels, "level", limits::LEVELS)?;
    unique_names(&ScenePath::of("links"), &scene.links, "link", limits::LINKS)?;
    let levels = scene.all_levels();
    for level in &levels {
        within(&level.place, "elevation", level.elevation, limits::ELEVATION, "m")?;
        area(&level.place.then("floor"), level.floor)?;
        for (index, obstacle) in level.obstacles.iter().enumerate() {
            area(&level.place.then("obstacles").then(index), obstacle)?;
        }
        if let Some(&Underlay { min, max, .. }) = level.underlay {
            shape(&level.place.then("underlay"), &Shape::Rect { min, max })?;
        }
    }

    let names = || levels.iter().map(|level| (level.name, ()));
    let known = |name: &str, place: &ScenePath| find(names(), name, "level", place);
    for (name, each) in &scene.links {
        let place = ScenePath::of("links").then(name);
        if known(name, &place).is_ok() {
            return Err(place.fault("a level has the same name: give each its own"));
        }
        link(&place, each, known)?;
    }
    for (name, place, may_be_link) in scene.level_names() {
        match index_of(&scene.links, name).map(|link| &scene.links[link].1) {
            Some(Link::Lift { .. }) => return Err(place.fault(format!("\"{}\" is a lift: name a level", name.0))),
            Some(_) if may_be_link => {}
            Some(_) => {
                return Err(place.fault(format!("\"{}\" is a link, which takes only measures and zones", name.0)));
            }
            None if **name == *GROUND_LEVEL && known(name, &place).is_err() => {
                let cause = format!("say which level this is on, such as `level: \"{}\"`", levels[0].name);
                return Err(place.fault(cause));
            }
            None => known(name, &place)?,
        }
    }
    let mut cameras =
        scene.cameras.iter().enumerate().filter_map(|(index, camera)| Some((index, camera.level.as_ref()?)));
    cameras.try_for_each(|(index, name)| known(name, &ScenePath::of("cameras").then(index).then("level")))
}

/// The scene's own `floor`, and what goes with it.
fn ground(scene: &Scene) -> Checked {
    let (place, cause) = match &scene.floor {
        None if scene.levels.is_empty() => (ScenePath::default(), "missing field `floor`: give the ground to walk on"),
        None if !scene.obstacles.is_empty() => {
            (ScenePath::of("obstacles"), "the scene has no `floor` for these: move them into a level")
        }
        None if scene.underlay.is_some() => {
            (ScenePath::of("underlay"), "the scene has no `floor` for this: move it into a level")
        }
        Some(_) if index_of(&scene.levels, GROUND_LEVEL).is_some() => {
            (ScenePath::of("levels").then(GROUND_LEVEL), "that is the name of the scene's own `floor`: choose another")
        }
        _ => return Ok(()),
    };
    Err(place.fault(cause))
}

fn link(place: &ScenePath, link: &Link, known: impl Fn(&str, &ScenePath) -> Checked) -> Checked {
    if let Some(walkway) = link.walkway() {
        known(walkway.from, &place.then("from"))?;
        known(walkway.to, &place.then("to"))?;
        if walkway.from == walkway.to {
            return Err(place.then("to").fault("it ends on the level that it begins on: name another"));
        }
        within(place, "width", walkway.width, limits::LINK_WIDTH, "m")?;
        at_most(&place.then("path"), walkway.path.len(), limits::LINK_CORNERS, "points in one path")?;
        points(&place.then("path"), walkway.path, 2)?;
        LinkPath::new(walkway.path, walkway.width).map_err(|cause| place.then("path").fault(cause))?;
    }
    match link {
        Link::Stair { pace, .. } | Link::Ramp { pace, .. } => pace
            .iter()
            .flat_map(|&(up, down)| [up, down])
            .try_for_each(|pace| within(place, "pace", pace, limits::LINK_PACE, "(a factor on the free speed)")),
        Link::Escalator { path, .. } if path.len() > 2 => {
            Err(place.then("path").fault("an escalator is straight: give only its two ends"))
        }
        Link::Escalator { speed, walkers, .. } => {
            within(place, "speed", *speed, limits::ESCALATOR_SPEED, "m/s")?;
            within(place, "walkers", *walkers, 0.0..=1.0, "(a share)")
        }
        Link::Lift { levels, car, door, capacity, speed } => {
            within(&place.then("levels"), "the number of levels", levels.len(), 2..=limits::LEVELS + 1, "")?;
            for (index, name) in levels.iter().enumerate() {
                let place = place.then("levels").then(index);
                known(name, &place)?;
                if levels[..index].contains(name) {
                    return Err(place.fault(format!("\"{name}\" is listed twice")));
                }
            }
            area(&place.then("car"), car)?;
            point(*door, || place.then("door"))?;
            within(place, "capacity", *capacity, limits::LIFT_CAPACITY, "people")?;
            within(place, "speed", *speed, limits::LIFT_SPEED, "m/s")
        }
    }
}
