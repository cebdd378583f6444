//! How long it takes to serve one person of a queue.

use std::fmt;

use serde::{
    Deserialize, Deserializer, Serialize,
    de::{Error, IgnoredAny, SeqAccess, Visitor},
};

const SYNTAX: &str = "seconds, such as 4, or the least and the most seconds, such as (2, 6)";

/// The seconds from one person who is served to the next: always the same, or drawn evenly between two values.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum ServiceTime {
    Fixed(f32),
    Between(f32, f32),
}

impl ServiceTime {
    /// The least and the most seconds.
    pub fn range(self) -> (f32, f32) {
        match self {
            Self::Fixed(seconds) => (seconds, seconds),
            Self::Between(least, most) => (least, most),
        }
    }

    /// The time from one person to the next of a queue that so many desks serve, each at this pace.
    pub fn shared_among(self, desks: u32) -> Self {
        let shared = |seconds: f32| (seconds / desks as f32).max(*super::SERVES_EVERY.range.start());
        let (least, most) = self.range();
        Self::Between(shared(least), shared(most))
    }
}

// Written by hand, since the derived one would answer every mistake with "did not match any variant".
impl<'de> Deserialize<'de> for ServiceTime {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(NumberOrPair)
    }
}

struct NumberOrPair;

impl<'de> Visitor<'de> for NumberOrPair {
    type Value = ServiceTime;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{SYNTAX},")
    }

    fn visit_f64<E: Error>(self, seconds: f64) -> Result<ServiceTime, E> {
        Ok(ServiceTime::Fixed(seconds as f32))
    }

    fn visit_i64<E: Error>(self, seconds: i64) -> Result<ServiceTime, E> {
        self.visit_f64(seconds as f64)
    }

    fn visit_u64<E: Error>(self, seconds: u64) -> Result<ServiceTime, E> {
        self.visit_f64(seconds as f64)
    }

    fn visit_unit<E: Error>(self) -> Result<ServiceTime, E> {
        Err(E::custom(format!("expected {SYNTAX}")))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<ServiceTime, A::Error> {
        if let Some(least) = values.next_element()?
            && let Some(most) = values.next_element()?
            && values.next_element::<IgnoredAny>()?.is_none()
        {
            return Ok(ServiceTime::Between(least, most));
        }
        Err(A::Error::custom(format!("expected {SYNTAX}")))
    }
}
