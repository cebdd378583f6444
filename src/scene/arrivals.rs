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
