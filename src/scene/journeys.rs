//! The routes and transitions of crowds and kinds, by one kind of address.

use super::{FIRST_STATE, Go, Scene, ScenePath, State, StyleLayer, index_of};

/// What has a route and states, by its index in the scene.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum JourneyOwner {
    Crowd(usize),
    Kind(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StateId {
    pub owner: JourneyOwner,
    /// An index into the owner's `states`. `None` is the first state: its own `route` and `next`.
    pub index: Option<usize>,
}

/// A state, or a part of it by its index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum JourneyPart {
    Whole,
    /// A goal of its route.
    Step(usize),
    Transition(usize),
}

/// A state as it is written.
#[derive(Clone, Copy)]
pub(crate) struct StateRef<'scene> {
    pub name: &'scene str,
    /// It is empty for a kind that takes its crowd's.
    pub route: &'scene [String],
    pub next: &'scene [Go],
}

impl JourneyOwner {
    pub fn first_state(self) -> StateId {
        StateId { owner: self, index: None }
    }
}

impl StateId {
    /// Where its style comes from.
    pub fn layer(self) -> StyleLayer {
        match (self.owner, self.index) {
            (JourneyOwner::Crowd(crowd), None) => StyleLayer::Crowd(crowd),
            (JourneyOwner::Crowd(crowd), Some(state)) => StyleLayer::CrowdState(crowd, state),
            (JourneyOwner::Kind(kind), None) => StyleLayer::Kind(kind),
            (JourneyOwner::Kind(kind), Some(state)) => StyleLayer::KindState(kind, state),
        }
    }
}

impl Scene {
    pub fn journey_owners(&self) -> impl Iterator<Item = JourneyOwner> + use<> {
        (0..self.crowds.len()).map(JourneyOwner::Crowd).chain((0..self.kinds.len()).map(JourneyOwner::Kind))
    }

    /// Those after the first. `None` if the scene has no such owner.
    pub fn later_states(&self, owner: JourneyOwner) -> Option<&[(String, State)]> {
        Some(match owner {
            JourneyOwner::Crowd(crowd) => &self.crowds.get(crowd)?.states,
            JourneyOwner::Kind(kind) => &self.kinds.get(kind)?.1.states,
        })
    }

    /// The first state first.
    pub fn state_ids(&self, owner: JourneyOwner) -> impl Iterator<Item = StateId> + use<> {
        let later = (0..self.later_states(owner).map_or(0, <[_]>::len)).map(Some);
        std::iter::once(None).chain(later).map(move |index| StateId { owner, index })
    }

    pub fn state(&self, id: StateId) -> Option<StateRef<'_>> {
        let states = self.later_states(id.owner)?;
        Some(match (id.owner, id.index) {
            (_, Some(index)) => {
                let (name, state) = states.get(index)?;
                StateRef { name, route: &state.route, next: &state.next }
            }
            (JourneyOwner::Crowd(crowd), None) => {
                StateRef { name: FIRST_STATE, route: &self.crowds[crowd].route, next: &self.crowds[crowd].next }
            }
            (JourneyOwner::Kind(kind), None) => {
                let kind = &self.kinds[kind].1;
                StateRef { name: FIRST_STATE, route: kind.route.as_deref().unwrap_or_default(), next: &kind.next }
            }
        })
    }

    /// The part of a journey that a place in the file belongs to, if it is in a route, a transition or a later state.
    pub(super) fn journey_part_at(&self, place: &ScenePath) -> Option<(StateId, JourneyPart)> {
        let keys: Vec<&str> = place.0.iter().map(String::as_str).collect();
        let (owner, rest) = match keys[..] {
            ["crowds", index, ref rest @ ..] => (JourneyOwner::Crowd(index.parse().ok()?), rest),
            ["kinds", name, ref rest @ ..] => (JourneyOwner::Kind(index_of(&self.kinds, name)?), rest),
            _ => return None,
        };
        let (index, rest) = match rest {
            ["states", name, rest @ ..] => (Some(index_of(self.later_states(owner)?, name)?), rest),
            _ => (None, rest),
        };
        let part = match rest {
            ["route", step, ..] => JourneyPart::Step(step.parse().ok()?),
            ["next", transition, ..] => JourneyPart::Transition(transition.parse().ok()?),
            _ => index.map(|_| JourneyPart::Whole)?,
        };
        Some((StateId { owner, index }, part))
    }

    /// The indices of the goals at which people leave the scene as soon as they touch them, in order. A goal that is
    /// on no route counts if its name begins with "exit".
    pub fn exits(&self) -> Vec<usize> {
        let states = self.journey_owners().flat_map(|owner| self.state_ids(owner)).filter_map(|id| self.state(id));
        let states: Vec<StateRef> = states.collect();
        let last_goals = states.iter().filter(|state| state.leaves()).filter_map(|state| state.route.last());
        let is_spare =
            |name: &String| name.starts_with("exit") && !states.iter().any(|state| state.route.contains(name));
        let mut exits: Vec<usize> = (0..self.goals.len()).filter(|goal| is_spare(&self.goals[*goal].0)).collect();
        for (goal, _) in last_goals.flat_map(|name| self.choices(name)) {
            match &self.goals[goal].1 {
                super::Goal::Nearest { of, stay: false, wait: None } => {
                    exits.extend(of.iter().filter_map(|member| index_of(&self.goals, member)))
                }
                _ => exits.push(goal),
            }
        }
        exits.retain(|goal| self.goals[*goal].1.can_be_exit());
        exits.sort_unstable();
        exits.dedup();
        exits
    }
}

impl StateRef<'_> {
    /// Whether people leave the scene at the end of its route, unless they are to stay at that goal.
    pub fn leaves(&self) -> bool {
        use super::Trigger::{Arrival, Laps};
        !self.route.is_empty() && !self.next.iter().any(|go| matches!(go.on, Arrival | Laps(_)))
    }
}
