//! Kinds of people, which a crowd can mix by share.

use std::sync::LazyLock;

use super::{Crowd, ExplicitValues, Go, Scene, Space, Speed, State, StyleLayer, is_default, named, style::styled};

styled! {
    /// A kind of person, such as a child. Whatever it leaves out comes from the crowd.
    Kind {
        #[serde(skip_serializing_if = "is_default")]
        pub speed: Option<Speed>,
        /// Kilograms.
        #[serde(skip_serializing_if = "is_default")]
        pub mass: Option<f32>,
        #[serde(alias = "colour", skip_serializing_if = "is_default")]
        pub color: Option<String>,
        /// Keeps to ramps and lifts.
        #[serde(default, skip_serializing_if = "is_default")]
        pub step_free: bool,
        #[serde(skip_serializing_if = "is_default")]
        pub route: Option<Vec<String>>,
        /// Transitions out of the first state. They are tried before the crowd's.
        #[serde(default, skip_serializing_if = "is_default")]
        pub next: Vec<Go>,
        /// These are added to the crowd's states, and replace those of the same name.
        #[serde(default, with = "named", skip_serializing_if = "is_default")]
        pub states: Vec<(String, State)>,
    }
}

/// The first, "adult", is the kind of everyone in a crowd that has no mix.
pub(super) fn built_in_kinds() -> &'static [(String, Kind); 5] {
    static KINDS: LazyLock<[(String, Kind); 5]> = LazyLock::new(|| {
        let kind = |mean, sd, mass| Kind { speed: Some(Speed::Normal { mean, sd }), mass, ..Kind::default() };
        let mut space = ExplicitValues::default();
        space.set_to_match(&Space { radius: 1.15, ..Space::default() }, Space::default());
        [
            ("adult".into(), Kind::default()),
            ("child".into(), kind(1.2, 0.2, Some(30.0))),
            ("elderly".into(), kind(0.95, 0.2, None)),
            ("runner".into(), kind(3.2, 0.35, None)),
            // The mass, which includes the chair, is what makes a body wider.
            ("wheelchair".into(), Kind { step_free: true, space, ..kind(1.0, 0.25, Some(150.0)) }),
        ]
    });
    &KINDS
}

/// One kind in a crowd's mix.
#[derive(Clone, Copy)]
pub(crate) struct KindShare<'scene> {
    pub name: &'scene str,
    pub kind: &'scene Kind,
    /// Where the kind's style comes from. `None` in a crowd with no mix.
    pub layer: Option<StyleLayer>,
    pub share: f64,
}

impl Scene {
    /// Every kind by name. The scene's own come first, so a search finds them before a built-in kind of the same name.
    pub fn all_kinds(&self) -> impl Iterator<Item = (&str, (&Kind, StyleLayer))> + Clone {
        let own = self.kinds.iter().zip((0..).map(StyleLayer::Kind));
        let built_in = built_in_kinds().iter().zip((0..).map(StyleLayer::BuiltInKind));
        own.chain(built_in).map(|((name, kind), layer)| (name.as_str(), (kind, layer)))
    }

    /// The kinds in a crowd, with shares that add up to exactly 1.
    pub fn mix_of(&self, crowd: &Crowd) -> Vec<KindShare<'_>> {
        let Some(mix) = &crowd.mix else {
            return vec![KindShare { name: "", kind: &built_in_kinds()[0].1, layer: None, share: 1.0 }];
        };
        let sum: f64 = mix.0.iter().map(|(_, share)| share).sum();
        let member = |(wanted, share): &(String, f64)| {
            let (name, (kind, layer)) = self.all_kinds().find(|(name, _)| name == wanted)?;
            Some(KindShare { name, kind, layer: Some(layer), share: share / sum })
        };
        mix.0.iter().filter_map(member).collect()
    }
}
