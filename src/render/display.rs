//! What a frame shows. The window's panel and the flags of `elbowroom render` both set this.
//!
//! clap turns the doc comments of these fields and variants into help text, and their names into flags and values.

use super::palette::Theme;
use crate::{scene::Arrangement, world::Building};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Coloring {
    #[default]
    Crowd,
    Speed,
    Density,
    /// Who is on their phone, and who has just nearly collided
    Collisions,
    /// The force that presses on people, in ORCA
    Contact,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum GroundOverlay {
    #[default]
    Plain,
    /// Everyone's personal space
    Spaces,
    /// The density now
    Density,
    /// The highest density so far
    Peak,
    /// Fruin's level of service so far, and the hot spots
    Service,
    /// The floor field of a goal
    Field,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Paths {
    #[default]
    None,
    /// The last six seconds, fading
    Trails,
    /// The whole run
    Traces,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DensityScale {
    /// Continuous, and safe for colour-blind eyes
    #[default]
    Smooth,
    /// FEMA's bands, from free to dangerous
    Fema,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::Args)]
pub(crate) struct DisplayOptions {
    /// What people's colour shows
    #[arg(long = "color", alias = "colour", value_enum, default_value_t)]
    pub coloring: Coloring,
    /// What lies under the crowd
    #[arg(long = "ground", value_name = "OVERLAY", value_enum, default_value_t)]
    pub ground: GroundOverlay,
    /// Where people have walked
    #[arg(long, value_enum, default_value_t)]
    pub paths: Paths,
    /// The colours of density
    #[arg(long, value_enum, default_value_t)]
    pub density_scale: DensityScale,
    /// The colours of the plan
    #[arg(long, value_enum, default_value_t)]
    pub theme: Theme,
    /// The height of walls in 3D, in metres
    #[arg(long, value_name = "M", default_value_t = Self::default().wall_height, value_parser = wall_height)]
    pub wall_height: f32,
    /// Leave out the picture that the scene has as its underlay
    #[arg(long)]
    pub no_picture: bool,
    /// The index of the floor field that `GroundOverlay::Field` shows.
    #[arg(skip)]
    pub floor_field: u32,
    /// The level that is shown and edited, as an index into the building's. It may be past the last after an edit.
    #[arg(skip)]
    pub level: usize,
    #[arg(skip)]
    pub arrangement: Arrangement,
}

impl DisplayOptions {
    /// The chosen level, or the highest if there is no such level.
    pub fn level_in(&self, building: &Building) -> usize {
        self.level.min(building.levels.len() - 1)
    }
}

/// In metres.
pub(crate) const WALL_HEIGHTS: std::ops::RangeInclusive<f32> = 0.1..=6.0;

pub(crate) fn wall_height(text: &str) -> Result<f32, String> {
    let refusal = || format!("give metres from {} to {}", WALL_HEIGHTS.start(), WALL_HEIGHTS.end());
    text.parse().ok().filter(|height| WALL_HEIGHTS.contains(height)).ok_or_else(refusal)
}

impl Default for DisplayOptions {
    fn default() -> Self {
        Self {
            coloring: Coloring::default(),
            ground: GroundOverlay::default(),
            paths: Paths::default(),
            density_scale: DensityScale::default(),
            theme: Theme::default(),
            // Low enough to see over.
            wall_height: 1.3,
            no_picture: false,
            floor_field: 0,
            level: 0,
            arrangement: Arrangement::default(),
        }
    }
}

/// What is written over a picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub(crate) enum Caption {
    Clock,
    /// Colours and the names of goals
    Legend,
    /// In the view from the top
    Scale,
    /// α, β and γ
    Weights,
    /// The strip of plots, under the picture
    Plots,
}
