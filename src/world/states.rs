//! Every crowd's behaviour as one plain state machine.
//!
//! A delay, a wait, a queue and a choice by share each become states of their own, so `decide` needs to know none of them.

use crate::{
    random::hash,
    scene::{self, Fault, KindShare, MergedState, Scene, SecondsRange, Speed, StyleLayer, Trigger, index_of, limits},
};

/// One state of the machine. A state of the file becomes several of these, its parts, if it waits, queues or chooses.
#[derive(Debug, Clone)]
pub(crate) struct CompiledState {
    pub crowd: usize,
    /// The names of the kind, and of the file's state that this is a part of.
    pub kind: String,
    pub name: String,
    /// The style layers of the crowd, and of the kind and the file's state if they have one.
    pub layers: Vec<StyleLayer>,
    /// Indices into the world's goals.
    pub route: Vec<usize>,
    /// The index in the file's route of the goal that this part begins with, or queues or waits at.
    pub first_step: usize,
    /// Whether people leave the scene at the end of the route.
    pub leaves: bool,
    /// Whether people keep to ramps and lifts.
    pub is_step_free: bool,
    /// Kilograms.
    pub mass: f32,
    /// The colour, with the name of the kind or state that sets it.
    pub color: Option<(String, [u8; 3])>,
    /// Whether people keep their place, and let others into their space.
    pub holds_place: bool,
    /// Whether the last goal of `route` is one to arrive at. All other goals are waypoints, which a crowd only passes.
    pub stops_at_end: bool,
    pub posture: Posture,
    /// The goal whose spot people head for or hold. It is then the only one in `route`.
    pub spot_goal: Option<usize>,
    /// The goal that people are queueing for.
    pub queue: Option<(usize, QueuePhase)>,
    /// The first that holds is taken.
    pub transitions: Vec<Transition>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Posture {
    Walking,
    /// Waiting on a spot, if there is one for them.
    Standing,
    Seated,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum QueuePhase {
    /// On the way to the back of the line.
    Joining = 1,
    InLine,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Transition {
    pub when: Condition,
    /// An index into the world's states.
    pub to: usize,
    pub laps: Laps,
    /// Whether the time in the state runs on, instead of starting again.
    pub keeps_time: bool,
    /// Makes its random numbers differ from those of other transitions. It is the same for every kind, so that a mixed group draws alike.
    pub salt: u32,
}

/// What a transition does to the count of laps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Laps {
    Keep,
    Add,
    Clear,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Condition {
    After(SecondsRange),
    ChancePerSecond(f64),
    /// At the end of the route, with at least so many laps done before.
    Arrival(u32),
    /// For those whose random number, from 0 to 1 and drawn on entering the state, is below this.
    Share(f64),
    /// On having chosen this one of several ways.
    Chosen(u32),
    /// On having joined the line, or been served.
    QueuePhaseDone,
    /// Indices into the world's goals.
    Inside(usize),
    Outside(usize),
    BallIn(usize),
    /// The seconds of a cycle, and those in it between which it holds.
    Signal(f64, SecondsRange),
    DenserThan(f32),
    LooserThan(f32),
    /// An index into the scene's events.
    Event(usize),
}

/// One kind in a crowd's mix.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CrowdKind {
    /// Of the crowd, from 0 to 1.
    pub share: f64,
    /// The index of the state in which they enter.
    pub first_state: usize,
    pub speed: Speed,
}

/// All states, and each crowd's kinds.
pub(super) fn compile(scene: &Scene) -> Result<(Vec<CompiledState>, Vec<Vec<CrowdKind>>), Fault> {
    let mut machine = StateCompiler { scene, states: Vec::new(), salt: 0, step: 0 };
    let mut kinds = Vec::new();
    for (index, crowd) in scene.crowds.iter().enumerate() {
        let entry = |member: KindShare| {
            let first_state = machine.add_kind(index, &member)?;
            Ok(CrowdKind {
                share: member.share,
                first_state,
                speed: member.kind.speed.or(crowd.speed).unwrap_or(Speed::usual(scene.model)),
            })
        };
        kinds.push(scene.mix_of(crowd).into_iter().map(entry).collect::<Result<_, _>>()?);
    }
    Ok((machine.states, kinds))
}

struct StateCompiler<'scene> {
    scene: &'scene Scene,
    states: Vec<CompiledState>,
    /// The `Transition::salt` of the latest transition between parts.
    salt: u32,
    /// The index in the file's route of the goal that is being compiled.
    step: usize,
}

impl StateCompiler<'_> {
    fn add(&mut self, state: CompiledState) -> usize {
        self.states.push(state);
        self.states.len() - 1
    }

    /// A state with no route or transitions yet.
    fn blank(&self, crowd: usize, member: &KindShare, merged: &MergedState) -> CompiledState {
        let color = |name: &str, text: Option<&str>| Some((name.to_owned(), scene::rgb(text?)?));
        CompiledState {
            crowd,
            kind: member.name.into(),
            name: merged.name.into(),
            layers: [Some(StyleLayer::Crowd(crowd)), member.layer, merged.layer].into_iter().flatten().collect(),
            route: Vec::new(),
            first_step: 0,
            leaves: false,
            is_step_free: member.kind.step_free || self.scene.crowds[crowd].step_free,
            mass: member.kind.mass.or(self.scene.crowds[crowd].mass).unwrap_or(scene::ADULT_MASS),
            color: color(merged.name, merged.color).or(color(member.name, member.kind.color.as_deref())),
            holds_place: false,
            stops_at_end: false,
            posture: Posture::Walking,
            spot_goal: None,
            queue: None,
            transitions: Vec::new(),
        }
    }

    /// Builds a crowd's machine for one kind, and gives the state in which its people enter.
    fn add_kind(&mut self, crowd: usize, member: &KindShare) -> Result<usize, Fault> {
        let merged = self.scene.states_of(crowd, member);
        let mut entries: Vec<usize> = merged.iter().map(|state| self.add(self.blank(crowd, member, state))).collect();
        let first = entries[0];
        if let Some(delay) = self.scene.crowds[crowd].delay {
            self.salt = 0;
            self.step = 0;
            entries[0] = self.successor(first, Condition::After(delay));
            self.states[first].holds_place = true;
        }
        for (state, &entry) in merged.iter().zip(&entries) {
            let first_part = self.states.len();
            let salt = state.name.bytes().fold(1, |salt, byte| hash(salt, byte.into()));
            self.salt = salt;
            let mut end = entry;
            for (step, name) in state.route.iter().enumerate() {
                self.step = step;
                if self.states[end].route.is_empty() {
                    self.states[end].first_step = step;
                }
                end = self.choose_and_visit(end, name, step + 1 == state.route.len());
            }
            if self.states.len() * (self.scene.zones.len() + 1) > limits::COMPILED_STATES {
                return Err(state.route_path.fault(format!(
                    "kinds, states, waits, queues and shares, times the zones, come to more than {} parts in all",
                    limits::COMPILED_STATES
                )));
            }
            // The file's transitions go before those between the parts.
            for ((go, _), number) in state.next.iter().rev().zip(0..) {
                let to = entries[merged.iter().position(|state| state.name == go.to).unwrap_or_default()];
                let when = self.condition(&go.on);
                let laps = if to == entry { Laps::Add } else { Laps::Clear };
                let mut parts: Vec<usize> = (first_part..self.states.len()).chain([entry]).collect();
                match when {
                    Condition::Arrival(_) => parts = vec![end],
                    Condition::After(_) => {}
                    _ => parts.extend((entry == entries[0] && entry != first).then_some(first)),
                }
                let transition = Transition { when, to, laps, keeps_time: false, salt: hash(salt, number) };
                parts.into_iter().for_each(|part| self.states[part].transitions.insert(0, transition));
            }
            let goes_on = state.next.iter().any(|(go, _)| matches!(go.on, Trigger::Arrival | Trigger::Laps(_)));
            self.states[end].leaves = !state.route.is_empty() && !goes_on;
            // The route begins again until the laps are done.
            let again = Transition { when: Condition::Arrival(0), to: entry, laps: Laps::Add, keeps_time: false, salt };
            self.states[end].transitions.extend(goes_on.then_some(again));
        }
        Ok(first)
    }

    fn link(&mut self, from: usize, when: Condition, to: usize) {
        self.salt = self.salt.wrapping_add(1);
        // The branches of a choice share one random number.
        let salt = self.states[from].transitions.first().map_or(self.salt, |first| first.salt);
        self.states[from].transitions.push(Transition { when, to, laps: Laps::Keep, keeps_time: false, salt });
    }

    /// A new part of the same state, with no route yet.
    fn part_like(&mut self, other: usize) -> usize {
        self.add(CompiledState {
            route: Vec::new(),
            first_step: self.step,
            transitions: Vec::new(),
            holds_place: false,
            stops_at_end: false,
            posture: Posture::Walking,
            spot_goal: None,
            queue: None,
            ..self.states[other].clone()
        })
    }

    /// A new part, which `from` leads to on a condition.
    fn successor(&mut self, from: usize, when: Condition) -> usize {
        let to = self.part_like(from);
        self.link(from, when, to);
        to
    }

    /// Continues a route from the part `at` to a goal, with any queue and wait. Gives the part in which the route goes on.
    fn visit(&mut self, at: usize, goal: usize, is_last: bool) -> usize {
        match &self.scene.goals[goal].1 {
            scene::Goal::Place { .. } => self.visit_spot(at, goal, Posture::Standing),
            scene::Goal::Seats { .. } => self.visit_spot(at, goal, Posture::Seated),
            scene::Goal::Shortest { of } => self.visit_shortest(at, goal, of),
            _ => self.visit_area(at, goal, is_last),
        }
    }

    fn visit_area(&mut self, mut at: usize, goal: usize, is_last: bool) -> usize {
        let written = &self.scene.goals[goal].1;
        self.states[at].route.push(goal);
        self.states[at].stops_at_end = is_last || written.wait().is_some() || written.serves_every().is_some();
        if written.serves_every().is_some() {
            let joining = self.successor(at, Condition::Arrival(0));
            let in_line = self.successor(joining, Condition::QueuePhaseDone);
            at = self.successor(in_line, Condition::QueuePhaseDone);
            self.states[joining].queue = Some((goal, QueuePhase::Joining));
            self.states[in_line].queue = Some((goal, QueuePhase::InLine));
            self.states[in_line].holds_place = true;
        }
        let Some(wait) = written.wait() else { return at };
        let waiting = self.successor(at, Condition::Arrival(0));
        self.head_for_spot(waiting, goal, Posture::Standing);
        self.successor(waiting, Condition::After(wait))
    }

    /// The way to a spot is a part of its own, so that someone who loses their seat can go back to it.
    fn visit_spot(&mut self, at: usize, goal: usize, posture: Posture) -> usize {
        let written = &self.scene.goals[goal].1;
        let going = if self.states[at].route.is_empty() { at } else { self.successor(at, Condition::Arrival(0)) };
        self.head_for_spot(going, goal, Posture::Walking);
        let arrived = self.successor(going, Condition::Arrival(0));
        let stops = written.stay() || written.wait().is_some();
        if stops {
            self.head_for_spot(arrived, goal, posture);
        }
        let onwards = written.wait().map(|wait| self.successor(arrived, Condition::After(wait)));
        if stops && posture == Posture::Seated {
            self.link(arrived, Condition::Arrival(0), going);
        }
        // With no wait to time, an `After` of the file's state counts through all of these parts.
        for part in [at, going, arrived] {
            self.states[part].transitions.iter_mut().for_each(|link| link.keeps_time = onwards.is_none());
        }
        onwards.unwrap_or(arrived)
    }

    fn head_for_spot(&mut self, part: usize, goal: usize, posture: Posture) {
        let state = &mut self.states[part];
        state.route.push(goal);
        state.stops_at_end = true;
        state.spot_goal = Some(goal);
        state.posture = posture;
    }

    /// People walk towards the lines until `planning` has chosen one for them.
    fn visit_shortest(&mut self, at: usize, goal: usize, members: &[String]) -> usize {
        self.states[at].route.push(goal);
        self.states[at].stops_at_end = true;
        let onwards = self.part_like(at);
        for (member, way) in members.iter().filter_map(|member| index_of(&self.scene.goals, member)).zip(0..) {
            let branch = self.successor(at, Condition::Chosen(way));
            let end = self.visit_area(branch, member, true);
            self.link(end, Condition::Arrival(0), onwards);
        }
        onwards
    }

    /// The same for a name, which may stand for a choice of goals by share.
    fn choose_and_visit(&mut self, at: usize, name: &str, is_last: bool) -> usize {
        let choices = self.scene.choices(name);
        if let [(only, _)] = choices[..] {
            return self.visit(at, only, is_last);
        }
        let choosing = self.successor(at, Condition::Arrival(0));
        let onwards = self.part_like(at);
        let sum = choices.iter().map(|(_, share)| share).sum::<f64>();
        let mut so_far = 0.0;
        for (goal, share) in choices {
            so_far += share;
            let branch = self.successor(choosing, Condition::Share(so_far / sum));
            let end = self.visit(branch, goal, is_last);
            self.link(end, Condition::Arrival(0), onwards);
        }
        onwards
    }

    /// The checks have made sure that the names are there.
    fn condition(&self, trigger: &Trigger) -> Condition {
        let goal = |name| index_of(&self.scene.goals, name).unwrap_or_default();
        match trigger {
            Trigger::After(least, most) => Condition::After((*least, *most)),
            Trigger::Chance(chance) => Condition::ChancePerSecond(*chance),
            Trigger::Arrival => Condition::Arrival(0),
            Trigger::Laps(laps) => Condition::Arrival(laps - 1),
            Trigger::Inside(name) => Condition::Inside(goal(name)),
            Trigger::Outside(name) => Condition::Outside(goal(name)),
            Trigger::BallIn(name) => Condition::BallIn(goal(name)),
            Trigger::Signal { every, from, to } => Condition::Signal(*every, (*from, *to)),
            Trigger::DenserThan(density) => Condition::DenserThan(*density),
            Trigger::LooserThan(density) => Condition::LooserThan(*density),
            Trigger::Event(name) => Condition::Event(index_of(&self.scene.events, name).unwrap_or_default()),
        }
    }
}

impl CompiledState {
    pub fn is_in_wheelchair(&self) -> bool {
        self.kind == "wheelchair"
    }

    /// The index in the file's route of the goal that someone is busy with, who has reached so many of this part's.
    pub fn step_after(&self, goals_reached: u32) -> usize {
        self.first_step + (goals_reached as usize).min(self.route.len().saturating_sub(1))
    }

    /// The goals whose floor fields it reads.
    pub(super) fn goals(&self) -> impl Iterator<Item = usize> {
        let tested = self.transitions.iter().filter_map(|transition| match transition.when {
            Condition::Inside(goal) | Condition::Outside(goal) | Condition::BallIn(goal) => Some(goal),
            _ => None,
        });
        self.route.iter().copied().chain(tested)
    }
}
