//! Every crowd's behaviour as one plain state machine.
//!
//! A delay, a wait and a choice by share each become states of their own, so the kernels need to know none of them.

use crate::scene::{self, Fault, Forces, Given, Kernel, Kind, Place, Scene, Space, Span, Speed, Trigger, limits};

#[derive(Debug, Clone)]
pub(crate) struct State {
    pub crowd: usize,
    /// Of the file's state that this is a part of.
    pub name: String,
    /// Indices into the world's goals.
    pub route: Vec<usize>,
    /// Whether people leave the scene at the end of the route.
    pub leaves: bool,
    pub pace: f32,
    /// These override the crowd's.
    pub forces: Given<Forces>,
    pub space: Given<Space>,
    pub kernel: Option<Kernel>,
    pub mass: Option<f32>,
    /// With the name of the kind or state that has it.
    pub color: Option<(String, [u8; 3])>,
    /// Whether people keep their place, and let others into their space.
    pub is_rooted: bool,
    /// The first that holds is taken.
    pub transitions: Vec<Transition>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Transition {
    pub when: Condition,
    /// An index into the world's states.
    pub to: usize,
    pub laps: Laps,
}

/// What a transition does to the count of laps.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Laps {
    Keep,
    Add,
    Clear,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Condition {
    After(Span),
    ChancePerSecond(f64),
    /// At the end of the route, with at least so many laps done before.
    Arrival(u32),
    /// For those whose lot, from 0 to 1 and drawn on entering the state, is below this.
    Lot(f64),
    /// Indices into the world's goals.
    Inside(usize),
    Outside(usize),
    DenserThan(f32),
    LooserThan(f32),
    /// An index into the scene's events.
    Event(usize),
}

/// How one kind of a crowd's people enter.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub share: f64,
    pub state: usize,
    pub speed: Speed,
}

/// All states, and each crowd's entries. The first states are those of the crowds' first entries, in the crowds' order.
pub(super) fn compile(scene: &Scene) -> Result<(Vec<State>, Vec<Vec<Entry>>), Fault> {
    let (mut machine, mut entries) = (Machine { scene, states: Vec::new() }, Vec::new());
    let first_state = |index: usize, (name, kind, _): &(String, Kind, f64)| {
        let (state_name, state, _) = &scene.crowds[index].all_states(&Place::default())[0];
        blank(index, (name, kind), (state_name, state))
    };
    machine
        .states
        .extend(scene.crowds.iter().enumerate().map(|(index, crowd)| first_state(index, &scene.mix_of(crowd)[0])));
    for (index, crowd) in scene.crowds.iter().enumerate() {
        let (written, mut own) = (crowd.all_states(&Place::of("crowds").then(index)), Vec::new());
        for member @ (name, kind, share) in &scene.mix_of(crowd) {
            let state = if own.is_empty() { index } else { machine.add(first_state(index, member)) };
            machine.add_kind(state, (name, kind), &written)?;
            own.push(Entry { share: *share, state, speed: kind.speed.unwrap_or(crowd.speed) });
        }
        entries.push(own);
    }
    Ok((machine.states, entries))
}

fn blank(crowd: usize, (kind_name, kind): (&str, &Kind), (name, written): (&str, &scene::State)) -> State {
    let color = |name: &str, text: &Option<String>| Some((name.to_owned(), scene::rgb(text.as_deref()?)?));
    State {
        crowd,
        name: name.into(),
        route: Vec::new(),
        leaves: false,
        pace: written.pace,
        forces: written.forces.or(&kind.forces),
        space: written.space.or(&kind.space),
        kernel: written.kernel.or(kind.kernel),
        mass: kind.mass,
        color: color(name, &written.color).or(color(kind_name, &kind.color)),
        is_rooted: false,
        transitions: Vec::new(),
    }
}

/// The checks have made sure that the name is there.
fn index_of<'list>(mut names: impl Iterator<Item = &'list str>, name: &str) -> usize {
    names.position(|known| known == name).unwrap_or_default()
}

struct Machine<'scene> {
    scene: &'scene Scene,
    states: Vec<State>,
}

impl Machine<'_> {
    fn add(&mut self, state: State) -> usize {
        self.states.push(state);
        self.states.len() - 1
    }

    /// Builds a crowd's machine for one kind, whose people enter in the state `first`.
    fn add_kind(
        &mut self,
        first: usize,
        kind: (&str, &Kind),
        written: &[(&str, scene::State, Place)],
    ) -> Result<(), Fault> {
        let crowd = self.states[first].crowd;
        let delay = self.scene.crowds[crowd].delay;
        let mut entries = vec![delay.map_or(first, |delay| self.successor(first, Condition::After(delay)))];
        self.states[first].is_rooted = delay.is_some();
        entries.extend(written[1..].iter().map(|(name, state, _)| self.add(blank(crowd, kind, (name, state)))));
        for ((_, state, place), &entry) in written.iter().zip(&entries) {
            let first_part = self.states.len();
            let end = state.route.iter().fold(entry, |at, name| self.choose_and_visit(at, name));
            if self.states.len() > limits::STATE_PARTS {
                let cause =
                    format!("kinds, states, waits and shares come to more than {} parts in all", limits::STATE_PARTS);
                return Err(place.then("route").fault(cause));
            }
            // The file's transitions go before those between the parts.
            for go in state.next.iter().rev() {
                let (when, to) =
                    (self.condition(&go.on), entries[index_of(written.iter().map(|state| state.0), &go.to)]);
                let transition = Transition { when, to, laps: if to == entry { Laps::Add } else { Laps::Clear } };
                let mut parts: Vec<usize> = (first_part..self.states.len()).chain([entry]).collect();
                match when {
                    Condition::Arrival(_) => parts = vec![end],
                    Condition::After(_) => {}
                    _ => parts.extend((entry == entries[0] && delay.is_some()).then_some(first)),
                }
                parts.into_iter().for_each(|part| self.states[part].transitions.insert(0, transition));
            }
            let goes_on = state.next.iter().any(|go| matches!(go.on, Trigger::Arrival | Trigger::Laps(_)));
            self.states[end].leaves = !state.route.is_empty() && !goes_on;
            if goes_on {
                // Until the laps are done.
                self.states[end].transitions.push(Transition {
                    when: Condition::Arrival(0),
                    to: entry,
                    laps: Laps::Add,
                });
            }
        }
        Ok(())
    }

    fn link(&mut self, from: usize, when: Condition, to: usize) {
        self.states[from].transitions.push(Transition { when, to, laps: Laps::Keep });
    }

    /// A new part of the same state, with no route yet.
    fn part_like(&mut self, other: usize) -> usize {
        self.add(State { route: Vec::new(), transitions: Vec::new(), ..self.states[other].clone() })
    }

    fn successor(&mut self, from: usize, when: Condition) -> usize {
        let to = self.part_like(from);
        self.link(from, when, to);
        to
    }

    /// These two continue a route from the part `at`, and give the part in which it goes on.
    fn visit(&mut self, at: usize, goal: usize) -> usize {
        self.states[at].route.push(goal);
        let Some(wait) = self.scene.goals[goal].1.wait() else { return at };
        let waiting = self.successor(at, Condition::Arrival(0));
        self.successor(waiting, Condition::After(wait))
    }

    fn choose_and_visit(&mut self, at: usize, name: &str) -> usize {
        let choices = self.scene.choices(name);
        if let [(only, _)] = choices[..] {
            return self.visit(at, only);
        }
        let (choosing, onwards) = (self.successor(at, Condition::Arrival(0)), self.part_like(at));
        let (sum, mut so_far) = (choices.iter().map(|(_, share)| share).sum::<f64>(), 0.0);
        for (goal, share) in choices {
            so_far += share;
            let branch = self.successor(choosing, Condition::Lot(so_far / sum));
            let end = self.visit(branch, goal);
            self.link(end, Condition::Arrival(0), onwards);
        }
        onwards
    }

    fn condition(&self, trigger: &Trigger) -> Condition {
        let goal = |name| index_of(self.scene.goals.iter().map(|goal| goal.0.as_str()), name);
        match trigger {
            Trigger::After(least, most) => Condition::After((*least, *most)),
            Trigger::Chance(chance) => Condition::ChancePerSecond(*chance),
            Trigger::Arrival => Condition::Arrival(0),
            Trigger::Laps(laps) => Condition::Arrival(laps - 1),
            Trigger::Inside(name) => Condition::Inside(goal(name)),
            Trigger::Outside(name) => Condition::Outside(goal(name)),
            Trigger::DenserThan(density) => Condition::DenserThan(*density),
            Trigger::LooserThan(density) => Condition::LooserThan(*density),
            Trigger::Event(name) => {
                Condition::Event(index_of(self.scene.events.iter().map(|event| event.0.as_str()), name))
            }
        }
    }
}

impl State {
    /// The goals whose floor fields it reads.
    pub(super) fn goals(&self) -> impl Iterator<Item = usize> {
        let tested = self.transitions.iter().filter_map(|transition| match transition.when {
            Condition::Inside(goal) | Condition::Outside(goal) => Some(goal),
            _ => None,
        });
        self.route.iter().copied().chain(tested)
    }
}
