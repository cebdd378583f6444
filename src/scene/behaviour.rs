//! States, transitions and events, as the file has them.

use serde::Deserialize;

use super::{Forces, Given, Kernel, Space, read};

/// The state that a crowd's own `route` and `next` describe.
pub(crate) const FIRST_STATE: &str = "start";

/// The least and the most seconds; each person draws their own time evenly between them.
pub(crate) type Span = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub(crate) enum Event {
    /// Simulated seconds.
    At(f64),
    Button,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct State {
    #[serde(default)]
    pub route: Vec<String>,
    /// A factor on each person's free speed.
    #[serde(default = "own_pace")]
    pub pace: f32,
    #[serde(default)]
    pub forces: Given<Forces>,
    #[serde(default)]
    pub space: Given<Space>,
    pub kernel: Option<Kernel>,
    #[serde(alias = "colour")]
    pub color: Option<String>,
    #[serde(default)]
    pub next: Vec<Go>,
}

const fn own_pace() -> f32 {
    1.0
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Go {
    pub to: String,
    pub on: Trigger,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
pub(crate) enum Trigger {
    After(f64, f64),
    /// The probability in each second.
    Chance(f64),
    Arrival,
    /// Arrival, for this many times running.
    Laps(u32),
    /// The name of a goal.
    Inside(String),
    Outside(String),
    /// People per m².
    DenserThan(f32),
    LooserThan(f32),
    Event(String),
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(transparent)]
pub(crate) struct Shares(#[serde(deserialize_with = "read::in_file_order")] pub Vec<(String, f64)>);

impl super::Crowd {
    /// Every state by name and with its place under the crowd's, beginning with the crowd's own.
    pub fn all_states(&self, place: &super::Place) -> Vec<(&str, State, super::Place)> {
        let (forces, space, kernel, color) = Default::default();
        let (route, next) = (self.route.clone(), self.next.clone());
        let first = (FIRST_STATE, State { route, pace: own_pace(), forces, space, kernel, color, next }, place.clone());
        let others =
            self.states.iter().map(|(name, state)| (name.as_str(), state.clone(), place.then("states").then(name)));
        std::iter::once(first).chain(others).collect()
    }
}
