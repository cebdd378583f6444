//! States, transitions, events and zones, as written in the scene file.

use serde::{Deserialize, Serialize};

use super::{KindShare, LevelName, Scene, ScenePath, Shape, StyleLayer, is_default, named, style::styled};

/// The state that a crowd's own `route` and `next` describe.
pub(crate) const FIRST_STATE: &str = "start";

/// A range of seconds, as (least, most). Each person draws their own time uniformly from it.
pub(crate) type SecondsRange = (f64, f64);

/// Something that happens to the whole scene, and that transitions and gates can wait for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Event {
    /// At this simulated time, in seconds.
    At(f64),
    /// When the user presses its button in the window.
    Button,
}

styled! {
    /// One state of a person's state machine: a route, a style, and the transitions that lead out of it.
    State {
        #[serde(default, skip_serializing_if = "is_default")]
        pub route: Vec<String>,
        #[serde(default, skip_serializing_if = "is_default")]
        pub next: Vec<Go>,
        #[serde(alias = "colour", skip_serializing_if = "is_default")]
        pub color: Option<String>,
    }
}

styled! {
    /// An area in which people take on a different style, such as a slower pace.
    Zone {
        #[serde(default, skip_serializing_if = "is_default")]
        pub level: LevelName,
        pub area: Shape,
    }
}

/// A transition to the state named `to`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Go {
    pub to: String,
    pub on: Trigger,
}

/// The condition on which a transition is taken.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Trigger {
    /// After a time in this state, drawn between these least and most seconds.
    After(f64, f64),
    /// The probability in each second.
    Chance(f64),
    /// On reaching the end of the route.
    Arrival,
    /// On reaching the end of the route this many times in a row.
    Laps(u32),
    /// While inside the area of the goal with this name.
    Inside(String),
    Outside(String),
    /// While the local density is above this many people per m².
    DenserThan(f32),
    /// While the local density is below this many people per m².
    LooserThan(f32),
    Event(String),
    /// From `from` until `to` seconds into each cycle of `every` seconds, like a traffic light.
    Signal {
        every: f64,
        from: f64,
        to: f64,
    },
    /// A ball lies at rest in this goal's area.
    BallIn(String),
}

/// Names, each with the share of people who get it. The shares add up to 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Shares(#[serde(with = "named")] pub Vec<(String, f64)>);

/// One state of one kind in one crowd, with its parts gathered from the crowd and the kind.
pub(crate) struct MergedState<'scene> {
    pub name: &'scene str,
    /// Where the state's style comes from. `None` for the first state, which has no style of its own.
    pub layer: Option<StyleLayer>,
    pub color: Option<&'scene str>,
    pub route: &'scene [String],
    /// Where the route is in the file, for messages.
    pub route_path: ScenePath,
    /// The transitions in order of priority, each with its place in the file.
    pub next: Vec<(&'scene Go, ScenePath)>,
}

impl Scene {
    /// The states that people of one kind in one crowd can be in, beginning with `FIRST_STATE`.
    pub fn states_of<'scene>(&'scene self, crowd_index: usize, member: &KindShare<'scene>) -> Vec<MergedState<'scene>> {
        let crowd = &self.crowds[crowd_index];
        let kind = member.kind;
        let crowd_layer = StyleLayer::Crowd(crowd_index);
        let kind_layer = member.layer.unwrap_or_default();
        let listed = |next: &'scene [Go], layer| {
            let place = self.path_of(layer).then("next");
            next.iter().enumerate().map(move |(index, go)| (go, place.then(index)))
        };
        let (route, route_layer) = match &kind.route {
            Some(route) => (route, kind_layer),
            None => (&crowd.route, crowd_layer),
        };
        let first = MergedState {
            name: FIRST_STATE,
            layer: None,
            color: None,
            route,
            route_path: self.path_of(route_layer).then("route"),
            next: listed(&kind.next, kind_layer).chain(listed(&crowd.next, crowd_layer)).collect(),
        };
        let kind_index = if let StyleLayer::Kind(index) = kind_layer { index } else { 0 };
        let own = kind.states.iter().zip((0..).map(|state| StyleLayer::KindState(kind_index, state)));
        let shared = (crowd.states.iter().zip((0..).map(|state| StyleLayer::CrowdState(crowd_index, state))))
            .filter(|((name, _), _)| kind.states.iter().all(|(own, _)| own != name));
        let others = own.chain(shared).map(|((name, state), layer)| MergedState {
            name,
            layer: Some(layer),
            color: state.color.as_deref(),
            route: &state.route,
            route_path: self.path_of(layer).then("route"),
            next: listed(&state.next, layer).collect(),
        });
        std::iter::once(first).chain(others).collect()
    }
}
