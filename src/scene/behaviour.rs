//! States, transitions, events and zones, as the file has them.

use serde::{Deserialize, Serialize};

use super::{Member, Place, Scene, Shape, StyleLayer, is_default, named, style::styled};

/// The state that a crowd's own `route` and `next` describe.
pub(crate) const FIRST_STATE: &str = "start";

/// The least and the most seconds; each person draws their own time evenly between them.
pub(crate) type Span = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Event {
    /// Simulated seconds.
    At(f64),
    Button,
}

styled! {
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
    /// Ground on which people carry themselves differently.
    Zone {
        pub area: Shape,
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Go {
    pub to: String,
    pub on: Trigger,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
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
    /// Within each cycle of `every` seconds, from one time until another.
    Signal {
        every: f64,
        from: f64,
        to: f64,
    },
    /// A ball lies at rest in this goal's area.
    BallIn(String),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Shares(#[serde(with = "named")] pub Vec<(String, f64)>);

/// One state of one kind in one crowd, put together from wherever the file has its parts.
pub(crate) struct Written<'scene> {
    pub name: &'scene str,
    /// `None` for the first state.
    pub layer: Option<StyleLayer>,
    pub color: Option<&'scene str>,
    pub route: &'scene [String],
    pub route_place: Place,
    pub next: Vec<(&'scene Go, Place)>,
}

impl Scene {
    /// Begins with the first state.
    pub fn machine<'scene>(&'scene self, crowd_index: usize, member: &Member<'scene>) -> Vec<Written<'scene>> {
        let (crowd, kind) = (&self.crowds[crowd_index], member.kind);
        let (of_crowd, of_kind) = (StyleLayer::Crowd(crowd_index), member.layer.unwrap_or_default());
        let listed = |next: &'scene [Go], layer| {
            let place = self.place_of(layer).then("next");
            next.iter().enumerate().map(move |(index, go)| (go, place.then(index)))
        };
        let (route, routed_by) = kind.route.as_ref().map_or((&crowd.route, of_crowd), |route| (route, of_kind));
        let first = Written {
            name: FIRST_STATE,
            layer: None,
            color: None,
            route,
            route_place: self.place_of(routed_by).then("route"),
            next: listed(&kind.next, of_kind).chain(listed(&crowd.next, of_crowd)).collect(),
        };
        let kind_index = if let StyleLayer::Kind(index) = of_kind { index } else { 0 };
        let own = kind.states.iter().zip((0..).map(|state| StyleLayer::KindState(kind_index, state)));
        let shared = (crowd.states.iter().zip((0..).map(|state| StyleLayer::CrowdState(crowd_index, state))))
            .filter(|((name, _), _)| kind.states.iter().all(|(own, _)| own != name));
        let others = own.chain(shared).map(|((name, state), layer)| Written {
            name,
            layer: Some(layer),
            color: state.color.as_deref(),
            route: &state.route,
            route_place: self.place_of(layer).then("route"),
            next: listed(&state.next, layer).collect(),
        });
        std::iter::once(first).chain(others).collect()
    }
}
