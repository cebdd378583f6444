//! The scenes that are compiled in.

pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
}

impl BuiltIn {
    /// The comment on the file's first line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("// ")
    }
}

macro_rules! built_in {
    ($($name:literal),+ $(,)?) => {
        &[$(BuiltIn { name: $name, text: include_str!(concat!("../../scenes/", $name, ".ron")) }),+]
    };
}

pub(crate) const DEFAULT_SCENE: &str = "lanes";

pub(crate) const BUILT_IN: &[BuiltIn] = built_in![
    "lanes",
    "bottleneck",
    "concert",
    "ring",
    "room",
    "corridor",
    "avenue",
    "marathon",
    "roundabout",
    "market",
    "festival",
    "station",
    "theatre",
    "security",
    "tower",
    "metro",
    "stadium",
    "distracted",
    "blocked-corridor",
    "tour-group",
    "revolving-door",
    "rush-through",
    "two-bottlenecks",
    "wall-break",
    "office",
    "dodgeball",
    "tawaf",
    "concentric",
    "narrow-passage",
    "long-corridor",
    "trade-show",
    "scramble-crossing",
    "rimea-1",
    "rimea-2",
    "rimea-3",
    "rimea-4",
    "rimea-5",
    "rimea-6",
    "rimea-7",
    "rimea-8",
    "rimea-9",
    "rimea-10",
    "rimea-11",
    "rimea-12",
    "rimea-13",
    "rimea-14",
    "rimea-15"
];
