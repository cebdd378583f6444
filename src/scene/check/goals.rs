//! The checks of goals and routes.

use super::{
    Checked, area, at_most, by_name, find, parameter, point, points, seats, shares, span, unique_names, within,
};
use crate::scene::{Fault, Goal, SERVES_EVERY, Scene, ScenePath, ServiceTime, limits};

/// Looks up the goal with this name.
pub(super) fn named<'scene>(scene: &'scene Scene, name: &str, place: &ScenePath) -> Result<&'scene Goal, Fault> {
    find(by_name(&scene.goals), name, "goal", place)
}

pub(super) fn all(scene: &Scene) -> Checked {
    unique_names(&ScenePath::of("goals"), &scene.goals, "goal", limits::GOALS)?;
    for (name, goal) in &scene.goals {
        let place = ScenePath::of("goals").then(name);
        match goal {
            Goal::Area { area: shape, serves_every, desks, queue, kick, .. } => {
                desks.map_or(Ok(()), |desks| within(&place, "desks", desks, limits::DESKS, ""))?;
                kick.map_or(Ok(()), |speed| within(&place, "kick", speed, 0.0..=15.0, "m/s"))?;
                area(&place.then("area"), shape)?;
                points(&place.then("queue"), queue, queue.len().min(1) * 2)?;
                match serves_every {
                    Some(time) => service_time(&place, *time)?,
                    None if desks.is_some() => {
                        return Err(place.then("desks").fault("nobody is served here without `serves_every`"));
                    }
                    None if queue.is_empty() => {}
                    None => return Err(place.then("queue").fault("nobody queues here without `serves_every`")),
                }
            }
            Goal::Place { area: shape, .. } => area(&place.then("area"), shape)?,
            Goal::Seats { at, rows, look_at, .. } => seats::goal(&place, at, rows, *look_at)?,
            Goal::Shortest { of } => shortest(&place.then("of"), of, scene)?,
            Goal::Opposite { center, .. } => point(*center, || place.then("center"))?,
            Goal::Around { center, until, inwards, .. } => {
                point(*center, || place.then("center"))?;
                within(&place, "until", *until, -360.0..=360.0, "degrees")?;
                within(&place, "inwards", *inwards, -60.0..=60.0, "degrees")?;
            }
            Goal::Nearest { of, .. } => nearest(&place.then("of"), of, scene)?,
            Goal::Share { of } => {
                shares(&place.then("of"), &of.0, |member, place| match named(scene, member, place)? {
                    Goal::Share { .. } => {
                        Err(place.fault(format!("\"{member}\" is a `Share` itself: list its goals here")))
                    }
                    _ => Ok(()),
                })?
            }
        }
        goal.wait().map_or(Ok(()), |wait| span(&place.then("wait"), wait))?;
        if goal.stay() && (goal.wait().is_some() || goal.serves_every().is_some()) {
            return Err(place
                .then("stay")
                .fault("with `stay` people never go on, so they neither wait nor queue here"));
        }
    }
    Ok(())
}

/// `place` is the goal's.
fn service_time(place: &ScenePath, time: ServiceTime) -> Checked {
    let (least, most) = time.range();
    parameter(place, &SERVES_EVERY, least)?;
    parameter(place, &SERVES_EVERY, most)?;
    if least > most {
        let cause = format!("({least}, {most}): give the least seconds first, and then the most");
        return Err(place.then(SERVES_EVERY.name).fault(cause));
    }
    Ok(())
}

fn shortest(place: &ScenePath, members: &[String], scene: &Scene) -> Checked {
    within(place, "the number of goals", members.len(), 1..=limits::CHOICES, "")?;
    for (index, member) in members.iter().enumerate() {
        let place = place.then(index);
        let cause = match named(scene, member, &place)? {
            _ if members[..index].contains(member) => "is listed twice",
            Goal::Area { serves_every: Some(_), .. } => continue,
            Goal::Area { .. } => "has no queue: give it `serves_every`, or choose with `Nearest`",
            Goal::Shortest { .. } => "is a `Shortest` itself: list its goals here",
            _ => "must be a `Goal` with `serves_every`",
        };
        return Err(place.fault(format!("\"{member}\" {cause}")));
    }
    Ok(())
}

fn nearest(place: &ScenePath, members: &[String], scene: &Scene) -> Checked {
    within(place, "the number of goals", members.len(), 1..=limits::GOALS, "")?;
    members.iter().enumerate().try_for_each(|(index, member)| match named(scene, member, &place.then(index))? {
        Goal::Area { serves_every: None, .. } => Ok(()),
        Goal::Area { .. } => {
            Err(place.then(index).fault(format!("\"{member}\" has a queue: choose among queues with `Shortest`")))
        }
        _ => Err(place.then(index).fault(format!("\"{member}\" must be a plain `Goal`"))),
    })
}

pub(super) fn route(place: &ScenePath, route: &[String], scene: &Scene) -> Checked {
    at_most(place, route.len(), limits::ROUTE_GOALS, "goals in one route")?;
    for (index, name) in route.iter().enumerate() {
        named(scene, name, &place.then(index))?;
        if index + 1 < route.len() && scene.choices(name).into_iter().any(|(goal, _)| scene.goals[goal].1.stay()) {
            return Err(place.then(index).fault(format!("people stay at \"{name}\", so it must end the route")));
        }
    }
    Ok(())
}
