//! The checks of kinds, states and events.

use super::{Checked, at_most, by_name, color, find, goals, mass, shares, span, speed, unique_names, within};
use crate::scene::{Event, FIRST_STATE, Go, Goal, MergedState, Scene, ScenePath, State, Trigger, limits};

pub(super) fn all(scene: &Scene) -> Checked {
    unique_names(&ScenePath::of("events"), &scene.events, "event", limits::EVENTS)?;
    for (name, event) in &scene.events {
        if let Event::At(seconds) = event {
            within(&ScenePath::of("events"), name, *seconds, 0.0..=limits::SECONDS, "s")?;
        }
    }
    unique_names(&ScenePath::of("kinds"), &scene.kinds, "kind", limits::KINDS)?;
    for (name, kind) in &scene.kinds {
        let place = ScenePath::of("kinds").then(name);
        kind.speed.map_or(Ok(()), |given| speed(&place, given))?;
        kind.mass.map_or(Ok(()), |given| mass(&place, given))?;
        color(&place, kind.color.as_deref())?;
        crowd_or_kind(&place, kind.route.as_deref().unwrap_or_default(), &kind.next, &kind.states, scene)?;
    }
    let mut states = 0;
    for (index, crowd) in scene.crowds.iter().enumerate() {
        let place = ScenePath::of("crowds").then(index);
        crowd_or_kind(&place, &crowd.route, &crowd.next, &crowd.states, scene)?;
        if let Some(mix) = &crowd.mix {
            shares(&place.then("mix"), &mix.0, |name, place| find(scene.all_kinds(), name, "kind", place).map(drop))?;
        }
        for member in scene.mix_of(crowd) {
            let states_of_kind = scene.states_of(index, &member);
            states += states_of_kind.len();
            at_most(&place, states, limits::COMPILED_STATES, "states for all kinds of all crowds")?;
            state_machine(&states_of_kind, scene)?;
        }
    }
    Ok(())
}

/// Checks the route, transitions and states of one crowd or one kind, in isolation.
fn crowd_or_kind(
    place: &ScenePath,
    route: &[String],
    next: &[Go],
    states: &[(String, State)],
    scene: &Scene,
) -> Checked {
    unique_names(&place.then("states"), states, "state", limits::STATES)?;
    state(place, route, next, scene)?;
    for (name, each) in states {
        let place = place.then("states").then(name);
        if name == FIRST_STATE {
            return Err(place.fault(format!("\"{name}\" is the name of the crowd's own route: choose another")));
        }
        color(&place, each.color.as_deref())?;
        state(&place, &each.route, &each.next, scene)?;
    }
    Ok(())
}

fn state(place: &ScenePath, route: &[String], next: &[Go], scene: &Scene) -> Checked {
    goals::route(&place.then("route"), route, scene)?;
    at_most(&place.then("next"), next.len(), limits::CHOICES, "transitions")?;
    next.iter().enumerate().try_for_each(|(index, go)| trigger(&place.then("next").then(index), &go.on, scene))
}

fn trigger(go: &ScenePath, trigger: &Trigger, scene: &Scene) -> Checked {
    let place = go.then("on");
    match trigger {
        Trigger::After(least, most) => span(&place, (*least, *most)),
        Trigger::Chance(chance) => within(go, "on", *chance, 0.0..=1.0, "(the chance in each second)"),
        Trigger::Arrival => Ok(()),
        Trigger::Signal { every, from, to } => {
            within(&place, "every", *every, 0.2..=limits::SIGNAL, "s")?;
            within(&place, "from", *from, 0.0..=*every, "s").and(within(&place, "to", *to, *from..=*every, "s"))
        }
        Trigger::Laps(laps) => within(go, "on", *laps, 1..=limits::LAPS, "laps"),
        Trigger::Inside(name) | Trigger::Outside(name) | Trigger::BallIn(name) => {
            match goals::named(scene, name, &place)? {
                Goal::Area { serves_every: None, .. } | Goal::Place { .. } | Goal::Nearest { .. } => Ok(()),
                Goal::Area { .. } => Err(place.fault(format!("\"{name}\" has a queue: name a goal without one"))),
                _ => Err(place.fault(format!("\"{name}\" has no area to be inside of: name a `Goal` or a `Place`"))),
            }
        }
        Trigger::DenserThan(density) | Trigger::LooserThan(density) => {
            within(go, "on", *density, 0.0..=10.0, "people per m²")
        }
        Trigger::Event(name) => find(by_name(&scene.events), name, "event", &place).map(drop),
    }
}

/// Checks the state machine of one kind in one crowd: every transition must lead to a known state and be able to fire.
fn state_machine(states: &[MergedState], scene: &Scene) -> Checked {
    let interrupts = |goal: &Goal| {
        goal.wait().is_some()
            || goal.serves_every().is_some()
            || matches!(goal, Goal::Share { .. } | Goal::Shortest { .. })
    };
    for state in states {
        for (go, place) in &state.next {
            find(states.iter().map(|state| (state.name, ())), &go.to, "state", &place.then("to"))?;
            let mut goals = state.route.iter().filter_map(|name| goals::named(scene, name, place).ok());
            let cause = match go.on {
                Trigger::After(..) if goals.any(interrupts) => {
                    "`After` cannot time a route with a `wait`, a queue or a `Share`: give those a state of their own"
                }
                Trigger::Arrival | Trigger::Laps(_) if goals.next_back().is_none_or(Goal::stay) => {
                    "nobody arrives in this state, since its route is empty or ends at a goal to stay at"
                }
                _ => continue,
            };
            return Err(place.then("on").fault(cause));
        }
    }
    Ok(())
}
