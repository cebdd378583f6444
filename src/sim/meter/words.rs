//! What each word of the meter's sums holds. A visit is one person in one frame.

/// Speeds, their squares and densities are summed in these parts of their unit; on the map, in coarser ones.
pub const FINE_PARTS: f32 = 4096.0;
pub const COARSE: f32 = 16.0;
/// A jump in a recorded track counts as this many m/s at most.
pub const FASTEST: f32 = 20.0;
/// A pile of people in one counts as this many per m² at most.
pub const DENSEST: f32 = 100.0;

pub const VISITS: u32 = 0;
pub const SPEED: u32 = 1;
pub const SPEED_SQUARED: u32 = 2;
pub const DENSITY: u32 = 3;
pub const DENSE_VISITS: u32 = 4;
pub const PEOPLE: u32 = 5;
/// Of those who were seen to enter and to leave: their number, and their steps in all, at most, and at least (inverted).
pub const TRIPS: u32 = 6;
pub const TRAVEL: u32 = 7;
pub const LONGEST: u32 = 8;
pub const SHORTEST: u32 = 9;
/// The visits at each of six levels of service.
pub const FIRST_LEVEL: u32 = 10;
pub const FIRST_MEASURE: u32 = 16;

/// An area's words are `VISITS` and `SPEED`. A line's are these: people, and the steps of the first (inverted) and the last.
pub const FORWARDS: u32 = 0;
pub const BACKWARDS: u32 = 1;
pub const FIRST: u32 = 2;
pub const LAST: u32 = 3;
pub const EACH_MEASURE: u32 = 4;
pub const MOST_WORDS: u32 = FIRST_MEASURE + EACH_MEASURE * crate::scene::limits::MEASURES as u32;

// In a scene with levels, each chart's level or link has as many words as a measure, after those of the measures. A link's
// are a line's, with `FORWARDS` for upwards. A level has only `LAST`: the last step that anyone was on it.
// Each door then has a line's words.
