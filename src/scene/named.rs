//! Reads and writes a RON map as a list of named entries, which keeps their order and lets the checks find duplicates.

use std::{fmt, marker::PhantomData};

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{MapAccess, Visitor},
};

pub(super) fn serialize<S: Serializer, Item: Serialize>(list: &[(String, Item)], into: S) -> Result<S::Ok, S::Error> {
    into.collect_map(list.iter().map(|(name, item)| (name, item)))
}

pub(super) fn deserialize<'de, D: Deserializer<'de>, Item: Deserialize<'de>>(
    from: D,
) -> Result<Vec<(String, Item)>, D::Error> {
    from.deserialize_map(Entries(PhantomData))
}

struct Entries<Item>(PhantomData<Item>);

impl<'de, Item: Deserialize<'de>> Visitor<'de> for Entries<Item> {
    type Value = Vec<(String, Item)>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("entries by name, in braces")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

/// The index of the entry with this name.
pub(crate) fn index_of<Item>(list: &[(String, Item)], name: &str) -> Option<usize> {
    list.iter().position(|(known, _)| known == name)
}
