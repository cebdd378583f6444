//! The scenes that are compiled in.

/// What a built-in scene is there to show.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum SceneGroup {
    #[default]
    Venues,
    Phenomena,
    Papers,
    Verification,
}

pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub group: SceneGroup,
    pub text: &'static str,
    /// A JPEG for the gallery. `scripts/thumbnails` makes them.
    #[cfg(feature = "app")]
    pub thumbnail: &'static [u8],
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILT_IN.iter().find(|scene| scene.name == name)
    }

    /// The scene's own `name`.
    pub fn title(&self) -> &'static str {
        super::ron_syntax::Node::root(self.text).name().unwrap_or(self.name)
    }

    /// The comment on the file's first line.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("// ")
    }

    /// What to try in the window: the comment on its second line.
    pub fn suggestion(&self) -> &'static str {
        self.text.lines().nth(1).and_then(|line| line.strip_prefix("// Try: ")).unwrap_or_default()
    }
}

macro_rules! built_in {
    ($($group:ident: [$($name:literal),+],)+) => {
        &[$($(BuiltIn {
            name: $name,
            group: SceneGroup::$group,
            text: include_str!(concat!("../../scenes/", $name, ".ron")),
            #[cfg(feature = "app")]
            thumbnail: include_bytes!(concat!("../../assets/gallery/", $name, ".jpg")),
        }),+),+]
    };
}

pub(crate) const DEFAULT_SCENE: &str = "station";

pub(crate) const BUILT_IN: &[BuiltIn] = built_in! {
    Venues: ["station", "theatre", "security", "metro", "tower", "stadium", "festival", "market", "concert",
        "revolving-door"],
    Phenomena: ["lanes", "bottleneck", "ring", "roundabout", "room", "corridor", "avenue", "marathon"],
    Papers: ["distracted", "blocked-corridor", "tour-group", "rush-through", "two-bottlenecks", "wall-break",
        "office", "dodgeball", "tawaf", "concentric", "narrow-passage", "long-corridor", "trade-show",
        "scramble-crossing"],
    Verification: ["rimea-1", "rimea-2", "rimea-3", "rimea-4", "rimea-5", "rimea-6", "rimea-7", "rimea-8", "rimea-9",
        "rimea-10", "rimea-11", "rimea-12", "rimea-13", "rimea-14", "rimea-15", "rimea-16"],
};
