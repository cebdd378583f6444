//! Changing routes, states and transitions, and the events and kinds that those name.

use super::items::{add_named, first_free_name};
use crate::scene::{
    Event, FIRST_STATE, Go, Goal, Item, JourneyOwner, JourneyPart, Mover, Scene, Shares, State, StateId, Trigger,
    index_of, limits,
};

/// The ways in which people can choose among goals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ChoiceKind {
    Nearest,
    Shares,
    Shortest,
}

impl ChoiceKind {
    pub fn of(goal: &Goal) -> Option<Self> {
        match goal {
            Goal::Nearest { .. } => Some(Self::Nearest),
            Goal::Share { .. } => Some(Self::Shares),
            Goal::Shortest { .. } => Some(Self::Shortest),
            _ => None,
        }
    }

    /// Whether a goal can be one of those that are chosen among.
    pub fn takes(self, goal: &Goal) -> bool {
        match self {
            Self::Nearest => matches!(goal, Goal::Area { serves_every: None, .. }),
            Self::Shares => !matches!(goal, Goal::Share { .. }),
            Self::Shortest => goal.serves_every().is_some(),
        }
    }
}

/// Renames a reference, or with `None` drops it. Says whether to keep it.
pub(super) fn follows(name: &mut String, old: &str, new: Option<&str>) -> bool {
    if name == old {
        let Some(new) = new else { return false };
        *name = new.to_owned();
    }
    true
}

impl Scene {
    /// A kind that took its crowd's route gets one of its own.
    pub fn route_mut(&mut self, id: StateId) -> &mut Vec<String> {
        match (id.owner, id.index) {
            (owner, Some(index)) => &mut self.states_mut(owner)[index].1.route,
            (JourneyOwner::Crowd(crowd), None) => &mut self.crowds[crowd].route,
            (JourneyOwner::Kind(kind), None) => self.kinds[kind].1.route.get_or_insert_default(),
        }
    }

    pub fn transitions_mut(&mut self, id: StateId) -> &mut Vec<Go> {
        match (id.owner, id.index) {
            (owner, Some(index)) => &mut self.states_mut(owner)[index].1.next,
            (JourneyOwner::Crowd(crowd), None) => &mut self.crowds[crowd].next,
            (JourneyOwner::Kind(kind), None) => &mut self.kinds[kind].1.next,
        }
    }

    pub fn states_mut(&mut self, owner: JourneyOwner) -> &mut Vec<(String, State)> {
        match owner {
            JourneyOwner::Crowd(crowd) => &mut self.crowds[crowd].states,
            JourneyOwner::Kind(kind) => &mut self.kinds[kind].1.states,
        }
    }

    pub(super) fn all_state_ids(&self) -> Vec<StateId> {
        self.journey_owners().flat_map(|owner| self.state_ids(owner)).collect()
    }

    pub fn add_state(&mut self, owner: JourneyOwner) -> StateId {
        StateId { owner, index: Some(add_named(self.states_mut(owner), "stage", State::default())) }
    }

    /// Adds a transition that can be taken as it is: to the latest other state, which is added if there is none.
    pub fn add_transition(&mut self, from: StateId) -> Item {
        let other = self.state_ids(from.owner).filter(|id| *id != from && id.index.is_some()).last();
        let to = other.unwrap_or_else(|| self.add_state(from.owner));
        let to = self.state(to).map_or(FIRST_STATE, |state| state.name).to_owned();
        let on = Trigger::Event(self.latest_event());
        let next = self.transitions_mut(from);
        next.push(Go { to, on });
        Item::Journey(from, JourneyPart::Transition(next.len() - 1))
    }

    /// The name of the last of the events, which is added if there is none.
    pub fn latest_event(&mut self) -> String {
        if self.events.is_empty() {
            self.add_event("event");
        }
        self.events[self.events.len() - 1].0.clone()
    }

    /// It happens a minute after the last one.
    pub fn add_event(&mut self, name: &str) -> usize {
        const LATER: f64 = 60.0; // seconds
        let times =
            self.events.iter().filter_map(|(_, event)| if let Event::At(time) = event { Some(*time) } else { None });
        let event = Event::At((times.fold(0.0, f64::max) + LATER).min(limits::SECONDS));
        self.events.push((first_free_name(name, &self.events), event));
        self.events.len() - 1
    }

    /// At the event "alarm", people drop whatever they are doing, and hurry to the nearest exit. Gives that event, or
    /// `None` if the scene has no exit.
    pub fn add_alarm(&mut self, owner: JourneyOwner) -> Option<Item> {
        const ALARM: &str = "alarm";
        const HURRY: f32 = 1.2;
        let route = vec![self.nearest_exit()?];
        let event = index_of(&self.events, ALARM).unwrap_or_else(|| self.add_event(ALARM));
        let to = first_free_name("leaving", self.states_mut(owner));
        let go = Go { to: to.clone(), on: Trigger::Event(ALARM.into()) };
        self.state_ids(owner).for_each(|id| self.transitions_mut(id).insert(0, go.clone()));
        self.states_mut(owner).push((to, State { route, pace: Some(HURRY), ..State::default() }));
        Some(Item::Event(event))
    }

    /// Adds a goal that chooses among all that it can, beginning with `first` if that is one. `None` if there are none.
    pub fn add_choice(&mut self, kind: ChoiceKind, first: Option<&str>) -> Option<usize> {
        let goals = self.goals.iter().filter(|(_, goal)| kind.takes(goal) && ChoiceKind::of(goal).is_none());
        let mut of: Vec<String> = goals.map(|(name, _)| name.clone()).collect();
        of.sort_by_key(|name| Some(name.as_str()) != first);
        of.truncate(if kind == ChoiceKind::Shortest { limits::CHOICES } else { 2 });
        let share = 1.0 / of.len() as f64;
        let (stem, goal) = match kind {
            _ if of.is_empty() => return None,
            ChoiceKind::Nearest => ("nearest", Goal::Nearest { of, stay: false, wait: None }),
            ChoiceKind::Shares => {
                ("choice", Goal::Share { of: Shares(of.into_iter().map(|name| (name, share)).collect()) })
            }
            ChoiceKind::Shortest => ("queues", Goal::Shortest { of }),
        };
        Some(add_named(&mut self.goals, stem, goal))
    }

    /// Renames a state other than the first. With `None`, removes it and the transitions to it.
    pub fn replace_state(&mut self, owner: JourneyOwner, old: &str, new: Option<&str>) {
        self.states_mut(owner).retain_mut(|(name, _)| follows(name, old, new));
        for id in self.state_ids(owner) {
            self.transitions_mut(id).retain_mut(|go| follows(&mut go.to, old, new));
        }
    }

    /// Renames a camera. With `None`, removes it, from the shots too.
    pub fn replace_camera(&mut self, old: &str, new: Option<&str>) {
        self.cameras.retain_mut(|camera| follows(&mut camera.name, old, new));
        self.shots.iter_mut().for_each(|(_, shot)| shot.cameras.retain_mut(|(_, name)| follows(name, old, new)));
    }

    /// Renames an event. With `None`, removes it and whatever waits for it.
    pub fn replace_event(&mut self, old: &str, new: Option<&str>) {
        self.events.retain_mut(|(name, _)| follows(name, old, new));
        for id in self.all_state_ids() {
            let keeps =
                |go: &mut Go| if let Trigger::Event(name) = &mut go.on { follows(name, old, new) } else { true };
            self.transitions_mut(id).retain_mut(keeps);
        }
        let of_gates = self.movers.iter_mut().filter_map(|(_, mover)| match mover {
            Mover::Gate { switches, .. } => Some(switches),
            _ => None,
        });
        for switches in of_gates.chain(self.doors.iter_mut().map(|(_, door)| &mut door.switches)) {
            switches.retain_mut(|name| follows(name, old, new));
        }
    }

    /// Renames a kind. With `None`, removes it, and the others of each mix take its share.
    pub fn replace_kind(&mut self, old: &str, new: Option<&str>) {
        self.kinds.retain_mut(|(name, _)| follows(name, old, new));
        // A built-in kind of that name takes its place.
        let is_still_known = new.is_none() && self.all_kinds().any(|(name, _)| name == old);
        for mix in self.crowds.iter_mut().filter_map(|crowd| crowd.mix.as_mut()).filter(|_| !is_still_known) {
            match new {
                None => mix.set_share(old, 0.0),
                Some(_) => mix.0.retain_mut(|(name, _)| follows(name, old, new)),
            }
        }
    }

    /// Renames a kernel. With `None`, removes it, and whoever had it gets the usual one.
    pub fn replace_kernel(&mut self, old: &str, new: Option<&str>) {
        self.kernels.retain_mut(|(name, _)| follows(name, old, new));
        for (layer, mut style) in self.styles().into_iter().filter(|(_, style)| style.kernel.as_deref() == Some(old)) {
            style.kernel = new.map(str::to_owned);
            self.restyle(layer, style);
        }
    }

    pub(super) fn remove_from_journey(&mut self, id: StateId, part: JourneyPart) {
        match (part, id.index) {
            (JourneyPart::Step(step), _) => _ = self.route_mut(id).remove(step),
            (JourneyPart::Transition(index), _) => _ = self.transitions_mut(id).remove(index),
            (JourneyPart::Whole, Some(index)) => {
                let name = self.states_mut(id.owner)[index].0.clone();
                self.replace_state(id.owner, &name, None);
            }
            (JourneyPart::Whole, None) => {}
        }
    }
}
