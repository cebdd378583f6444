//! Which column of a table holds what.

use std::{fmt, str::FromStr};

/// The unit of the column that says when a position was taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TimeUnit {
    Frames,
    Seconds,
    Milliseconds,
}

impl TimeUnit {
    /// How many of this unit make a second. `None` for frames, which need a frame rate.
    pub fn rate(self) -> Option<f64> {
        match self {
            Self::Frames => None,
            Self::Seconds => Some(1.0),
            Self::Milliseconds => Some(1000.0),
        }
    }
}

/// The indices of the columns that are needed, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Columns {
    pub id: usize,
    /// The column of the frame number or the time.
    pub moment: usize,
    pub clock: TimeUnit,
    pub x: usize,
    pub y: usize,
}

impl Columns {
    /// The order used by the Jülich archive: id, frame, x, y.
    pub const USUAL: Self = Self { id: 0, moment: 1, clock: TimeUnit::Frames, x: 2, y: 3 };
    /// What the user may call a column. The last stands for one that is not needed.
    pub const NAMES: [&str; 7] = ["id", "frame", "time", "ms", "x", "y", Self::UNUSED];
    pub const UNUSED: &str = "_";
    const TIME_UNITS: [(&str, TimeUnit); 3] =
        [("frame", TimeUnit::Frames), ("time", TimeUnit::Seconds), ("ms", TimeUnit::Milliseconds)];

    pub fn needed(self) -> [usize; 4] {
        [self.id, self.moment, self.x, self.y]
    }
}

/// Parses names in column order, as in `frame,id,x,_,y`.
impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase();
        let names: Vec<&str> = text.split([',', ' ']).filter(|name| !name.is_empty()).collect();
        let column = |wanted: &str| names.iter().position(|name| *name == wanted);
        let columns = || {
            let (moment, clock) =
                Self::TIME_UNITS.into_iter().find_map(|(name, clock)| Some((column(name)?, clock)))?;
            Some(Self { id: column("id")?, moment, clock, x: column("x")?, y: column("y")? })
        };
        let used = names.iter().filter(|name| **name != Self::UNUSED).count();
        columns().filter(|columns| columns.needed().len() == used).ok_or_else(|| {
            "name the columns in their order, as in frame,id,x,_,y: one each of id, x and y, one of frame, time \
             (in seconds) and ms, and _ for any other"
                .into()
        })
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let clock = Self::TIME_UNITS.iter().find(|(_, clock)| *clock == self.clock).map_or("", |(name, _)| name);
        let mut names = vec![Self::UNUSED; self.needed().into_iter().max().unwrap_or(0) + 1];
        for (column, name) in self.needed().into_iter().zip(["id", clock, "x", "y"]) {
            names[column] = name;
        }
        formatter.write_str(&names.join(","))
    }
}
