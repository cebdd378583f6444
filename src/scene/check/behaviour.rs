//! The checks of goals, routes, kinds, states and events.

use std::collections::HashSet;

use super::{Checked, area, at_most, color, fits_texel, mass, parameters, point, speed, within};
use crate::scene::{Crowd, Event, Fault, Goal, Place, Scene, Space, Span, State, Trigger, limits, suggestion};

/// The value under a name, or a fault that suggests the nearest.
fn find<'list, Value>(
    list: &'list [(String, Value)],
    name: &str,
    what: &str,
    place: &Place,
) -> Result<&'list Value, Fault> {
    list.iter().find(|(known, _)| known == name).map(|(_, value)| value).ok_or_else(|| {
        let names: Vec<&str> = list.iter().map(|(name, _)| name.as_str()).collect();
        place.fault(format!("unknown {what} `{name}`: {}", suggestion(name, &names)))
    })
}

fn named_once<Value>(place: &Place, list: &[(String, Value)], what: &str, most: usize) -> Checked {
    at_most(place, list.len(), most, &format!("{what}s"))?;
    let mut seen = HashSet::new();
    match list.iter().find(|(name, _)| !seen.insert(name)) {
        Some((name, _)) => Err(place.then(name).fault(format!("a later {what} has the same name: give each its own"))),
        None => Ok(()),
    }
}

fn span(place: &Place, (least, most): Span) -> Checked {
    if 0.0 <= least && least <= most && most <= limits::SECONDS {
        return Ok(());
    }
    Err(place.fault(format!("({least}, {most}): give the least and the most seconds, from 0 to {}", limits::SECONDS)))
}

pub(super) fn events(scene: &Scene) -> Checked {
    named_once(&Place::of("events"), &scene.events, "event", limits::EVENTS)?;
    scene.events.iter().try_for_each(|(name, event)| match event {
        Event::At(seconds) => within(&Place::of("events"), name, *seconds, 0.0..=limits::SECONDS, "s"),
        Event::Button => Ok(()),
    })
}

pub(super) fn kinds(scene: &Scene) -> Checked {
    named_once(&Place::of("kinds"), &scene.kinds, "kind", limits::KINDS)?;
    for (name, kind) in &scene.kinds {
        let place = Place::of("kinds").then(name);
        kind.speed.map_or(Ok(()), |given| speed(&place, given))?;
        kind.mass.map_or(Ok(()), |given| mass(&place, given))?;
        parameters(&place.then("forces"), &kind.forces)?;
        parameters(&place.then("space"), &kind.space)?;
        color(&place, kind.color.as_deref())?;
    }
    Ok(())
}

pub(super) fn goals(scene: &Scene) -> Checked {
    named_once(&Place::of("goals"), &scene.goals, "goal", limits::GOALS)?;
    for (name, goal) in &scene.goals {
        let place = Place::of("goals").then(name);
        match goal {
            Goal::Area { area: shape, .. } => area(&place.then("area"), shape)?,
            Goal::Opposite { center, .. } => point(*center, || place.then("center"))?,
            Goal::Nearest { of, .. } => {
                let place = place.then("of");
                within(&place, "the number of goals", of.len(), 1..=limits::CHOICES, "")?;
                for (index, member) in of.iter().enumerate() {
                    if !matches!(find(&scene.goals, member, "goal", &place.then(index))?, Goal::Area { .. }) {
                        return Err(place.then(index).fault(format!("\"{member}\" must be a plain `Goal`")));
                    }
                }
            }
            Goal::Share { of } => {
                shares(&place.then("of"), &of.0, |member, place| match find(&scene.goals, member, "goal", place)? {
                    Goal::Share { .. } => {
                        Err(place.fault(format!("\"{member}\" is a `Share` itself: list its goals here")))
                    }
                    _ => Ok(()),
                })?
            }
        }
        if let Some(wait) = goal.wait() {
            span(&place.then("wait"), wait)?;
            if goal.stay() {
                return Err(place.then("wait").fault("with `stay` people never go on: keep one of the two"));
            }
        }
    }
    Ok(())
}

fn shares(place: &Place, shares: &[(String, f64)], check: impl Fn(&str, &Place) -> Checked) -> Checked {
    named_once(place, shares, "share", limits::CHOICES)?;
    for (member, share) in shares {
        within(place, member, *share, 0.0..=1.0, "")?;
        check(member, &place.then(member))?;
    }
    let sum: f64 = shares.iter().map(|(_, share)| share).sum();
    if (sum - 1.0).abs() > 0.015 {
        return Err(place.fault(format!("the shares add up to {sum:.2}, but must make 1")));
    }
    Ok(())
}

/// `space` is the crowd's own.
pub(super) fn states(place: &Place, crowd: &Crowd, space: Space, scene: &Scene) -> Checked {
    named_once(&place.then("states"), &crowd.states, "state", limits::STATES)?;
    crowd.delay.map_or(Ok(()), |delay| span(&place.then("delay"), delay))?;
    if let Some(mix) = &crowd.mix {
        let kinds = scene.all_kinds();
        shares(&place.then("mix"), &mix.0, |name, place| {
            fits_texel(find(&kinds, name, "kind", place)?.space.over(space), scene)
        })?;
    }
    let states = crowd.all_states(place);
    let names: Vec<_> = states.iter().map(|(name, ..)| (name.to_string(), ())).collect();
    for (index, (name, state, place)) in states.iter().enumerate() {
        if index > 0 && *name == states[0].0 {
            return Err(place.fault(format!("\"{name}\" is the name of the crowd's own route: choose another")));
        }
        within(place, "pace", state.pace, 0.05..=3.0, "times the free speed")?;
        parameters(&place.then("forces"), &state.forces)?;
        parameters(&place.then("space"), &state.space)?;
        fits_texel(state.space.over(space), scene)?;
        color(place, state.color.as_deref())?;
        route(&place.then("route"), &state.route, scene)?;
        at_most(&place.then("next"), state.next.len(), limits::CHOICES, "transitions")?;
        for (index, go) in state.next.iter().enumerate() {
            let place = place.then("next").then(index);
            find(&names, &go.to, "state", &place.then("to"))?;
            trigger(&place, &go.on, state, scene)?;
        }
    }
    Ok(())
}

fn route(place: &Place, route: &[String], scene: &Scene) -> Checked {
    at_most(place, route.len(), limits::ROUTE_GOALS, "goals in one route")?;
    for (index, name) in route.iter().enumerate() {
        find(&scene.goals, name, "goal", &place.then(index))?;
        if index + 1 < route.len() && scene.choices(name).into_iter().any(|(goal, _)| scene.goals[goal].1.stay()) {
            return Err(place.then(index).fault(format!("people stay at \"{name}\", so it must end the route")));
        }
    }
    Ok(())
}

fn trigger(go: &Place, trigger: &Trigger, state: &State, scene: &Scene) -> Checked {
    let place = go.then("on");
    let mut goals = state.route.iter().filter_map(|name| find(&scene.goals, name, "goal", go).ok());
    match trigger {
        Trigger::After(..) if goals.any(|goal| goal.wait().is_some() || matches!(goal, Goal::Share { .. })) => {
            Err(place.fault("`After` cannot time a route with a `wait` or a `Share`: give those a state of their own"))
        }
        Trigger::Arrival | Trigger::Laps(_) if goals.next_back().is_none_or(Goal::stay) => {
            Err(place.fault("nobody arrives in this state, since its route is empty or ends at a goal to stay at"))
        }
        Trigger::After(least, most) => span(&place, (*least, *most)),
        Trigger::Chance(chance) => within(go, "on", *chance, 0.0..=1.0, "(the chance in each second)"),
        Trigger::Arrival => Ok(()),
        Trigger::Laps(laps) => within(go, "on", *laps, 1..=limits::LAPS, "laps"),
        Trigger::Inside(name) | Trigger::Outside(name) => match find(&scene.goals, name, "goal", &place)? {
            Goal::Area { .. } | Goal::Nearest { .. } => Ok(()),
            _ => Err(place.fault(format!("\"{name}\" has no area to be inside of"))),
        },
        Trigger::DenserThan(density) | Trigger::LooserThan(density) => {
            within(go, "on", *density, 0.0..=10.0, "people per m²")
        }
        Trigger::Event(name) => find(&scene.events, name, "event", &place).map(drop),
    }
}
