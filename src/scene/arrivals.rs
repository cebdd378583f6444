//! When a crowd's people enter.

use serde::{Deserialize, Serialize};

/// People who enter evenly between two times, in seconds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Wave {
    pub from: f64,
    pub to: f64,
    pub count: u64,
}

impl Wave {
    /// People a second. `None` if they all come at one instant.
    pub fn rate(&self) -> Option<f64> {
        (self.to > self.from).then(|| self.count as f64 / (self.to - self.from))
    }

    /// The people of all these waves.
    pub fn total(waves: &[Self]) -> u64 {
        waves.iter().fold(0, |sum, wave| sum.saturating_add(wave.count))
    }

    /// The seconds at which the last of these waves ends.
    pub fn end(waves: &[Self]) -> f64 {
        waves.iter().map(|wave| wave.to).fold(0.0, f64::max)
    }
}
