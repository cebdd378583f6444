//! Kinds of people, which a crowd can mix by share.

use serde::Deserialize;

use super::{Crowd, Forces, Given, Kernel, Scene, Space, Speed};

/// What a kind leaves out is the crowd's.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Kind {
    pub speed: Option<Speed>,
    /// Kilograms.
    pub mass: Option<f32>,
    pub forces: Given<Forces>,
    pub space: Given<Space>,
    pub kernel: Option<Kernel>,
    #[serde(alias = "colour")]
    pub color: Option<String>,
}

impl Scene {
    /// The scene's own, and then the built-in ones, which they can therefore replace.
    pub fn all_kinds(&self) -> Vec<(String, Kind)> {
        let kind = |mean, sd, mass| Kind { speed: Some(Speed::Normal { mean, sd }), mass, ..Kind::default() };
        let built_in = [
            ("adult", Kind::default()),
            ("child", kind(1.2, 0.2, Some(30.0))),
            ("elderly", kind(0.95, 0.2, None)),
            ("runner", kind(3.2, 0.35, None)),
        ];
        self.kinds.iter().cloned().chain(built_in.map(|(name, kind)| (name.to_owned(), kind))).collect()
    }

    /// A crowd's kinds by name, with their shares. There is at least one.
    pub fn mix_of(&self, crowd: &Crowd) -> Vec<(String, Kind, f64)> {
        let Some(mix) = &crowd.mix else { return vec![(String::new(), Kind::default(), 1.0)] };
        let (kinds, sum) = (self.all_kinds(), mix.0.iter().map(|(_, share)| share).sum::<f64>());
        let find = |name: &str| kinds.iter().find(|(known, _)| known == name).cloned().unwrap_or_default().1;
        mix.0.iter().map(|(name, share)| (name.clone(), find(name), share / sum)).collect()
    }
}
